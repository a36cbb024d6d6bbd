"""Where one rule meets another. Quotes in S and T are 1.00-1.30 and 0.50-0.60 by default."""

import pytest

from tests.exchange.engine.harness import S, T, U, legs

SPREAD = legs((1, S), (-1, T))


def quoted(market, **settings):
    pit = market(**{"hal": False, "aim_min_quoters": 1} | settings)
    pit.quote("MM1", "500@1.00", "500@1.30")
    pit.quote("MM1", "500@0.50", "500@0.60", series=T)
    return pit


def test_6_1_a_firm_package_may_not_reach_a_young_agency_order_in_a_leg(market):
    pit = quoted(market)
    pit.buy("B1", "10@1.05")
    assert pit.sell("B1", "10@0.45", origin="firm", legs=SPREAD).refusal == "crossing_exposure"
    assert pit.sell("B1", "10@0.50", origin="firm", legs=SPREAD, tif="ioc").refusal is None
    pit.wait(3)
    assert pit.sell("B1", "10@0.45", origin="firm", legs=SPREAD).sales == ["10@1.05", "10@0.60"]


@pytest.mark.parametrize(("age", "rule"), [(2.9, "6.2"), (3, None)])
def test_6_2_an_agency_order_that_lines_up_a_young_firm_package_cancels_it(market, age, rule):
    pit = quoted(market)
    pit.sell("B1", "10@0.50", origin="firm", legs=SPREAD, id="firm")
    pit.wait(age)
    out = pit.buy("B1", "10@1.10")
    assert [(each.id, each.rule) for each in out.all("cancelled")] == ([("firm", rule)] if rule else [])
    assert bool(out.sales) == (rule is None)


def test_6_1_a_firm_order_that_lines_up_a_young_agency_package_is_cancelled(market):
    pit = quoted(market)
    pit.sell("B1", "10@0.50", legs=SPREAD)
    out = pit.buy("B1", "10@1.10", origin="firm", id="firm")
    assert (out.cancelled, out.sales) == ({"firm": (10, "crossing_exposure")}, [])


def test_7_1_a_firm_order_cannot_join_its_members_cross_as_a_leg_or_from_the_booth(market):
    pit = quoted(market)
    pit.quote("AW1", "50@1.10", "50@1.30")
    pit.sell("B1", "100@1.10", origin="firm", booth=True, id="held")
    pit.cross("aim", "100@1.25")
    assert pit.sell("B1", "10@0.70", origin="firm", legs=SPREAD).refusal == "cross_running"
    assert pit.send("B1", "release", id="held").refusal == "cross_running"


def test_9_4_a_customer_in_a_leg_comes_first_and_leaves_the_contra_side_its_half(market):
    pit = quoted(market)
    pit.cross("aim", "100@0.80", legs=SPREAD)
    pit.sell("B2", "1@1.30", id="customer")
    fills = pit.wait(3).all("fill", series=S, side="sell")
    assert {each.to: each.qty for each in fills} == {"B2": 1, "B1": 49, "MM1": 50}


def test_1_3_an_order_left_off_tick_by_a_new_table_may_shrink_but_not_grow(plain_market):
    pit = plain_market(ticks="penny", hal=False)
    pit.buy("B1", "10@1.02", id="a")
    pit.send("OPS", "set_class", settings={"ticks": "standard"})
    assert pit.replace("B1", "a", "11@1.02").refusal == "off_tick"
    assert pit.replace("B1", "a", "5@1.02").one("replaced").qty == 5


def test_13_4_giving_the_date_that_has_closed_reopens_it_with_its_ids_still_taken(market):
    pit = market(hal=False)
    pit.buy("B1", "1@1.00", id="a")
    pit.phase("closed")
    assert str(pit.phase("open", date="2026-12-17").one("class_status").date) == "2026-12-17"
    assert pit.buy("B1", "1@1.00", id="a").refusal == "duplicate_id"


def test_13_5_a_restart_makes_no_new_trade_with_the_quotes_that_it_drops(market):
    pit = quoted(market, hal=True)
    pit.buy("B1", "10@1.15")
    pit.quote("MM2", ask="10@1.15")
    pit.quote("MM3", ask="10@1.15")
    pit.quote("MM4", bid="10@1.15")
    out = pit.restart()
    assert (out.bought, out.sold) == ({"B1": "10@1.15"}, {"MM2": "5@1.15", "MM3": "5@1.15"})


@pytest.mark.parametrize("phase", ["halted", "closed"])
def test_14_1_a_tripped_monitor_pulls_quotes_between_the_aims_that_a_halt_concludes(market, phase):
    pit = market(aim_min_quoters=1, members={"MM1": {"risk_contracts": 10}})
    for series in (S, T, U):
        pit.quote("MM1", "100@1.00", "100@1.20", series=series)
        pit.cross("aim", "100@1.20", series=series, id=series, contra_id=f"contra-{series}")
    assert pit.phase(phase).sold["MM1"] == "50@1.20"


def test_14_1_a_lent_fill_is_a_share_of_the_size_quoted_even_once_the_quote_is_replaced(market):
    pit = quoted(market, hal=True, members={"MM2": {"risk_percent": 11}})
    pit.buy("B1", "10@1.15")
    pit.quote("MM2", ask="100@1.15")
    pit.quote("MM2", ask="100@1.20")
    out = pit.wait(1)
    assert (out.sold, out.all("quotes_pulled")) == ({"MM2": "10@1.15"}, [])


@pytest.mark.parametrize(
    ("mode", "cancelled"),
    [
        ("cancel_resting", [("package", 5)]),
        ("cancel_incoming", [("leg", 1)]),
        ("cancel_both", [("package", 5), ("leg", 1)]),
    ],
)
def test_14_2_a_resting_package_is_the_resting_side_and_is_cancelled_whole(market, mode, cancelled):
    pit = quoted(market, members={"B1": {"self_trade": mode}})
    pit.buy("B1", "5@0.70", legs=SPREAD, id="package")
    out = pit.sell("B1", "1@1.20", id="leg")
    assert ([(each.id, each.qty) for each in out.all("cancelled")], out.sales) == (cancelled, [])


def test_14_2_an_aim_leaves_its_members_order_at_a_price_that_it_does_not_reach(market):
    pit = quoted(market, members={"B1": {"self_trade": "cancel_resting"}})
    pit.sell("B1", "10@1.20")
    pit.cross("aim", "100@1.20")
    pit.respond("MM2", "100@1.10")
    assert list(pit.wait(3).cancelled) == ["contra"]


def test_14_3_a_market_order_is_valued_before_the_opening_too(plain_market):
    pit = plain_market(start="pre_open", max_order_value=1000)
    pit.quote("MM1", "5000@1.00", "5000@1.20")
    pit.sell("B2", 1)
    assert pit.buy("B1", 9).refusal == "too_valuable"  # $1,080
    assert pit.buy("B1", 8).refusal is None


def test_the_only_operator_cannot_give_up_the_role(plain_market):
    pit = plain_market()
    demotion = {"member": "OPS", "settings": {"role": "broker"}, "class": None}
    assert pit.send("OPS", "set_member", **demotion).refusal == "bad_setting"
