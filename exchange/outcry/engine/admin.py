"""Changing classes and members while running: by an operator's command, or by a changed market file."""

import datetime as dt
from typing import Any, Final

import msgspec
from msgspec.structs import asdict, replace

from outcry.engine.day import start_day
from outcry.engine.floor import Floor
from outcry.engine.listing import add_series, delist, standard_series
from outcry.engine.orders import Order
from outcry.engine.pit import Pit
from outcry.engine.protections import pull_quotes
from outcry.engine.quoting import withdraw_quotes
from outcry.engine.seat import Member
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, RECORD
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Accepted, Alert
from outcry.protocol.settings import (
    ClassSettings,
    Market,
    MemberSettings,
    Table,
    check_market,
    read_class,
    read_member,
)

_FIXED_KEYS: Final = ("symbol", "series", "unit", "start")


def add_class(floor: Floor, member: Member, command: c.AddClass) -> None:
    if command.class_ in floor.pits:
        raise Refusal(
            "already_listed", f"class {command.class_} is already listed: change its settings instead"
        )
    settings = read_class({"unit": floor.unit, **command.settings, "symbol": command.class_})
    if settings.unit != floor.unit:
        raise Refusal("bad_setting", f"unit {settings.unit} is not running here: leave unit out")
    _check(floor, [settings], [])
    floor.tell(member, Accepted(command.id, "add_class", class_=settings.symbol))
    today = dt.date(1970, 1, 1) + dt.timedelta(microseconds=floor.clock.now)
    _open_pit(
        floor, settings, max([pit.date for pit in floor.pits.values()], default=floor.market.date or today)
    )


def set_class(floor: Floor, member: Member, command: c.SetClass) -> None:
    pit = floor.pit(command.class_)
    for key in _FIXED_KEYS:
        if key in command.settings:
            raise Refusal("bad_setting", f"class {pit.symbol}: {key} cannot be changed while running")
    settings = read_class(asdict(pit.settings) | command.settings)
    _check(floor, [settings], [])
    floor.tell(member, Accepted(command.id, "set_class", class_=pit.symbol))
    _configure_pit(pit, settings)


def set_member(floor: Floor, member: Member, command: c.SetMember) -> None:
    current = floor.members.get(command.member)
    base = asdict(current.settings) if current is not None and not current.removed else {}
    settings = read_member(base | command.settings | {"id": command.member})
    _check(floor, [], [settings])
    operators = [each.id for each in floor.active_members() if each.role == "operator"]
    if operators == [settings.id] and settings.role != "operator":
        raise Refusal("bad_setting", f"{settings.id} is the only operator: add another first")
    floor.tell(member, Accepted(command.id, "set_member"))
    _configure_member(floor, settings)


def _check(
    floor: Floor,
    classes: list[ClassSettings],
    members: list[MemberSettings],
    gone: tuple[str, ...] = (),
    market: Market | None = None,
) -> None:
    """Check the market as it would be with these tables changed, and those named in `gone` removed."""
    tables = {each.symbol: each for each in (market or floor.market).classes if each.unit != floor.unit}
    is_alone = not tables
    for pit in floor.pits.values():
        tables[pit.symbol] = replace(pit.settings, series=tuple(pit.symbols))
    for each in classes:
        listed = tables[each.symbol].series if each.symbol in tables else None
        tables[each.symbol] = replace(each, series=each.series or listed)
    people = {each.id: each.settings for each in floor.active_members()} | {each.id: each for each in members}
    kept_classes = [each for each in tables.values() if f"class {each.symbol}" not in gone]
    kept_members = [each for each in people.values() if f"member {each.id}" not in gone]
    # A class that another unit added while running is not known here, so an appointment to it must pass.
    known = {each.symbol for each in kept_classes}
    for index, person in enumerate(kept_members):
        if not (is_alone and person in members):
            kept_members[index] = replace(
                person, appointments=tuple([a for a in person.appointments if a in known])
            )
    check_market(Market(classes=tuple(kept_classes), members=tuple(kept_members)))
    for settings in members:
        member = floor.members.get(settings.id)
        if member is not None and member.role != settings.role:
            _refuse_orphans(f"changing the role of {member.id}", _orders_of(member))


def _orders_of(member: Member) -> list[Order]:
    return [order for seat in member.seats.values() for order in seat.orders.values()]


def _refuse_orphans(change: str, orders: list[Order]) -> None:
    if orders:
        first = orders[0]
        more = f" and {len(orders) - 1} more" if len(orders) > 1 else ""
        which = f"{first.member}'s order {shown(first.id)} in {first.half.book.symbol}{more}"
        raise Refusal("would_orphan", f"{change} would orphan {which}: cancel first, or undo the change")


def _differences(before: Table, after: Table) -> dict[str, Any]:
    old = asdict(before)
    return {key: value for key, value in asdict(after).items() if value != old[key]}


def _log(floor: Floor, subject: str, changes: dict[str, Any]) -> None:
    words = [
        "a new key" if key == "key_sha256" else f"{key} = {msgspec.json.encode(value).decode()}"
        for key, value in changes.items()
    ]
    floor.send(RECORD, record.Changed(f"{subject}: {', '.join(words)}"))


def _without_series(settings: ClassSettings) -> ClassSettings:
    return replace(settings, series=None if settings.series is None else ())


def _open_pit(floor: Floor, settings: ClassSettings, date: dt.date, awaits_bell: bool = False) -> None:
    pit = floor.pits[settings.symbol] = Pit(floor, _without_series(settings), date)
    if awaits_bell:
        pit.enter("closed")
        pit.has_begun = False
    pit.last_auction, pit.last_linkage, pit.last_trade = floor.retired.pop(pit.symbol, (0, 0, 0))
    floor.send(RECORD, record.Changed(f"class {pit.symbol}: added"))
    pit.send(PUBLIC, pit.status())
    add_series(pit, standard_series(settings, date) if settings.series is None else list(settings.series))


def _configure_pit(pit: Pit, settings: ClassSettings) -> None:
    changes = _differences(pit.settings, settings)
    if not changes:
        return
    if pit.settings.strike_program == "selected" and "strike_program" in changes:
        text = (
            f"decertification notice: {pit.symbol} is removed from the $2.50 strike program; its series stay"
        )
        pit.floor.alert(Alert("decertification", text, None, "12.3", class_=pit.symbol))
        pit.floor.send(RECORD, record.Changed(text))
    pit.configure(settings)
    _log(pit.floor, f"class {pit.symbol}", changes)
    pit.send(PUBLIC, pit.status())


def _configure_member(floor: Floor, settings: MemberSettings) -> None:
    member = floor.members.get(settings.id)
    if member is None or member.removed:
        member = floor.members.setdefault(settings.id, Member(settings))
        member.removed = False
        floor.send(RECORD, record.Changed(f"member {member.id}: added as {settings.role}"))
    elif member.settings == settings:
        return
    else:
        _log(floor, f"member {member.id}", _differences(member.settings, settings))
        for pit in floor.pits.values():
            lost = member.role != settings.role or (
                member.is_maker and pit.symbol not in settings.appointments
            )
            if lost and pit.symbol in member.seats:
                withdraw_quotes(member.seats[pit.symbol], "unappointed")
    member.configure(settings)
    floor.appointed.clear()
    floor.send(RECORD, record.MemberStatus(member.id, member.role, list(settings.appointments)))


class Adoption:
    """What changed between two readings of the market file. The operator's changes in between are kept."""

    def __init__(self, floor: Floor, command: record.Adopt) -> None:
        self.floor = floor
        self.market = command.market
        self.date = command.market.date or command.today
        self.old = {each.symbol: each for each in floor.market.classes if each.unit == floor.unit}
        self.new = {each.symbol: each for each in self.market.classes if each.unit == floor.unit}
        self.classes = [self._merged_class(each) for each in self.new.values()]
        old_members = {each.id: each for each in floor.market.members}
        self.members = [self._merged_member(old_members.get(each.id), each) for each in self.market.members]
        self.dropped_pits = [floor.pits[symbol] for symbol in self.old if symbol not in self.new]
        kept = {each.id for each in self.market.members}
        self.dropped_members = [floor.members[id] for id in old_members if id not in kept]

    def _merged_class(self, new: ClassSettings) -> ClassSettings:
        old = self.old.get(new.symbol)
        if old is None or new.symbol not in self.floor.pits:
            return new
        changes = _differences(_without_series(old), _without_series(new))
        return replace(read_class(asdict(self.floor.pits[new.symbol].settings) | changes), series=new.series)

    def _merged_member(self, old: MemberSettings | None, new: MemberSettings) -> MemberSettings:
        if old is None:
            return new
        merged = replace(self.floor.members[new.id].settings, **_differences(old, new))
        dropped = set(self.old) - {each.symbol for each in self.market.classes}  # not those that change unit
        return read_member(
            asdict(merged) | {"appointments": [a for a in merged.appointments if a not in dropped]}
        )

    def _series(self, tables: dict[str, ClassSettings], symbol: str) -> set[str]:
        return set(tables[symbol].series or ()) if symbol in tables else set()

    def _unlisted(self, pit: Pit) -> set[str]:
        return self._series(self.old, pit.symbol) - self._series(self.new, pit.symbol)

    def _moves_date(self, pit: Pit) -> bool:
        return self.market.date not in (None, self.floor.market.date) and self.date != pit.date

    def check(self) -> None:
        gone = [f"class {pit.symbol}" for pit in self.dropped_pits]
        gone += [f"member {member.id}" for member in self.dropped_members]
        _check(self.floor, self.classes, self.members, tuple(gone), self.market)
        for member in self.dropped_members:
            _refuse_orphans(f"removing member {member.id}", _orders_of(member))
        for pit in self.floor.pits.values():
            orders = [order for seat in pit.seats() for order in seat.orders.values()]
            unlisted = self._unlisted(pit)
            if pit in self.dropped_pits:
                _refuse_orphans(f"removing class {pit.symbol}", orders)
            _refuse_orphans(
                "removing a series", [o for o in orders if not unlisted.isdisjoint(o.half.book.series())]
            )
            if self._moves_date(pit):
                _refuse_orphans(f"changing the date to {self.date}", [o for o in orders if o.tif != "gtc"])

    def apply(self) -> None:
        floor = self.floor
        for member in self.dropped_members:
            member.removed = True
            floor.appointed.clear()
            floor.send(RECORD, record.Changed(f"member {member.id}: removed"))
            floor.send(RECORD, record.MemberStatus(member.id, None, []))
        for settings in self.members:
            _configure_member(floor, settings)
        for pit in self.dropped_pits:
            self._drop(pit)
        for table in self.classes:
            if table.symbol in floor.pits:
                self._update(floor.pits[table.symbol], table)
            else:
                _open_pit(floor, table, self.date, awaits_bell=self.market.hours is not None)
        if self.market.hours != floor.market.hours:
            _log(floor, "market", {"hours": self.market.hours})
        floor.market = self.market

    def _drop(self, pit: Pit) -> None:
        for seat in pit.seats():
            pull_quotes(seat, "unappointed")
        delist(pit, pit.symbols, "delisted")
        for seat in pit.seats():
            del seat.member.seats[pit.symbol]
        del self.floor.pits[pit.symbol]
        self.floor.retired[pit.symbol] = (pit.last_auction, pit.last_linkage, pit.last_trade)
        self.floor.send(RECORD, record.Changed(f"class {pit.symbol}: removed"))

    def _update(self, pit: Pit, settings: ClassSettings) -> None:
        _configure_pit(pit, _without_series(settings))
        removed = self._unlisted(pit)
        added = self._series(self.new, pit.symbol) - self._series(self.old, pit.symbol)
        if added or removed:
            _log(
                self.floor,
                f"class {pit.symbol}",
                {"series added": len(added), "series removed": len(removed)},
            )
            delist(pit, list(removed), "delisted")
            add_series(pit, list(added))
        if self._moves_date(pit):
            _log(self.floor, f"class {pit.symbol}", {"date": self.date})
            start_day(pit, self.date)
            pit.send(PUBLIC, pit.status())


def adopt(floor: Floor, command: record.Adopt) -> None:
    """All of the changes are made, or none."""
    adoption = Adoption(floor, command)
    adoption.check()
    adoption.apply()
