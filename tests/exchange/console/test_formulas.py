"""The page's own arithmetic, run in the browser."""

import math
import random

import pytest

from outcry.protocol import black_scholes

PRICE = """async (cases) => {
  const { greeks, impliedVolatility } = await import("./console/black-scholes.js");
  return cases.map(([underlying, strike, years, volatility, isCall, value]) => {
    const option = { underlying, strike, years, isCall };
    return [greeks(option, volatility), impliedVolatility(option, value)];
  });
}"""
PAYOFF = """async ([legs, cost]) => {
  const { payoff } = await import("./console/payoff.js");
  const terms = legs.map(([shares, strike, right, years = 0]) =>
    ({ shares, strike, isCall: right === "C", years, volatility: 0.2 }));
  const { best, worst, breakEvens } = payoff(terms, cost);
  return [best, worst, breakEvens];
}"""
SPREADS = {  # legs, cost; the best and the worst profit, and where it breaks even
    "vertical": ([(100, 50, "C"), (-100, 55, "C")], 80, [420, -80, [50.8]]),
    "straddle": ([(100, 50, "C"), (100, 50, "P")], 300, [math.inf, -300, [47, 53]]),
    "sold strangle": ([(-100, 55, "C"), (-100, 45, "P")], -100, [100, -math.inf, [44, 56]]),
    "butterfly": ([(100, 45, "C"), (-200, 50, "C"), (100, 55, "C")], 100, [400, -100, [46, 54]]),
    "puts, down to zero": ([(100, 50, "P"), (-200, 45, "P")], -50, [550, -3950, [39.5]]),
    "far past the strikes": ([(100, 5, "C"), (100, 6, "C")], 9000, [math.inf, -9000, [50.5]]),
    "dearer than it can pay": ([(100, 50, "C"), (-100, 55, "C")], 600, [-100, -600, []]),
    "free": ([(100, 50, "C"), (-100, 55, "C")], 0, [500, 0, [50]]),
}


async def test_black_scholes_agrees_with_the_exchanges_and_payoffs_with_paper(visit, exchange):
    page, rng, cases = await visit(exchange), random.Random(1), []
    for _ in range(500):
        stock = rng.choice([3, 50, 6000])
        years, volatility = rng.choice([0.5, 30, 900]) / 365, rng.choice([0, 0.05, 0.3, 2])
        terms = (stock, round(stock * rng.uniform(0.5, 1.5)) or 1, years, volatility, rng.random() < 0.5)
        cases.append((*terms, round(black_scholes.price(*terms), 2)))
    for (*terms, value), (greeks, implied) in zip(cases, await page.evaluate(PRICE, cases), strict=True):
        assert greeks == pytest.approx(black_scholes.greeks(*terms)._asdict(), abs=1e-9), terms
        expected = black_scholes.implied_volatility(value, *terms[:3], terms[4])
        assert implied == (expected and pytest.approx(expected, rel=1e-5)), terms

    for name, (legs, cost, expected) in SPREADS.items():
        assert await page.evaluate(PAYOFF, [legs, cost]) == expected, name

    # A calendar is best at its strike, where a year's call is worth 50 (2 N(0.1) - 1) = 3.9828.
    best, worst, break_evens = await page.evaluate(PAYOFF, [[(-100, 50, "C"), (100, 50, "C", 1)], 200])
    assert (best, worst) == (198.28, -200)
    worths = [black_scholes.price(each, 50, 1, 0.2, True) - max(each - 50, 0) for each in break_evens]
    assert worths == pytest.approx([2, 2], abs=0.005)
