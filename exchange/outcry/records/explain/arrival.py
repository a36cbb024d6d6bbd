"""How a story opens: what was sent, and the market that it met."""

from typing import Final

from msgspec.structs import replace

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.prices import cents, dollars
from outcry.records.explain import order_types, phrases
from outcry.records.explain.passages import Passage, Table
from outcry.records.explain.search import IdUse, unpadded

_MOST_ENTRIES: Final = 8
_TIMES_IN_FORCE: Final = {
    "day": "day", "gtc": "good-till-cancelled", "ioc": "immediate-or-cancel", "fok": "fill-or-kill",
}  # fmt: skip
# An order's other fields are listed by name.
_PLAIN_TERMS: Final = frozenset({
    "id", "class_", "series", "legs", "side", "qty", "price", "origin", "tif", "solicited", "booth", "stop",
    "display", "post_only", "min_qty", "sweep",
})  # fmt: skip


def passages(use: IdUse, command: c.Command) -> list[Passage]:
    first = use.first
    if isinstance(first, e.Rejected):
        refusal = Passage(first.time, first.rule, f"It was refused as {first.reason}: {first.text}.")
        return [_sent(use, command, first.command or "command"), refusal]
    if not isinstance(first, e.Accepted) or first.side is None:
        if isinstance(command, c.Quote):
            return [_sent(use, command, "quote")]
        return [Passage(first.time, None, phrases.sentence(first))]
    rule, text = opening(first, command)
    contra = next((each for each in first.contras or () if each.id == use.history.id), None)
    if contra is not None:
        text += f" This is its contra side, to {'sell' if first.side == 'buy' else 'buy'} up to {contra.qty}."
    told = [Passage(first.time, rule, f"{text} {market(first)}" if first.series else text)]
    if isinstance(command, c.Order):
        told += order_types.asked_for(first)
    if isinstance(command, c.Respond) and cents(command.price) != cents(first.price):
        text = (
            f"It was sent at {dollars(cents(command.price))}, where a customer was booked on the agency "
            f"order's side. It was moved to {first.price}, so that the agency order would not go ahead."
        )
        told.append(Passage(first.time, "7.2", text))
    return told


def opening(event: e.Accepted, command: c.Command) -> tuple[str | None, str]:
    origin, terms = event.origin.replace("_", "-"), phrases.terms(event)
    a_kind = f"{'an' if origin[0] in 'aeiou' else 'a'} {origin}"
    an_order = f"{a_kind} order to {terms}"
    way = command.mechanism if isinstance(command, c.Cross) else event.command
    if way in AUCTIONS:
        auction = AUCTIONS[way]
        is_matching = isinstance(command, c.Cross) and command.auto_match
        match = " The contra side matches any better price (9.3)." if is_matching else ""
        name = phrases.capitalised(auction.noun)
        return auction.start_rule, f"{name} {event.auction} began for {an_order}.{match}"
    if way in MECHANISMS:
        return None, f"A cross ({MECHANISMS[way].name}) arrived for {an_order}."
    if isinstance(command, c.Respond):
        behalf = f", on behalf of the booked order {event.for_order}" if event.for_order else ""
        return None, f"A response to {terms} came in auction {event.auction}{behalf}."
    tif, others = _TIMES_IN_FORCE.get(event.tif, event.tif), phrases.details(command, _PLAIN_TERMS)
    return (
        None,
        f"{a_kind.capitalize()} {tif} order arrived to {terms}{f', with {others}' if others else ''}.",
    )


def market(event: e.Accepted) -> str:
    ours = "We had no quote"
    if event.bid or event.ask:
        ours = f"Our quote was {event.bid or 'no bid'} - {event.ask or 'no offer'}"
    if event.series == event.class_:  # rule 15.2: a stock has no away market
        return f"{ours}."
    if event.away_bid is None and event.away_ask is None:
        return f"{ours}, and no other exchange was quoting."
    away = f"{event.away_bid or 'no bid'} - {event.away_ask or 'no offer'}"
    return f"{ours}, and the best of the other exchanges was {away}."


def _sent(use: IdUse, command: c.Command, name: str) -> Passage:
    time = use.first.time
    if isinstance(command, c.Quote):
        table = _entries(use, command)
        part = f", of which {len(table.rows)} shown" if len(table.rows) < len(command.quotes) else ""
        options = sum(each.series != command.class_ for each in command.quotes)
        if options == len(command.quotes):
            return Passage(time, "1.4", f"A quote arrived for {options} series{part}.", table)
        what = f"{f'{options} series and ' if options else ''}the stock, whose sizes are in shares"
        return Passage(time, "1.4" if options else "15.3", f"A quote arrived for {what}{part}.", table)
    if isinstance(command, c.Order | c.Cross | c.SizeQuote):
        what = {"order": "An order", "cross": "A cross"}.get(name, "A SizeQuote")
        return Passage(time, None, f"{what} arrived to {phrases.terms(command)}.")
    if isinstance(command, c.Respond):
        return Passage(
            time, None, f"A response of {command.qty} at {command.price} came for auction {command.auction}."
        )
    return Passage(time, None, f"A command of type {name} arrived.")


def _entries(use: IdUse, command: c.Quote) -> Table:
    """The series in which something happened come first."""
    busy = {getattr(each, "series", None) for each in use.events}
    entries = [each for each in command.quotes if use.series in (None, unpadded(each.series))]
    entries.sort(key=lambda each: unpadded(each.series) not in busy)
    rows = [
        [
            unpadded(each.series),
            *(str(part or "-") for part in (each.bid_qty, each.bid, each.ask, each.ask_qty)),
        ]
        for each in entries[:_MOST_ENTRIES]
    ]
    return Table(["Series", "Size", "Bid", "Ask", "Size"], rows)


def at_election(order: e.Accepted, event: e.Elected) -> e.Accepted:
    """The order, with the market that it met when it arrived at last."""
    return replace(order, bid=event.bid, ask=event.ask, away_bid=event.away_bid, away_ask=event.away_ask)


def far_price(order: e.Accepted) -> int | None:
    """The national best price on the other side, as the order arrived."""
    if order.side == "buy":
        return min((cents(each) for each in (order.ask, order.away_ask) if each), default=None)
    return max((cents(each) for each in (order.bid, order.away_bid) if each), default=None)
