"""A whole story: its passages, and how things stand at the end."""

from collections.abc import Sequence

from outcry.journal.store import Reader
from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.records.explain import phrases, waiting
from outcry.records.explain.passages import Passage, Story
from outcry.records.explain.search import Life, Wanted, find, last_traded
from outcry.records.explain.shelf import Budget
from outcry.records.explain.telling import Teller
from outcry.records.explain.viewer import Viewer


def explain(readers: Sequence[Reader], wanted: Wanted, names_others: bool) -> Story:
    """Without `names_others`, the story is fit for the member itself to read."""
    life = find(readers, wanted)
    viewer = Viewer(wanted.member, wanted.id, life.is_quote, names_others)
    teller, first = Teller(life, viewer), life.first
    steps = teller.tell()
    if life.is_quote:
        summary = _quote_summary(life)
        budget = Budget()
        earlier = None if _fills(life) else last_traded(life, wanted, budget)
        if earlier is not None:
            when = phrases.clock(earlier.first.time)
            summary += f" The last with this id that did, at {when}, {_traded(earlier)}."
            steps = sorted(Teller(earlier, viewer).tell() + steps, key=lambda each: each.time)
        elif budget.is_spent:
            summary += " Only the id's latest uses were searched: for an older fill, give an earlier time."
        if life.is_cut_short:
            steps.append(Passage(steps[-1].time, None, "(The id repeats too often to follow it further.)"))
    elif isinstance(first, e.Accepted) and first.side is not None:
        summary, leaves = _order_summary(life, first)
        reasons = waiting.reasons(teller, first, leaves) if leaves else []
        summary += f" {reasons[0].text}" if reasons else ""
        steps += reasons
    else:
        summary = f"Refused: {first.text}." if isinstance(first, e.Rejected) else phrases.sentence(first)
    return Story(member=wanted.member, id=wanted.id, class_=first.class_, summary=summary, steps=steps)


def _fills(life: Life) -> list[e.Fill]:
    return [each for each in life.events if isinstance(each, e.Fill)]


def _quote_summary(life: Life) -> str:
    if isinstance(life.first, e.Rejected):
        return f"This quote was refused, so did not trade: {life.first.text}."
    return f"This quote {_traded(life)}." if _fills(life) else "This quote did not trade here."


def _traded(life: Life) -> str:
    fills, parts = _fills(life), []
    is_one_series = len({each.series for each in fills}) == 1
    for side, verb in (("buy", "bought"), ("sell", "sold")):
        if own := [each for each in fills if each.side == side]:
            parts.append(f"{verb} {sum(each.qty for each in own)}{_price(own) if is_one_series else ''}")
    return f"{' and '.join(parts)} in {fills[0].series if is_one_series else 'several series'}"


def _order_summary(life: Life, first: e.Accepted) -> tuple[str, int]:
    """And what is open."""
    fills, events = _fills(life), life.events
    contra = next((each for each in first.contras or () if each.id == life.shelf.id), None)
    leaves = contra.qty if contra else first.qty or 0
    for event in events:
        leaves = event.qty if isinstance(event, e.Replaced) else getattr(event, "leaves", leaves)
    filled = fills[-1].filled if fills else 0
    outcomes = {
        "cancelled": sum(each.qty for each in events if isinstance(each, e.Cancelled)),
        "open": leaves,
    }
    if first.for_order is not None:  # its fills count the lending order's quantities, not its own
        filled, leaves = sum(each.qty for each in fills), 0
        outcomes = {"not filled": (first.qty or 0) - filled}
    parts = [f"{filled} filled{_price(fills)}"] if filled else []
    parts += [f"{qty} {word}" for word, qty in outcomes.items() if qty]
    head = "The contra side" if contra else phrases.terms(first)
    return f"{head[0].upper()}{head[1:]}: {', '.join(parts)}.", leaves


def _price(fills: list[e.Fill]) -> str:
    prices = {each.net or each.price for each in fills}
    if len(prices) == 1:
        return f" at {prices.pop()}"
    weighed = [each for each in fills if each.series == fills[0].series]  # one leg stands for its package
    cost = sum(each.qty * cents(each.net or each.price) for each in weighed)
    return f" at an average of {cost / sum(each.qty for each in weighed) / 100:.4f}"
