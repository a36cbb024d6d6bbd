"""An allocation's working, as sentences and tables. What each got is the record's; the sums show why."""

from collections import Counter
from fractions import Fraction
from typing import Final, NamedTuple

from outcry.protocol.record import Allocation, Share, Step
from outcry.records.explain import phrases
from outcry.records.explain.passages import Passage, Table
from outcry.records.explain.viewer import Viewer

_MOST_ROWS: Final = 12
_ALGORITHMS: Final = ("price_time", "pro_rata", "uma")
_ROUNDING: Final = " Whole parts go first, then one each to the largest fractions, the older on a tie (2.3)."


class _Row(NamedTuple):
    share: Share
    working: list[str]


def passages(allocation: Allocation, viewer: Viewer) -> list[Passage]:
    """Responses are hidden (7.2, 11.3): a member learns only the total that its own share came from."""
    who, told = "buyers" if allocation.side == "buy" else "sellers", []
    is_hidden = allocation.auction is not None and not viewer.sees_all
    for index, step in enumerate(allocation.steps):
        is_sharing = any(map(viewer.is_subject, step.shares))
        # The class's settings say who the DPM is, so its size would be a named member's.
        shows_sizes = (
            is_sharing or viewer.sees_all or not (is_hidden or step.method.startswith("entitlement"))
        )
        text = _sentence(step, shows_sizes)
        if index == 0 and step.method != "contra":
            is_package = " " in allocation.series  # whose side and sign depend on how each owner wrote it
            crowd = "packages at one net price" if is_package else f"{who} at {allocation.price}"
            text = f"The {crowd} had more than the {allocation.qty} to be shared. {text}"
        if _crowd(step) > len(step.shares):
            text += f" Of the {_crowd(step):,} that took part, {len(step.shares):,} got something."
        table = _table(step, viewer, allocation.auction is not None, is_hidden and is_sharing, shows_sizes)
        told.append(Passage(allocation.time, step.rule, text, table))
    return told


def is_abridged(allocation: Allocation) -> bool:
    """Whether the crowd was so large that the record lists only those who got something."""
    return any(step.crowd is not None for step in allocation.steps)


def _total_size(step: Step) -> int:
    """Of those whom the step shares among. An overlay shares among none but those that it lists."""
    return (step.method in _ALGORITHMS and step.size) or sum(each.size for each in step.shares)


def _crowd(step: Step) -> int:
    return (step.method in _ALGORITHMS and step.crowd) or len(step.shares)


def unlisted(allocation: Allocation, size: int) -> Passage:
    """Why an order of this size, in a large crowd, got nothing."""
    step = allocation.steps[-1]
    if step.method == "pro_rata":
        share = _decimal(Fraction(step.qty * size, _total_size(step)))
        why = f"Its share was {step.qty} x {size} / {_total_size(step)}, or {share}, which rounded to nothing"
    elif step.method == "uma":
        why = "Its member's share rounded to nothing, or went to that member's older orders"
    else:
        why = "Those ahead of it took all that there was"
    return Passage(allocation.time, step.rule, f"{why}.")


def _sentence(step: Step, shows_sizes: bool) -> str:
    qty, total, percent = step.qty, _total_size(step), step.percent or 0
    got, due = sum(each.qty for each in step.shares[:1]), step.qty * percent // 100
    sums = f"{percent}% of {qty}, which is {due}{' rounded down' if qty * percent % 100 else ''}"
    match step.method:
        case "customer":
            taken = sum(each.qty for each in step.shares)
            return f"Public customers fill first, oldest first: they take {taken}, leaving {qty - taken}."
        case "turner":
            short = f", but it has only {got}" if got < due else ""
            return f"The market turner, first to improve our quote to this price, is due {sums}{short}."
        case "entitlement":
            more = f" The algorithm alone would give it more, so it gets {got}." if got > due else ""
            return f"The DPM is due {sums}{', but has less than that' if got < due else ''}.{more}"
        case "entitlement_rest":
            return f"The others are full, so the DPM takes the last {qty}."
        case "contra":
            least = ", raised to 1" if due == 0 else ""
            rest = (
                f" It also takes the {got - max(due, 1)} that nobody else can." if got > max(due, 1) else ""
            )
            return f"At the final price, after any customers, the contra side is due {sums}{least}.{rest}"
        case "price_time":
            return f"By time, {min(qty, total)} can go to the oldest first."
    if step.method not in ("pro_rata", "uma"):
        return f"Of {qty}, {sum(each.qty for each in step.shares)} go by {phrases.plain(step.method)}."
    if total <= qty:
        return f"With {qty} left, the others' {total} fill in full."
    if _crowd(step) == 1:
        return f"The only one left to share takes the other {qty}."
    if step.method == "pro_rata":
        formula = f"{qty} x its size / {total if shows_sizes else 'their total'}"
        is_rounded = _crowd(step) > len(step.shares) or any(qty * each.size % total for each in step.shares)
        return f"Pro rata: each gets {formula}.{_ROUNDING if is_rounded else ''}"
    if not shows_sizes:
        return f"By UMA: {percent}% of {qty} is split evenly among the members, and the rest by their sizes."
    members = step.members or len({each.member for each in step.shares})
    text = f"By UMA: {percent}% of {qty} is split evenly among {members} member{'s' * (members > 1)}"
    text += f", and {100 - percent}% by their sizes, out of {total}."
    if _crowd(step) > len(step.shares):  # the record lacks each member's whole size
        return f"{text} A member's own orders fill oldest first.{_ROUNDING}"
    shares = _uma(step)
    if any(each.is_cut for each in shares.values()):
        text += " A share above a member's size is cut to it, and the others start over with what is left."
    if len(shares) < len(step.shares):
        text += " A member's own orders fill oldest first."
    is_rounded = any(not each.is_cut and (each.even + each.by_size) % 1 for each in shares.values())
    return text + (_ROUNDING if is_rounded else "")


class _UmaShare(NamedTuple):
    even: Fraction
    by_size: Fraction
    is_cut: bool


def _uma(step: Step) -> dict[str, _UmaShare]:
    """Rule 2.2: each member's share in the last round that it took part in."""
    sizes: Counter[str] = Counter()
    for share in step.shares:
        sizes[share.member] += share.size
    qty, parity, shares = min(step.qty, sizes.total()), Fraction(step.percent or 0, 100), {}
    while True:
        even, total = qty * parity / len(sizes), sizes.total()
        for member, size in sizes.items():
            by_size = qty * (1 - parity) * size / total
            shares[member] = _UmaShare(even, by_size, even + by_size > size)
        over = [member for member in sizes if shares[member].is_cut]
        if not over:
            return shares
        qty -= sum(sizes.pop(member) for member in over)


def _decimal(value: Fraction) -> str:
    """Cut short, not rounded, so that the whole part is the true one."""
    hundredths = int(value * 100)
    return f"{hundredths // 100}.{hundredths % 100:02d}"


def _working(step: Step) -> tuple[list[str], list[_Row]]:
    total = _total_size(step)
    has_sums = step.method == "pro_rata" or (step.method == "uma" and _crowd(step) == len(step.shares))
    if not has_sums or total <= step.qty or _crowd(step) == 1:
        return [], [_Row(each, []) for each in step.shares]
    if step.method == "pro_rata":
        return ["Share"], [
            _Row(each, [_decimal(Fraction(step.qty * each.size, total))]) for each in step.shares
        ]
    shares, rows = _uma(step), []
    for each in step.shares:
        share = shares.pop(each.member, None)  # it goes beside the member's oldest
        parts = () if share is None else (share.even, share.by_size, share.even + share.by_size)
        rows.append(_Row(each, [_decimal(part) for part in parts] or [""] * 3))
    return ["Even", "By size", "Share"], rows


def _table(step: Step, viewer: Viewer, in_auction: bool, lumps_others: bool, shows_sizes: bool) -> Table:
    columns, rows = _working(step)
    if not shows_sizes:
        columns, rows = [], [_Row(row.share, []) for row in rows if row.share.qty]
    listed, rest = [], []
    for index, (share, working) in enumerate(rows):
        has_room = index < _MOST_ROWS and (viewer.knows(share.member) or not lumps_others)
        if has_room or viewer.is_subject(share):
            is_dpm = step.method.startswith("entitlement") and not viewer.knows(share.member)
            name = "the DPM's quote" if is_dpm else viewer.name(share, in_auction)
            listed.append([name, str(share.size), *working, str(share.qty)])
        else:
            rest.append(share)
    unlisted_size = _total_size(step) - sum(each.size for each in step.shares) if shows_sizes else 0
    if rest or unlisted_size:
        size = str(unlisted_size + sum(each.size for each in rest))
        listed.append(["all others", size, *[""] * len(columns), str(sum(each.qty for each in rest))])
    if not shows_sizes:
        return Table(["Who", "Gets"], [[row[0], row[-1]] for row in listed])
    return Table(["Who", "Size", *columns, "Gets"], listed)
