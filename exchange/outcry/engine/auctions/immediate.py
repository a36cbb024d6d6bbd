"""Section 18: the crosses that need no auction. A qualified contingent cross (QCC), and two customers'."""

from typing import Final

from outcry.engine.auctions.instruments import Instrument
from outcry.engine.book.legs import national_net
from outcry.engine.state.order import Order
from outcry.engine.trading.terms import acceptance_with_contras
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal

_QCC_MIN_SIZE: Final = 1000


def check_immediate(instrument: Instrument, contra: Order, command: c.Cross) -> None:
    if command.auto_match:
        raise Refusal("bad_field", "auto_match is for AIM only: leave it out")
    if command.mechanism == "qcc":
        _check_qcc(instrument)
    elif not (instrument.order.is_customer and contra.is_customer):
        text = "a customer cross needs customer as both origin and contra_origin: for others, use AIM"
        raise Refusal("bad_origin", text, "18.2")
    for party in (instrument.order, contra):
        _check_price(instrument, party)


def _check_qcc(instrument: Instrument) -> None:
    if not instrument.option_class.settings.qcc:
        raise Refusal("mechanism_off", f"{instrument.option_class.symbol} does not offer QCC")
    if instrument.contracts() < _QCC_MIN_SIZE:
        raise Refusal("too_small", f"QCC needs {_QCC_MIN_SIZE} contracts or more in each series", "18.1")


def _check_price(instrument: Instrument, party: Order) -> None:
    """Rule 18.3: neither side may go ahead of a better price, or of a customer at its own."""
    best = max(instrument.best(party.book_side), national_net(party.book_side))
    if party.rank < best:
        text = f"price {party.price} is outside the NBBO, which ends at {party.price_at(best)}"
        raise Refusal("outside_quote", text, "18.3")
    if instrument.has_customer(party.book_side, party.rank):
        text = f"price {party.price} is that of a customer's booked order, which has priority: choose another"
        raise Refusal("customer_priority", text, "18.3")


def cross_at_once(instrument: Instrument, contra: Order, command: c.Cross) -> None:
    order = instrument.order
    order.orders.admit(order)
    order.orders.admit(contra)
    order.account.tell(acceptance_with_contras(order, [contra], "cross", command.legs))
    instrument.cross(contra, command.mechanism, "18.1" if command.mechanism == "qcc" else "18.2")
