"""Section 11, from revision 2: what makers owe a SizeQuote, and the price that its broker chooses."""

from typing import Final

from outcry.protocol import commands as c
from outcry.protocol.prices import TICK_BREAK, TICKS, cents, dollars, tick_down, tick_up
from outcry.protocol.settings import ClassSettings
from outcry.records.audit.state.book import NO_PRICE, BookSide, Interest
from outcry.records.audit.state.market import Auction, Market, Trade

LEAST_MAKERS_RESPONSE: Final = 10


def improved(settings: ClassSettings, side: BookSide, rank: int) -> int:
    """Rule 11.3: the rank that is one increment better than `rank`, for those on `side`."""
    (small, large), ticks, relief = TICKS["standard"], settings.ticks, settings.width_relief
    if side.sign > 0:
        bid = tick_down(ticks, rank)
        return tick_up(ticks, bid + (small if bid < TICK_BREAK else large) * relief)
    offer = tick_up(ticks, -rank)
    return -tick_down(ticks, offer - (small if offer <= TICK_BREAK else large) * relief)


def check_response(market: Market, request: Auction, response: Interest) -> None:
    market.log.examined["auctions"] += 1
    if response.qty < LEAST_MAKERS_RESPONSE and market.is_maker(response.member, response.class_):
        text = f"{response} to {request} is for {response.qty}, and a maker owes {LEAST_MAKERS_RESPONSE}"
        market.log.violation("auctions", "11.2", text)


def list_unanswered(market: Market, request: Auction) -> None:
    """Rule 11.2, as the period ends. In a class with no `max_quote_width`, any two sides are an answer."""
    class_ = request.order.class_
    settings = market.classes[class_].settings
    widest = settings.max_quote_width and cents(settings.max_quote_width) * settings.width_relief
    best: dict[tuple[str, int], int] = {}
    for each in request.responses:
        if each.working:
            best[each.member, each.side.sign] = max(
                each.rank, best.get((each.member, each.side.sign), NO_PRICE)
            )
    faults = []
    for maker in sorted(each for each in request.notified if market.is_maker(each, class_)):
        sides = [best[maker, sign] for sign in (1, -1) if (maker, sign) in best]
        if len(sides) < 2:
            faults.append(f"{maker} ({'one side only' if sides else 'no response'})")
        elif widest and -sum(sides) > widest:
            faults.append(f"{maker} ({dollars(-sum(sides))} wide)")
    if faults:
        width = f", within {dollars(widest)}," if widest else ""
        text = f"{request} was not answered on both sides{width} by {', '.join(faults)}"
        market.log.alert("unanswered", "11.2", text)


def check_price(market: Market, trade: Trade, request: Auction) -> None:
    """Rules 11.3 and 11.4: increments count from the best response, or from the national offer if lower."""
    choice, facing = market.entry.command, request.order.side.opposite
    if not isinstance(choice, c.SizeQuoteExecute) or choice.increments == 0:
        return
    market.log.examined["auctions"] += 1
    offers = [each.rank for each in request.responses if each.side is facing and each.working + each.filled]
    rank = start = max([*offers, facing.national])
    for _ in range(choice.increments):
        rank = improved(trade.option_class.settings, facing, rank)
    if trade.price * facing.sign != rank:
        text = f"{trade} should be at {facing.price(rank)}: the broker improved on {facing.price(start)}"
        market.log.violation("auctions", "11.3" if start in offers else "11.4", text)
