"""Applying what has changed in the market file since it was last read. The operator's changes are kept."""

import datetime as dt

from msgspec.structs import asdict, replace

from outcry.engine.admin import changes
from outcry.engine.admin.changes import differences, record_changes, without_series
from outcry.engine.admin.checks import check_changes, orders_of, refuse_orphans
from outcry.engine.day.listing import add_series, delist, delist_expired
from outcry.engine.day.phases import start_day
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.settings import ClassSettings, MemberSettings, as_given, read_class, read_member


def adopt(state: UnitState, sender: None, command: record.Adopt) -> None:
    """All of the changes are made, or none."""
    adoption = Adoption(state, command)
    adoption.check()
    adoption.apply()


class Adoption:
    def __init__(self, state: UnitState, command: record.Adopt) -> None:
        self._state = state
        self._old_market = state.market
        self._market = command.market
        self._date = command.market.date or command.today
        self._old = {each.symbol: each for each in state.market.classes if each.unit == state.unit}
        self._new = {each.symbol: each for each in self._market.classes if each.unit == state.unit}
        self._classes = [self._merged_class(each) for each in self._new.values()]
        self._removed_classes = [symbol for symbol in self._old if symbol not in self._new]
        old_members = {each.id: each for each in state.market.members}
        self._members = [self._merged_member(old_members.get(each.id), each) for each in self._market.members]
        kept = {each.id for each in self._market.members}
        self._removed_members = [id for id in old_members if id not in kept]

    def _merged_class(self, new: ClassSettings) -> ClassSettings:
        old, running = self._old.get(new.symbol), self._state.classes.get(new.symbol)
        if old is None or running is None:
            return new
        was, now = as_given(without_series(old)), as_given(without_series(new))
        table, moved = as_given(running.settings), differences(without_series(old), without_series(new))
        for key in now:
            # Writing a default out, or no longer doing so, is no reason to undo an operator's value.
            if now[key] != was[key] and (key in moved or table[key] == was[key]):
                table[key] = now[key]
        return replace(read_class(table), series=new.series)

    def _merged_member(self, old: MemberSettings | None, new: MemberSettings) -> MemberSettings:
        if old is None:
            return new
        merged = replace(self._state.members.by_id[new.id].settings, **differences(old, new))
        gone = set(self._old) - {each.symbol for each in self._market.classes}  # not those that change unit
        appointments = [symbol for symbol in merged.appointments if symbol not in gone]
        return read_member(asdict(merged) | {"appointments": appointments})

    def _moves_date(self, option_class: OptionClass) -> bool:
        return self._market.date not in (None, self._old_market.date) and self._date != option_class.date

    def check(self) -> None:
        state = self._state
        check_changes(
            state, self._market, self._classes, self._members, self._removed_classes, self._removed_members
        )
        for id in self._removed_members:
            refuse_orphans(f"removing member {id}", orders_of(state, state.members.by_id[id]))
        for symbol, option_class in state.classes.items():
            orders = [order for each in option_class.member_states() for order in each.orders.all()]
            if symbol in self._removed_classes:
                refuse_orphans(f"removing class {symbol}", orders)
            removed = _series(self._old, symbol) - _series(self._new, symbol)
            refuse_orphans(
                "removing a series", [o for o in orders if not removed.isdisjoint(o.book.series())]
            )
            if self._moves_date(option_class):
                day_orders = [order for order in orders if order.instructions.tif != "gtc"]
                refuse_orphans(f"changing the date to {self._date}", day_orders)

    def apply(self) -> None:
        state, market = self._state, self._market
        state.market = market  # first, as its holidays decide what is listed
        for id in self._removed_members:
            changes.remove_member(state, state.members.by_id[id])
        for member in self._members:
            changes.configure_member(state, member)
        for symbol in self._removed_classes:
            changes.remove_class(state, state.classes[symbol])
        for settings in self._classes:
            if settings.symbol in state.classes:
                self._update(state.classes[settings.symbol], settings)
            else:
                changes.create_class(state, settings, self._date, follows_hours=market.hours is not None)
        if market.hours != self._old_market.hours:
            record_changes(state, "market", {"hours": market.hours})

    def _update(self, option_class: OptionClass, settings: ClassSettings) -> None:
        state, subject = self._state, f"class {settings.symbol}"
        changes.configure_class(state, option_class, without_series(settings))
        old, new = _series(self._old, settings.symbol), _series(self._new, settings.symbol)
        if old != new:
            record_changes(state, subject, {"series added": len(new - old), "series removed": len(old - new)})
            if self._moves_date(option_class) and option_class.is_settling:  # those expire, even if left out
                delist_expired(state, option_class, self._date - dt.timedelta(days=1), None)
            delist(state, option_class, old - new, "delisted")
            add_series(state, option_class, new - old)
        if self._moves_date(option_class):
            record_changes(state, subject, {"date": self._date})
            start_day(state, option_class, self._date)
            option_class.send(PUBLIC, option_class.status())


def _series(tables: dict[str, ClassSettings], symbol: str) -> set[str]:
    return set(tables[symbol].series or ()) if symbol in tables else set()
