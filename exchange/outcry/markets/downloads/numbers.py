"""Numbers as vendors and spreadsheets spell them: `$1,000.00`, `1.000,00`, `1 000`, `5E-2`."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from outcry.markets.downloads.doubts import Ambiguous, DecimalMark
from outcry.protocol.errors import shown

_BLANK: Final = re.compile(r"[-\u2013\u2014.?$ ]*|#?n[/.]?a\.?|#.*|nan|nat|null|none|nil|<\w+>|\\n", re.I)
_SIGNS_AND_SEPARATORS: Final = re.compile(
    r"(?:US)?\$|USD|[\u20ac\u00a3+]|(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", re.I
)
_SPELLING: Final = (
    r"-?(?=POINT?[0-9])([0-9]{0,20}|[1-9][0-9]{0,2}(GROUP[0-9]{3}){1,5})"
    r"(POINT[0-9]{0,30})?([eE]-?[0-9]{1,2})?"
)
_WITH_POINT: Final = re.compile(_SPELLING.replace("POINT", "[.]").replace("GROUP", ","))
_WITH_COMMA: Final = re.compile(_SPELLING.replace("POINT", ",").replace("GROUP", "[.]"))


def is_blank(text: str) -> bool:
    """Whether this is one of the many ways to say that there is no value."""
    return _BLANK.fullmatch(text) is not None


def is_number(text: str) -> bool:
    return bool(_readings(text))


def _readings(text: str) -> dict[DecimalMark, Decimal]:
    """The value under each decimal mark that makes a number of `text`."""
    bare = _SIGNS_AND_SEPARATORS.sub("", text).replace("\u2212", "-").strip()
    found: dict[DecimalMark, Decimal] = {}
    if _WITH_POINT.fullmatch(bare):
        found["point"] = Decimal(bare.replace(",", ""))
    if _WITH_COMMA.fullmatch(bare):
        found["comma"] = Decimal(bare.replace(".", "").replace(",", "."))
    return found


class Numbers:
    """Reads one file's numbers. Those that read only one way settle those, like 1,250, that read two."""

    def __init__(self, texts: Iterable[str], given: DecimalMark | None, usual: DecimalMark | None) -> None:
        self._known = {text: _readings(text) for text in set(texts)}
        seen = {mark for readings in self._known.values() if len(readings) == 1 for mark in readings}
        self._mark = given or (usual if not seen else seen.pop() if len(seen) == 1 else None)

    def read(self, text: str, where: str) -> Decimal | None:
        readings = self._known[text] if text in self._known else _readings(text)
        if len(readings) < 2 or readings["point"] == readings["comma"]:
            return next(iter(readings.values()), None)
        if self._mark is None:
            either = " or ".join(f"{value.normalize():f}" for value in readings.values())
            raise Ambiguous(f"{where}: {shown(text)} could be {either}", "decimal", "point", "comma")
        return readings[self._mark]
