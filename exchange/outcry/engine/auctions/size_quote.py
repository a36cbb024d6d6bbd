"""Section 11: SizeQuote (CBOE Rule 6.74(f)). A floor broker asks the crowd for a market in size."""

from outcry.engine.allocation import Policy, Share, allocate, total_size
from outcry.engine.auctions.base import Auction, draft_contra
from outcry.engine.book import EMPTY
from outcry.engine.floor import Floor
from outcry.engine.matching import SELF_TRADE_RULE, own_among, trade
from outcry.engine.orders import Order
from outcry.engine.seat import Member, Seat
from outcry.engine.terms import check_newcomer, draft, origin_for
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.prices import dollars, tick_at


def request(floor: Floor, member: Member, command: c.SizeQuote) -> None:
    """Rule 11.1."""
    half = floor.book(command.series, command.class_).half(command.side)
    pit = half.book.pit
    seat, settings = floor.seat(member, pit.symbol), pit.settings
    check_newcomer(seat, command.id)
    pit.require_open("a SizeQuote")
    if not settings.size_quote:
        raise Refusal("mechanism_off", f"{pit.symbol} does not offer SizeQuote")
    if command.qty < settings.size_quote_min_size:
        raise Refusal(
            "too_small", f"SizeQuote needs {settings.size_quote_min_size} contracts or more", "11.1"
        )
    price = None if command.price is None else pit.on_tick(command.price)
    order = draft(
        seat, command.id, half, command.side, command.qty, price, origin_for(member, command.origin)
    )
    contras: list[Order] = []
    for terms in command.contras:
        contras.append(draft_contra(order, contras, terms))
    covered = sum([contra.leaves for contra in contras])
    if covered < command.qty:
        raise Refusal(
            "not_covered", f"contras cover {covered} of {command.qty} contracts: cover them all", "11.1"
        )
    brokers = [each.id for each in floor.active_members() if each.role == "floor_broker"]
    auction = SizeQuote(order, contras, pit.makers() + brokers)
    auction.admit_with_contras("size_quote", contras)
    watch_for_retry(order)
    auction.start(settings.size_quote_period, None, shows_side=False)


def execute(floor: Floor, member: Member, command: c.SizeQuoteExecute) -> None:
    seat = floor.seat(member, command.class_)
    order = seat.orders.get(command.id)
    auction = order.auction if order is not None else None
    if not isinstance(auction, SizeQuote) or auction.order is not order:
        raise Refusal("unknown_order", f"you have no SizeQuote request {shown(command.id)} open")
    if not auction.has_result:
        raise Refusal("too_early", "the crowd is still responding: wait for size_quote_result", "11.3")
    rank = auction.chosen_rank(command.increments)
    seat.tell(e.Accepted(command.id, "size_quote_execute"))
    auction.execute(rank, "executed")


def watch_for_retry(order: Order) -> None:
    """Rule 11.6: the broker withdrew from a price earlier today, and may now trade at a worse one."""
    seat, series = order.seat, order.half.book.symbol
    shunned = seat.withdrawn_size_quotes.get((series, order.sign))
    if shunned is not None and order.limit + shunned > 0:
        text = (
            f"{order.member} cancelled a SizeQuote in {series} after a response at {order.net(-shunned)}, "
            f"and its order {shown(order.id)} could now trade at a worse price"
        )
        seat.floor.alert(e.Alert("size_quote", text, order.member, "11.6", class_=seat.pit.symbol))


class SizeQuote(Auction):
    def __init__(self, order: Order, contras: list[Order], entitled: list[str]) -> None:
        super().__init__("size_quote", order, entitled)
        self.contras = contras
        self.improvers: list[Order] = []
        self.has_result = False

    def respond(self, seat: Seat, command: c.Respond) -> None:
        """Rule 11.2: the crowd does not know the side, so it may respond on either."""
        if self.has_result:
            raise Refusal("too_late", "the time for responses is over", "11.2")
        if command.side is None:
            raise Refusal(
                "bad_field", "a SizeQuote does not show its side: add side to your response", "11.2"
            )
        half, price = self.book.half(command.side), self.pit.on_tick(command.price)
        origin = origin_for(seat.member, command.origin)
        response = Order(seat, command.id, half, price * half.sign, command.qty, dollars(price), origin)
        self.admit_response(response)
        if command.improve:
            self.improvers.append(response)

    def best_responses(self) -> list[Order]:
        facing = [each for each in self.responses if each.size and each.half is not self.order.half]
        best = max([each.rank for each in facing], default=EMPTY)
        return [each for each in facing if each.rank == best]

    def increment(self, response: Order) -> int:
        return tick_at("standard", abs(response.rank)) * self.pit.settings.width_relief

    def on_deadline(self) -> None:
        """Rule 11.3: the broker is told the best response and has a period to choose; silence means 0."""
        if self.has_result:
            self.execute(self.chosen_rank(0), "timer")
            return
        self.has_result = True
        order, best = self.order, self.best_responses()
        ends = self.set_deadline(self.pit.settings.size_quote_period)
        price = best[0].price if best else None
        order.seat.tell(
            e.SizeQuoteResult(order.id, order.order_id, self.number, total_size(best), ends, price)
        )

    def chosen_rank(self, increments: int) -> int:
        """Rules 11.3 and 11.4: the price, as the rank of those who trade with the order."""
        own, best = self.order.half, self.best_responses()
        rank = EMPTY
        if best:
            rank = best[0].rank + increments * self.increment(best[0])
            if increments and (rank + own.national() > 0 or rank * own.opposite.sign <= 0):
                text = (
                    f"{increments} better would be {self.order.net(-rank)}, through the market: choose fewer"
                )
                raise Refusal("bad_increments", text, "11.3")
            rank = min(rank, -own.national())
        return max(rank, own.opposite.national())

    def execute(self, rank: int, reason: str) -> None:
        order = self.order
        self.stop()
        if rank == EMPTY:
            order.cancel_free("no_market", "11.4")
        elif rank + order.rank < 0:
            order.cancel_free("past_limit", "11.4")
        elif rank + order.half.best > 0:
            order.cancel_free("outside_quote", "11.4")
        else:
            price = order.net(-rank)
            self.traded = trade(order, self._shares(rank, price), price, "size_quote", "11.4", self.number)
        self._finish(reason, "11.3")

    def _shares(self, rank: int, price: str) -> list[Share]:
        """Rule 11.5: booked customers, then the best responses pro rata, then the contra orders in turn."""
        order, level = self.order, self.order.half.opposite.levels.get(rank)
        customers = [each for each in level.orders() if each.is_customer] if level is not None else []
        if order.seat.member.avoids_itself:
            for own in own_among(order, customers):
                own.withdraw("self_trade", SELF_TRADE_RULE)
        crowd = [each for each in self.best_responses() if self._trades_at(each, rank)]
        shares: list[Share] = []
        for group, algorithm in (
            (customers, "price_time"),
            (crowd, "pro_rata"),
            (self.contras, "price_time"),
        ):
            left = order.free - sum([share.qty for share in shares])
            policy = Policy(self.pit.settings, (), algorithm)
            shares += allocate([each for each in group if each.size], left, policy, price, self.number)
        for share in shares:
            share.rule = "11.5"
        return shares

    def _trades_at(self, response: Order, rank: int) -> bool:
        improved = response.rank + self.increment(response)
        return rank <= response.rank or (rank == improved and response in self.improvers)

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        if order in self.contras:
            return Refusal("firm_cross", "a contra order goes only with its request: cancel that", "11.1")
        if order is not self.order and self.has_result:
            return Refusal(
                "firm_response", "the broker has been given the result: responses are now firm", "11.3"
            )
        return None

    def on_withdrawn(self, order: Order) -> None:
        """Rule 11.6: a cancel after a response is carried out, but goes on record."""
        if order is not self.order:
            return
        if self.responses:
            best, series = self.best_responses(), self.book.symbol
            price = best[0].price if best else None
            self.pit.send(
                RECORD, record.SizeQuoteWithdrawn(self.number, order.member, series, order.side, price)
            )
            if best:
                shunned = order.seat.withdrawn_size_quotes
                shunned[series, order.sign] = max(best[0].rank, shunned.get((series, order.sign), EMPTY))
        self.stop()
        self._finish("cancelled", "11.6")

    def interrupt(self, cause: str) -> None:
        self.stop()
        self.order.cancel_free(cause, "13.3")
        self._finish(cause, "13.3")

    def _finish(self, reason: str, rule: str) -> None:
        for contra in self.contras:
            self.dismiss(contra)
        self.announce_end(reason, rule)
