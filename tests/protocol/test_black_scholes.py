import numpy as np
import pytest
from pytest import approx

from outcry.protocol.black_scholes import greeks, implied_volatility, price


def test_an_option_at_the_money_worked_by_hand():
    # d1 = 0.1 and d2 = -0.1. Tables give N(0.1) = 0.539828, and a density there of 0.396953.
    call = greeks(100, 100, 1, 0.2, True)
    assert call == approx((7.9656, 0.539828, 0.0198476, 0.396953, -3.96953 / 365), rel=1e-5)
    assert greeks(100, 100, 1, 0.2, False) == approx(call._replace(delta=-0.460172), rel=1e-5)


@pytest.mark.parametrize("call", [True, False])
@pytest.mark.parametrize("strike", [42, 50, 61])
def test_each_greek_is_the_slope_that_it_claims_to_be(strike, call):
    def at(underlying=50, years=0.25, volatility=0.4):
        return price(underlying, strike, years, volatility, call)

    found = greeks(50, strike, 0.25, 0.4, call)
    assert found.delta == approx((at(50.01) - at(49.99)) / 0.02, rel=1e-4)
    assert found.gamma == approx((at(50.01) + at(49.99) - 2 * at()) / 0.01**2, rel=1e-3)
    assert found.vega == approx(at(volatility=0.405) - at(volatility=0.395), rel=1e-3)
    assert found.theta == approx(at(years=0.25 - 0.5 / 365) - at(years=0.25 + 0.5 / 365), rel=1e-3)
    assert implied_volatility(found.price, 50, strike, 0.25, call) == approx(0.4, rel=1e-5)


def test_at_expiry_an_option_is_worth_what_exercise_pays():
    assert greeks(52, 50, 0, 0.3, True) == (2, 1, 0, 0, 0)
    assert greeks(52, 50, 0, 0.3, False) == (0, 0, 0, 0, 0)


@pytest.mark.parametrize("value", [0, 1.99, 52, float("nan")])
def test_a_price_that_no_volatility_gives_has_none(value):
    assert implied_volatility(value, 52, 50, 0.25, True) is None


def test_numpys_values_serve_as_pythons_do():
    given = np.int64(100), np.float32(100), np.float64(1), 0.2, np.True_
    assert price(*given) == greeks(*given).price == approx(7.9656, rel=1e-5)
    assert implied_volatility(7.9656, 100, 100, 1, 0) == approx(0.2, rel=1e-4)
