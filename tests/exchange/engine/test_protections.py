"""Section 14: the risk monitor, self-trade prevention, limits on orders and quotes, and the kill switch."""

import pytest

from tests.exchange.engine.harness import S, T, U, entry, legs

EVERYWHERE = {"class": None}
SPREAD = legs((1, S), (-1, T))


@pytest.fixture
def monitored(market):
    """MM1 offers 30 at 1.20 in S and bids 30 at 0.50 in T."""

    def build(**limits):
        pit = market(members={"MM1": limits}, hal=False)
        pit.send("MM1", "quote", quotes=[entry(ask="30@1.20"), entry("30@0.50", series=T)])
        return pit

    return build


@pytest.mark.parametrize("limit", [{"risk_contracts": 30}, {"risk_percent": 100}])
def test_14_1_a_breach_pulls_every_quote_in_the_class_until_a_reset(monitored, limit):
    pit = monitored(**limit)
    assert (pit.buy("B1", 10) + pit.sell("B1", 10, series=T)).all("quotes_pulled") == []
    assert pit.buy("B1", 10).one("quotes_pulled", reason="risk").sides == 2
    assert (pit.top(), pit.top(T)) == ("- -", "- -")
    assert pit.quote("MM1", ask="30@1.20").refusal == "risk_tripped"
    pit.send("MM1", "reset_risk")
    pit.quote("MM1", ask="30@1.20")
    assert pit.buy("B1", 29).all("quotes_pulled") == []


@pytest.mark.parametrize(("gap", "trips"), [(0.999999, True), (1, False)])
def test_14_1_the_window_rolls(monitored, gap, trips):
    pit = monitored(risk_contracts=20)
    pit.buy("B1", 10)
    pit.wait(gap)
    assert bool(pit.buy("B1", 10).all("quotes_pulled")) is trips


def test_14_1_the_order_in_hand_is_finished_so_fok_stays_whole(monitored):
    out = monitored(risk_contracts=1).buy("B1", "30@0.70", legs=SPREAD, tif="fok")
    assert (out.sold["MM1"], out.bought["MM1"]) == ("30@1.20", "30@0.50")


def test_14_1_a_breach_stops_the_rest_of_the_makers_own_message(monitored):
    pit = monitored(risk_contracts=10)
    pit.offer("B1", "10@1.00", series=T)
    pit.offer("B1", "10@1.00", series=U)
    out = pit.send("MM1", "quote", quotes=[entry("10@1.00", series=T), entry("10@1.00", series=U)])
    assert out.sales == ["10@1.00"]
    assert out.one("quote_adjusted", series=U).reason == "risk_tripped"


def test_14_1_a_breach_comes_between_two_resting_packages(monitored):
    pit = monitored(risk_contracts=10)
    pit.bid("B1", "5@0.65", legs=SPREAD)
    pit.bid("B2", "5@0.65", legs=SPREAD)
    assert pit.quote("MM1", ask="30@1.15").sold["MM1"] == "5@1.15"


def test_14_1_a_tripped_makers_lent_size_does_not_come_back(monitored):
    pit = monitored(risk_contracts=5)
    pit.send("OPS", "set_class", settings={"hal": True})
    pit.buy("B1", "10@1.10")
    pit.quote("MM1", ask="10@1.10")
    pit.respond("MM2", "10@1.10")
    pit.quote("MM3", "10@1.10")
    assert pit.finish().sold == {"MM1": "5@1.10", "MM2": "5@1.10"}


@pytest.mark.parametrize("how", ["order", "replace"])
@pytest.mark.parametrize(
    ("mode", "cancelled", "sold"),
    [
        ("allow", [], {"B1": "5@1.10"}),
        ("cancel_resting", ["old"], {"B2": "5@1.15"}),
        ("cancel_incoming", ["new"], {}),
        ("cancel_both", ["old", "new"], {}),
    ],
)
def test_14_2_the_modes(market, how, mode, cancelled, sold):
    pit = market(members={"B1": {"self_trade": mode}}, hal=False)
    pit.offer("B1", "5@1.10", id="old")
    pit.offer("B2", "5@1.15")
    out = pit.buy("B1", "5@1.15" if how == "order" else "5@1.00", id="new")
    if how == "replace":
        out = pit.replace("B1", "new", "5@1.15")
    assert (out.cancelled, out.sold) == (dict.fromkeys(cancelled, (5, "self_trade")), sold)


@pytest.mark.parametrize("start", ["open", "pre_open"])
def test_14_2_a_market_maker_is_protected_by_default(market, start):
    pit = market(hal=False, start=start)
    pit.offer("MM1", "5@1.10", id="old")
    assert pit.quote("MM1", "5@1.10").cancelled == {"old": (5, "self_trade")}
    assert pit.sell("MM1", "5@1.10").one("quote_adjusted", qty=0).reason == "self_trade"
    pit.phase("open")
    assert pit.log.sales == []


def test_14_2_nor_does_it_meet_its_own_flash(market):
    pit = market()
    pit.buy("MM1", "5@1.10", id="old")
    assert pit.sell("MM1", "5@1.10").cancelled == {"old": (5, "self_trade")}


@pytest.mark.parametrize("mode", ["cancel_resting", "cancel_incoming", "cancel_both"])
@pytest.mark.parametrize("instrument", [{}, {"legs": SPREAD}])
def test_14_2_fok_that_would_need_its_own_members_order_does_nothing(market, mode, instrument):
    pit = market(members={"B1": {"self_trade": mode}}, hal=False)
    pit.quote("MM1", "10@0.50", "10@0.60", series=T)
    pit.offer("B2", "5@1.10")
    pit.offer("B1", "5@1.15")
    out = pit.buy("B1", 10, tif="fok", id="a", **instrument)
    assert (out.sales, out.cancelled) == ([], {"a": (10, "fok")})


def test_14_2_sam_stays_all_or_none(market):
    pit = market(members={"B1": {"self_trade": "cancel_incoming"}}, hal=False)
    pit.cross("sam", "500@1.15")
    pit.offer("B1", "100@1.10", id="own")
    pit.respond("MM1", "400@1.10")
    out = pit.finish()
    assert (out.cancelled["own"], out.sales) == ((100, "self_trade"), ["500@1.15"])


def test_14_3_size(market):
    pit = market(max_order_qty=100, hal=False)
    assert pit.buy("B1", "101@1.00").refusal == "too_large"
    assert pit.buy("B1", "51@0.10", legs=legs((1, S), (-2, T))).refusal == "too_large"
    pit.bid("B1", "100@1.00", id="a")
    assert pit.replace("B1", "a", "101@1.00").refusal == "too_large"


def test_14_3_value_is_price_times_100_a_contract(market):
    pit = market(max_order_value=1250)
    pit.quote("AW1", ask="1@1.25")
    refusals = [pit.buy("B1", size, tif="ioc").refusal for size in ("10@1.25", "11@1.25", 10, 11)]
    assert refusals == [None, "too_valuable"] * 2


def test_14_3_open_orders(market):
    pit = market(members={"B1": {"max_open_orders": 1}})
    assert [pit.buy("B1", "1@1.00").refusal for _ in range(2)] == [None, "too_many_orders"]


@pytest.mark.parametrize("band", [{"price_band": "0.10"}, {"price_band": "0.05", "price_band_percent": 8}])
def test_14_4_the_band_refuses_a_limit_order_and_stops_a_market_order(market, band):
    pit = market(**band)
    for maker, price in (("MM1", "1.25"), ("MM2", "1.35"), ("MM3", "1.40")):
        pit.quote(maker, ask=f"5@{price}")
    assert pit.buy("B1", "1@1.40").refusal == "price_band"
    assert pit.buy("B1", "1@0.05").refusal is None
    out = pit.buy("B1", 15, id="a")
    assert (out.sales, out.cancelled) == (["5@1.25", "5@1.35"], {"a": (5, "price_band")})


@pytest.mark.parametrize(
    ("relief", "ask", "stands"), [(1, "1.25", True), (1, "1.30", False), (2, "1.50", True)]
)
def test_14_4_quote_width(market, relief, ask, stands):
    pit = market(max_quote_width="0.25", width_relief=relief)
    pit.quote("MM1", "5@1.00", "5@1.10")
    pit.quote("MM1", "5@1.00", f"5@{ask}")
    assert pit.top() == (f"5@1.00 5@{ask}" if stands else "- -")


@pytest.mark.parametrize("sender", ["MM1", "OPS"])
def test_14_5_the_kill_switch_holds_until_an_operator_lifts_it(market, sender):
    pit = market()
    pit.quote("MM1", "5@1.00")
    pit.bid("MM1", "5@1.00", tif="gtc", id="booked")
    pit.buy("MM1", "5@1.05", id="flashed")
    assert pit.send("B1", "kill", member="MM1", **EVERYWHERE).refusal == "not_permitted"
    out = pit.send(sender, "kill", member="MM1", **EVERYWHERE)
    assert (out.cancelled, pit.top()) == ({"booked": (5, "kill"), "flashed": (5, "kill")}, "- -")
    pit.restart()
    assert pit.quote("MM1", "5@1.00").refusal == pit.buy("MM1", "1@1.00").refusal == "killed"
    assert pit.send("MM1", "reinstate", member="MM1", **EVERYWHERE).refusal == "not_permitted"
    pit.send("OPS", "reinstate", member="MM1", **EVERYWHERE)
    assert pit.quote("MM1", "5@1.00").refusal is None
