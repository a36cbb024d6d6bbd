"""Section 19: the complex order auction (CBOE Rule 6.53C(d)), which seeks a better net for a package."""

from typing import ClassVar, TypedDict

from outcry.engine.auctions.base import Auction, makers_and_agents
from outcry.engine.auctions.instruments import Package, Tier
from outcry.engine.book.book import BookSide
from outcry.engine.book.crowd import Crowd, crowd_of
from outcry.engine.book.legs import written_legs
from outcry.engine.book.ranks import EMPTY
from outcry.engine.packages.matching import trade_legs, work_package
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading import exposure
from outcry.engine.trading.booking import put_on_book
from outcry.engine.trading.self_trade import meets_itself, prevent_self_cross, prevent_self_trade
from outcry.engine.trading.trades import Shares, allocate
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Auctioned
from outcry.protocol.terms import Mechanism


class SavedCoa(TypedDict):
    starting_rank: int


def auction_or_work(option_class: OptionClass, order: Order) -> None:
    """Rule 19.1: an arriving package is auctioned if it is eligible, and otherwise goes to rule 10.2."""
    if option_class.settings.coa and _is_eligible(option_class, order):
        Coa(option_class, order, []).begin()
    else:
        work_package(option_class, order)


def _is_eligible(option_class: OptionClass, order: Order) -> bool:
    if order.is_immediate or order.working == 0 or order.origin not in option_class.settings.coa_origins:
        return False
    improves = order.price is not None and order.rank > order.book_side.best
    could_trade = Package(option_class, order).best(order.book_side.opposite) + order.rank >= 0
    return (improves or could_trade) and option_class.has_room_for_auction(order)


class Coa(Auction):
    mechanism: ClassVar[Mechanism] = "coa"

    def __init__(self, option_class: OptionClass, order: Order, contras: list[Order]) -> None:
        super().__init__(option_class, order, contras)
        self.package = Package(option_class, order)
        self.starting_rank = min(order.rank, -self.package.best(self.other_side))  # on the order's side

    def begin(self) -> None:
        order, price = self.order, self.order.price_at(self.starting_rank)
        order.take_priority()  # which tells those who were booked before the start from the rest
        legs = written_legs(self.book, order.sign != self.own_side.sign)
        ends = self.start(self.option_class.settings.coa_period, price, legs)
        order.account.tell(
            Auctioned(order.id, order.order_id, order.working, self.number, price, ends, "19.1")
        )

    def entitled(self) -> list[str]:
        return makers_and_agents(self)

    def exposed_order(self) -> Order | None:
        return self.order

    def save_own(self, places: Places) -> SavedCoa:
        return {"starting_rank": self.starting_rank}

    def load_own(self, saved: SavedCoa, places: Places) -> None:
        self.starting_rank = saved["starting_rank"]

    def respond(self, responder: MemberState, command: c.Respond) -> None:
        price = self.option_class.ticks.on_increment(command.price, True)
        response = self.draft_response(responder, command, price)
        if response.rank + self.starting_rank < 0:
            start = self.order.price_at(self.starting_rank)
            text = f"price {response.price} is worse than the starting price of {start}"
            raise Refusal("bad_response_price", text, "19.2")
        self.admit_response(response)

    # Rules 19.4 and 19.5: the end

    def on_deadline(self) -> None:
        self._conclude("timer", "19.3")

    def on_order(self, incoming: Order) -> None:
        if incoming.working == 0:  # an older auction has used it up
            return
        if incoming.book_side is self.other_side:
            if incoming.rank + self.starting_rank >= 0:
                self._conclude("reached_starting_price", "19.4", incoming)
        elif incoming.rank >= min(self.starting_rank, -self.package.best(self.other_side)):
            self._conclude("same_side_order", "19.4")

    def on_legging(self, side: BookSide[Interest]) -> None:
        if side is self.own_side:
            self._conclude("same_side_order", "19.4")

    def make_way(self) -> None:
        self._conclude("auction_concluded", "19.4")

    def on_withdrawn(self, order: Order) -> None:
        if order is self.order:
            self.stop()
            self.announce_end("cancelled", "19.5")

    def interrupt(self, cause: str) -> None:
        """Nothing trades. After a fault the order is not kept, in case it was the cause."""
        order = self.order
        self.stop()
        self.announce_end(cause, "19.5")
        if order.price is None or cause == "abandon":
            order.cancel_working(cause, "19.5")
        else:
            prevent_self_cross(order)
        if order.working:
            put_on_book(self.option_class, order, "19.5")

    def _conclude(self, reason: str, rule: str, ender: Order | None = None) -> None:
        option_class, order = self.option_class, self.order
        self.stop()
        option_class.shared.follow_ups.between_orders()
        exposure.check_again(option_class, order)
        filled = order.filled
        if ender is None or meets_itself(ender, [crowd_of([order])]):
            self._allocate()
        else:
            self._allocate_with(ender)
        self.traded = order.filled - filled
        self.announce_end(reason, rule)
        if order.working:
            option_class.tell_auctions(self.book, lambda other: other.on_remainder(order))
            work_package(option_class, order)

    # Rule 19.3: the allocation

    def _allocate_with(self, ender: Order) -> None:
        """The order that ended the auction stands in it as the last response, and then goes on."""
        rank, minimum, qty = ender.rank, ender.minimum, min(ender.working, self.order.working)
        if ender.price is None and self.package.best(self.own_side) == EMPTY:
            ender.rank = -self.starting_rank
        ender.take_priority()
        ender.working -= qty
        ender.resting = qty
        self._allocate(ender, minimum)
        _stand_down(ender)
        ender.rank = rank

    def _allocate(self, ender: Order | None = None, minimum: int = 0) -> None:
        """`minimum` is the least that `ender` may trade, if it is to trade at all."""
        order, best = self.order, self.package.best_allowed()
        enders: list[Interest] = [] if ender is None else [ender]
        for each in self.responses + enders:
            each.rank = min(each.rank, best)
        responses = self.counted_responses(order.working) + enders
        while order.working:
            if self._take(self.package.tiers([each for each in responses if each.resting]), ender, minimum):
                return

    def _take(self, tiers: list[Tier], ender: Order | None, minimum: int) -> bool:
        """Return False if something has been cancelled or left out, which outdates the tiers."""
        order = self.order
        for tier in tiers:
            if tier.from_legs and order.working:
                if prevent_self_trade(order, tier.in_legs):
                    return False
                packages = min(order.working, tier.from_legs)
                trade_legs(self.option_class, order, packages, "coa", "19.3", self.number)
            if order.working:
                if prevent_self_trade(order, [tier.crowd]):
                    return False
                if ender is not None and minimum and self._falls_short(ender, minimum, tier.crowd):
                    _stand_down(ender)
                    return False
                self.package.trade(self._share(tier), tier.rank, "coa", "19.3", self.number)
        return True

    def _falls_short(self, ender: Order, minimum: int, crowd: Crowd[Interest]) -> bool:
        """Whether it is in `crowd`, and would get under `minimum` if all who rank with it were filled."""
        if ender not in crowd.responses:
            return False
        left = self.order.working
        customers = crowd.first_customers(left)
        rivals = (crowd_of(customers) if ender in customers else crowd).size() - ender.resting
        return min(ender.resting, left - rivals) < minimum

    def _share(self, tier: Tier) -> Shares:
        option_class, left = self.option_class, self.order.working
        customers = tier.crowd.first_customers(left)
        others = tier.crowd.without(customers)  # if they get anything, those were all the customers
        later = others.since(self.order.priority)
        price, shares = self.order.price_at(-tier.rank), []
        groups: list[Crowd[Interest]] = [crowd_of(customers), others.without(later), crowd_of(later)]
        for group in groups:
            qty = min(left, group.size())
            shares += allocate(option_class, group, qty, option_class.customers_first, price, self.number)
            left -= qty
        return shares


def _stand_down(ender: Order) -> None:
    ender.working += ender.resting
    ender.resting = 0
