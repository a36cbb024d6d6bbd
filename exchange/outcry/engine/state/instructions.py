"""How a member wants an order handled. The fields are those of the `order` command."""

from typing import Any, Final

from outcry.protocol import commands as c
from outcry.protocol.terms import TimeInForce


class Instructions:
    """Every field needs a default, as older snapshots lack the newer ones."""

    __slots__ = ("booth", "solicited", "tif")

    def __init__(self, tif: TimeInForce = "day", solicited: bool = False, booth: bool = False) -> None:
        self.tif: TimeInForce = tif
        self.solicited = solicited
        self.booth = booth

    def save(self) -> dict[str, Any]:
        """The constructor's arguments."""
        return {"tif": self.tif, "solicited": self.solicited, "booth": self.booth}


PLAIN: Final = Instructions()


def read_instructions(command: c.Order) -> Instructions:
    return Instructions(tif=command.tif, solicited=command.solicited, booth=command.booth)
