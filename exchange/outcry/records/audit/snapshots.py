"""The accounts that the exchange itself keeps, read by name from its snapshots without the engine."""

from pathlib import Path
from typing import Final, NamedTuple

import msgspec
from msgspec import Struct

from outcry.journal.batch import JournalError, unpack_as
from outcry.journal.directory import DirectoryReader
from outcry.journal.epochs import origin
from outcry.journal.files import snapshot_files

Amounts = dict[tuple[str, str, str], int]  # by member, class, and cash, fees or a series; none is zero

_FORMAT: Final = 2


class Snapshot(NamedTuple):
    batch: int  # the last that it includes
    amounts: Amounts


class _Named(Struct):
    id: str = ""
    symbol: str = ""


class _Member(Struct):
    settings: _Named
    balances: dict[str, dict[str, int]]


class _Members(Struct):
    members: list[_Member]


class _Shared(Struct):
    members: _Members


class _Holder(Struct):
    positions: dict[str, int]


class _Class(Struct):
    settings: _Named
    members: dict[str, _Holder]


class _Unit(Struct):
    shared: _Shared
    classes: list[_Class]


class _Lacking(Struct):
    lacks_cash: bool = True  # as one from release 0.1.0 does


class _File(Struct):
    format: int
    epoch: str
    batch: int
    state: msgspec.Raw


def read_snapshots(reader: DirectoryReader) -> list[Snapshot | JournalError]:
    """Those that hold accounts, with the fault of each that cannot be read."""
    found: list[Snapshot | JournalError] = []
    for path in snapshot_files(reader.directory):
        try:
            found += _read(path, reader.epoch)
        except FileNotFoundError:
            pass  # a running server has just replaced it
        except (OSError, msgspec.DecodeError) as error:
            found.append(JournalError(f"{path} cannot be read: {error}"))
        except JournalError as error:
            found.append(error)
    return found


def _read(path: Path, epoch: str) -> list[Snapshot]:
    file = unpack_as(_File, path.read_bytes(), str(path))
    if origin(file.epoch) != origin(epoch):
        raise JournalError(f"{path} belongs to another journal")
    if file.format > _FORMAT:
        raise JournalError(f"{path} has format {file.format}, which needs a newer Outcry")
    if file.format < _FORMAT or msgspec.msgpack.decode(file.state, type=_Lacking).lacks_cash:
        return []
    unit = msgspec.msgpack.decode(file.state, type=_Unit)
    amounts: Amounts = {}
    for member in unit.shared.members.members:
        for symbol, balance in member.balances.items():
            amounts |= {(member.settings.id, symbol, what): balance.get(what, 0) for what in ("cash", "fees")}
    for each in unit.classes:
        for id, holder in each.members.items():
            amounts |= {(id, each.settings.symbol, series): qty for series, qty in holder.positions.items()}
    return [Snapshot(file.batch, {key: amount for key, amount in amounts.items() if amount})]
