from functools import partial

import pytest

pytest.register_assert_rewrite("tests.exchange.engine.ledger", "tests.exchange.engine.harness")

from tests.exchange.engine.harness import ExampleMarket, T  # noqa: E402


@pytest.fixture(params=["as_written", "mirrored"])
def market(request):
    """Opens class XYZ with the given settings. The test runs once for each side of the market."""
    return partial(ExampleMarket, request.param == "mirrored")


@pytest.fixture
def plain_market():
    """For what has no mirror image, such as the tick table."""
    return partial(ExampleMarket, False)


@pytest.fixture
def three_makers(market):
    """Three makers are 1.00 to 1.20, for 100 each."""

    def build(**settings):
        xyz = market(**{"algorithm": "pro_rata"} | settings)
        for maker in ("MM1", "MM2", "MM3"):
            xyz.quote(maker, "100@1.00", "100@1.20")
        return xyz

    return build


@pytest.fixture
def quoted_legs(market):
    """MM1 is 1.00 to 1.30 in S and 0.50 to 0.60 in T, for 500 each."""

    def build(**settings):
        xyz = market(**{"hal": False, "aim_min_quoters": 1} | settings)
        xyz.quote("MM1", "500@1.00", "500@1.30")
        xyz.quote("MM1", "500@0.50", "500@0.60", series=T)
        return xyz

    return build


@pytest.fixture
def thin_legs(market):
    """S is 1.00 to 1.20 and T is 0.50 to 0.60, so the spread is 0.40 to 0.70."""

    def build(**settings):
        xyz = market(**{"aim_min_quoters": 1, "hal": False} | settings)
        xyz.quote("MM1", "20@1.00", "20@1.20")
        xyz.quote("MM2", "10@0.50", "10@0.60", series=T)
        return xyz

    return build
