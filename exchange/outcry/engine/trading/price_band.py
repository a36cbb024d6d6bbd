"""Rule 14.4: how far through the market an order may go."""

from outcry.engine.book.book import BookSide
from outcry.engine.book.legs import national_net, net_of
from outcry.engine.book.ranks import EMPTY, MARKET
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents, dollars


def apply_price_band(option_class: OptionClass, order: Order) -> None:
    """A limit beyond the band is refused, and a market order stops at its edge."""
    if not option_class.is_open or (order.book.legs and not option_class.is_corrected):
        return
    national = national_net(order.book_side.opposite)
    edge = _edge(option_class, national)
    if order.price is None:
        order.rank = edge
    elif order.rank > edge:
        text = (
            f"price {order.price} is more than {dollars(edge + national)} through the NBBO: the band ends at "
        )
        raise Refusal("price_band", text + order.price_at(edge), "14.4")


def opening_edge(option_class: OptionClass, side: BookSide[Interest]) -> int:
    """The edge for the orders on `side` at an opening. Only quotes count, so no stray order can set it."""

    def best_quoted(offers: BookSide[Interest]) -> int:
        quotes = [quote.rank for quote in option_class.quotes_on(offers) if quote.resting]
        return max([offers.away_best, *quotes])

    if not (option_class.limits_orders and option_class.is_corrected):
        return MARKET
    return _edge(option_class, net_of(side.opposite, best_quoted))


def is_stopped_by_band(order: Order) -> bool:
    """For a market order that can trade no more: whether something is still offered, beyond its edge."""
    offers = order.book_side.opposite
    if not order.book.legs:
        return offers.national() != EMPTY
    return EMPTY < max(offers.best, net_of(offers, _our_best)) < -order.rank


def _our_best(side: BookSide[Interest]) -> int:
    return side.best


def _edge(option_class: OptionClass, offer: int) -> int:
    """The highest rank that an order may have against `offer`; MARKET if there is no band."""
    amount, percent = option_class.settings.price_band, option_class.settings.price_band_percent
    if offer == EMPTY or (amount is None and percent is None):
        return MARKET
    return max(cents(amount or 0), abs(offer) * (percent or 0) // 100) - offer
