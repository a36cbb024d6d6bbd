"""Sections 7 and 8, from revision 2: when an AIM or SAM may begin, and when it must end."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.records.audit.checks import exposure
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Auction, Market


def _locked_series(market: Market, cross: Auction) -> str | None:
    legs = market.classes[cross.order.class_].legs(cross.order.side)
    return next((side.name for side, _ in legs if side.best + side.opposite.best >= 0), None)


def check_start(market: Market, cross: Auction) -> None:
    log, order = market.log, cross.order
    log.examined["auctions"] += 1
    if series := _locked_series(market, cross):
        log.violation("auctions", "7.3", f"{cross} began while quotes locked in {series}")
    else:
        market.crosses[cross] = None
    if cross.mechanism == "sam":
        if order.origin == "firm":
            log.violation("auctions", "8.1", f"the agency side of {cross} is for its own firm")
        exposure.check_sam(market, cross)
    elif order.side.legs and not _may_use_complex_aim(market, order):
        log.violation("auctions", "10.4", f"{cross} is for origin {order.origin}, which the class leaves out")


def _may_use_complex_aim(market: Market, order: Interest) -> bool:
    """Rule 17.6: a professional may wherever a broker-dealer may."""
    listed = market.classes[order.class_].settings.complex_aim_origins
    return order.origin in listed or (order.origin == "professional" and "broker_dealer" in listed)


def on_rejected(market: Market, to: str, event: e.Rejected) -> None:
    """Rule 10.4. The refusal is not judged if the contra side's origin may be its cause."""
    cross = market.entry.command
    if not (market.is_corrected and event.reason == "bad_origin" and isinstance(cross, c.Cross)):
        return
    is_contra_allowed = cross.mechanism != "customer" and cross.contra_origin in (
        "broker_dealer",
        c.USUAL_CONTRA_ORIGIN[cross.mechanism],
    )
    if cross.origin == "market_maker" and is_contra_allowed:
        listed = market.class_of(event).settings.complex_aim_origins
        if not (cross.legs and cross.mechanism == "aim") or cross.origin in listed:
            market.log.violation("auctions", "10.4", f"{to}'s cross was refused for being a market-maker's")


def check_running(market: Market) -> None:
    """Rule 7.3, once a command is done: a lock, or our bid at a response, ends an auction at any time."""
    for cross in list(market.crosses):
        own = cross.order.side
        bid = market.classes[cross.order.class_].best(own)
        if series := _locked_series(market, cross):
            why = f"quotes lock in {series}"
        elif bid + cross.top_response >= 0 and bid + cross.best_response() >= 0:
            why = f"our {own.noun} of {own.price(bid)} has reached a response"
        else:
            continue
        del market.crosses[cross]
        market.log.violation("auctions", "7.3", f"{cross} is still running, though {why}")


def check_end(market: Market, cross: Auction, reason: str) -> None:
    """Rule 8.1. If a flash ended first, it may be the flashed order that ended the SAM."""
    log, member = market.log, cross.order.member
    is_by_an_order = reason in ("marketable_order", "better_order") and market.ended == [cross]
    is_senders = market.arrived is not None and market.arrived.member == member
    if cross.mechanism != "sam" or not (is_by_an_order and is_senders):
        return
    log.alert("early_ends", "8.1", f"{market.arrived} ended {cross}, which the same member had sent")
    is_told = any(type(each) is e.Alert and each.member == member for _, each in market.events)
    if not is_told and any(each.role == "operator" for each in market.members.values()):
        log.violation("notices", "8.1", f"the operators were not told that {member} ended its own {cross}")
