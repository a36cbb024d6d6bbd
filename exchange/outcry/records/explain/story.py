"""A whole story: its passages, and how things stand at the end."""

from collections.abc import Sequence

from outcry.journal.store import Reader
from outcry.protocol import events as e
from outcry.records.explain import phrases, summaries, waiting
from outcry.records.explain.chronology import Chronology
from outcry.records.explain.history import ReadBudget
from outcry.records.explain.passages import Passage, Story
from outcry.records.explain.query import StoryQuery
from outcry.records.explain.search import find, last_traded
from outcry.records.explain.viewer import Viewer


def explain(readers: Sequence[Reader], query: StoryQuery, names_others: bool) -> Story:
    """Without `names_others`, the story is fit for the member itself to read."""
    use = find(readers, query)
    viewer = Viewer(query.member, query.id, use.is_quote, names_others)
    chronology, first = Chronology(use, viewer), use.first
    steps = chronology.build()
    if use.is_quote:
        summary = summaries.of_quote(use)
        budget = ReadBudget()
        earlier = None if use.fills else last_traded(use, query, budget)
        if earlier is not None:
            when = phrases.clock(earlier.first.time)
            summary += f" The last with this id that did, at {when}, {summaries.traded(earlier)}."
            steps = sorted(Chronology(earlier, viewer).build() + steps, key=lambda each: each.time)
        elif budget.is_spent:
            summary += " Only the id's latest uses were searched: for an older fill, give an earlier time."
        if use.is_cut_short:
            steps.append(Passage(steps[-1].time, None, "(The id repeats too often to follow it further.)"))
    elif isinstance(first, e.Accepted) and first.side is not None:
        summary, leaves = summaries.of_order(use, first)
        reasons = waiting.reasons(chronology, first, leaves) if leaves else []
        summary += f" {reasons[0].text}" if reasons else ""
        steps += reasons
    else:
        summary = f"Refused: {first.text}." if isinstance(first, e.Rejected) else phrases.sentence(first)
    return Story(member=query.member, id=query.id, class_=first.class_, summary=summary, steps=steps)
