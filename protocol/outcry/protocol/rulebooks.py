"""Section 21: the defaults that each era gives a class."""

from typing import Final, Literal

Rulebook = Literal["2005", "2008", "today"]

_OF_2008: Final[dict[str, object]] = {
    "crossing_exposure": 3.0, "hal_exposure": 1.0, "hal_allocation": 0.5,
    "aim": True, "aim_period": 3.0, "sam": True, "sam_period": 3.0, "coa": True, "coa_period": 3.0,
    "qcc": False,
}  # fmt: skip

# By the `rulebook` setting. Every era has the same keys.
RULEBOOKS: Final[dict[Rulebook, dict[str, object]]] = {
    "2005": _OF_2008 | {"crossing_exposure": 10.0, "aim": False, "sam": False, "coa": False},
    "2008": _OF_2008,
    "today": _OF_2008 | {
        "crossing_exposure": 1.0, "hal_exposure": 0.01, "hal_allocation": 0.0,
        "aim_period": 0.1, "sam_period": 0.1, "coa_period": 0.1, "qcc": True,
    },
}  # fmt: skip
RULEBOOK_KEYS: Final = tuple(_OF_2008)
