"""Section 16: a member's account as it stands. The greeks are floats, so no event may depend on them."""

from typing import Final

from outcry.engine.state.members import Balance, Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.protocol import black_scholes
from outcry.protocol import events as e
from outcry.protocol.contracts import multiplier, years_to_expiry
from outcry.protocol.prices import cents, dollars
from outcry.protocol.symbols import parse_series
from outcry.protocol.views import AccountView, MarkedPosition, StandingView

_POSITIONS_IN_EVENT: Final = 2000
_DIGITS: Final = 4


def account_page(
    state: UnitState, option_class: OptionClass, member: Member, after: str
) -> tuple[list[e.EngineEvent], str | None]:
    """The cash that is left from removed classes comes with the unit's first class."""

    def event(class_: str, positions: dict[str, int]) -> e.EngineEvent:
        balance = member.balances.get(class_) or Balance()
        cash, fees = dollars(balance.cash), dollars(balance.fees)
        return e.Account(state.unit, member.seq, cash, fees, positions, class_=class_, time=state.clock.now)

    held = _positions(option_class, member)
    later = sorted([series for series in held if series > after])
    page = later[:_POSITIONS_IN_EVENT]
    events = [event(option_class.symbol, {series: held[series] for series in page})]
    if not after and option_class.symbol == min(state.classes):
        left = [(class_, member.balances.get(class_)) for class_ in sorted(state.removed_classes)]
        events += [
            event(class_, {}) for class_, balance in left if balance and (balance.cash or balance.fees)
        ]
    return events, page[-1] if len(later) > len(page) else None


def account_view(state: UnitState, member: Member) -> AccountView:
    cash = sum([each.cash for each in member.balances.values()])
    fees = sum([each.fees for each in member.balances.values()])
    pnl, positions = cash, []
    for _, option_class in sorted(state.classes.items()):
        stock = 0 if option_class.stock is None else option_class.marks.value(option_class.stock)
        underlying = stock or cents(option_class.settings.close or 0)
        for series, qty in sorted(_positions(option_class, member).items()):
            book = option_class.book_of(series)
            assert book is not None
            mark = option_class.marks.value(book)
            pnl += qty * mark * book.multiplier
            positions.append(_marked(option_class, series, qty, mark, underlying))
    return AccountView(dollars(cash), dollars(fees), dollars(pnl), positions)


def standings(state: UnitState) -> list[StandingView]:
    """The contestants, unranked: only a gateway can add up the units."""
    members = [each for each in state.members.active() if each.settings.contestant is not None]
    pnls = {member.id: sum([each.cash for each in member.balances.values()]) for member in members}
    for option_class in state.classes.values():
        states = [option_class.members[id] for id in pnls if id in option_class.members]
        for each, worth in zip(states, option_class.worths(states), strict=True):
            pnls[each.member.id] += worth - each.account.balance.cash
    return [
        StandingView(each.id, each.settings.contestant or "", dollars(pnls[each.id]), each.killed)
        for each in members
    ]


def _positions(option_class: OptionClass, member: Member) -> dict[str, int]:
    own = option_class.members.get(member.id)
    return {} if own is None else own.account.positions


def _marked(option_class: OptionClass, series: str, qty: int, mark: int, underlying: int) -> MarkedPosition:
    if series == option_class.symbol:
        return MarkedPosition(series, qty, dollars(mark), None, float(qty), 0.0, 0.0, 0.0)
    if underlying == 0:
        return MarkedPosition(series, qty, dollars(mark), None, None, None, None, None)
    option = parse_series(series)
    terms = (underlying / 100, option.strike_mills / 1000, years_to_expiry(option_class.date, option.expiry))
    is_call, shares = option.right == "C", qty * multiplier(option_class.settings, series)
    volatility = black_scholes.implied_volatility(mark / 100, *terms, is_call)
    greeks = black_scholes.greeks(*terms, volatility or 0.0, is_call)
    sums = [round(shares * each, _DIGITS) + 0.0 for each in greeks[1:]]  # adding 0.0 turns -0.0 into it
    return MarkedPosition(series, qty, dollars(mark), volatility and round(volatility, _DIGITS), *sums)
