import pytest

from outcry.simulation.estimates import Estimate, estimate


def test_a_confidence_interval_is_students():
    # 1, 2, 3 have a standard error of 0.577, and t is 4.303; for 21 values t is 2.086.
    assert estimate([1, 2, 3]) == Estimate(2, pytest.approx(2.484, abs=0.001))
    assert estimate([-1] * 10 + [0] + [1] * 10).margin == pytest.approx(2.086 / 21**0.5, abs=0.001)
    assert estimate([1]) is None


@pytest.mark.parametrize(("size", "t"), [(2, 12.706), (5, 2.776), (11, 2.228), (12, 2.201), (1000, 1.962)])
def test_the_margin_follows_the_published_table(size, t):
    # One value of `size` among zeros has a mean of 1 and a standard error of 1.
    assert estimate([size] + [0] * (size - 1)) == Estimate(1, t)
