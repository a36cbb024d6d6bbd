"""Section 4: the HAL flash (CBOE Rule 6.14), a last chance to fill an order here."""

from typing import Final

from outcry.engine.allocation import Share, allocate
from outcry.engine.auctions.base import Auction, flash_crowd
from outcry.engine.book import EMPTY, Half
from outcry.engine.linkage import work_remainder
from outcry.engine.matching import prevent_self_trade, reached, sweep, trade
from outcry.engine.orders import Order
from outcry.engine.protections import pull_breached
from outcry.engine.seat import Seat
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal, shown

EARLY_ENDS_PER_ALERT: Final = 100


class Print:
    """A last sale whose sellers are not known until the allocation. `rank` is the response's."""

    def __init__(self, rank: int, qty: int, trade: int) -> None:
        self.rank = rank
        self.qty = qty
        self.trade = trade


def start_flash(order: Order, marketable_away: bool) -> None:
    flash = Flash(order, flash_crowd(order.half))
    initial = order.half.opposite.top
    if initial is not None and initial.rank + order.rank >= 0:
        quotes = order.half.opposite.quotes
        flash.initial_rank = initial.rank
        flash.initial_makers = sorted([id for id, quote in quotes.items() if quote.level is initial])
    price = order.half.opposite.price(flash.current())
    ends = flash.start(flash.pit.settings.hal_exposure, price)
    order.seat.tell(
        e.Flashed(
            order.id, order.order_id, order.free, flash.number, price, ends,
            "better_away" if marketable_away else "improves_quote", "3.3",
        )
    )  # fmt: skip


class Flash(Auction):
    """It is in its exposure period until something prints, and in its allocation period from then."""

    def __init__(self, order: Order, entitled: list[str]) -> None:
        super().__init__("hal", order, entitled)
        self.exposed = order.free
        # Fixed now, so that a change of settings cannot stretch the two periods past rule 4.2's limit.
        self.allocation_period: float = self.pit.settings.hal_allocation
        self.uncommitted = order.free > 0
        self.prints: list[Print] = []
        self.lenders: dict[Order, Order] = {}  # response -> the quote or booked order whose size it is
        self.initial_rank = EMPTY  # our quote as the flash began, if the order was marketable against it
        self.initial_makers: list[str] = []

    def is_exposing(self) -> bool:
        return self.uncommitted

    def current(self) -> int:
        """Rule 4.3: the lower of the order's limit and the national best offer, as a response's rank."""
        return max(-self.order.rank, self.order.half.opposite.national())

    def price_fault(self, rank: int) -> str | None:
        """Rule 4.4: why nothing can print at this price, if it cannot."""
        own, opposite = self.order.half, self.order.half.opposite
        is_crossed = own.national() + opposite.national() > 0
        bound = own.best if is_crossed else own.national()
        if rank < self.current():
            return f"is worse than the flash's current price of {opposite.price(self.current())}"
        if rank <= opposite.best:
            return f"does not better our own quote of {opposite.price(opposite.best)}"
        if rank + bound > 0:
            return f"is through the other side of the market, at {own.price(bound)}"
        return None

    def response_fault(self, rank: int) -> str | None:
        if any(rank >= each.rank for each in self.prints):
            return None
        return self.price_fault(rank) if self.uncommitted else "is worse than every price that has printed"

    # Responses

    def respond(self, seat: Seat, command: c.Respond) -> None:
        response = self.draft_response(seat, command, self.pit.on_tick(command.price))
        lender = self._lender(seat, command)
        fault = self.response_fault(response.rank)
        if fault is not None:
            raise Refusal("bad_response_price", f"price {response.price} {fault}", "4.4")
        if lender is not None:
            response.origin, response.is_customer = lender.origin, lender.is_customer
        self.admit_response(response, command.for_order)
        if lender is not None:
            lender.half.reduce(lender, response.size)
            self._borrow(response, lender)
        self._commit(response)

    def _lender(self, seat: Seat, command: c.Respond) -> Order | None:
        """Rule 4.6: an agent responds on behalf of its booked order."""
        if command.for_order is None:
            if seat.member.is_maker:
                return None
            raise Refusal("bad_field", "an agent responds for its booked order: add for_order", "4.6")
        lender = seat.orders.get(command.for_order)
        if lender is None or lender.level is None or lender.half is not self.order.half.opposite:
            text = f"for_order {shown(command.for_order)} is not your order booked on the other side"
            raise Refusal("unknown_order", text, "4.6")
        if command.qty > lender.size:
            raise Refusal("too_large", f"order {shown(lender.id)} has only {lender.size} on the book", "4.6")
        return lender

    def take_quote(self, quote: Order) -> None:
        """Rule 4.6: a quote that would be accepted as a response is one, for up to the size exposed."""
        is_eligible = quote.free and quote.half is not self.order.half and quote.member in self.entitled
        if is_eligible and self.response_fault(quote.rank) is None:
            qty = min(quote.free, self.exposed)
            quote.free -= qty
            response = Order(quote.seat, quote.id, quote.half, quote.rank, qty, None, quote.origin)
            self.add_response(response)
            self._borrow(response, quote)
            self._commit(response)

    def _borrow(self, response: Order, lender: Order) -> None:
        self.lenders[response] = lender
        lender.out += response.size
        series, price = self.book.symbol, response.net(response.rank)
        lender.seat.tell(
            e.Lent(lender.id, series, lender.side, response.size, price, self.number, lender.order_id or None)
        )

    def _commit(self, response: Order) -> None:
        """Rule 4.4: print at once, if the response can; the first print starts the allocation period."""
        if not self.uncommitted or self.price_fault(response.rank) is not None:
            return
        if not self.prints:
            self.set_deadline(self.allocation_period)
        qty = min(response.size, self.order.free)
        self.order.free -= qty
        self.uncommitted = self.order.free > 0
        number = self.pit.report_sale(self.book, qty, response.net(response.rank), "hal")
        self.prints.append(Print(response.rank, qty, number))
        self.pit.send(RECORD, record.Printed(self.number, number, response.member, response.id))

    # Early ends

    def meet(self, incoming: Order) -> None:
        """Rule 4.8, CBOE 6.14(d)(i) and (e)(i): an opposite order trades at the current price."""
        order, rank = self.order, self.current()
        price = order.half.opposite.price(rank)
        if not self.uncommitted or incoming.half is order.half or incoming.tif == "fok":
            return
        if order.price is None and rank != order.half.opposite.national():
            return  # a market order with no offer within its band has no price to trade at
        if price is None or incoming.rank < rank or self.price_fault(rank) is not None:
            return
        if incoming.seat.member.avoids_itself and prevent_self_trade(incoming, [order]):
            return
        share = Share(incoming, min(order.free, incoming.free), "4.8", is_arriving=True)
        self.traded += trade(order, [share], price, "hal", "4.8", self.number)
        if order.free == 0:
            self.end_early("opposite_side_order", "4.8", incoming.seat)

    def on_order(self, incoming: Order) -> None:
        """Rule 4.9, CBOE 6.14(d)(ii) and (e)(ii): a newcomer must not overtake the flashed order."""
        is_rival = self.uncommitted and incoming.half is self.order.half
        if is_rival and (self.prints or incoming.limit >= self.order.limit):
            self.end_early("same_side_order", "4.9", incoming.seat)

    def on_quote(self, seat: Seat, half: Half, rank: int, qty: int) -> None:
        """Rule 4.10, CBOE 6.14(d)(iii) and (e)(iii): a maker cannot fade from under the order."""
        if not self.uncommitted or half is self.order.half or seat.member.id not in self.initial_makers:
            return
        old = half.quotes.get(seat.member.id)
        if old is None or old.size == 0 or old.rank < self.initial_rank:
            return
        if rank < self.initial_rank or (rank == old.rank == self.initial_rank and qty < old.size):
            self.end_early("quote_faded", "4.10", seat)

    def make_way(self) -> None:
        if self.uncommitted:
            self.end_early("auction_concluded", "7.3", None)

    def end_early(self, reason: str, rule: str, cause: Seat | None) -> None:
        """Rule 4.7: the uncommitted part moves on; a printed part stays open until its timer."""
        self.uncommitted = False
        if cause is not None:
            self._blame(cause, reason, rule)
        if not self.prints:
            self._close(reason, rule)
        if self.order.free:
            work_remainder(self.order)

    def _blame(self, seat: Seat, reason: str, rule: str) -> None:
        """Rule 4.12, CBOE 6.14 .01: a pattern of orders that end exposure periods is an offence."""
        member, period = seat.member.id, "allocation" if self.prints else "exposure"
        self.pit.send(RECORD, record.EarlyEnd(self.number, member, reason, period, rule))
        if period == "exposure" and reason != "quote_faded":
            seat.early_ends += 1
            if seat.early_ends % EARLY_ENDS_PER_ALERT == 0:
                text = (
                    f"{member}'s orders have ended {seat.early_ends} flashes early in {self.pit.symbol} today"
                )
                self.pit.floor.alert(e.Alert("early_ends", text, member, "4.12", class_=self.pit.symbol))

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        if order is not self.order:
            return Refusal("firm_response", "a response to a flash is firm until the flash ends", "4.4")
        if order.leaves == sum([each.qty for each in self.prints]):
            return Refusal("too_late", "all that is left of the order has printed: its fills follow", "4.11")
        return None

    def on_withdrawn(self, order: Order) -> None:
        self.uncommitted = False
        if not self.prints:
            self._close("cancelled", "4.11")

    # The end

    def on_deadline(self) -> None:
        self._close("timer", "4.5" if self.prints else "4.7")
        if self.order.free:
            work_remainder(self.order)

    def interrupt(self, cause: str) -> None:
        if cause == "abandon":
            self.order.free += sum([each.qty for each in self.prints])
            self.prints = []
        self._close(cause, "13.3")
        self.order.cancel_free(cause, "13.3")

    def _close(self, reason: str, rule: str) -> None:
        self.stop()
        self._allocate()
        self.announce_end(reason, rule)
        for response, lender in self.lenders.items():
            if response.leaves:
                pull_breached(self.pit.floor)
                self._give_back(lender, response.leaves)

    def _allocate(self) -> None:
        """Rule 4.5: share each printed price, best first, among the responses at it or better."""
        responses = self.counted_responses(self.exposed)
        for rank in sorted({each.rank for each in self.prints}, reverse=True):
            prints = [each for each in self.prints if each.rank == rank]
            crowd = [each for each in responses if each.size and each.rank >= rank]
            price = self.order.net(-rank)
            shares = allocate(
                crowd, sum([each.qty for each in prints]), self.pit.flash_policy, price, self.number
            )
            shares.reverse()
            for each in prints:
                self.order.fill(each.qty, price, each.trade, "hal", "4.5", self.number)
                self.traded += each.qty
                self._deal(shares, each, price)

    def _deal(self, shares: list[Share], sale: Print, price: str) -> None:
        """Fill one print from the end of `shares`, so that each trade number balances."""
        left = sale.qty
        while left and shares:
            share = shares[-1]
            qty, response = min(left, share.qty), share.order
            left -= qty
            share.qty -= qty
            response.size -= qty
            if share.qty == 0:
                shares.pop()
            lender = self.lenders.get(response)
            if lender is not None:
                response.leaves -= qty
                lender.out -= qty
            (lender or response).fill(qty, price, sale.trade, "hal", share.rule, self.number)

    def dismiss(self, order: Order, reason: str = "auction_ended", rule: str | None = None) -> None:
        if order in self.lenders:
            order.retire()  # its lender is told instead
        else:
            super().dismiss(order, reason, rule)

    def _give_back(self, lender: Order, qty: int) -> None:
        """Rule 4.6: lent size goes back with its old priority, and trades if it meets our book."""
        lender.out -= qty
        if lender.is_quote and lender.cancelling is not None:
            lender.leaves -= qty
            lender.retire()
            return
        lender.free += qty
        if lender.cancelling is not None:
            lender.cancel_free(lender.cancelling, "4.6")
            return
        series = self.book.symbol
        lender.seat.tell(
            e.Returned(lender.id, series, lender.side, qty, self.number, lender.order_id or None)
        )
        if self.pit.is_open:
            sweep(lender, EMPTY, "4.6")
        elif lender.seat.member.avoids_itself:
            prevent_self_trade(lender, reached(lender))
        if lender.free:
            lender.half.add(lender, lender.free)
            lender.free = 0
