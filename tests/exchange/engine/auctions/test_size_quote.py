"""Section 11: SizeQuote."""

import pytest

from tests.exchange.engine.harness import S

CONTRAS = [
    {"id": "own", "qty": 100, "origin": "firm"},
    {"id": "found", "qty": 200, "origin": "broker_dealer"},
]


def ask_crowd(xyz, member="FB1", **fields):
    usual = {"id": "a", "series": S, "side": "buy", "qty": 300, "contras": CONTRAS}
    return xyz.send(member, "size_quote", **usual | fields)


def execute(xyz, increments):
    return xyz.send("FB1", "size_quote_execute", id="a", increments=increments)


@pytest.fixture
def xyz(market):
    xyz = market(hal=False)
    xyz.quote("MM4", "10@1.00", "10@1.30")
    return xyz


@pytest.fixture
def answered(xyz):
    """The best responses to FB1's 300 are 150 at 1.20, and MM2's 50 of that will improve."""
    ask_crowd(xyz)
    xyz.respond("MM1", "100@1.20", side="sell", id="r")
    xyz.respond("MM2", "50@1.20", side="sell", improve=True)
    xyz.respond("MM3", "300@1.25", side="sell", improve=True)
    xyz.respond("FB2", "300@1.10", side="buy")
    xyz.wait(5)
    return xyz


def test_11_1_a_floor_broker_asks_for_250_or_more_and_covers_it_all(xyz):
    assert ask_crowd(xyz, "B1").refusal == "not_permitted"
    assert ask_crowd(xyz, qty=249).refusal == "too_small"
    assert ask_crowd(xyz, qty=301).refusal == "not_covered"
    assert ask_crowd(xyz, qty=250).refusal is None
    assert xyz.cancel("FB1", "own").refusal == "firm_cross"
    out = xyz.finish()
    assert [(each.id, each.qty) for each in out.all("fill", side="sell")] == [("own", 100), ("found", 150)]


@pytest.mark.parametrize(
    ("settings", "refusal"), [({"size_quote": False}, "mechanism_off"), ({"start": "pre_open"}, "not_open")]
)
def test_11_1_the_class_must_offer_it_and_be_open(market, settings, refusal):
    assert ask_crowd(market(**settings)).refusal == refusal


def test_11_2_the_crowd_sees_neither_side_nor_price(xyz):
    out = ask_crowd(xyz, price="1.25")
    assert out.notified == {"MM1", "MM2", "MM3", "MM4", "FB2"}
    assert {(each.qty, each.side, each.price) for each in out.all("auction")} == {(300, None, None)}
    assert xyz.respond("MM1", "1@1.22", side="sell").refusal == "off_tick"
    assert xyz.respond("MM1", "1@1.20").refusal == "bad_field"
    assert xyz.respond("B1", "1@1.20", side="sell").refusal == "unknown_auction"
    assert execute(xyz, 0).refusal == "too_early"


def test_11_2_a_cancelled_response_leaves_the_request_running(xyz):
    ask_crowd(xyz)
    xyz.respond("MM1", "100@1.20", side="sell", id="r")
    assert xyz.cancel("MM1", "r").ended == {}


def test_11_3_the_broker_alone_is_told_and_silence_means_0(answered):
    result = answered.log.one("size_quote_result")
    assert (result.to, result.qty, result.price) == ("FB1", 150, "1.20")
    assert answered.respond("MM3", "10@1.15", side="sell").refusal == "too_late"
    assert answered.cancel("MM1", "r").refusal == "firm_response"
    assert answered.finish().one("last_sale", price="1.20").at == 10


@pytest.mark.parametrize(
    ("side", "response", "price"),
    [("buy", "3.40", "3.20"), ("sell", "3.40", "3.60"), ("sell", "2.95", "3.05")],
)
def test_11_3_an_increment_is_the_standard_tick_times_the_relief(plain_market, side, response, price):
    xyz = plain_market(ticks="all_penny", width_relief=2)
    ask_crowd(xyz, side=side)
    xyz.respond("MM1", f"10@{response}", side="sell" if side == "buy" else "buy")
    xyz.wait(5)
    assert execute(xyz, 1).sales == [f"300@{price}"]


def test_11_3_the_national_bid_refuses_an_improvement_and_raises_the_best_price(answered):
    answered.quote("AW1", "10@1.22")
    assert execute(answered, 1).refusal == "bad_increments"
    assert execute(answered, 0).sold == {"MM1": "100@1.22", "MM2": "50@1.22", "FB1": "150@1.22"}


def test_11_3_the_broker_chooses_once(answered):
    out = execute(answered, 0)
    assert out.one("accepted").command == "size_quote_execute"
    assert {each.rule for each in out.all("fill", side="sell")} == {"11.5"}
    assert (execute(answered, 0).refusal, answered.finish()) == ("unknown_order", [])


def test_11_4_the_price_is_never_worse_than_the_national_offer(answered):
    answered.quote("AW1", ask="10@1.17")
    assert execute(answered, 0).sold == {"FB1": "300@1.17"}


def test_11_4_with_no_response_it_is_the_national_offer(xyz):
    ask_crowd(xyz)
    assert xyz.finish().sold == {"FB1": "300@1.30"}


@pytest.mark.parametrize("reason", ["no_market", "past_limit", "outside_quote"])
def test_11_4_when_the_order_is_cancelled(xyz, reason):
    ask_crowd(xyz, price="1.25" if reason == "past_limit" else None)
    if reason == "no_market":
        xyz.quote("MM4")
    if reason == "outside_quote":
        xyz.quote("AW1", ask="10@0.95")
    assert xyz.finish().cancelled["a"] == (300, reason)


@pytest.mark.parametrize(
    ("increments", "sold"),
    [
        (0, {"MM1": "100@1.20", "MM2": "50@1.20", "FB1": "150@1.20"}),
        (1, {"MM2": "50@1.15", "FB1": "250@1.15"}),
        (2, {"FB1": "300@1.10"}),
    ],
)
def test_11_5_who_trades_at_each_choice(answered, increments, sold):
    assert execute(answered, increments).sold == sold


def test_11_5_booked_customers_first_then_pro_rata_whatever_the_algorithm(answered):
    answered.offer("B1", "270@1.20")
    answered.offer("B2", "50@1.20", origin="firm")
    assert execute(answered, 0).sold == {"B1": "270@1.20", "MM1": "20@1.20", "MM2": "10@1.20"}


def test_11_5_the_brokers_own_booked_order_is_cancelled_under_rule_14_2(answered):
    answered.set_member("FB1", self_trade="cancel_incoming")
    answered.offer("FB1", "10@1.20", id="booked")
    assert execute(answered, 0).cancelled["booked"] == (10, "self_trade")


def test_11_6_a_cancel_before_any_response_is_free(xyz):
    ask_crowd(xyz)
    out = xyz.cancel("FB1", "a") + xyz.buy("FB1", 1)
    assert set(out.cancelled) == {"a", "own", "found"}
    assert out.all("size_quote_withdrawn") == out.all("alert") == []


def test_11_6_a_later_cancel_is_recorded_and_a_worse_try_that_day_raises_an_alert(answered):
    assert answered.cancel("FB1", "a").one("size_quote_withdrawn").price == "1.20"
    assert (answered.sell("FB1", 1) + answered.buy("FB1", "1@1.20", id="b")).all("alert") == []
    assert answered.replace("FB1", "b", "1@1.25").one("alert", to="OPS").member == "FB1"
    answered.phase("closed")
    answered.phase("open")
    assert answered.buy("FB1", "1@1.25").all("alert") == []


def test_11_6_nothing_follows_a_cancel(answered):
    answered.cancel("FB1", "a")
    assert answered.finish() == []


def test_13_3_nothing_follows_a_halt(answered):
    assert answered.phase("halted").cancelled["a"] == (300, "halt")
    assert answered.finish() == []
