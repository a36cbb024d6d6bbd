"""Why what is still open has not filled."""

from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from outcry.journal.batch import decode_stream
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import RECORD, STOCK, topic
from outcry.protocol.codec import encode
from outcry.protocol.prices import cents, dollars
from outcry.records.citations import Fact, cited
from outcry.records.explain import allocations, arrival, openings, order_types, phrases
from outcry.records.explain.chronology import Chronology
from outcry.records.explain.history import EventInBatch, ReadBudget
from outcry.records.explain.passages import Passage
from outcry.records.explain.search import IdUse


def reasons(chronology: Chronology, first: e.Accepted, leaves: int) -> list[Passage]:
    """The first of them serves in the summary too."""
    use, events = chronology.use, chronology.use.events
    time, away, told = chronology.passages[-1].time, _away(events), []
    if away:
        told.append(Passage(time, "5.4", f"{away} wait for another exchange to report."))
    if chronology.is_running():
        return [*told, Passage(time, None, "It waits for its auction to end.")]
    if away == leaves:
        return told
    elections = [each for each in events if isinstance(each, e.Elected)]
    if first.stop is not None and not elections:
        stops = [each.stop for each in events if isinstance(each, e.Accepted | e.Replaced) and each.stop]
        return [Passage(time, "17.1", order_types.waits(first, stops[-1]))]
    first = arrival.at_election(first, elections[0]) if elections else first
    places = [each for each in events if isinstance(each, e.Held | e.Booked)]
    if not places:
        return [*told, Passage(time, None, "It has not reached the book: its own terms keep it waiting.")]
    if isinstance(places[-1], e.Held):
        who = "an operator to release it from PAR" if places[-1].desk == "par" else "its firm to release it"
        return [*told, Passage(time, "5.7", f"It waits for {who}.")]
    last = next(each for each in reversed(use.stored) if not isinstance(each.event, e.Rejected))
    return told + _MarketSince(chronology, first, last).reasons(leaves - away)


def _away(events: list[e.MemberEvent]) -> int:
    routed = sum(each.qty for each in events if isinstance(each, e.Routed))
    returned = sum(each.qty for each in events if isinstance(each, e.RouteReturned))
    return routed - returned - sum(each.qty for each in events if isinstance(each, e.Fill) and each.venue)


class _MarketSince:
    """What the market has done since a booked order's last event. It goes by public events."""

    def __init__(self, chronology: Chronology, first: e.Accepted, last: EventInBatch) -> None:
        self.viewer = chronology.viewer
        self.first = first
        self.is_stock = chronology.use.is_stock_order
        self.sign = 1 if first.side == "buy" else -1
        self.price = [each.price for each in chronology.use.events if isinstance(each, e.Booked)][-1]
        self.time = chronology.passages[-1].time
        self.is_open = not (
            isinstance(last.event, e.Booked) and cited(last.event) is Fact.BOOKED_FOR_THE_OPENING
        )
        self.sales: Counter[tuple[str, bool]] = Counter()  # by price, and whether it was on the book
        self.passed_over: record.Allocation | None = None
        self.opening: record.OpeningPrice | None = None
        self.reached = self.time
        self.budget = ReadBudget()
        for event in self._since(chronology.use, last):
            self._see(event)

    def _since(self, use: IdUse, last: EventInBatch) -> Iterator[e.Event]:
        history, class_, is_past = use.history, self.first.class_, False
        for step in history.steps(last.number):
            for to, event in step.events:
                if is_past and event.class_ == class_:
                    yield event
                is_past |= to == history.member and getattr(event, "seq", None) == last.event.seq
        marks = {topic("classes", class_): [b'"class_status"']}
        if self.first.series is not None:
            marks[topic(f"{STOCK}last_sale" if self.is_stock else "last_sale", class_)] = [
                encode(self.first.series)
            ]
            marks[RECORD] = [encode(history.id), b'"crowd"', b'"opening_price"']
        for batch in history.following(last.number, self.budget):
            self.reached = batch.time
            for name, wanted in marks.items():
                if any(mark in batch.streams.get(name, b"") for mark in wanted):
                    yield from decode_stream(batch.streams[name])

    def _see(self, event: e.Event) -> None:
        if isinstance(event, e.ClassStatus):
            self.is_open = event.phase == "open"
        elif isinstance(event, e.LastSale) and event.series == self.first.series:
            self.sales[event.price, event.via in ("book", "opening")] += event.qty
        elif isinstance(event, record.OpeningPrice) and event.series == self.first.series:
            self.opening = event
        elif isinstance(event, record.Allocation) and event.series == self.first.series:
            if not (self.viewer.is_in(event) or self._was_in_crowd(event)):
                return
            self.passed_over = event
        else:
            return
        self.time = max(self.time, event.time)

    def _was_in_crowd(self, allocation: record.Allocation) -> bool:
        """A large crowd's record does not name those who got nothing, but all at that price were in it."""
        if allocation.side != self.first.side or not allocations.is_abridged(allocation):
            return False
        opening = self.opening
        if opening is None or not opening.candidates or opening.time != allocation.time or self.price is None:
            return self.price in (allocation.price, None)
        # An opening may share a better level than its own price. It is ours if no other was left waiting.
        (chosen,) = [each for each in opening.candidates if each.price == opening.price]
        left_over = (chosen.demand if self.sign > 0 else chosen.supply) - opening.qty
        left_in_level = (allocation.steps[0].size or 0) - allocation.qty
        return self.sign * (cents(self.price) - cents(opening.price)) >= 0 and left_over == left_in_level

    def reasons(self, size: int) -> list[Passage]:
        told = []
        if self.price is None or (not self.is_open and not self.budget.is_spent):
            told.append(Passage(self.time, "13.1", "It waits for the class to open."))
        elif self.first.series is None:
            text = "It waits for the legs' books, or another package, to make its net price."
            told.append(Passage(self.time, "10.2", text))
        else:
            told += self._trading(cents(self.price))
            told += self._distance(cents(self.price))
        if self.opening is not None:
            told.append(replace(openings.working(self.opening), time=self.time))
        if self.passed_over is not None:
            told.append(Passage(self.time, None, "The last sharing at its price gave it nothing:"))
            sharing = allocations.passages(self.passed_over, self.viewer)
            if not self.viewer.is_in(self.passed_over):
                sharing.append(allocations.unlisted(self.passed_over, size))
            told += [replace(each, time=self.time) for each in sharing]
        if self.budget.is_spent:
            text = f"(Trading was searched as far as {phrases.clock(self.reached)}.)"
            told.append(Passage(self.time, None, text))
        return told

    def _trading(self, limit: int) -> list[Passage]:
        since = f"up to {phrases.clock(self.reached)}" if self.budget.is_spent else "since"
        waits = f"It waits for a {'seller' if self.sign > 0 else 'buyer'} at {self.price}"
        gaps = {(price, on_book): self.sign * (cents(price) - limit) for price, on_book in self.sales}
        ahead = sum(qty for key, qty in self.sales.items() if gaps[key] == 0 and key[1])
        apart = sum(qty for key, qty in self.sales.items() if gaps[key] <= 0) - ahead
        told = []
        if ahead:
            others = "those who were there first" if self.is_stock else "others, under section 2"
            text = f"{waits}: the {ahead} traded there {since} went to {others}."
            told.append(Passage(self.time, "15.2" if self.is_stock else None, text))
        if apart:
            text = f"{apart} traded within its limit {since}, in auctions or packages, by their own rules."
            told.append(Passage(self.time, None, text if ahead else f"{waits}: {text}"))
        if told:
            return told
        if not gaps:
            where = "stock" if self.is_stock else "series"
            return [Passage(self.time, "1.2", f"{waits}: nothing has traded in the {where} {since}.")]
        nearest, beyond = min(gaps, key=gaps.__getitem__)[0], "lower" if self.sign > 0 else "higher"
        text = f"{waits}: {self.sales.total()} traded {since}, but none {beyond} than {nearest}."
        return [Passage(self.time, "1.2", text)]

    def _distance(self, limit: int) -> list[Passage]:
        first, far = self.first, arrival.far_price(self.first)
        own, other = ("bid", "offer") if self.sign > 0 else ("offer", "bid")
        near, parts = first.bid if self.sign > 0 else first.ask, []
        if far is not None and self.sign * (far - limit) > 0:
            gap = dollars(abs(far - limit))
            where = "" if self.is_stock else " anywhere"
            parts.append(f"the best {other}{where} was {dollars(far)}, {gap} from its limit")
        if near is not None and self.sign * (cents(near) - limit) > 0:
            parts.append(f"our {own} of {near} was ahead of it")
        elif near == self.price:
            parts.append(f"it joined others on our {own}")
        if not parts or first.price != self.price:
            return []
        return [Passage(self.time, "1.2", f"When it arrived, {', and '.join(parts)}.")]
