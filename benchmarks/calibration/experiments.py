"""The experiments. Each takes its runs, a list of seeds' measures for each arm, and yields its findings."""

import itertools
import statistics
from collections import Counter
from typing import NamedTuple

import mpmath
from msgspec.structs import replace

from benchmarks.calibration import naive
from benchmarks.calibration.measure import MAKERS
from outcry.clients.bots import Maker
from outcry.clients.bots.fast import FastTrader
from outcry.protocol.settings import MemberSettings
from outcry.simulation.participants import GUEST, GUEST_MAKER, Guest

COPIES = [f"COPY{place:02}" for place in range(20)]


class Finding(NamedTuple):
    what: str
    measured: str
    wanted: str
    holds: bool | None = None  # None: it is only for comparing with a real market


def arms(setup):
    def with_maker(kind, latency=0.001, **settings):
        return setup._replace(guests={GUEST_MAKER: Guest(kind, settings)}, latencies={GUEST_MAKER: latency})

    # Fast traders race for the same quotes, so nothing would gain more from a good place in the list.
    copies = [MemberSettings(id=id, role="broker", latency=0.001) for id in COPIES]
    crowded = replace(setup.market, members=(*setup.market.members, *copies))
    return {
        "plain": setup,
        "stale": with_maker(naive.NeverReprices),
        "coin": setup._replace(guests={GUEST: Guest(naive.TossesACoin)}),
        "joiner": with_maker(naive.JoinsTheNbbo),
        "fast": with_maker(Maker),
        "slow": with_maker(Maker, latency=0.2),
        "unhedged": with_maker(Maker, hedge=False),
        "copies": setup._replace(market=crowded, guests=dict.fromkeys(COPIES, Guest(FastTrader))),
    }


def _span(values, form):
    values = list(values)
    return f"{min(values):{form}} to {max(values):{form}}"


def _on_most_seeds(what, values, verb, least):
    """`values` are dollars, and above zero where it holds."""
    count, needed = sum(value > 0 for value in values), least * len(values) / 10
    measured = f"{verb} on {count} of {len(values)}, by ${_span(values, ',.0f')}"
    return Finding(what, measured, f"{least} in 10", count >= needed)


def never_reprices(stale):
    yield _on_most_seeds(
        "a maker that never reprices", [-run.profit(GUEST_MAKER) for run in stale], "loses", 9
    )


def tosses_a_coin(coin):
    yield _on_most_seeds("a taker that tosses a coin", [-run.profit(GUEST) for run in coin], "loses", 9)


def bundled_makers(plain):
    for maker in MAKERS:
        yield _on_most_seeds(f"{maker}, after fees", [run.profit(maker) for run in plain], "gains", 8)


def joins_the_nbbo(joiner):
    def per_contract(members):
        profit = sum(run.profit(member) for run in joiner for member in members)
        return profit / sum(run.contracts[member] for run in joiner for member in members)

    own, theirs = per_contract([GUEST_MAKER]), per_contract(MAKERS)
    measured = f"${own:.2f} a contract, to the makers' ${theirs:.2f}"
    yield Finding("a maker that only joins the NBBO", measured, "under half", own < theirs / 2)


def latency(fast, slow):
    losses = [one.profit(GUEST_MAKER) - two.profit(GUEST_MAKER) for one, two in zip(fast, slow, strict=True)]
    yield _on_most_seeds("the maker at 200 ms against 1 ms", losses, "worse", 8)


def hedging(fast, unhedged):
    def deviation(runs):
        pairs = [pair for run in runs for pair in itertools.pairwise([0, *run.by_minute[GUEST_MAKER]])]
        return statistics.stdev(after - before for before, after in pairs)

    hedged, naked = deviation(fast), deviation(unhedged)
    measured = f"{hedged / naked:.2f}: ${hedged:,.0f} a minute, to ${naked:,.0f}"
    yield Finding("standard deviation, hedged over not", measured, "0.5 at most", hedged <= naked / 2)


def markout(plain):
    sums = sum((run.sums for run in plain), Counter())
    now, later = (
        sum(run.sums[name] for run in plain) / sums["makers' contracts"] for name in ("edge", "edge later")
    )
    by_seed = _span((run.sums["edge later"] / run.sums["edge"] for run in plain), ".0%")
    measured = f"{later / now:.0%}: {later:.2f}¢ of {now:.2f}¢; by seed, {by_seed}"
    yield Finding("makers' edge that is left after 60 s", measured, "20% to 70%", 0.2 <= later / now <= 0.7)


def places(copies):
    """Friedman's test: rank the copies in each seed, and see if some places rank higher than chance would."""
    count, ranks = len(COPIES), Counter()
    for run in copies:
        traded = [run.contracts[copy] for copy in COPIES]
        for copy, own in zip(COPIES, traded, strict=True):
            ranks[copy] += sum(each < own for each in traded) + (traded.count(own) + 1) / 2
    seeds = len(copies)
    statistic = 12 * sum(each**2 for each in ranks.values()) / (seeds * count * (count + 1)) - 3 * seeds * (
        count + 1
    )
    chance = float(mpmath.gammainc((count - 1) / 2, statistic / 2, regularized=True))
    means = _span((statistics.fmean(run.contracts[copy] for run in copies) for copy in COPIES), ".0f")
    measured = f"{means} contracts by place; p = {chance:.2f}"
    yield Finding("twenty copies of the fast trader", measured, "p over 0.01", chance > 0.01)


def volume(plain):
    for what, ways, least, most in (
        ("book", ["book"], 0.4, 1),
        ("AIM", ["aim"], 0.1, 0.3),
        ("SAM, SizeQuote and QCC", ["sam", "size_quote", "qcc"], 0, 0.2),
        ("flashes", ["hal"], 0, 0.1),
        ("packages, outside crosses", ["complex", "coa"], 0.01, 1),
    ):
        traded = [sum(run.volume[way] for way in ways) for run in plain]
        share = sum(traded) / sum(run.volume.total() for run in plain)
        by_seed = _span((own / run.volume.total() for own, run in zip(traded, plain, strict=True)), ".0%")
        wanted = f"{least:.0%} or more" if most == 1 else f"{least:.0%} to {most:.0%}"
        yield Finding(f"volume: {what}", f"{share:.1%}; by seed, {by_seed}", wanted, least <= share <= most)


def likeness(plain):
    sums = sum((run.sums for run in plain), Counter())
    sums["volume"] = sum(run.volume.total() for run in plain)
    for what, part, whole, form in (
        ("routed, over volume here", "routed", "volume", ".1%"),
        ("retail orders for one contract", "one-lots", "retail orders", ".0%"),
        ("retail orders for ten or fewer", "ten or fewer", "retail orders", ".0%"),
        ("retail orders in calls", "calls", "retail orders", ".0%"),
        ("retail orders in the nearest expiry", "within a month", "retail orders", ".0%"),
        ("quoted spread that retail meets, in cents", "spread", "quoted", ".1f"),
        ("the same, over the price", "relative spread", "quoted", ".1%"),
        ("effective over quoted spread, book", "effective in book", "measured in book", ".2f"),
        ("effective over quoted spread, AIM", "effective in aim", "measured in aim", ".2f"),
        ("quote updates for each contract", "quote updates", "volume", ".1f"),
    ):
        yield Finding(what, format(sums[part] / sums[whole], form), "")


EXPERIMENTS = [
    never_reprices, tosses_a_coin, bundled_makers, joins_the_nbbo, latency, hedging, markout, places, volume,
    likeness,
]  # fmt: skip
