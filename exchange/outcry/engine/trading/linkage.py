"""Section 5: a remaining order trades here, goes to another exchange over Linkage, or is booked."""

from __future__ import annotations

from functools import partial
from typing import Literal, TypedDict

from outcry.engine.book.book import AwayQuote
from outcry.engine.state.account import Account
from outcry.engine.state.clock import SavedTimer, Timer
from outcry.engine.state.interest import Places
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass, Part
from outcry.engine.state.order import Order
from outcry.engine.state.ticks import positive
from outcry.engine.state.unit import UnitState
from outcry.engine.trading import exposure
from outcry.engine.trading.booking import await_opening, book_or_cancel, hold
from outcry.engine.trading.matching import sweep
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import dollars
from outcry.protocol.settings import micros


def work_remainder(option_class: OptionClass, order: Order, is_released: bool = False) -> None:
    """Rule 5.1. An order released from a desk is routed whatever its origin."""
    if not option_class.is_open:
        if option_class.is_corrected:
            exposure.check_again(option_class, order)
        await_opening(option_class, order)
        return
    option_class.shared.follow_ups.between_orders()
    opposite, has_arrived = order.book_side.opposite, False
    while order.working:
        away = order.away_best()
        if order.instructions.post_only and max(away, opposite.best) + order.rank >= 0:
            order.cancel_working("post_only", "17.3")
        elif away > opposite.best and away + order.rank >= 0:
            if order.is_customer or is_released or option_class.settings.route_principal:
                option_class.part(Routes).send(order)
            else:
                hold(option_class, order, "par", "5.2")
        elif not has_arrived:
            has_arrived = True
            _arrive_again(option_class, order)
        elif opposite.best + order.rank >= 0:
            sweep(option_class, order, away, "5.1")
        else:
            book_or_cancel(option_class, order, "5.1")


def _arrive_again(option_class: OptionClass, order: Order) -> None:
    """Before it trades here or is booked, a remaining order counts as arriving for section 6 and rule 7.3."""
    exposure.check_again(option_class, order)
    if order.working:
        option_class.tell_auctions(order.book, lambda auction: auction.on_remainder(order))


class Route:
    """A Linkage order that waits for its one report. `rank` is that of the venue's quote."""

    def __init__(self, order: Order, venue: str, rank: int, qty: int, timer: Timer) -> None:
        self.order = order
        self.venue = venue
        self.rank = rank
        self.qty = qty
        self.timer = timer


class SavedRoute(TypedDict):
    number: int
    order: int
    venue: str
    rank: int
    qty: int
    timer: SavedTimer


class Routes(Part):
    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self.waiting: dict[int, Route] = {}

    def send(self, order: Order) -> None:
        """Rules 5.1 to 5.3: send to the best away quote, the older on a tie, at that quote's price."""
        option_class, opposite = self.option_class, order.book_side.opposite
        settings, shared = option_class.settings, option_class.shared
        quote = min(opposite.away.values(), key=_best_then_oldest)
        qty = order.working
        if settings.trade_and_ship:
            qty = min(qty, quote.qty)
            quote.qty -= qty
            if quote.qty == 0:
                opposite.set_away(quote.venue, None)
        order.working -= qty
        order.routed += qty
        exposure.note_whereabouts(option_class, order)
        option_class.numbers.linkage += 1
        number = option_class.numbers.linkage
        timer = shared.clock.after(
            micros(settings.linkage_timeout), partial(self.finish, number, 0, "timeout")
        )
        self.waiting[number] = Route(order, quote.venue, quote.rank, qty, timer)
        kind: Literal["P/A", "P"] = "P/A" if order.is_customer else "P"
        price = order.price_at(-quote.rank)
        order.account.tell(e.Routed(order.id, order.order_id, qty, number, quote.venue, kind, price, "5.1"))
        venue = option_class.members[quote.venue].account
        venue.tell(e.LinkageOrder(number, kind, order.book.symbol, order.side, qty, price))

    def finish(self, number: int, filled: int, reason: Literal["short_fill", "timeout"]) -> None:
        """Rule 5.4: a venue that fell short is not trusted until it quotes again."""
        route = self.waiting.pop(number)
        route.timer.cancel()
        order, unfilled = route.order, route.qty - filled
        order.routed -= route.qty
        exposure.note_whereabouts(self.option_class, order)
        if unfilled == 0:
            return
        order.book_side.opposite.set_away(route.venue, None)
        order.account.tell(e.RouteReturned(order.id, order.order_id, unfilled, number, reason, "5.4"))
        order.working += unfilled
        if order.cancelling is not None:
            order.cancel_working(order.cancelling, "5.5")
        else:
            work_remainder(self.option_class, order)

    def give_up(self, series: set[str]) -> None:
        """Rule 13.4: these series are being delisted, so their Linkage orders time out now."""
        for number, route in list(self.waiting.items()):
            if route.order.book.symbol in series:
                self.finish(number, 0, "timeout")

    def abandon(self) -> None:
        """After a fault in the engine, whatever comes back is cancelled."""
        for route in self.waiting.values():
            route.order.cancelling = "abandon"

    def save(self, places: Places) -> list[SavedRoute]:
        return [
            {
                "number": number,
                "order": places.of(route.order),
                "venue": route.venue,
                "rank": route.rank,
                "qty": route.qty,
                "timer": route.timer.save(),
            }
            for number, route in self.waiting.items()
        ]

    def load(self, saved: list[SavedRoute], places: Places) -> None:
        clock = self.option_class.shared.clock
        for each in saved:
            number, order = each["number"], places.at(each["order"], Order)
            timer = clock.resume(each["timer"], partial(self.finish, number, 0, "timeout"))
            self.waiting[number] = Route(order, each["venue"], each["rank"], each["qty"], timer)


def _best_then_oldest(quote: AwayQuote) -> tuple[int, int]:
    return -quote.rank, quote.priority


def linkage_report(state: UnitState, venue: Member, command: c.LinkageReport) -> None:
    """Rule 5.4."""
    option_class = state.find_class(command.class_)
    routes = option_class.part(Routes)
    route = routes.waiting.get(command.linkage)
    if route is None or route.venue != venue.id:
        text = f"no Linkage order {command.linkage} waits for your report: it may have timed out"
        raise Refusal("unknown_linkage", text, "5.4")
    order = route.order
    if command.qty > route.qty:
        raise Refusal("overfill", f"qty {command.qty} is more than the {route.qty} that were sent", "5.4")
    price = abs(route.rank) if command.price is None or command.qty == 0 else positive(command.price)
    if -price * order.sign < route.rank:
        text = f"price {dollars(price)} is worse than the order's {dollars(abs(route.rank))}"
        raise Refusal("worse_price", text, "5.4")
    option_class.state_of(venue).account.tell(e.Accepted(command.id, "linkage_report"))
    if command.qty:
        _fill(option_class, order, option_class.state_of(venue).account, command.qty, price)
    routes.finish(command.linkage, command.qty, "short_fill")


def _fill(option_class: OptionClass, order: Order, venue: Account, qty: int, price: int) -> None:
    """Rule 16.1: the venue's account takes the other side, with no event."""
    book = order.book
    option_class.numbers.trade += 1  # it has a trade number, but it is no last sale of ours
    number = option_class.numbers.trade
    order.fill(qty, dollars(price), number, "linkage", "5.2", "routed", None, venue.member.id)
    venue.buy(book.symbol, -qty * order.sign, price * book.multiplier)
    option_class.marks.note_sale(book, price)
    if book.symbol not in option_class.books:  # before revision 3, a Linkage order outlived its series
        order.account.drop(book.symbol)
        venue.drop(book.symbol)
