"""Rules 14.6 and 14.7: what a member's limits did. These events name no id, so they are looked for."""

from outcry.journal.batch import decode_stream
from outcry.protocol import events as e
from outcry.records.explain import phrases
from outcry.records.explain.history import ReadBudget
from outcry.records.explain.passages import Passage
from outcry.records.explain.search import IdUse


def beside(event: e.EngineEvent, use: IdUse, own: list[e.EngineEvent]) -> list[Passage]:
    """`event` went to the member, in a command that also caused the subject's `own` events."""
    is_cancelled = any(isinstance(each, e.Cancelled) and each.reason == "kill" for each in own)
    if isinstance(event, e.KillSwitch) and event.text and (is_cancelled or use.is_quote):
        return [Passage(event.time, "14.7", f"The exchange engaged the kill switch: {event.text}.")]
    if isinstance(event, e.QuotesPulled) and event.reason == "position_limit" and use.is_quote:
        text = "A fill took the maker to its position limit, so all its quotes in the class were pulled."
        return [Passage(event.time, "14.6", text)]
    return []


def behind_refusal(use: IdUse) -> list[Passage]:
    """Why the kill switch was engaged, if that was the exchange's doing."""
    history, first, budget = use.history, use.first, ReadBudget()
    if not isinstance(first, e.Rejected) or first.reason != "killed":
        return []
    for number in range(use.stored[0].number, history.first_number() - 1, -1):
        batch = history.batch(number)
        stream = batch.streams.get(history.member, b"")
        for event in reversed(decode_stream(stream) if b'"kill_switch"' in stream else []):
            if isinstance(event, e.KillSwitch) and event.seq < first.seq:
                text = (
                    f"The exchange had engaged the kill switch at {phrases.clock(event.time)}: {event.text}."
                )
                return [Passage(first.time, "14.7", text)] if event.text else []
        budget.spend(batch)
        if budget.is_spent:
            break
    return []
