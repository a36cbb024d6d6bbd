"""Whether the market would be sound after a change of settings."""

from collections.abc import Collection

from msgspec.structs import replace

from outcry.engine.day.listing import roots
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.state.unit import UnitState
from outcry.protocol.contracts import multiplier
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.settings import ClassSettings, Market, MemberSettings, check_market, check_roots


def check_changes(
    state: UnitState, market: Market, classes: list[ClassSettings], members: list[MemberSettings],
    removed_classes: Collection[str] = (), removed_members: Collection[str] = (),
) -> None:  # fmt: skip
    """Check the market as it would be with these tables changed. `market` gives the other units' classes."""
    tables = {each.symbol: each for each in market.classes if each.unit != state.unit}
    is_only_unit = not tables
    for option_class in state.classes.values():
        tables[option_class.symbol] = replace(option_class.settings, series=tuple(option_class.books))
    for each in classes:
        listed = tables[each.symbol].series if each.symbol in tables else None
        tables[each.symbol] = replace(each, series=each.series or listed)
    tables = {symbol: each for symbol, each in tables.items() if symbol not in removed_classes}

    changed = {each.id: each for each in members}
    people = {each.id: each.settings for each in state.members.active()} | changed
    # A class that another unit added while running is not known here, so an appointment to it must pass.
    kept = [
        each if is_only_unit and id in changed else _appointed_within(each, tables)
        for id, each in people.items()
        if id not in removed_members
    ]
    check_market(Market(classes=tuple(tables.values()), members=tuple(kept)))

    for each in classes:
        if state.has_stock(each.symbol) and not each.stock:
            _check_unused(
                state.classes[each.symbol], {each.symbol}, f"turning off the stock of {each.symbol}"
            )
        if each.symbol in state.classes:
            _check_multipliers(state.classes[each.symbol], each)
    for settings in members:
        member = state.members.by_id.get(settings.id)
        if member is not None and member.role != settings.role:
            refuse_orphans(f"changing the role of {member.id}", orders_of(state, member))


def _check_multipliers(option_class: OptionClass, new: ClassSettings) -> None:
    """Rule 16.1: a contract that someone holds, or has an order for, keeps its size."""
    old = option_class.settings
    if new.multipliers != old.multipliers:
        if not new.series:
            added = [root for root in new.multipliers if root not in old.multipliers]
            check_roots(added, roots(option_class), f"class {new.symbol}")
        resized = {each for each in option_class.books if multiplier(new, each) != multiplier(old, each)}
        _check_unused(option_class, resized, "changing a multiplier")


def _check_unused(option_class: OptionClass, series: set[str], change: str) -> None:
    for each in option_class.member_states():
        refuse_orphans(
            change, [order for order in each.orders.all() if not series.isdisjoint(order.book.series())]
        )
        for symbol in sorted(series.intersection(each.account.positions)):
            qty = each.account.positions[symbol]
            text = f"{change} would orphan {each.member.id}'s position of {qty} in {symbol}"
            raise Refusal("would_orphan", f"{text}: trade out of it first, or undo the change")


def _appointed_within(member: MemberSettings, classes: Collection[str]) -> MemberSettings:
    return replace(member, appointments=tuple([each for each in member.appointments if each in classes]))


def orders_of(state: UnitState, member: Member) -> list[Order]:
    return [order for each in state.states_of(member) for order in each.orders.all()]


def refuse_orphans(change: str, orders: list[Order]) -> None:
    if orders:
        first = orders[0]
        more = f" and {len(orders) - 1} more" if len(orders) > 1 else ""
        which = f"{first.member}'s order {shown(first.id)} in {first.book.symbol}{more}"
        raise Refusal("would_orphan", f"{change} would orphan {which}: cancel first, or undo the change")
