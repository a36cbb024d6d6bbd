"""A list of people's names, and the member ids that they are given."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Final

from anyascii import anyascii

from outcry.markets.downloads.doubts import some
from outcry.markets.downloads.parts import find_parts
from outcry.markets.downloads.rows import DELIMITERS, Row, read_rows
from outcry.markets.text import decode, is_undecoded, read_bytes, stripped, without_fence
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.settings import LONGEST_NAME

# Every contestant's member settings, live or on a virtual clock.
LIMITS: Final = {"max_position": 2000, "max_open_orders": 1000, "rate_limit": 2000}
MOST_NAMES: Final = 1000

_LONGEST_ID: Final = 27  # which leaves room to number those that are alike
_DEVICES: Final = re.compile(r"CON|PRN|AUX|NUL|(COM|LPT)\d")  # Windows allows no such file
_ROWS_ABOVE_HEADER: Final = 20
_WHO: Final = "(student|participant|contestant|player|member|attendee|team|your)"
# Headings, in lower-case ASCII letters. Of those for a whole name, the first that a sheet has is used.
_GIVEN: Final = f"{_WHO}?s?((first|given|fore)(names?)?|vorname|prenom|nombres?|nome|voornaam)"
_FAMILY: Final = f"{_WHO}?s?((last|family|sur)(names?)?|nachname|nomdefamille|apellidos?|cognome|achternaam)"
_BARE: Final = "names?|nom|naam"  # beside a given name, it is the family's
_WHOLE: Final = (
    f"(full|display|{_WHO}s?(full)?)names?|nombrecompleto|nomcomplet|namelastfirst|lastfirst",
    _BARE,
    f"{_WHO}s?|xingming",
)
_NOT_A_PERSON: Final = re.compile(r"(?i)points possible|student, test|(grand )?totals?:?|-+|#.*")
_BULLET: Final = re.compile(r"^(\d+[.)]|[-*•])\s+")
_TWO_CELLS: Final = re.compile(r"\S *(,[^\s,]|[;\t|] *[^\s;|])|,.*[@\d]")


def read_roster(path: Path) -> tuple[list[str], list[str]]:
    """The names in their order, and notes on what was assumed."""
    try:
        text, notes = _text(path)
        names = [_checked(row) for row in _name_rows(text.split("\n"), notes)]
        if not names:
            raise OutcryError("it has no names: write one on each line")
        if len(names) > MOST_NAMES:
            raise OutcryError(f"it has {len(names):,} names, and the limit is {MOST_NAMES:,}")
    except OutcryError as error:
        raise OutcryError(f"{path}: {error}") from None
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        notes.append(f"Each of these is there more than once, and gets a member each time: {some(repeated)}.")
    return names, notes


def _text(path: Path) -> tuple[str, list[str]]:
    parts = [part for part in find_parts(read_bytes(path), path.name, None) if part.data.strip()]
    if not parts:
        return "", []
    notes = [f"Only {parts[0].name} was read."] if len(parts) > 1 else []
    text = decode(parts[0].data, guess=False)
    if is_undecoded(text):
        if re.search("[\u00c0-\u1fff]", text):
            line = next(n for n, each in enumerate(text.split("\n"), start=1) if is_undecoded(each))
            raise OutcryError(f"line {line} is not in UTF-8, though other letters are: type it again")
        # Western names have an accent here and there. A run of such bytes is some other script.
        if re.search("[\udc80-\udcff]{3}", text):
            raise OutcryError("its letters are in a legacy code page: save it as CSV UTF-8")
        text = decode(parts[0].data)
        notes.append("It is not in UTF-8, so it was read as Western European (cp1252). Check the accents.")
    return without_fence(unicodedata.normalize("NFC", text)), notes


def _name_rows(lines: list[str], notes: list[str]) -> list[Row]:
    """For each person, the cells that make up the name."""
    tables = [read_rows(lines, delimiter) for delimiter in DELIMITERS]
    headers = [
        (header, columns, rows)
        for rows in tables
        for header in rows[:_ROWS_ABOVE_HEADER]
        if (columns := _name_columns(header.cells))
    ]
    if headers:
        header, columns, rows = max(headers, key=lambda each: (len(each[0].cells), -each[0].line))
        if len(header.cells) > 1:
            named = [
                Row(row.line, [_clean(cell) for place in columns for cell in row.cells[place : place + 1]])
                for row in rows
                if row.line > header.line and row.cells != header.cells
            ]
            if nameless := [row.where for row in named if not any(row.cells)]:
                notes.append(f"There is no name on {some(nameless)}.")
            return _people(named)
        if above := [row.where for row in rows if row.line < header.line]:
            notes.append(f"The names begin under the heading on {header.where}, so not on {some(above)}.")
        lines = [""] * header.line + lines[header.line :]
    return _people(_whole_line(number, line) for number, line in enumerate(lines, start=1))


def _name_columns(cells: list[str]) -> list[int]:
    headings = [re.sub("[^a-z0-9]", "", anyascii(cell).lower()) for cell in cells]

    def find(pattern: str) -> list[int]:
        return [place for place, each in enumerate(headings) if re.fullmatch(pattern, each)][:1]

    given, family = find(_GIVEN), find(_FAMILY)
    if given and not find(_WHOLE[0]) and (family or find(_BARE)):
        return given + (family or find(_BARE))
    return next(filter(None, map(find, _WHOLE)), given or family)


def _whole_line(number: int, line: str) -> Row:
    """With no header, "Lovelace, Ada" is one name. Anything else with two cells is a sheet's row."""
    name = _BULLET.sub("", stripped(line)).strip(DELIMITERS + " ")
    if quoted := re.fullmatch(r'"((?:[^"]|"")*)"', name):
        name = quoted[1].replace('""', '"')
    elif _TWO_CELLS.search(name) and not name.startswith("#"):
        problem = f"line {number}, {shown(name)}, has several columns, and none has a known heading"
        raise OutcryError(f"{problem}: head one with name, or two with first name and last name")
    return Row(number, [_clean(name)])


def _clean(cell: str) -> str:
    return " ".join(stripped(cell).split())


def _people(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if any(row.cells) and not _NOT_A_PERSON.fullmatch(row.cells[0])]


def _checked(row: Row) -> str:
    name = " ".join(filter(None, row.cells))
    if len(name) > LONGEST_NAME:
        raise OutcryError(f"{row.where}: {shown(name)} is too long for a name: the limit is {LONGEST_NAME}")
    return name


def with_ids(names: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """The names by id. Ids are in capitals, so that their key files differ on any disk."""
    named: dict[str, str] = {}
    for name in names:
        words = re.findall("[A-Z0-9]+", anyascii(name).upper().replace("'", ""))
        stem = "_".join(words)[:_LONGEST_ID].rstrip("_") or "CONTESTANT"
        ids = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        named[next(id for id in ids if not (id in named or id in taken or _DEVICES.fullmatch(id)))] = name
    return named
