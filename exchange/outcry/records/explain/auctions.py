"""What went on in an auction that the subject was in. Little of it is in the member's own events."""

from collections.abc import Iterator

from outcry.journal.batch import Step
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.mechanisms import AUCTIONS, Mechanism
from outcry.protocol.prices import cents
from outcry.records.explain import phrases
from outcry.records.explain.history import EventInBatch, IdHistory, ReadBudget
from outcry.records.explain.passages import Passage
from outcry.records.explain.viewer import Viewer


def started(event: e.MemberEvent) -> int | None:
    """The number of the auction that this event began."""
    is_start = (
        event.command != "respond" if isinstance(event, e.Accepted) else isinstance(event, e.OrderEvent)
    )
    return getattr(event, "auction", None) if is_start else None


def joined(event: e.MemberEvent) -> int | None:
    """The auction that this event shows its subject to be in.

    A fill in a flash does not, as an order may meet one from outside (rule 4.8).
    """
    return None if isinstance(event, e.Fill) and event.via == "hal" else getattr(event, "auction", None)


def meetings(events: list[e.EngineEvent]) -> set[int]:
    """The trades of one command in which an order met a flash (rule 4.8): its sales that are no prints."""
    sales = {each.trade for each in events if isinstance(each, e.LastSale) and each.via == "hal"}
    return sales - {each.trade for each in events if isinstance(each, record.Printed)}


def mechanisms(steps: list[Step]) -> dict[tuple[str, int], Mechanism]:
    """The kind of each auction that begins or ends in these steps, by its class and number."""
    return {
        (each.class_, each.auction): each.mechanism
        for step in steps
        for _, each in step.events
        if isinstance(each, e.AuctionNotice | e.AuctionEnded)
    }


def batches_of(history: IdHistory, start: EventInBatch, budget: ReadBudget) -> Iterator[int]:
    """The numbers of the later batches that mention the auction that `start` began, until it ends."""
    auction, class_ = started(start.event), start.event.class_
    marks = [f'"auction":{auction}{end}'.encode() for end in ",}"]

    def ends_in(number: int) -> bool:
        return any(
            each.auction == auction for step in history.steps(number) for each in endings(step, class_)
        )

    if ends_in(start.number):
        return
    for batch in history.following(start.number, budget):
        if any(mark in stream for stream in batch.streams.values() for mark in marks):
            budget.spend(batch)
            yield batch.number
            if ends_in(batch.number):
                return


def endings(step: Step, class_: str) -> list[e.AuctionEnded]:
    return [each for _, each in step.events if isinstance(each, e.AuctionEnded) and each.class_ == class_]


def ended(event: e.AuctionEnded, is_own: bool) -> Passage:
    why = phrases.ending(event.reason)
    traded = f"{event.traded} traded" if event.traded else "nothing traded"
    name = AUCTIONS[event.mechanism].noun
    which = f"The {name}" if is_own else f"{phrases.capitalised(name)} {event.auction}"
    return Passage(event.time, event.rule, f"{which} ended because {why}: {traded} in it.")


def ended_early(event: record.EarlyEnd, viewer: Viewer) -> Passage:
    text = f"The flash's {event.period} period ended early: {phrases.ending(event.reason)}."
    cause = f" {event.member} caused it (4.12)." if viewer.knows(event.member) else ""
    return Passage(event.time, event.rule, text + cause)


def responded(member: str, event: e.Accepted | e.Lent, mechanism: Mechanism, step: Step) -> list[Passage]:
    """For those who see all. An order that a `respond` lends has that response's `accepted` too."""
    terms = f"to {event.side} {event.qty} at {event.price}"
    if isinstance(event, e.Lent):
        what = f"order {event.id}" if event.order_id else "quote"
        text = f"{member}'s {what} was taken as a response {terms}."
        return [] if isinstance(step.entry.command, c.Respond) else [Passage(event.time, "4.6", text)]
    rule = AUCTIONS[mechanism].response_rule
    return [Passage(event.time, rule, f"{member} responded {terms}, as {event.id}.")]


def printed(sale: e.LastSale, whose: str, is_first: bool) -> Passage:
    period = ", which ended the exposure period and began the allocation period" if is_first else ""
    return Passage(sale.time, "4.4", f"{whose} printed {sale.qty} at {sale.price} as a last sale{period}.")


def left_out(ending: e.AuctionEnded, step: Step, price: str | None) -> Passage:
    """Why a response got nothing. The prices are the last sales', which are public."""
    fills = [
        each
        for _, each in step.events
        if isinstance(each, e.Fill) and (each.class_, each.auction) == (ending.class_, ending.auction)
    ]
    prices = sorted(
        {each.net or each.price for each in fills if each.order_id == fills[0].order_id}, key=cents
    )
    if not prices:
        return Passage(ending.time, None, "Nothing was left to share among the responses.")
    wording = AUCTIONS[ending.mechanism]
    text = f"It got nothing at {price}: the order traded at {' and '.join(prices)}. {wording.sharing}."
    return Passage(ending.time, wording.sharing_rule, text)
