"""Section 4: the HAL flash (CBOE Rule 6.14), a last chance to fill an order here."""

from typing import ClassVar, Literal, TypedDict

from outcry.engine.auctions.base import Auction, makers_and_agents
from outcry.engine.auctions.surveillance import EarlyEnds
from outcry.engine.book.allocation import Share
from outcry.engine.book.book import BookSide
from outcry.engine.book.crowd import crowd_of
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.state.quote import Quote, StandingQuotes
from outcry.engine.trading import exposure
from outcry.engine.trading.linkage import work_remainder
from outcry.engine.trading.matching import sweep
from outcry.engine.trading.self_trade import prevent_self_cross, prevent_self_trade
from outcry.engine.trading.trades import Shares, allocate, trade
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.terms import Mechanism


class Print(TypedDict):
    """A last sale whose sellers are not known until the allocation. `rank` is the response's."""

    rank: int
    qty: int
    trade: int


class SavedLoan(TypedDict):
    response: int
    lender: int


class SavedFlash(TypedDict):
    exposed: int
    allocation_period: float
    has_uncommitted: bool
    prints: list[Print]
    loans: list[SavedLoan]
    initial_rank: int
    initial_makers: list[str]


def flash(option_class: OptionClass, order: Order, reason: Literal["better_away", "improves_quote"]) -> None:
    """Rule 3.3."""
    if not option_class.has_room_for_auction(order):
        work_remainder(option_class, order)
        return
    auction, opposite = Flash(option_class, order, []), order.book_side.opposite
    if opposite.best + order.rank >= 0:
        quotes = option_class.quotes_on(opposite)
        auction.initial_rank = opposite.best
        auction.initial_makers = sorted([quote.member for quote in quotes if quote.level is opposite.top])
    price = opposite.price(auction.current_rank())
    ends = auction.start(option_class.settings.hal_exposure, price)
    order.account.tell(
        e.Flashed(order.id, order.order_id, order.working, auction.number, price, ends, reason, "3.3")
    )


class Flash(Auction):
    """It is in its exposure period until something prints, and in its allocation period from then."""

    mechanism: ClassVar[Mechanism] = "hal"
    takes_for_order: ClassVar[bool] = True

    def __init__(self, option_class: OptionClass, order: Order, contras: list[Order]) -> None:
        super().__init__(option_class, order, contras)
        self.exposed = order.working
        # Fixed now, so that a change of settings cannot stretch the two periods past rule 4.2's limit.
        self.allocation_period: float = option_class.settings.hal_allocation
        self.has_uncommitted = True
        self.prints: list[Print] = []
        self.lenders: dict[Interest, Interest] = {}  # response -> the quote or booked order whose size it is
        self.initial_rank = EMPTY  # our quote as the flash began, if the order was marketable against it
        self.initial_makers: list[str] = []

    def entitled(self) -> list[str]:
        return makers_and_agents(self)

    def exposed_order(self) -> Order | None:
        return self.order if self.has_uncommitted else None

    def current_rank(self) -> int:
        """Rule 4.3: the lower of the order's limit and the national best offer, as a response's rank."""
        return max(-self.order.rank, self.other_side.national())

    def _printed(self) -> int:
        return sum([each["qty"] for each in self.prints])

    def _why_no_print(self, rank: int) -> str | None:
        """Rule 4.4: why nothing can print at this price, if it cannot."""
        own, other = self.own_side, self.other_side
        is_crossed = own.national() + other.national() > 0
        bound = own.best if is_crossed else own.national()
        if rank < self.current_rank():
            return f"is worse than the flash's current price of {other.price(self.current_rank())}"
        if rank <= other.best:
            return f"does not better our own quote of {other.price(other.best)}"
        if rank + bound > 0:
            return f"is through the other side of the market, at {own.price(bound)}"
        return None

    def _why_no_response(self, rank: int) -> str | None:
        if any(rank >= each["rank"] for each in self.prints):
            return None
        return (
            self._why_no_print(rank) if self.has_uncommitted else "is worse than every price that has printed"
        )

    # Responses

    def respond(self, responder: MemberState, command: c.Respond) -> None:
        response = self.draft_response(responder, command, self.option_class.ticks.on_tick(command.price))
        lender = self._find_lender(responder, command)
        problem = self._why_no_response(response.rank)
        if problem is not None:
            raise Refusal("bad_response_price", f"price {response.price} {problem}", "4.4")
        if lender is not None:
            response.origin = lender.origin
            response.is_customer = lender.is_customer
        self.admit_response(response, command.for_order)
        if lender is not None:
            lender.take_off_book(response.resting)
            self._borrow(response, lender)
        self._print(response)

    def _find_lender(self, responder: MemberState, command: c.Respond) -> Order | None:
        """Rule 4.6: an agent responds on behalf of its booked order."""
        if command.for_order is None:
            if responder.member.is_maker:
                return None
            raise Refusal("bad_field", "an agent responds for its booked order: add for_order", "4.6")
        lender = responder.orders.by_id.get(command.for_order)
        if lender is None or lender.level is None or lender.book_side is not self.other_side:
            text = f"for_order {shown(command.for_order)} is not your order booked on the other side"
            raise Refusal("unknown_order", text, "4.6")
        if command.qty > lender.resting:
            text = f"order {shown(lender.id)} has only {lender.resting} on the book"
            raise Refusal("too_large", text, "4.6")
        return lender

    def take_quote(self, quote: Quote) -> None:
        """Rule 4.6: a quote that would be accepted as a response is one, for up to the size exposed."""
        if self._is_response(quote):
            qty = min(quote.working, self.exposed)
            self._take(Quote(quote.quotes, quote.id, quote.book_side, quote.rank, qty), quote)

    def _take_order(self, order: Order) -> None:
        """Rule 4.6, CBOE 6.14(c): so is a market-maker's limit order."""
        qty = min(order.working, self.exposed)
        self._take(
            Order(order.orders, order.id, order.origin, order.book_side, order.rank, qty, order.price), order
        )
        if order.is_immediate:
            order.cancelling = order.instructions.tif

    def _is_response(self, incoming: Interest) -> bool:
        member = incoming.account.member
        is_eligible = (
            incoming.book_side is self.other_side and self.is_open_to(member) and self.has_room(member)
        )
        return incoming.working > 0 and is_eligible and self._why_no_response(incoming.rank) is None

    def _take(self, response: Interest, incoming: Interest) -> None:
        """`response` stands in for part of `incoming`. It is not itself an open order or standing quote."""
        incoming.working -= response.working
        self.add_response(response)
        self._borrow(response, incoming)
        self._print(response)

    def _add_lent(self, lender: Interest, qty: int) -> None:
        lender.lent += qty
        if isinstance(lender, Order):
            exposure.note_whereabouts(self.option_class, lender)

    def _borrow(self, response: Interest, lender: Interest) -> None:
        self.lenders[response] = lender
        qty, price = response.resting, response.price_at(response.rank)
        self._add_lent(lender, qty)
        lender.account.tell(
            e.Lent(
                lender.id, self.book.symbol, lender.side, qty, price, self.number, lender.order_id_in_events()
            )
        )

    def _print(self, response: Interest) -> None:
        """Rule 4.4: print at once, if the response can; the first print starts the allocation period."""
        if not self.has_uncommitted or self._why_no_print(response.rank) is not None:
            return
        if not self.prints:
            self.set_deadline(self.allocation_period)
        qty = min(response.resting, self.order.working)
        self.order.working -= qty
        self.has_uncommitted = self.order.working > 0
        number = self.option_class.report_sale(self.book, qty, response.price_at(response.rank), "hal")
        self.prints.append({"rank": response.rank, "qty": qty, "trade": number})
        self.option_class.send(RECORD, record.Printed(self.number, number, response.member, response.id))

    # Early ends

    def would_meet(self, incoming: Order) -> Order | None:
        """Rule 4.8: the price is the flash's current one, and must pass the tests of rule 4.4."""
        option_class, order, rank = self.option_class, self.order, self.current_rank()
        if not self.has_uncommitted or incoming.book_side is self.own_side or incoming.rank < rank:
            return None
        is_makers = option_class.is_maker(incoming.account.member)
        if incoming.minimum and (is_makers or not option_class.is_corrected):
            return None
        if order.price is None and rank != self.other_side.national():
            return None  # a market order with no offer within its band has no price to trade at
        return order if self._why_no_print(rank) is None else None

    def meet(self, incoming: Order) -> None:
        """Rule 4.8, CBOE 6.14(d)(i) and (e)(i): an opposite order trades at the current price."""
        can_wait = incoming.price is not None and not incoming.minimum
        may_respond = incoming.account.member.is_maker and self.option_class.is_corrected
        if can_wait and may_respond and self._is_response(incoming):
            self._take_order(incoming)
            return
        order = self.would_meet(incoming)
        if order is None:
            return
        price = order.price_at(-self.current_rank())
        if prevent_self_trade(incoming, [crowd_of([order])]):
            return
        shares: Shares = [Share(incoming, min(order.working, incoming.working), "4.8", is_arriving=True)]
        self.traded += trade(self.option_class, order, shares, price, "hal", "4.8", self.number)
        if order.working == 0:
            self._end_early("opposite_side_order", "4.8", incoming.member)

    def on_order(self, incoming: Order) -> None:
        """Rule 4.9, CBOE 6.14(d)(ii) and (e)(ii): a newcomer must not overtake the flashed order."""
        is_rival = self.has_uncommitted and incoming.book_side is self.own_side
        if is_rival and (self.prints or incoming.limit >= self.order.limit):
            self._end_early("same_side_order", "4.9", incoming.member)

    def on_quote(self, maker: StandingQuotes, side: BookSide[Interest], rank: int, qty: int) -> None:
        """Rule 4.10, CBOE 6.14(d)(iii) and (e)(iii): a maker cannot fade from under the order."""
        old = maker.by_side.get(side)
        if not self.has_uncommitted or side is self.own_side or old is None:
            return
        if old.member not in self.initial_makers or old.resting == 0 or old.rank < self.initial_rank:
            return
        if rank < self.initial_rank or (rank == old.rank == self.initial_rank and qty < old.resting):
            self._end_early("quote_faded", "4.10", old.member)

    def make_way(self) -> None:
        if self.has_uncommitted:
            self._end_early("auction_concluded", "7.3", None)

    def _end_early(self, reason: str, rule: str, member: str | None) -> None:
        """Rule 4.7: the uncommitted part moves on; a printed part stays open until its timer."""
        self.has_uncommitted = False
        if member is not None:
            period = "allocation" if self.prints else "exposure"
            self.option_class.part(EarlyEnds).note(record.EarlyEnd(self.number, member, reason, period, rule))
        if not self.prints:
            self._close(reason, rule)
        if self.order.working:
            work_remainder(self.option_class, self.order)

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        if order is not self.order:
            return Refusal("firm_response", "a response to a flash is firm until the flash ends", "4.4")
        if order.leaves == self._printed():
            return Refusal("too_late", "all that is left of the order has printed: its fills follow", "4.11")
        return None

    def on_withdrawn(self, order: Order) -> None:
        self.has_uncommitted = False
        if not self.prints:
            self._close("cancelled", "4.11")

    # The end

    def on_deadline(self) -> None:
        self._close("timer", "4.5" if self.prints else "4.7")
        if self.order.working:
            work_remainder(self.option_class, self.order)

    def interrupt(self, cause: str) -> None:
        if cause == "abandon":
            self.order.working += self._printed()
            self.prints = []
        self._close(cause, "13.3")
        self.order.cancel_working(cause, "13.3")

    def _close(self, reason: str, rule: str) -> None:
        self.stop()
        if self.responses:
            self._allocate()
        self.announce_end(reason, rule)
        for response, lender in self.lenders.items():
            if response.leaves:
                self.option_class.shared.follow_ups.between_orders()
                self._give_back(lender, response)

    def _allocate(self) -> None:
        """Rule 4.5: share each printed price, best first, among the responses at it or better."""
        option_class, responses = self.option_class, self.counted_responses(self.exposed)
        for rank in sorted({each["rank"] for each in self.prints}, reverse=True):
            prints = [each for each in self.prints if each["rank"] == rank]
            crowd = [each for each in responses if each.resting and each.rank >= rank]
            qty, price = sum([each["qty"] for each in prints]), self.order.price_at(-rank)
            shares = allocate(
                option_class, crowd_of(crowd), qty, option_class.plain_policy, price, self.number
            )
            shares.reverse()
            for each in prints:
                self.order.fill(each["qty"], price, each["trade"], "hal", "4.5", "auction", self.number)
                self.traded += each["qty"]
                self._fill_responses(shares, each, price)

    def _fill_responses(self, shares: Shares, sale: Print, price: str) -> None:
        """Fill one print from the end of `shares`, so that each trade number balances."""
        left = sale["qty"]
        while left and shares:
            share = shares[-1]
            qty, party = min(left, share.qty), share.party
            left -= qty
            share.qty -= qty
            party.resting -= qty
            if share.qty == 0:
                shares.pop()
            if party in self.lenders:  # the fill is the lender's
                party.leaves -= qty
                party = self.lenders[party]
                self._add_lent(party, -qty)
            party.fill(qty, price, sale["trade"], "hal", share.rule, "auction", self.number)

    def dismiss(self, party: Interest, reason: str = "auction_ended", rule: str | None = None) -> None:
        if party in self.lenders:
            party.retire()  # its lender is told instead
        else:
            super().dismiss(party, reason, rule)

    def _give_back(self, lender: Interest, response: Interest) -> None:
        """Rule 4.6: lent size goes back with its old priority, and trades if it meets our book."""
        qty = response.leaves
        self._add_lent(lender, -qty)
        if lender.is_quote and lender.cancelling is not None:
            lender.leaves -= qty
            lender.retire()
            return
        lender.working += qty
        if lender.cancelling is not None:
            lender.cancel_working(lender.cancelling, "4.6")
            return
        lender.account.tell(
            e.Returned(
                lender.id, self.book.symbol, lender.side, qty, self.number, lender.order_id_in_events()
            )
        )
        is_new = isinstance(lender, Order) and response.id == lender.id  # it was lent as it arrived
        if isinstance(lender, Order) and is_new and self.own_side.national() + lender.rank >= 0:
            work_remainder(self.option_class, lender)  # it has never rested, so it keeps its away protection
            return
        if isinstance(lender, Order) and self.option_class.is_corrected:
            exposure.check_again(self.option_class, lender)
        is_post_only = isinstance(lender, Order) and lender.instructions.post_only
        if not self.option_class.is_open:
            prevent_self_cross(lender)
        elif is_post_only and self.own_side.best + lender.rank >= 0:
            lender.cancel_working("post_only", "17.3")
        else:
            sweep(self.option_class, lender, EMPTY, "4.6")
        if lender.working == 0:
            return
        lender.priority = lender.priority or response.priority
        lender.rest()
        if isinstance(lender, Order) and is_new:
            lender.report_booked("4.6")

    # The snapshot

    def save_own(self, places: Places) -> SavedFlash:
        return {
            "exposed": self.exposed,
            "allocation_period": self.allocation_period,
            "has_uncommitted": self.has_uncommitted,
            "prints": self.prints,
            "loans": [
                {"response": places.of(response), "lender": places.of(lender)}
                for response, lender in self.lenders.items()
            ],
            "initial_rank": self.initial_rank,
            "initial_makers": self.initial_makers,
        }

    def load_own(self, saved: SavedFlash, places: Places) -> None:
        self.exposed = saved["exposed"]
        self.allocation_period = saved["allocation_period"]
        self.has_uncommitted = saved["has_uncommitted"]
        self.prints = saved["prints"]
        interests = places.interests
        self.lenders = {interests[each["response"]]: interests[each["lender"]] for each in saved["loans"]}
        self.initial_rank = saved["initial_rank"]
        self.initial_makers = saved["initial_makers"]
