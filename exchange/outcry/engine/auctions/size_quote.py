"""Section 11: SizeQuote (CBOE Rule 6.74(f)). A floor broker asks the crowd for a market in size."""

from typing import ClassVar, Final, TypedDict

from outcry.engine.auctions.base import Auction, draft_contras
from outcry.engine.auctions.surveillance import WithdrawnSizeQuotes
from outcry.engine.book.allocation import Policy, total_shared
from outcry.engine.book.crowd import Crowd, crowd_of
from outcry.engine.book.level import total_resting
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.limits import check_may_enter
from outcry.engine.trading.self_trade import cancel_own, own_among
from outcry.engine.trading.terms import apply_limits, draft, origin_for
from outcry.engine.trading.trades import Shares, allocate, allocate_hidden, trade
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.prices import tick_at, tick_down, tick_up
from outcry.protocol.terms import Mechanism

_MAKERS_LEAST_SIZE: Final = 10  # CBOE 8.7(d)


def request(state: UnitState, member: Member, command: c.SizeQuote) -> None:
    """Rule 11.1."""
    book = state.find_option(command.series, command.class_, "a SizeQuote")
    option_class = state.classes[book.class_]
    orders, settings = option_class.state_of(member).orders, option_class.settings
    check_may_enter(option_class, orders, command.id)
    option_class.require_open("a SizeQuote")
    if not settings.size_quote:
        raise Refusal("mechanism_off", f"{settings.symbol} does not offer SizeQuote")
    if command.qty < settings.size_quote_min_size:
        text = f"SizeQuote needs {settings.size_quote_min_size} contracts or more"
        raise Refusal("too_small", text, "11.1")
    price = None if command.price is None else option_class.ticks.on_tick(command.price)
    side = command.side
    order = draft(
        orders, command.id, origin_for(member, command.origin), book.side(side), side, command.qty, price
    )
    apply_limits(option_class, order)
    contras = draft_contras(order, command.contras)
    covered = sum([contra.leaves for contra in contras])
    if covered < command.qty:
        text = f"contras cover {covered} of {command.qty} contracts: cover them all"
        raise Refusal("not_covered", text, "11.1")
    if not option_class.has_room_for_auction(order):
        raise Refusal("series_busy", "a SizeQuote cannot start here just now: try again in a moment", "11.1")
    auction = SizeQuote(option_class, order, contras)
    auction.admit_with_contras("size_quote", settings.size_quote_period)
    option_class.part(WithdrawnSizeQuotes).watch(order)
    auction.start(settings.size_quote_period, None, shows_side=False)


def execute(state: UnitState, member: Member, command: c.SizeQuoteExecute) -> None:
    """Rule 11.3."""
    broker = state.find_class(command.class_).state_of(member)
    order = broker.orders.by_id.get(command.id)
    auction = order.auction if order is not None else None
    if not isinstance(auction, SizeQuote) or auction.order is not order:
        raise Refusal("unknown_order", f"you have no SizeQuote request {shown(command.id)} open")
    if not auction.has_result:
        raise Refusal("too_early", "the crowd is still responding: wait for size_quote_result", "11.3")
    rank = auction.chosen_rank(command.increments)
    broker.account.tell(e.Accepted(command.id, "size_quote_execute"))
    auction.execute(rank, "executed")


class SavedSizeQuote(TypedDict):
    improvers: list[int]
    has_result: bool


class SizeQuote(Auction):
    mechanism: ClassVar[Mechanism] = "size_quote"
    takes_improve: ClassVar[bool] = True

    def __init__(self, option_class: OptionClass, order: Order, contras: list[Order]) -> None:
        super().__init__(option_class, order, contras)
        self.improvers: list[Interest] = []  # the responses that are good for one increment better too
        self.has_result = False

    def entitled(self) -> list[str]:
        """Rule 11.2."""
        brokers = self.option_class.shared.members.with_role("floor_broker")
        return self.option_class.makers() + [each.id for each in brokers]

    def still_qualifies(self, member: Member) -> bool:
        return member.role == "floor_broker" or self.option_class.is_maker(member)

    def respond(self, responder: MemberState, command: c.Respond) -> None:
        """Rule 11.2: the crowd does not know the side, so it may respond on either."""
        side = command.side
        if self.has_result:
            raise Refusal("too_late", "the time for responses is over", "11.2")
        if side is None:
            text = "a SizeQuote does not show its side: add side to your response"
            raise Refusal("bad_field", text, "11.2")
        price, book_side = self.option_class.ticks.on_tick(command.price), self.book.side(side)
        origin = origin_for(responder.member, command.origin)
        if responder.member.is_maker and command.qty < _MAKERS_LEAST_SIZE and self.option_class.is_corrected:
            text = f"a market-maker must respond for {_MAKERS_LEAST_SIZE} contracts or more"
            raise Refusal("too_small", text, "11.2")
        response = draft(responder.orders, command.id, origin, book_side, side, command.qty, price)
        self.admit_response(response)
        if command.improve:
            self.improvers.append(response)

    def _facing(self) -> list[Interest]:
        return [each for each in self.responses if each.resting and each.book_side is self.other_side]

    def _best_rank(self) -> int:
        return max([each.rank for each in self._facing()], default=EMPTY)

    def _best_responses(self) -> list[Interest]:
        best = self._best_rank()
        return [each for each in self._facing() if each.rank == best]

    def _improved(self, rank: int, increments: int) -> int:
        """Rule 11.3, CBOE 6.74(f)(iii): each increment leads to the next permissible price."""
        option_class, price = self.option_class, abs(rank)
        relief, ticks = option_class.settings.width_relief, option_class.ticks.table
        if not option_class.is_corrected:
            return rank + increments * tick_at("standard", price) * relief
        for _ in range(increments):
            if self.order.side == "sell":
                price = tick_down(ticks, price)  # a venue's price may be off our tick
                price = tick_up(ticks, price + tick_at("standard", price) * relief)
            else:
                price = tick_up(ticks, price)
                price = tick_down(ticks, price - tick_at("standard", price - 1) * relief)
        return price * self.other_side.sign

    def on_deadline(self) -> None:
        """Rule 11.3: the broker is told the best response and has a period to choose; silence means 0."""
        if self.has_result:
            self.execute(self.chosen_rank(0), "timer")
            return
        self.has_result = True
        self.notice = None
        order, ends = self.order, self.set_deadline(self.option_class.settings.size_quote_period)
        qty, price = total_resting(self._best_responses()), self.other_side.price(self._best_rank())
        order.account.tell(e.SizeQuoteResult(order.id, order.order_id, self.number, qty, ends, price))

    def chosen_rank(self, increments: int) -> int:
        """Rules 11.3 and 11.4: the price, as the rank of those who trade with the order."""
        rank, bid = self._best_rank(), self.own_side.national()
        if self.option_class.is_corrected:
            rank = max(
                rank, self.other_side.national()
            )  # CBOE 6.74(f)(i)(E): that offer is the one to better
        if rank != EMPTY:
            rank = self._improved(rank, increments)
            if increments and (rank + bid > 0 or rank * self.other_side.sign <= 0):
                price = self.order.price_at(-rank)
                text = f"{increments} better would be {price}, through the market: choose fewer"
                raise Refusal("bad_increments", text, "11.3")
            rank = min(rank, -bid)
        return max(rank, self.other_side.national())

    def execute(self, rank: int, reason: str) -> None:
        """Rule 11.4."""
        order = self.order
        self.stop()
        if rank == EMPTY:
            order.cancel_working("no_market", "11.4")
        elif rank + order.rank < 0:
            order.cancel_working("past_limit", "11.4")
        elif rank + self.own_side.best > 0:
            order.cancel_working("outside_quote", "11.4")
        else:
            price = order.price_at(-rank)
            shares = self._allocate(rank, price)
            self.traded = trade(self.option_class, order, shares, price, "size_quote", "11.4", self.number)
        self._finish(reason, "11.3")

    def _allocate(self, rank: int, price: str) -> Shares:
        """Rule 11.5: booked customers, then the best responses pro rata, then the contra orders in turn."""
        order, booked = self.order, Crowd(self.other_side.level_at(rank), [], [])
        if order.account.member.prevents_self_trade:
            cancel_own([each for each in own_among(order, [booked]) if each.is_customer])
        customers = booked.first_customers(order.working)
        responses = [each for each in self._best_responses() if self._trades_at(each, rank)]
        contras: list[Interest] = [*self.contras]
        shares: Shares = []
        for group, algorithm in ((customers, "price_time"), (responses, "pro_rata"), (contras, "price_time")):
            if group is contras and booked.level is not None:
                hidden = min(booked.level.customer_hidden, order.working - total_shared(shares))
                allocate_hidden(self.option_class, shares, booked.level, hidden)
            left = order.working - total_shared(shares)
            policy = Policy(self.option_class.settings, (), algorithm)
            shares += allocate(self.option_class, crowd_of(group), left, policy, price, self.number)
        for share in shares:
            share.rule = "11.5"
        return shares

    def _trades_at(self, response: Interest, rank: int) -> bool:
        improved = self._improved(response.rank, 1)
        return rank <= response.rank or (rank == improved and response in self.improvers)

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        if order in self.contras:
            return Refusal("firm_cross", "a contra order goes only with its request: cancel that", "11.1")
        if order is not self.order and self.has_result:
            text = "the broker has been given the result: responses are now firm"
            return Refusal("firm_response", text, "11.3")
        return None

    def on_withdrawn(self, order: Order) -> None:
        """Rule 11.6: a cancel after a response is carried out, but goes on record."""
        if order is not self.order:
            return
        if self.responses:
            best = self._best_rank()
            price = self.other_side.price(best)
            self.option_class.send(
                RECORD,
                record.SizeQuoteWithdrawn(self.number, order.member, self.book.symbol, order.side, price),
            )
            self.option_class.part(WithdrawnSizeQuotes).note(order, best)
        self.stop()
        self._finish("cancelled", "11.6")

    def interrupt(self, cause: str) -> None:
        self.stop()
        self.order.cancel_working(cause, "13.3")
        self._finish(cause, "13.3")

    def _finish(self, reason: str, rule: str) -> None:
        for contra in self.contras:
            self.dismiss(contra)
        self.announce_end(reason, rule)

    def save_own(self, places: Places) -> SavedSizeQuote:
        return {"improvers": [places.of(each) for each in self.improvers], "has_result": self.has_result}

    def load_own(self, saved: SavedSizeQuote, places: Places) -> None:
        self.improvers = [places.interests[place] for place in saved["improvers"]]
        self.has_result = saved["has_result"]
