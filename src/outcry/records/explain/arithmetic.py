"""An allocation's working, as sentences and tables."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction

from msgspec import Struct

from outcry.protocol.record import Share, Step

_ROUNDING = " Whole parts go first, then one contract each by largest fraction, ties to the older (2.3)."
_METHODS = {
    "customer": "Of {qty}, public customers fill first, oldest first.",
    "turner": "The market turner, first to improve our quote to this price, gets {percent}% of {qty}.",
    "entitlement": "The DPM gets the greater of {percent}% of {qty} and what the algorithm would give it.",
    "entitlement_rest": "The others are full, so the DPM takes the last {qty}.",
    "contra": "The contra side gets {percent}% of the {qty} left after customers, and what others leave.",
    "price_time": "What is left, {qty}, goes in turn, oldest first.",
    "pro_rata": "What is left is shared by size: {qty} x size / {size}." + _ROUNDING,
    "uma": "What is left, {qty}, is shared by member: {percent}% evenly, and the rest by size." + _ROUNDING,
}


class Table(Struct):
    columns: list[str]
    rows: list[list[str]]


def describe(step: Step) -> str:
    size = sum(share.size for share in step.shares)
    return _METHODS[step.method].format(qty=step.qty, size=size, percent=step.percent)


def tabulate(step: Step, name: Callable[[Share], str]) -> Table:
    exact = _exact(step)
    if exact is None:
        return Table(
            ["Who", "Size", "Gets"], [[name(each), str(each.size), str(each.qty)] for each in step.shares]
        )
    rows = [
        [name(each), str(each.size), due, str(each.qty)] for each, due in zip(step.shares, exact, strict=True)
    ]
    return Table(
        ["Who", "Size", "Member's exact share" if step.method == "uma" else "Exact share", "Gets"], rows
    )


def _exact(step: Step) -> list[str] | None:
    total = sum(share.size for share in step.shares)
    qty = min(step.qty, total)
    if step.method == "pro_rata":
        return [f"{qty * share.size / total:.2f}" for share in step.shares]
    if step.method != "uma":
        return None
    sizes: Counter[str] = Counter()
    for share in step.shares:
        sizes[share.member] += share.size
    due = _uma(dict(sizes), qty, Fraction(step.percent or 0, 100))
    return [due.pop(share.member, "") for share in step.shares]  # beside the member's oldest


def _uma(sizes: dict[str, int], qty: int, parity: Fraction) -> dict[str, str]:
    """Rule 2.2: shares above a member's size are cut to it, and the rest is shared afresh."""
    total = sum(sizes.values())
    shares = {
        m: qty * (parity / len(sizes) + (1 - parity) * Fraction(size, total)) for m, size in sizes.items()
    }
    over = {member: size for member, size in sizes.items() if shares[member] > size}
    if not over:
        return {member: f"{float(share):.2f}" for member, share in shares.items()}
    others = {member: size for member, size in sizes.items() if member not in over}
    cut = {member: f"{float(shares[member]):.2f}, cut to {size}" for member, size in over.items()}
    return cut | _uma(others, qty - sum(over.values()), parity)
