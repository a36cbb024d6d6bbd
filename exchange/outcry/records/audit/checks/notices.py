"""Who may know of an auction, and who may respond to it."""

from typing import Final

from outcry.protocol import events as e
from outcry.protocol.addresses import recipients
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import Interest, sign_of
from outcry.records.audit.state.market import Auction, Market

_RULES: Final = {"hal": "4.1", "aim": "9.2", "sam": "7.2", "size_quote": "11.2", "coa": "19.1"}
_TRADING_ROLES: Final = ("market_maker", "broker", "floor_broker")


def _entitled(market: Market, auction: Auction, class_: str) -> set[str]:
    members = market.members.values()
    crowd = {member for member in market.members if market.is_maker(member, class_)}
    if auction.mechanism == "sam":
        crowd |= {each.member for each in members if each.role in _TRADING_ROLES}
    elif auction.mechanism == "size_quote":
        crowd |= {each.member for each in members if each.role == "floor_broker"}
    else:
        for side in (auction.order.side, auction.order.side.opposite):
            at_best = side.levels[side.best].orders if side.levels else {}
            crowd |= {member for member, capacity in at_best if capacity == "agency"}
    return crowd - {auction.order.member}


def check_notice(market: Market, auction: Auction, to: str, notice: e.AuctionNotice) -> None:
    log, rule = market.log, _RULES[auction.mechanism]
    log.examined["notices"] += 1
    told, entitled = frozenset(recipients(to)), _entitled(market, auction, notice.class_)
    auction.notified = told
    if told - entitled:
        log.violation(
            "notices", rule, f"the notice of {auction} went to {_names(told - entitled)}, not entitled"
        )
    if entitled - told:
        log.violation("notices", rule, f"the notice of {auction} was kept from {_names(entitled - told)}")
    order = auction.order
    if auction.mechanism == "size_quote":
        if notice.side or notice.price:
            log.violation("notices", rule, f"the notice of {auction} gives away its side or price")
    elif sign_of(notice.side) != order.written_sign:
        log.violation("notices", rule, f"the notice of {auction} gives the wrong side")
    series = None if order.side.legs else order.side.name
    if (notice.auction, notice.series, notice.qty) != (auction.number, series, auction.qty):
        log.violation("notices", rule, f"the notice of {auction} gives the wrong number, series or size")


def _names(members: frozenset[str] | set[str]) -> str:
    return ", ".join(sorted(members))


def _is_still_entitled(market: Market, auction: Auction, member: str) -> bool:
    if auction.mechanism == "sam" or market.is_maker(member, auction.order.class_):
        return True
    role = market.members[member].role
    return role == "floor_broker" if auction.mechanism == "size_quote" else role != "market_maker"


def check_responder(market: Market, auction: Auction, response: Interest) -> None:
    log, member = market.log, response.member
    log.examined["notices"] += 1
    if member not in auction.notified or (
        market.is_corrected and not _is_still_entitled(market, auction, member)
    ):
        text = f"{response} was accepted, though {auction} was not open to that member"
        log.violation("notices", _RULES[auction.mechanism], text)


def check_result(log: Log, size_quote: Auction, to: str) -> None:
    log.examined["notices"] += 1
    if to != size_quote.order.member:
        log.violation("notices", "11.3", f"the result of {size_quote} went to {to}, who did not ask for it")


def check_end(log: Log, auction: Auction, to: str) -> None:
    log.examined["notices"] += 1
    if outsiders := set(recipients(to)) - auction.notified - {auction.order.member}:
        text = f"the end of {auction} was told to {_names(outsiders)}, not entitled"
        log.violation("notices", _RULES[auction.mechanism], text)
