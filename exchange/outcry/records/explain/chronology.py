"""Putting one use of an id, and the working around it, into order."""

from itertools import islice, takewhile
from typing import Final

from outcry.journal.batch import Step
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.mechanisms import Mechanism
from outcry.protocol.symbols import is_stock
from outcry.records.explain import allocations, arrival, auctions, limits, openings, order_types, phrases
from outcry.records.explain.history import ReadBudget
from outcry.records.explain.passages import Passage
from outcry.records.explain.search import IdUse
from outcry.records.explain.viewer import Viewer

MOST_BATCHES: Final = 20  # that are told of, beside the first; each may hold thousands of commands
_RULES: Final[dict[type, str]] = {
    e.Replaced: "1.3", e.Lent: "4.6", e.Returned: "4.6", e.SizeQuoteResult: "11.3", e.CancelPending: "5.5",
}  # fmt: skip


class Chronology:
    def __init__(self, use: IdUse, viewer: Viewer) -> None:
        self.use = use
        self.viewer = viewer
        self.passages: list[Passage] = []
        self._class = use.first.class_
        self._seqs = {each.seq for each in use.events}
        self._auctions = {number for each in use.events if (number := auctions.joined(each))}
        self._started = {number for each in use.events if (number := auctions.started(each))}
        self._mechanisms: dict[tuple[str, int], Mechanism] = {}
        self._ended: set[int] = set()
        self._printed: set[int] = set()
        self._said_ended: set[int] = set()
        self._previous: e.MemberEvent | None = None
        self._was_shared = False
        self._hidden = order_types.hidden_parts(use.events)

    def is_running(self) -> bool:
        """Whether an auction that the subject is in has yet to end."""
        recent = sorted({each.number for each in self.use.stored})[-MOST_BATCHES:][0]
        joined = {auctions.joined(each.event) for each in self.use.stored if each.number >= recent}
        return bool(joined - {None} - self._ended)

    def build(self) -> list[Passage]:
        use, history, budget = self.use, self.use.history, ReadBudget()
        own = sorted({each.number for each in use.stored})
        told = {own[0], *own[-MOST_BATCHES:]}
        numbers, skipped = set(told), [each for each in use.stored if each.number not in told]
        for stored in reversed(use.stored):
            if stored.number in told and auctions.started(stored.event):
                numbers.update(islice(auctions.batches_of(history, stored, budget), MOST_BATCHES))
        self._seqs -= {each.event.seq for each in skipped}
        around = [step for number in sorted(numbers) for step in history.steps(number) if step.events]
        self._ended = {each.auction for step in around for each in auctions.endings(step, self._class)}
        self._mechanisms = auctions.mechanisms(around) if self._started else {}
        for step in around:
            self._step(step)
        if skipped:
            time = skipped[0].event.time
            at = sum(each.time <= time for each in self.passages)
            self.passages.insert(at, Passage(time, None, f"({len(skipped):,} events are left out here.)"))
        return self.passages

    def _is_own(self, to: str, event: e.EngineEvent) -> bool:
        return to == self.viewer.member and isinstance(event, e.MemberEvent) and event.seq in self._seqs

    def _step(self, step: Step) -> None:
        """An allocation comes before its last sale, and the sale's first fill is the taker's."""
        own = [event for to, event in step.events if self._is_own(to, event)]
        if not own and not self._started:
            return
        events = [(to, x) for to, x in step.events if x.class_ == self._class or type(x) is e.KillSwitch]
        ends = {each.auction: each for each in auctions.endings(step, self._class)}
        ends = {number: each for number, each in ends.items() if number in self._auctions}
        meetings = auctions.meetings([event for _, event in events]) if ends else set()
        coming: list[record.Allocation] = []
        behind_sale: list[record.Allocation] = []
        sale, self._was_shared = None, False
        unexplained = self._opening_series(own)
        for to, event in events:
            is_own = self._is_own(to, event)
            for ending in ends.values():
                if _follows_from(event, ending, is_own, meetings):
                    self._ending(ending, step, own)
            if isinstance(event, record.Allocation):
                if self._concerns(event, own):
                    self._allocation(event)
                elif event.auction is None:
                    coming.append(event)
            elif isinstance(event, record.OpeningPrice) and event.series in unexplained:
                unexplained.remove(event.series)
                self.passages.append(openings.working(event))
            elif isinstance(event, e.LastSale):
                if event.via == "opening" and event.series in unexplained:
                    self.passages.append(openings.without_working(event))
                sale, behind_sale, coming = event, coming, []
            elif is_own and isinstance(event, e.MemberEvent):
                if behind_sale and isinstance(event, e.Fill) and _has_taker(to, event, step):
                    for allocation in behind_sale:
                        self._allocation(allocation)
                self._own(event, step)
            elif own and to == self.viewer.member and isinstance(event, e.KillSwitch | e.QuotesPulled):
                self.passages += limits.beside(event, self.use, own)
            else:
                self._others(to, event, sale, step, bool(own))
            if isinstance(event, e.Fill):
                behind_sale = []

    def _opening_series(self, own: list[e.EngineEvent]) -> set[str | None]:
        """Those whose opening, if this step has one, is part of the story."""
        if self.use.is_quote:
            return {each.series for each in own if isinstance(each, e.Fill)}
        return {getattr(self.use.first, "series", None)} if own else set()

    def _offered_in(self, allocation: record.Allocation) -> bool:
        return allocation.auction not in self._started and any(
            (each.auction, each.side, each.price) == (allocation.auction, allocation.side, allocation.price)
            for each in self.use.events
            if isinstance(each, e.Accepted | e.Lent) and each.auction is not None
        )

    def _concerns(self, allocation: record.Allocation, own: list[e.EngineEvent]) -> bool:
        fills = [each for each in own if isinstance(each, e.Fill)]
        if allocation.auction is not None and any(
            (each.auction, each.net or each.price) == (allocation.auction, allocation.price) for each in fills
        ):
            return True
        if own and allocations.is_abridged(allocation) and self._offered_in(allocation):
            return True
        if self.use.is_quote:  # its id may be another message's too
            return self.viewer.is_in(allocation) and (
                allocation.auction in self._auctions
                or any((each.series, each.price) == (allocation.series, allocation.price) for each in fills)
            )
        return bool(own) and self.viewer.is_in(allocation)

    def _allocation(self, allocation: record.Allocation) -> None:
        self.passages += allocations.passages(allocation, self.viewer)
        self._was_shared = True

    def _ending(self, ending: e.AuctionEnded, step: Step, own: list[e.EngineEvent]) -> None:
        if ending.auction in self._said_ended:
            return
        self._said_ended.add(ending.auction)
        self.passages.append(auctions.ended(ending, ending.auction in self._started))
        has_filled = any(isinstance(each, e.Fill) and each.auction == ending.auction for each in own)
        has_shared = any(
            isinstance(each, record.Allocation) and each.auction == ending.auction and self.viewer.is_in(each)
            for _, each in step.events
        )
        if own and not (has_filled or has_shared or ending.auction in self._started):
            offers = (each for each in self.use.events if isinstance(each, e.Accepted | e.Lent))
            price = next(each.price for each in offers if each.auction == ending.auction)
            self.passages.append(auctions.left_out(ending, step, price))

    def _others(
        self, to: str, event: e.EngineEvent, sale: e.LastSale | None, step: Step, is_own_step: bool
    ) -> None:
        """Others' part in an auction. A member hears none of it until the auction is over."""
        viewer, auction = self.viewer, getattr(event, "auction", None)
        if isinstance(event, e.Accepted) and to == viewer.member and event.for_order == self.use.history.id:
            viewer.ids.add(event.id)
        if auction not in self._auctions or not (viewer.sees_all or auction in self._ended):
            return
        if isinstance(event, record.Printed) and sale is not None:
            if auction in self._started:
                whose = f"{event.member}'s response" if viewer.knows(event.member) else "A response"
                self.passages.append(auctions.printed(sale, whose, auction not in self._printed))
                self._printed.add(event.auction)
            elif is_own_step and event.member == viewer.member:
                self.passages.append(auctions.printed(sale, "It", is_first=False))
        elif auction not in self._started:
            return
        elif isinstance(event, record.EarlyEnd):
            self.passages.append(auctions.ended_early(event, viewer))
            if event.period == "exposure":  # that is the end of the flash too
                self._said_ended.add(event.auction)
        elif viewer.sees_all and isinstance(event, e.Accepted | e.Lent):
            # Only a flash can have begun in a batch that is left out.
            mechanism = self._mechanisms.get((self._class, event.auction or 0), "hal")
            self.passages += auctions.responded(to, event, mechanism, step)

    def _own(self, event: e.MemberEvent, step: Step) -> None:
        command, is_held = step.entry.command, isinstance(self._previous, e.Held)
        if is_held and isinstance(command, c.Release) and not isinstance(event, e.Accepted | e.Rejected):
            self.passages.append(Passage(event.time, "5.7", "An operator released it from PAR."))
        first = self.use.first
        if event.seq == first.seq:
            self.passages += arrival.passages(self.use, command) + limits.behind_refusal(self.use)
        elif isinstance(event, e.Elected) and isinstance(first, e.Accepted):
            met = arrival.market(arrival.at_election(first, event))
            self.passages.append(
                Passage(event.time, "17.1", f"{order_types.elected(first, event, step)} {met}")
            )
        elif isinstance(first, e.Accepted) and (passage := order_types.past_the_away_market(first, event)):
            self.passages.append(passage)
        elif isinstance(event, e.Fill):
            cited = "15.2" if is_stock(event.series) and event.via == "book" else event.rule
            hidden = self._hidden.get(event.seq)
            why = "more traded at that price than was shown" if hidden else None
            self.passages.append(Passage(event.time, cited, phrases.fill(event, self._was_shared, why)))
            if hidden:
                self.passages.append(order_types.from_hidden(event, hidden))
        elif self.use.is_stock_order and (said := phrases.in_a_stock(event)):
            self.passages.append(Passage(event.time, *said))
        elif isinstance(event, e.Booked):
            self.passages.append(Passage(event.time, event.rule, phrases.booked(event)))
        elif isinstance(event, e.Accepted) and isinstance(command, c.SizeQuoteExecute):
            has_response = any(isinstance(each, e.SizeQuoteResult) and each.price for each in self.use.events)
            text = phrases.chosen_price(command.increments, has_response)
            self.passages.append(Passage(event.time, "11.3", text))
        elif isinstance(event, e.Lent) and (
            isinstance(command, c.Order | c.Replace) or isinstance(self._previous, e.Elected)
        ):
            self.passages.append(Passage(event.time, "4.6", phrases.lent_on_arrival(event)))
        else:
            rule = getattr(event, "rule", None) or _RULES.get(type(event))
            self.passages.append(Passage(event.time, rule, phrases.sentence(event)))
        self._previous = event


def _has_taker(member: str, first: e.Fill, step: Step) -> bool:
    """Whether a trade has one, given its first fill. Both sides rest in an opening, and when quotes lock.

    At a deadline, a quote takes only with size that a flash has just put back (rule 4.6).
    """
    if first.via != "book" or first.order_id is not None or not isinstance(step.entry.command, record.Wake):
        return first.via != "opening"
    returning = 0
    for to, event in takewhile(lambda each: each[1] is not first, step.events):
        if isinstance(event, e.Returned | e.Fill):
            is_its = (to, event.series, event.side, event.order_id) == (
                member,
                first.series,
                first.side,
                None,
            )
            if isinstance(event, e.Returned):
                returning = event.qty if is_its else 0
            elif is_its:
                returning -= event.qty
    return returning > 0


def _follows_from(event: e.EngineEvent, ending: e.AuctionEnded, is_own: bool, meetings: set[int]) -> bool:
    """The record announces an end after its results, and a story reads better the other way round."""
    if event.time != ending.time:
        return False
    if isinstance(event, e.Cancelled):
        return is_own and event.reason not in ("requested", "operator")
    is_result = isinstance(event, record.Allocation) or (
        isinstance(event, e.Fill) and event.trade not in meetings
    )
    return event is ending or (is_result and getattr(event, "auction", None) == ending.auction)
