"""Putting an id's events, and the working around them, in order."""

from collections.abc import Sequence
from functools import partial
from typing import Final

from msgspec import Struct, field

from outcry.journal.batch import Step
from outcry.journal.store import Reader
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.records.explain import arithmetic, phrases
from outcry.records.explain.arithmetic import Table
from outcry.records.explain.search import Life, Wanted, find

_RULES: Final[dict[type, str]] = {
    e.Booked: "3.5", e.Replaced: "1.3", e.Lent: "4.6", e.Returned: "4.6", e.SizeQuoteResult: "11.3",
    e.CancelPending: "5.5",
}  # fmt: skip
_AS_RESTING: Final = (
    "1.2",
    "1.5",
    "13.2",
)  # with section 2: fills that owe nothing to the other side's sharing


class Passage(Struct):
    time: int
    rule: str | None
    text: str
    table: Table | None = None


class Story(Struct, kw_only=True):
    member: str
    id: str
    class_: str = field(name="class")
    summary: str
    steps: list[Passage]


def explain(readers: Sequence[Reader], wanted: Wanted, names_others: bool) -> Story:
    """Unless `names_others`, other members are only told apart, as A, B and so on."""
    life = find(readers, wanted)
    teller = _Teller(life, wanted, names_others)
    for step in life.steps:
        teller.tell(step)
    passages = teller.passages
    if life.skipped:
        passages.insert(1, Passage(passages[0].time, None, f"({life.skipped} earlier events are left out.)"))
    summary = _summary(life, wanted)
    return Story(
        member=wanted.member, id=wanted.id, class_=life.events[0].class_, summary=summary, steps=passages
    )


class _Teller:
    def __init__(self, life: Life, wanted: Wanted, names_others: bool) -> None:
        self.wanted = wanted
        self.names_others = names_others
        self.first = life.events[0]
        self.seqs = {event.seq for event in life.events}
        self.auctions = {number for event in life.events if (number := getattr(event, "auction", None))}
        self.passages: list[Passage] = []
        self.aliases: dict[str, str] = {}

    def say(self, event: e.EngineEvent, rule: str | None, text: str, table: Table | None = None) -> None:
        self.passages.append(Passage(event.time, rule, text, table))

    def alias(self, member: str) -> str:
        if self.names_others or member == self.wanted.member:
            return member
        number = len(self.aliases)
        return self.aliases.setdefault(member, f"member {chr(65 + number % 26)}{number // 26 or ''}")

    def is_own(self, share: record.Share) -> bool:
        return (share.member, share.id) == (self.wanted.member, self.wanted.id)

    def name(self, fill: e.Fill, share: record.Share) -> str:
        kind = "quote" if share.is_quote else "response" if fill.via == "hal" else "order"
        if self.is_own(share):
            return f"this {kind}"
        may_show_id = self.names_others or share.member == self.wanted.member
        return f"{self.alias(share.member)}'s {kind}" + (
            f" {share.id}" if may_show_id and not share.is_quote else ""
        )

    def tell(self, step: Step) -> None:
        """An allocation comes before its last sale, and that before its fills."""
        coming: list[record.Allocation] = []
        current: list[record.Allocation] = []
        for to, event in step.events:
            if event.class_ != self.first.class_:
                continue
            if isinstance(event, record.Allocation):
                coming.append(event)
            elif isinstance(event, e.LastSale) and coming:
                current, coming = coming, []
            elif isinstance(event, record.EarlyEnd | e.AuctionEnded) and event.auction in self.auctions:
                self.ending(event)
            elif to == self.wanted.member and isinstance(event, e.MemberEvent) and event.seq in self.seqs:
                self.own(event, step, coming or current)

    def own(self, event: e.MemberEvent, step: Step, allocations: list[record.Allocation]) -> None:
        if (
            self.wanted.series
            and self.first_is_quote()
            and getattr(event, "series", None) not in (None, self.wanted.series)
        ):
            return
        venue = getattr(event, "venue", "") if self.names_others else "another exchange"
        if isinstance(event, e.Fill):
            self.say(event, event.rule, phrases.fill(event, venue, self.working(event, allocations)))
        elif event.seq == self.first.seq and isinstance(event, e.Accepted):
            self.arrival(event, step.entry.command)
        else:
            rule = getattr(event, "rule", None) or _RULES.get(type(event))
            self.say(event, rule, phrases.sentence(event, venue))

    def first_is_quote(self) -> bool:
        return isinstance(self.first, e.Accepted) and self.first.command == "quote"

    def arrival(self, event: e.Accepted, command: c.Command) -> None:
        if isinstance(command, c.Quote):
            self.say(event, "1.4", f"A quote in {len(command.quotes)} series was accepted.")
            return
        rule, what = None, f"A {event.origin.replace('_', ' ')} {event.tif} order"
        if isinstance(command, c.Cross):
            rule, what = "7.1", f"{command.mechanism.upper()} auction {event.auction} began for an order"
        elif isinstance(command, c.SizeQuote):
            rule, what = "11.1", f"SizeQuote {event.auction} began for an order"
        elif isinstance(command, c.Respond):
            what = f"A response came in auction {event.auction}"
        else:
            what += " arrived"
        text = f"{what} to {phrases.terms(event)}."
        if self.wanted.is_contra_in(event):
            text += " This is its contra side."
        if event.for_order:
            text += f" It is for the booked order {event.for_order}, whose story has its fills."
        self.say(event, rule, text + (f" {phrases.market_met(event)}" if event.series else ""))

    def working(self, fill: e.Fill, allocations: list[record.Allocation]) -> bool:
        """Tell how the fill's price was shared on its own side, or else on the side that it took from."""
        near = [each for each in allocations if each.time == fill.time and _is_behind(each, fill)]
        own = [a for a in near if any(self.is_own(share) for step in a.steps for share in step.shares)]
        is_resting = fill.rule in _AS_RESTING or fill.rule.startswith("2.")
        told = own or ([] if is_resting else [each for each in near if fill.net or each.side != fill.side])
        for allocation in told:
            allocations.remove(allocation)
            who = "buyers" if allocation.side == "buy" else "sellers"
            if allocation.steps[0].method != "contra":
                self.say(
                    fill, None, f"The {who} at {allocation.price} had more than the {allocation.qty} needed."
                )
            for step in allocation.steps:
                self.say(
                    fill,
                    step.rule,
                    arithmetic.describe(step),
                    arithmetic.tabulate(step, partial(self.name, fill)),
                )
        return bool(told)

    def ending(self, event: record.EarlyEnd | e.AuctionEnded) -> None:
        why = phrases.ENDINGS.get(event.reason, event.reason)
        if isinstance(event, record.EarlyEnd):
            cause = f" {event.member} caused it (4.12)." if self.names_others else ""
            self.say(event, event.rule, f"The flash's {event.period} period ended early: {why}.{cause}")
        elif event.mechanism != "hal" or event.rule not in (
            "4.8",
            "4.9",
            "4.10",
        ):  # else it has just been told
            traded = f"{event.traded} traded in it" if event.traded else "Nothing traded in it"
            self.say(
                event, event.rule, f"The {phrases.MECHANISMS[event.mechanism]} ended because {why}. {traded}."
            )


def _is_behind(allocation: record.Allocation, fill: e.Fill) -> bool:
    if allocation.series == fill.series:
        return allocation.price == fill.price
    return fill.net is not None and abs(cents(allocation.price)) == abs(cents(fill.net))


def _summary(life: Life, wanted: Wanted) -> str:
    first = life.events[0]
    fills = [each for each in life.events if isinstance(each, e.Fill)]
    if not isinstance(first, e.Accepted):
        return (
            f"Refused: {first.text}."
            if isinstance(first, e.Rejected)
            else phrases.sentence(first, "another exchange")
        )
    if first.command == "quote":
        traded = sum(each.qty for each in fills if wanted.series in (None, each.series))
        return f"This quote traded {traded} contracts." if traded else "This quote has not traded."
    if first.for_order:
        return f"A response on behalf of order {first.for_order}."
    qty = next((each.qty for each in first.contras or () if each.id == wanted.id), first.qty or 0)
    filled, leaves = fills[-1].filled if fills else 0, qty
    for event in life.events:
        leaves = event.qty if isinstance(event, e.Replaced) else getattr(event, "leaves", leaves)
    cancelled = sum(each.qty for each in life.events if isinstance(each, e.Cancelled))
    parts = [f"{filled} filled" + _average(fills, filled)] if filled else []
    parts += [f"{cancelled} cancelled"] if cancelled else []
    parts += [f"{leaves} open"] if leaves else []
    is_waiting = leaves and isinstance(life.events[-1], e.Booked | e.Fill)
    waiting = " What is open waits for an order at its price, behind those ahead of it." if is_waiting else ""
    head = "The contra side" if wanted.is_contra_in(first) else phrases.terms(first)
    return f"{head[0].upper()}{head[1:]}: {', '.join(parts)}.{waiting}"


def _average(fills: list[e.Fill], filled: int) -> str:
    prices = {each.net or each.price for each in fills}
    if len(prices) == 1:
        return f" at {prices.pop()}"
    if fills[0].net:
        return " at several net prices"
    return f" at an average of {sum(each.qty * cents(each.price) for each in fills) / filled / 100:.4f}"
