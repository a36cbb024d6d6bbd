"""Section 17: what an order's own terms asked for, and what came of them."""

from outcry.journal.batch import Step
from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.protocol.terms import sign
from outcry.records.explain import phrases
from outcry.records.explain.passages import Passage


def asked_for(order: e.Accepted) -> list[Passage]:
    told = {
        "17.1": order.stop and f"It is a stop order. {waits(order, order.stop)}",
        "17.2": order.display and f"It is a reserve order: the book shows {order.display} of it at a time.",
        "17.3": order.post_only and "It is post-only: it is booked without a flash, and never takes a price.",
        "17.4": order.min_qty and f"It trades nothing unless {order.min_qty} can trade at once.",
        "17.5": order.sweep
        and "It is a sweep: its sender answers for the other exchanges, so their prices are ignored.",
        "17.6": order.origin == "professional" and "A professional ranks and pays as a broker-dealer does.",
    }
    return [Passage(order.time, rule, text) for rule, text in told.items() if text]


def _signals(order: e.Accepted) -> str:
    return f"a last sale here, or the national {'bid' if order.side == 'buy' else 'offer'},"


def waits(order: e.Accepted, stop: str) -> str:
    beyond = "above" if order.side == "buy" else "below"
    return f"It waits unseen until {_signals(order)} is at or {beyond} {stop}."


def elected(order: e.Accepted, event: e.Elected, step: Step) -> str:
    """What reached the stop is in the same command, unless a long line or a halt kept the order waiting."""
    side, stop = sign(order.side or "buy"), cents(event.stop)
    cause = None
    for _, each in step.events:
        if each is event:
            break
        is_in_series = getattr(each, "series", None) == order.series
        if isinstance(each, e.LastSale) and is_in_series and side * (cents(each.price) - stop) >= 0:
            cause = f"a last sale of {each.qty} at {each.price} reached"
            break
    noun, prices = (
        ("bid", [event.bid, event.away_bid]) if side > 0 else ("offer", [event.ask, event.away_ask])
    )
    national = max(filter(None, prices), key=lambda price: side * cents(price), default=None)
    if cause is None and national is not None and side * (cents(national) - stop) >= 0:
        cause = f"the national {noun} of {national} reached"
    cause = cause or f"{_signals(order)} had earlier reached"
    return f"It was elected, and arrived: {cause} its stop of {event.stop}."


def hidden_parts(events: list[e.MemberEvent]) -> dict[int, int]:
    """How much of each fill was hidden size, by its `seq`."""
    parts, shown = {}, None
    for event in events:
        if isinstance(event, e.Booked):
            shown = event.shown
        elif isinstance(event, e.Fill) and shown is not None and _was_resting(event):
            if event.qty > shown:
                parts[event.seq] = event.qty - shown
            shown = max(0, shown - event.qty)
        elif isinstance(event, e.Returned | e.Replaced):
            shown = None  # the order is not told what it shows then
    return parts


def _was_resting(fill: e.Fill) -> bool:
    return fill.liquidity in ("added", "auction") and fill.via != "hal"


def from_hidden(fill: e.Fill, hidden: int) -> Passage:
    part = "All of that" if hidden == fill.qty else f"Of that, {hidden}"
    return Passage(
        fill.time, "17.2", f"{part} was hidden size, which trades after all that is shown at its price."
    )


def past_the_away_market(order: e.Accepted, event: e.MemberEvent) -> Passage | None:
    """For a sweep or a venue's order, in place of a sentence that says that no exchange was better."""
    if isinstance(event, e.Fill) and event.via == "book" and event.liquidity == "removed":
        if order.sweep:
            return Passage(event.time, "17.5", phrases.fill(event, False, "our price was within its limit"))
        away = order.away_ask if event.side == "buy" else order.away_bid
        if order.tif == "ioc" and away and sign(event.side) * (cents(event.price) - cents(away)) > 0:
            why = "it came over Linkage, and only its sender's own quote was better"
            return Passage(event.time, "17.7", phrases.fill(event, False, why))
    if not order.sweep:
        return None
    if isinstance(event, e.Booked) and event.rule in ("3.5", "5.1"):
        return Passage(event.time, "17.5", phrases.booked(event, "nothing here was left within its limit"))
    if isinstance(event, e.Cancelled) and event.reason == "ioc" and event.rule == "3.2":
        why = "it is immediate-or-cancel, and nothing here was left within its limit"
        return Passage(event.time, "3.2", f"{event.qty} cancelled because {why}.")
    return None
