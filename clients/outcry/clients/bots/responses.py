"""Turning what a maker would pay, and take, into its answer to each kind of auction."""

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.class_quotes import legal_quote
from outcry.protocol.events import AuctionNotice
from outcry.protocol.prices import cents, dollars, tick_down, tick_up
from outcry.protocol.terms import opposite, sign


def answer_auction(bot: Bot, notice: AuctionNotice, bid: int, ask: int, qty: int) -> None:
    """Respond, if the auction allows it at no more than `bid` or no less than `ask`, in cents."""
    rules = bot.view.classes[notice.class_].settings
    if notice.mechanism == "size_quote":
        # Rule 11.2: the side is hidden, and a maker owes an answer on both, as narrow as a quote.
        improve = bot.random.random() < 0.3
        bid, ask = legal_quote(rules, (bid + ask) / 2, bid, ask, least_bid=tick_up(rules.ticks, 1))
        bot.respond(notice, qty, dollars(bid), "buy", improve)
        bot.respond(notice, qty, dollars(ask), "sell", improve)
        return
    if notice.side is None or notice.price is None:
        return
    side, asked = opposite(notice.side), cents(notice.price)
    limit, step = bid if side == "buy" else ask, cents(rules.auction_increment)
    if notice.mechanism == "hal":  # rule 4.4: match the flash's price, on tick
        price = tick_up(rules.ticks, asked) if side == "buy" else tick_down(rules.ticks, asked)
    else:  # rule 7.2: responses are hidden, so it bids its limit
        price = limit - limit % step if side == "buy" else limit + -limit % step
    if sign(side) * asked <= sign(side) * price <= sign(side) * limit and (price > 0 or notice.legs):
        bot.respond(notice, qty, dollars(price))
