"""Rule 10.3: a price for each leg, such that they add up to a package's net price."""

from typing import Final

from outcry.protocol.limits import MAX_CENTS

NO_ASK: Final = MAX_CENTS + 1
_WIDTH_WITH_NO_ASK: Final = 100


class LegQuote:
    """A leg's market in cents. With no bid, `bid` is 0; with no offer, `ask` is NO_ASK.

    A stock's `ratio` is in lots of the options' multiplier.
    """

    def __init__(self, ratio: int, bid: int, ask: int, customer_bids: bool, customer_offers: bool) -> None:
        self.ratio = ratio
        self.bid = bid
        self.ask = ask
        self.customer_bids = customer_bids
        self.customer_offers = customer_offers

    def span(self, off_bid: bool, off_ask: bool) -> tuple[int, int]:
        return max(1, self.bid + int(off_bid)), min(MAX_CENTS, self.ask - int(off_ask))


def net_range(legs: list[LegQuote]) -> tuple[int, int]:
    ends = [sorted([leg.ratio * price for price in leg.span(False, False)]) for leg in legs]
    return sum([each[0] for each in ends]), sum([each[1] for each in ends])


def leg_prices(legs: list[LegQuote], net: int) -> list[int] | None:
    """Keep clear of every customer's price if possible; else put some one leg strictly inside its quote."""
    ratios = [leg.ratio for leg in legs]
    prices = _solve(ratios, [leg.span(leg.customer_bids, leg.customer_offers) for leg in legs], net)
    if prices is None and any(leg.customer_bids or leg.customer_offers for leg in legs):
        for inside in legs:
            prices = _solve(ratios, [leg.span(leg is inside, leg is inside) for leg in legs], net)
            if prices is not None:
                break
    return prices


def _solve(ratios: list[int], spans: list[tuple[int, int]], net: int) -> list[int] | None:
    """Whole cents within `spans` whose weighted sum is `net`. The cost does not grow with the spans.

    Start where each leg is the same fraction of the way across its span. If any whole solution exists, one
    lies within (legs x largest ratio) cents of every fractional solution, so only that window is searched.
    """
    if any(low > high for low, high in spans):
        return None
    # Turn each leg to count up from its cheapest end for the package.
    bases = [low if ratio > 0 else high for ratio, (low, high) in zip(ratios, spans, strict=True)]
    weights = [abs(ratio) for ratio in ratios]
    widths = [high - low for low, high in spans]
    target = net - _dot(ratios, bases)
    if not 0 <= target <= _dot(weights, widths):
        return None
    starts = _proportional(ratios, spans, target)
    steps = _search(weights, widths, starts, target)
    if steps is None:
        return None
    return [
        base + (step if ratio > 0 else -step) for ratio, base, step in zip(ratios, bases, steps, strict=True)
    ]


def _dot(left: list[int], right: list[int]) -> int:
    return sum([a * b for a, b in zip(left, right, strict=True)])


def _proportional(ratios: list[int], spans: list[tuple[int, int]], target: int) -> list[int]:
    """A fractional solution, rounded down. A leg with no offer stays as near its bid as the net allows."""
    weights = [abs(ratio) for ratio in ratios]
    reach = _WIDTH_WITH_NO_ASK
    while True:
        widths = [min(high - low, reach) if high == MAX_CENTS else high - low for low, high in spans]
        skips = [
            0 if r > 0 else high - low - w for r, (low, high), w in zip(ratios, spans, widths, strict=True)
        ]
        rest, whole = target - _dot(weights, skips), _dot(weights, widths)
        if 0 <= rest <= whole:
            return [skip + width * rest // max(1, whole) for skip, width in zip(skips, widths, strict=True)]
        reach *= 2


def _search(weights: list[int], widths: list[int], starts: list[int], target: int) -> list[int] | None:
    """Steps near `starts` that hit `target`. Bit n of `sums[i]` says that legs i and up can add n."""
    window = len(weights) * max(weights) + 1
    lows = [max(0, start - window) for start in starts]
    counts = [
        min(width, start + window) - low for width, start, low in zip(widths, starts, lows, strict=True)
    ]
    sums = [1]
    for weight, count in zip(weights[::-1], counts[::-1], strict=True):
        reachable = 0
        for step in range(count + 1):
            reachable |= sums[0] << (step * weight)
        sums.insert(0, reachable)
    left = target - _dot(weights, lows)
    if left < 0 or not (sums[0] >> left) & 1:
        return None
    steps = []
    for index, weight in enumerate(weights):
        fitting = [
            (abs(lows[index] + step - starts[index]), step)
            for step in range(min(counts[index], left // weight) + 1)
            if (sums[index + 1] >> (left - step * weight)) & 1
        ]
        step = min(fitting)[1]
        steps.append(lows[index] + step)
        left -= step * weight
    return steps
