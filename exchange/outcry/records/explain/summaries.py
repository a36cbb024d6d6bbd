"""What became of an order or a quote, in one sentence."""

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock
from outcry.records.explain import phrases
from outcry.records.explain.search import IdUse


def of_quote(use: IdUse) -> str:
    if isinstance(use.first, e.Rejected):
        return f"This quote was refused, so did not trade: {use.first.text}."
    return f"This quote {traded(use)}." if use.fills else "This quote did not trade here."


def traded(use: IdUse) -> str:
    fills, parts = use.fills, []
    is_one_series = len({each.series for each in fills}) == 1
    for side, verb in (("buy", "bought"), ("sell", "sold")):
        if own := [each for each in fills if each.side == side]:
            parts.append(f"{verb} {_total(own)}{_price(own) if is_one_series else ''}")
    return f"{' and '.join(parts)} in {fills[0].series if is_one_series else 'several series'}"


def _total(fills: list[e.Fill]) -> str:
    shares = sum(each.qty for each in fills if is_stock(each.series))
    contracts = sum(each.qty for each in fills) - shares
    if shares and contracts:
        return f"{contracts} contract{'s' * (contracts > 1)} with {phrases.shares(shares)}"
    return phrases.shares(shares) if shares else str(contracts)


def of_order(use: IdUse, first: e.Accepted) -> tuple[str, int]:
    """And what is open."""
    fills, events = use.fills, use.events
    contra = next((each for each in first.contras or () if each.id == use.history.id), None)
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
    return f"{phrases.capitalised(head)}: {', '.join(parts)}.", leaves


def _price(fills: list[e.Fill]) -> str:
    prices = {each.net or each.price for each in fills}
    if len(prices) == 1:
        return f" at {prices.pop()}"
    weighed = [each for each in fills if each.series == fills[0].series]  # one leg stands for its package
    cost = sum(each.qty * cents(each.net or each.price) for each in weighed)
    return f" at an average of {cost / sum(each.qty for each in weighed) / 100:.4f}"
