"""A first market to run and edit: a commented market file, and a fresh key for each member."""

import csv
import datetime as dt
import io
import os
from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from outcry.markets import starter_text
from outcry.markets.chains import Chain, ChainOptions, read_chain
from outcry.markets.key_files import write_key
from outcry.markets.roster import with_ids
from outcry.protocol.errors import OutcryError
from outcry.protocol.keys import new_key
from outcry.protocol.symbols import parse_series


class Starter(Struct, frozen=True):
    market_path: Path
    keys: dict[str, str]  # by member
    notes: tuple[str, ...] = ()  # the chain reader's
    contestants: dict[str, str] = {}  # their names, by member

    @property
    def contestants_path(self) -> Path:
        return self.market_path.parent / "keys" / "contestants.csv"

    def key_path(self, member: str) -> Path:
        return self.market_path.parent / "keys" / f"{member}.key"


def write_starter(
    directory: Path,
    chain: Path | None = None,
    options: ChainOptions | None = None,
    roster: Sequence[str] = (),
) -> Starter:
    """Write `market.toml`, `keys/` and a copy of the chain file: all of them, or none."""
    options = options or ChainOptions()
    names = with_ids(roster, starter_text.MEMBERS)
    keys = {member: new_key() for member in [*starter_text.MEMBERS, *names]}
    files: dict[Path, bytes] = {}
    try:
        if chain is None:
            text, notes = starter_text.made_up_market(keys, names), tuple[str, ...]()
        else:
            found = read_chain(chain, options)
            name = chain.name.encode(errors="replace").decode()
            files |= _copy_of(chain, directory / name)
            text = starter_text.chain_market(keys, names, found, name, options, _date_for(found))
            notes = found.notes
        starter = Starter(directory / "market.toml", keys, notes, names)
        if names:
            files[starter.contestants_path] = _contestants_sheet(starter)
        _write(starter, files | {starter.market_path: text.encode()})
    except OSError as error:
        raise OutcryError(f"{error.filename or directory}: cannot be written: {error.strerror}") from None
    return starter


def _contestants_sheet(starter: Starter) -> bytes:
    sheet = io.StringIO()
    writer = csv.writer(sheet)
    writer.writerow(["name", "member", "key_file"])
    for member, name in starter.contestants.items():
        quote = "'" if name.startswith(("=", "+", "-", "@")) else ""  # or a spreadsheet runs it as a formula
        writer.writerow([quote + name, member, starter.key_path(member).name])
    return sheet.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def _copy_of(chain: Path, target: Path) -> dict[Path, bytes]:
    """The market keeps its own copy, so that the next download does not change what it lists."""
    if not chain.is_file():
        raise OutcryError(f"{chain}: a market needs its chain in a file: save it first")
    if target.name in ("market.toml", "keys"):
        raise OutcryError(f"{chain}: the market needs that name for itself: rename the chain file")
    data = chain.read_bytes()
    return {} if target.is_file() and target.read_bytes() == data else {target: data}


def _date_for(chain: Chain) -> dt.date | None:
    """An old chain with no date of its own needs a trading date on which its series are alive."""
    if chain.date:
        return None
    first = min(parse_series(series).expiry for each in chain.classes for series in each.quotes)
    return first if first < dt.date.today() else None


def _write(starter: Starter, files: dict[Path, bytes]) -> None:
    for path in (starter.market_path, *files, *map(starter.key_path, starter.keys)):
        if os.path.lexists(path):
            raise OutcryError(f"{path}: already exists, and nothing was changed: name another directory")
    written: list[Path] = []
    try:
        for member, key in starter.keys.items():
            write_key(starter.key_path(member), key)
            written.append(starter.key_path(member))
        for path, data in files.items():
            with path.open("xb") as file:
                written.append(path)
                file.write(data)
    except (OSError, OutcryError):
        for path in written:
            path.unlink()
        raise
