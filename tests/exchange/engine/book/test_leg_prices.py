"""Rule 10.3: the search for a price for each leg."""

import itertools
import random

import pytest

from outcry.engine.book.leg_prices import NO_ASK, LegQuote, leg_prices


def is_allowed(quotes, prices):
    """Rule 10.3, word for word."""
    pairs = list(zip(quotes, prices, strict=True))
    at_customer = [(q.customer_bids and p == q.bid) or (q.customer_offers and p == q.ask) for q, p in pairs]
    within = all(p > 0 and q.bid <= p <= q.ask for q, p in pairs)
    return within and (not any(at_customer) or any(q.bid < p < q.ask for q, p in pairs))


def net_of(quotes, prices):
    return sum(quote.ratio * price for quote, price in zip(quotes, prices, strict=True))


def every_net(quotes):
    choices = itertools.product(*[range(quote.bid, quote.ask + 1) for quote in quotes])
    return {net_of(quotes, prices) for prices in choices if is_allowed(quotes, prices)}


@pytest.mark.parametrize("seed", range(4))
def test_10_3_the_search_for_leg_prices_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(40):
        count, unit, quotes = rng.randint(2, 4), rng.choice([1, 1, 2, 10]), []
        for _ in range(count):
            bid, width = rng.choice([0, 1, 40]), rng.choice([0, 1, 2, {2: 70, 3: 14, 4: 5}[count]])
            ratio = rng.randint(unit, 3 * unit) * rng.choice([1, -1])
            quotes.append(
                LegQuote(ratio, bid, max(1, bid + width), bid > 0 and rng.random() < 0.4, rng.random() < 0.4)
            )
        possible = every_net(quotes)
        span = range(min(possible, default=0) - 3, max(possible, default=0) + 4)
        for net in [*span[:40], *span[-40:], *rng.choices(span, k=40)]:
            prices = leg_prices(quotes, net)
            assert (prices is not None) == (net in possible)
            assert prices is None or (is_allowed(quotes, prices) and net_of(quotes, prices) == net)


@pytest.mark.parametrize("ask", [5_000_000, NO_ASK])
@pytest.mark.parametrize("net", [-1_000_001, 0, 7, 1_000_001])
def test_10_3_four_legs_of_any_width_are_priced(ask, net):
    quotes = [LegQuote(ratio, 100, ask, True, False) for ratio in (2, -3, 3, -2)]
    prices = leg_prices(quotes, net)
    assert is_allowed(quotes, prices)
    assert net_of(quotes, prices) == net
