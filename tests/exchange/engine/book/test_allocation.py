"""Section 2: who gets how much at one price."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outcry.protocol.errors import Refusal
from tests.exchange.engine.harness import ExampleMarket


def offer_all(xyz, **sizes):
    for maker, size in sizes.items():
        xyz.quote(maker, ask=f"{size}@1.20")
    return xyz


def shares(outcome):
    return {member: int(fill.partition("@")[0]) for member, fill in outcome.sold.items()}


def test_2_1_price_time_tells_only_those_who_trade(market):
    out = offer_all(market(algorithm="price_time"), MM1=5, MM2=5, MM3=5).buy("B1", 5)
    assert shares(out) == {"MM1": 5}
    assert {each.to for each in out} == {"B1", "MM1", "public"}


def test_2_1_pro_rata(market):
    xyz = offer_all(market(algorithm="pro_rata"), MM1=10, MM2=30, MM3=60)
    assert shares(xyz.buy("B1", 50)) == {"MM1": 5, "MM2": 15, "MM3": 30}


def test_2_2_uma_splits_half_evenly_and_half_by_size(market):
    assert shares(offer_all(market(), MM1=20, MM2=80).buy("B1", 40)) == {"MM1": 10 + 4, "MM2": 10 + 16}


def test_2_2_uma_cuts_a_share_to_its_size_and_shares_the_rest_afresh(market):
    # MM1's 17 + 1 is cut to 2. The other 100 go 25 + 10 and 25 + 40.
    xyz = offer_all(market(), MM1=2, MM2=40, MM3=160)
    assert shares(xyz.buy("B1", 102)) == {"MM1": 2, "MM2": 35, "MM3": 65}


def test_2_2_splitting_an_order_gains_no_parity_and_the_older_part_fills_first(market):
    xyz = offer_all(market(uma_parity_percent=100), MM1=30)
    for id in "abc":
        xyz.offer("B2", "10@1.20", origin="firm", id=id)
    fills = xyz.buy("B1", 30).all("fill", to="B2")
    assert [(each.id, each.qty) for each in fills] == [("a", 10), ("b", 5)]


@pytest.mark.parametrize(
    ("sizes", "qty", "expected"),
    [
        ((10, 10, 10), 2, {"MM1": 1, "MM2": 1}),  # ties to the older, and no fill for 0
        ((10, 20, 40), 10, {"MM1": 1, "MM2": 3, "MM3": 6}),  # 1.43, 2.86 and 5.71
        ((1, 1, 998), 999, {"MM1": 1, "MM2": 1, "MM3": 997}),
    ],
)
def test_2_3_rounding_goes_by_largest_fraction(market, sizes, qty, expected):
    xyz = offer_all(market(algorithm="pro_rata"), **dict(zip(["MM1", "MM2", "MM3"], sizes, strict=True)))
    assert shares(xyz.buy("B1", qty)) == expected


def uma_in_fractions(sizes, qty, parity):
    exact = {
        member: qty * (parity / len(sizes) + (1 - parity) * Fraction(size, sum(sizes.values())))
        for member, size in sizes.items()
    }
    if full := {member: size for member, size in sizes.items() if exact[member] > size}:
        others = {member: size for member, size in sizes.items() if member not in full}
        return full | uma_in_fractions(others, qty - sum(full.values()), parity)
    whole = {member: int(share) for member, share in exact.items()}
    for member in sorted(sizes, key=lambda each: -(exact[each] % 1))[: qty - sum(whole.values())]:
        whole[member] += 1
    return {member: share for member, share in whole.items() if share}


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(1, 60), min_size=2, max_size=4), st.integers(0, 100), st.data())
def test_2_3_uma_agrees_with_the_rule_worked_in_fractions(sizes, percent, data):
    sizes = {f"MM{n}": size for n, size in enumerate(sizes, 1)}
    qty = data.draw(st.integers(1, sum(sizes.values())))
    xyz = offer_all(ExampleMarket(False, uma_parity_percent=percent), **sizes)
    assert shares(xyz.buy("B1", qty)) == uma_in_fractions(sizes, qty, Fraction(percent, 100))


@pytest.mark.parametrize("algorithm", ["price_time", "pro_rata", "uma"])
@pytest.mark.parametrize(
    ("qty", "expected"), [(12, {"B2": 10, "B3": 2}), (21, {"B2": 10, "B3": 10, "MM1": 1})]
)
def test_2_4_public_customers_fill_first_and_oldest_first(market, algorithm, qty, expected):
    xyz = offer_all(market(algorithm=algorithm), MM1=100)
    xyz.offer("B4", "10@1.20", origin="broker_dealer")
    xyz.offer("B2", "10@1.20")
    xyz.offer("B3", "10@1.20")
    assert shares(xyz.buy("B1", qty)) == expected


def test_2_4_without_the_overlay_a_customer_waits_its_turn(market):
    xyz = offer_all(market(algorithm="price_time", overlays=[]), MM1=10)
    xyz.offer("B2", "10@1.20")
    assert shares(xyz.buy("B1", 10)) == {"MM1": 10}


@pytest.fixture
def with_turner(market):
    return lambda **settings: market(**{"algorithm": "pro_rata", "overlays": ["turner"]} | settings)


@pytest.mark.parametrize(
    ("percent", "expected"), [(100, {"MM1": 100}), (40, {"MM1": 60, "MM2": 20, "MM3": 20})]
)
def test_2_5_the_filings_examples(with_turner, percent, expected):
    xyz = with_turner(turner_percent=percent)
    xyz.quote("MM4", "10@1.00", "10@1.25")
    assert shares(offer_all(xyz, MM1=100, MM2=60, MM3=60).buy("B1", 100)) == expected


def test_2_5_the_right_outlasts_a_better_price_and_a_smaller_size(with_turner):
    xyz = offer_all(with_turner(), MM1=20, MM2=10)
    xyz.quote("MM3", ask="5@1.15")
    xyz.quote("MM1", ask="10@1.20")
    assert shares(xyz.buy("B1", 15)) == {"MM3": 5, "MM1": 10}


def test_2_5_a_price_set_behind_the_best_earns_nothing(with_turner):
    xyz = with_turner()
    xyz.quote("MM3", ask="5@1.15")
    assert shares(offer_all(xyz, MM1=10, MM2=10).buy("B1", 15)) == {"MM3": 5, "MM1": 5, "MM2": 5}


def test_2_5_the_right_goes_with_time_priority_and_passes_to_nobody(with_turner):
    xyz = offer_all(with_turner(), MM1=10, MM2=20, MM3=20)
    assert shares(offer_all(xyz, MM1=20).buy("B1", 30)) == {"MM1": 10, "MM2": 10, "MM3": 10}


def test_2_5_the_right_is_not_earned_before_the_opening(with_turner):
    xyz = offer_all(with_turner(start="pre_open"), MM1=10, MM2=10)
    xyz.phase("open")
    assert shares(xyz.buy("B1", 10)) == {"MM1": 5, "MM2": 5}


def test_2_5_an_order_earns_the_right_too_and_it_ends_with_the_day(with_turner):
    xyz = with_turner()
    xyz.offer("B2", "20@1.20", tif="gtc")
    xyz.offer("B3", "10@1.20", tif="gtc")
    assert shares(xyz.buy("B1", 10)) == {"B2": 10}
    xyz.phase("closed")
    xyz.phase("open")
    assert shares(xyz.buy("B1", 10)) == {"B2": 5, "B3": 5}


@pytest.mark.parametrize(
    ("overlays", "expected"),
    [(["turner", "customer"], {"MM1": 5, "B2": 6}), (["customer", "turner"], {"B2": 10, "MM1": 1})],
)
def test_2_5_overlays_run_in_their_listed_order(with_turner, overlays, expected):
    xyz = offer_all(with_turner(overlays=overlays, turner_percent=50), MM1=100)
    xyz.offer("B2", "10@1.20")
    assert shares(xyz.buy("B1", 11)) == expected


@pytest.fixture
def with_dpm(market):
    return market(algorithm="pro_rata", overlays=["customer", "entitlement"], dpm="MM1")


def test_2_5_an_order_that_grows_loses_the_right(market):
    xyz = market(algorithm="pro_rata", overlays=["turner"], hal=False)
    xyz.offer("B2", "10@1.20", id="a")
    xyz.offer("B3", "20@1.20")
    xyz.replace("B2", "a", "20@1.20")
    assert shares(xyz.buy("B1", 10)) == {"B2": 5, "B3": 5}


def test_2_5_a_quote_earns_the_right_and_keeps_it_while_a_flash_runs(market):
    xyz = market(algorithm="pro_rata", overlays=["turner"])
    xyz.buy("B2", "1@1.00")
    xyz.quote("MM1", ask="30@1.20")
    xyz.quote("MM2", ask="20@1.20")
    xyz.quote("MM1", ask="20@1.20")
    assert shares(xyz.buy("B1", 10)) == {"MM1": 10}


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"MM1": 100, "MM2": 900}, {"MM1": 50, "MM2": 50}),
        ({"MM1": 100, "MM2": 450, "MM3": 450}, {"MM1": 40, "MM2": 30, "MM3": 30}),
        ({"MM1": 100, "MM2": 300, "MM3": 300, "MM4": 100}, {"MM1": 30, "MM2": 30, "MM3": 30, "MM4": 10}),
        ({"MM1": 900, "MM2": 100}, {"MM1": 90, "MM2": 10}),  # the algorithm alone gives more
        ({"MM1": 20, "MM2": 900}, {"MM1": 20, "MM2": 80}),  # at most its size
    ],
)
def test_2_6_the_entitlement(with_dpm, sizes, expected):
    assert shares(offer_all(with_dpm, **sizes).buy("B1", 100)) == expected


def test_2_6_it_is_a_share_of_what_customers_leave_rounded_down(with_dpm):
    offer_all(with_dpm, MM1=100, MM2=900).offer("B2", "9@1.20")
    assert shares(with_dpm.buy("B1", 20)) == {"B2": 9, "MM1": 5, "MM2": 6}


def test_2_6_with_no_other_market_maker_it_does_nothing(with_dpm):
    offer_all(with_dpm, MM1=100).offer("B2", "900@1.20", origin="firm")
    assert shares(with_dpm.buy("B1", 100)) == {"MM1": 10, "B2": 90}


def test_2_6_it_must_follow_customer(market):
    with pytest.raises(Refusal, match="must follow customer"):
        market(overlays=["entitlement", "customer"], dpm="MM1")


def test_2_6_a_turner_that_has_filled_is_no_longer_at_the_price(market):
    xyz = market(algorithm="pro_rata", overlays=["customer", "turner", "entitlement"], dpm="MM1")
    for maker, size in (("MM2", 10), ("MM1", 50), ("MM3", 150)):
        xyz.quote(maker, ask=f"{size}@1.20")
    assert shares(xyz.buy("B1", 70)) == {"MM2": 10, "MM1": 30, "MM3": 30}


@pytest.mark.parametrize("mechanism", ["hal", "aim", "sam"])
def test_2_7_an_auction_has_no_entitlement_and_no_turner(market, mechanism):
    xyz = market(
        algorithm="pro_rata", overlays=["customer", "turner", "entitlement"], dpm="MM1", aim_min_quoters=0
    )
    if mechanism == "hal":
        xyz.buy("B1", "500@1.20")
    else:
        xyz.cross(mechanism, "500@1.25")
    offer_all(xyz, MM1=300, MM2=500, MM3=200)
    assert shares(xyz.finish()) == {"MM1": 150, "MM2": 250, "MM3": 100}


def test_the_working_of_an_allocation_goes_on_record(market):
    xyz = market(algorithm="price_time", overlays=["turner"], turner_percent=40)
    for maker in ("MM1", "MM2", "MM3"):
        xyz.quote(maker, ask="10@1.20")
    steps = xyz.buy("B1", 15).one("allocation", to="record").steps
    assert [(step.rule, step.qty, {each.member: each.qty for each in step.shares}) for step in steps] == [
        ("2.5", 15, {"MM1": 6}),
        ("2.1", 9, {"MM1": 4, "MM2": 5}),
    ]
