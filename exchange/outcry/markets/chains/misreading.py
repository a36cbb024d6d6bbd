"""Signs that a file has been misread, whatever its layout: prices that no market would show.

Real files have a few of each, from stale quotes. Only a sign that is widespread counts.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, islice, pairwise
from typing import Final, NamedTuple

from msgspec.structs import astuple

from outcry.markets.chains.listings import Listing
from outcry.markets.chains.model import AmbiguousChain
from outcry.markets.downloads.doubts import is_widespread
from outcry.markets.downloads.numbers import is_blank, is_number
from outcry.protocol.errors import shown
from outcry.protocol.prices import dollars
from outcry.protocol.symbols import Series

_SHIFTED: Final = "the headings do not stand over their columns"
_WIDEST: Final = 2000  # cents. With no real bid, a maker may quote several dollars wide.
_FEWEST_IN_TABLE: Final = 5

Repeats = dict[Series, list[Listing]]  # each series' rows; the last is the one that is used


class _Case(NamedTuple):
    listing: Listing
    fault: str = ""  # empty if all is well


class _Sign(NamedTuple):
    cases: Callable[[Repeats], Iterator[_Case]]
    finding: str
    cause: str
    is_enough: Callable[[int, int], bool] = is_widespread


def check_prices(repeats: Repeats, keep: bool) -> list[str]:
    """Refuse one class's prices if they were misread. If the user said to `keep` them, give a note."""
    judged = [(sign, list(sign.cases(repeats))) for sign in _SIGNS]
    for sign, cases in judged:
        if (
            found := _finding(sign, cases)
            if sign.is_enough(_faults(cases), len(cases))
            else _in_part(sign, cases)
        ):
            if keep:
                return [f"The prices were kept, although {found}."]
            problem = f"it seems to be misread: {found}. Most likely {sign.cause}"
            raise AmbiguousChain(f"{problem}. If the prices are right as they are", "odd_prices", "keep")
    # A file of a row or two has too few to be sure.
    doubts = (_finding(sign, cases) for sign, cases in judged if _faults(cases) > len(cases) / 2)
    return [f"The file may be misread: {found}." for found in islice(doubts, 1)]


def _in_part(sign: _Sign, cases: list[_Case]) -> str:
    """One table of many may be the bad one. Then nearly all of it is wrong."""
    tables: dict[tuple[str, dt.date], list[_Case]] = {}
    for case in cases:
        tables.setdefault((case.listing.series.right, case.listing.series.expiry), []).append(case)
    for (right, expiry), table in tables.items():
        if _faults(table) >= max(_FEWEST_IN_TABLE, len(table) * 3 / 4):
            return f"among the {'calls' if right == 'C' else 'puts'} of {expiry}, {_finding(sign, table)}"
    return ""


def _faults(cases: list[_Case]) -> int:
    return sum(bool(each.fault) for each in cases)


def _finding(sign: _Sign, cases: list[_Case]) -> str:
    listing, fault = next(each for each in cases if each.fault)
    return f"{sign.finding} in {_faults(cases):,} of {len(cases):,} cases ({listing.entry.where}: {fault})"


def _used(repeats: Repeats) -> Iterator[Listing]:
    return (listings[-1] for listings in repeats.values())


def _quote(listing: Listing) -> str:
    return " ".join(
        f"{side} {dollars(price)}" if price else f"no {side}"
        for side, price in (("bid", listing.bid), ("ask", listing.ask))
    )


def _two_prices(repeats: Repeats) -> Iterator[_Case]:
    for listings in repeats.values():
        quoted = [each for each in listings if (each.bid or each.ask) and not each.one_venue]
        if quoted:
            yield next(_conflicts(quoted), _Case(quoted[0]))


def _conflicts(listings: list[Listing]) -> Iterator[_Case]:
    firsts: dict[tuple[str, str], Listing] = {}
    for each in listings:
        first = firsts.setdefault((each.entry.date, each.entry.time), each)
        if (first.bid, first.ask) != (each.bid, each.ask):
            fault = f"{each.series} is {_quote(each)}, but {_quote(first)} at {first.entry.where}"
            words = (
                f"; the rows differ in {shown(ours)} and {shown(theirs)}"
                for ours, theirs in zip(each.entry.cells, first.entry.cells, strict=False)
                if ours != theirs and re.search("[A-Za-z]", ours) and not (is_number(ours) or is_blank(ours))
            )
            yield _Case(each, fault + next(words, ""))


def _crossed(repeats: Repeats) -> Iterator[_Case]:
    for each in _used(repeats):
        if each.bid and each.ask:
            yield _Case(each, f"{each.series} is {_quote(each)}" if each.bid > each.ask else "")


def _ladders(repeats: Repeats) -> Iterator[list[Listing]]:
    """The calls, or the puts, of one expiry, from what must be the dearest to the cheapest.

    The right to buy is worth less at a higher strike, and the right to sell is worth more.
    """
    used = sorted(_used(repeats), key=lambda each: each.series)
    bid_for = [each for each in used if each.bid]  # the ask for an option that nobody wants is arbitrary
    for (*_, right), ladder in groupby(bid_for or used, lambda each: astuple(each.series)[:3]):
        yield list(ladder)[:: 1 if right == "C" else -1]


def _compared(dear: Listing, cheap: Listing, is_wrong: bool) -> _Case:
    if not is_wrong:
        return _Case(cheap)
    return _Case(cheap, f"{cheap.series} is {_quote(cheap)}, but {dear.series} is {_quote(dear)}")


def _against_strike(repeats: Repeats) -> Iterator[_Case]:
    """Quotes that overlap prove nothing, so each is compared with the next that is clear of it."""
    for dear, *rest in _ladders(repeats):
        for cheap in rest:
            dears, cheaps = _prices(dear), _prices(cheap)
            if not dears:
                dear = cheap
            elif cheaps and (min(cheaps) > max(dears) or max(cheaps) < min(dears)):
                yield _compared(dear, cheap, cheaps[0] > dears[0])
                dear = cheap


def _prices(listing: Listing) -> list[int]:
    return [price for price in (listing.bid, listing.ask) if price]


def _side_against_strike(side: str, repeats: Repeats) -> Iterator[_Case]:
    for ladder in _ladders(repeats):
        for dear, cheap in pairwise(each for each in ladder if getattr(each, side)):
            if rise := getattr(cheap, side) - getattr(dear, side):
                yield _compared(dear, cheap, rise > 0)


def _is_like_chance(faults: int, cases: int) -> bool:
    """One side alone wavers in a real file, so it takes half the faults that random numbers would give."""
    return faults >= 3 + cases / 4


def _above_strike(repeats: Repeats) -> Iterator[_Case]:
    for each in _used(repeats):
        if each.series.right == "P" and each.bid:
            is_wrong = each.bid * 10 > each.series.strike_mills
            yield _Case(each, f"{each.series} is {_quote(each)}" if is_wrong else "")


def _far_apart(repeats: Repeats) -> Iterator[_Case]:
    for each in _used(repeats):
        if each.bid and each.ask:
            is_wrong = each.ask > 3 * each.bid + _WIDEST
            yield _Case(each, f"{each.series} is {_quote(each)}" if is_wrong else "")


_SIGNS: Final = (
    _Sign(
        _two_prices,
        "one series has two prices at one time",
        "the file holds several tickers, expiries, exchanges or times, and the column that tells them apart "
        "was not recognised: head it `ticker`, `expiry` or `time`, or keep only the rows of one",
    ),
    _Sign(
        _crossed,
        "the bid is above the ask",
        f"the bid and ask columns are swapped, or {_SHIFTED}: correct the header",
    ),
    _Sign(
        _against_strike,
        "call prices rise with the strike, or put prices fall,",
        f"calls and puts are swapped, several tickers or expiries are mixed, or {_SHIFTED}: "
        "correct the header, or add a column `ticker` or `expiry`",
    ),
    *(
        _Sign(
            partial(_side_against_strike, side),
            f"calls' {side}s rise with the strike, or puts' fall,",
            f"some other column was taken for the {side}, because {_SHIFTED}: correct the header",
            _is_like_chance,
        )
        for side in ("bid", "ask")
    ),
    _Sign(
        _above_strike,
        "a put is bid above its strike, which is the most that it can pay,",
        f"the prices are not dollars for one share, the strikes are in another unit, or {_SHIFTED}",
    ),
    _Sign(
        _far_apart,
        "the ask is many times the bid",
        f"a size or a volume was taken for the ask, because {_SHIFTED}: correct the header",
    ),
)
