"""Section 14: limits on an order's size, value and price, and pulling a member's quotes in bulk."""

from outcry.engine.book import EMPTY, Book, Half
from outcry.engine.floor import Floor
from outcry.engine.orders import Order
from outcry.engine.seat import Seat
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Alert, QuotesPulled
from outcry.protocol.prices import CONTRACT_SIZE, cents, dollars


def check_standing(seat: Seat) -> None:
    """Whether a member may bring new business to the class at all."""
    if seat.member.killed:
        raise Refusal("killed", "your kill switch is engaged: ask an operator to reinstate you", "14.5")
    if not seat.pit.is_open:
        seat.pit.refuse_if_closed()


def check_room(seat: Seat) -> None:
    if len(seat.orders) >= seat.member.max_open_orders:
        text = f"you have {len(seat.orders)} orders open in {seat.pit.symbol}, your limit: cancel some"
        raise Refusal("too_many_orders", text)


def check_limits(order: Order, qty: int) -> None:
    """Rules 14.3 and 14.4. A market order is valued at the national price, and stops at the band's edge."""
    settings, book = order.seat.pit.settings, order.half.book
    contracts = qty * max([abs(leg.ratio) for leg in book.legs], default=1)
    if settings.max_order_qty is not None and contracts > settings.max_order_qty:
        text = f"{contracts} contracts is over the limit of {settings.max_order_qty}: split the order"
        raise Refusal("too_large", text, "14.3")
    national = order.half.opposite.national_priced()
    has_market = not book.legs and national != EMPTY
    price = abs(order.rank) if order.price is not None else abs(national) if has_market else 0
    value = price * qty * CONTRACT_SIZE
    if settings.max_order_value is not None and value > settings.max_order_value * 100:
        text = (
            f"its value of {dollars(value)} is over the limit of {settings.max_order_value}: split the order"
        )
        raise Refusal("too_valuable", text, "14.3")
    if has_market and order.seat.pit.is_open and (settings.price_band or settings.price_band_percent):
        band = max(cents(settings.price_band or 0), abs(national) * (settings.price_band_percent or 0) // 100)
        edge = band - national
        if order.price is None:
            order.rank = edge
        elif order.rank > edge:
            text = f"price {order.price} is more than {dollars(band)} through the NBBO: the band ends at "
            raise Refusal("price_band", text + order.net(edge), "14.4")


def pull_quotes(seat: Seat, reason: str, session: int | None = None, only: Book | None = None) -> None:
    """Take down a market-maker's or a venue's quotes in a class: all, one session's, or one series'."""
    sides = 0
    member = seat.member.id
    for half in quoted_halves(seat, only):
        quote, away = half.quotes.get(member), half.away.get(member)
        if quote is not None and session in (None, quote.session):
            drop_quote(quote)
            sides += 1
        if away is not None and session in (None, away.session):
            half.set_away(member, None)
            sides += 1
    if session is None and only is None:
        seat.quoted.clear()
    if sides or reason == "risk":
        seat.tell(QuotesPulled(reason, sides, only.symbol if only else None))


def quoted_halves(seat: Seat, only: Book | None) -> list[Half]:
    listed = seat.pit.books
    books = [only] if only else [listed[series] for series in sorted(seat.quoted) if series in listed]
    return [half for book in books for half in (book.bids, book.asks)]


def drop_quote(quote: Order) -> None:
    """Rule 4.6: size that it has lent to a flash stays firm, but will not come back."""
    quote.leaves = quote.out
    quote.cancelling = "replaced"
    quote.half.reduce(quote, quote.size)
    quote.retire()


def pull_breached(floor: Floor) -> None:
    """Rule 14.1: a tripped risk monitor pulls the maker's quotes before the next order is handled."""
    while floor.breached:
        seat = floor.breached.pop(0)
        pull_quotes(seat, "risk")
        text = f"{seat.member.id}'s risk monitor tripped in {seat.pit.symbol}"
        floor.alert(Alert("risk", text, seat.member.id, "14.1", class_=seat.pit.symbol))
