"""Rule 17.1."""

import sys

import pytest

from outcry.engine.engine import EXCHANGE
from outcry.journal.snapshots import decode_snapshot, encode_snapshot
from outcry.protocol import commands as c
from outcry.protocol.prices import dollars
from outcry.protocol.record import Restart, Wake
from tests.exchange.engine.harness import SPREAD, S, T, lines_run
from tests.exchange.engine.unit import ExampleUnit


def elected(outcome):
    return [each.id for each in outcome.all("elected")]


@pytest.fixture
def ladder(market):
    """5 are offered at 1.10, 10 at 1.20 and 50 at 1.30."""

    def build(**settings):
        xyz = market(**{"hal": False} | settings)
        for maker, ask in (("MM1", "5@1.10"), ("MM2", "10@1.20"), ("MM3", "50@1.30")):
            xyz.quote(maker, "50@1.00", ask)
        return xyz

    return build


@pytest.fixture
def xyz(ladder):
    return ladder()


def test_it_waits_unseen_until_a_sale_at_its_stop(xyz):
    (accepted,) = xyz.buy("B1", 10, stop="1.20", id="a")
    assert accepted.stop == "1.20"
    assert elected(xyz.buy("B2", 5)) == []
    outcome = xyz.buy("B2", 1)
    assert (elected(outcome), outcome.bought["B1"]) == (["a"], "9@1.20 1@1.30")


def test_a_sale_from_before_its_entry_does_not_count(xyz):
    xyz.buy("B2", 1)
    assert elected(xyz.buy("B1", 1, stop="1.10")) == []


def test_the_national_bid_elects_it_even_as_it_is_entered(xyz):
    xyz.buy("B1", "3@1.05", stop="1.05", id="a")
    assert elected(xyz.quote("AW1", bid="1@1.04")) == []
    assert (elected(xyz.quote("AW1", bid="1@1.05")), xyz.top()) == (["a"], "3@1.05 5@1.10")
    assert elected(xyz.buy("B1", 1, stop="1.00", id="b")) == ["b"]


def test_those_elected_together_go_by_entry_and_ahead_of_those_that_they_elect(xyz):
    xyz.buy("B1", 1, stop="1.20", id="later")
    xyz.buy("B1", 6, stop="1.10", id="first")
    xyz.buy("B1", 1, stop="1.05", id="second")
    assert elected(xyz.buy("B2", 1)) == ["first", "second", "later"]


def test_a_packages_leg_elects_it(thin_legs):
    xyz = thin_legs()
    xyz.buy("B1", 1, stop="1.20", id="a")
    assert elected(xyz.buy("B2", "1@0.70", legs=SPREAD)) == ["a"]


def test_a_print_elects_it_and_it_is_flashed_like_any_order(ladder):
    xyz = ladder(hal=True)
    xyz.buy("B1", "2@1.05", stop="1.05", id="a")
    xyz.buy("B2", "4@1.05")
    outcome = xyz.respond("MM1", "4@1.05")
    assert (elected(outcome), outcome.one("flashed").id) == (["a"], "a")


def test_a_maker_whose_monitor_tripped_is_gone_before_it_arrives(ladder):
    xyz = ladder(members={"MM1": {"risk_contracts": 1}})
    xyz.buy("B1", 4, stop="1.10")
    assert xyz.buy("B2", 1).bought["B1"] == "4@1.20"


def test_it_takes_no_part_in_an_opening_which_may_elect_it(xyz):
    xyz.buy("B1", 4, stop="1.10", id="a")
    xyz.buy("B1", "1@1.05", stop="1.05", id="b", series=T)
    xyz.phase("halted")
    assert elected(xyz.buy("B2", "5@1.10") + xyz.quote("AW1", bid="1@1.05", series=T)) == []
    outcome = xyz.phase("open")
    assert (elected(outcome), outcome.sales) == (["a", "b"], ["5@1.10", "4@1.20"])


def test_only_a_gtc_stop_outlasts_the_close_and_any_a_restart(xyz):
    xyz.buy("B1", 1, stop="1.10", id="day")
    xyz.buy("B1", 1, stop="1.10", id="gtc", tif="gtc")
    assert xyz.restart().cancelled == {}
    assert xyz.phase("closed").cancelled == {"day": (1, "close")}
    xyz.phase("open")
    assert elected(xyz.quote("MM1", "5@1.10", "5@1.20")) == ["gtc"]


@pytest.mark.parametrize("command", ["cancel", "cancel_all", "kill"])
def test_a_cancelled_stop_is_never_elected(xyz, command):
    xyz.buy("B1", 3, stop="1.10", id="a")
    outcome = xyz.send("B1", command, id="a", **({"class": None} if command == "kill" else {}))
    assert (outcome.one("cancelled").qty, elected(xyz.buy("B2", 1))) == (3, [])


def test_a_replace_keeps_its_place_only_for_less_size(xyz):
    for id in "abcd":
        xyz.buy("B1", 2, stop="1.10", id=id)
    xyz.replace("B1", "a", 3)
    replaced = xyz.replace("B1", "b", 1).one("replaced")
    assert (replaced.qty, replaced.price, replaced.stop) == (1, None, "1.10")
    xyz.replace("B1", "c", "2@1.30", stop="1.30")
    assert elected(xyz.buy("B2", 1)) == ["b", "d", "a"]
    assert xyz.replace("B1", "c", 0).cancelled == {"c": (2, "replaced")}


def test_only_a_waiting_stop_is_replaced_with_a_stop_or_without_a_price(xyz):
    xyz.buy("B1", "2@1.05", stop="1.00", id="a")
    assert xyz.replace("B1", "a", "2@1.05", stop="1.20").refusal == "not_replaceable"
    assert xyz.replace("B1", "a", 1).refusal == "bad_field"
    assert xyz.replace("B1", "a", "2@1.10").bought == {"B1": "2@1.10"}


@pytest.mark.parametrize(("stop", "reason"), [("1.12", "off_tick"), ("0", "bad_price")])
def test_a_bad_stop_is_named_in_its_refusal(plain_market, stop, reason):
    (rejected,) = plain_market().buy("B1", 1, stop=stop)
    assert (rejected.reason, rejected.text[:5]) == (reason, "stop:")


def test_the_price_band_is_measured_at_its_election(ladder):
    xyz = ladder(price_band="0.05")
    xyz.buy("B1", "1@1.25", stop="1.10", id="inside")
    xyz.buy("B1", "1@1.30", stop="1.10", id="beyond")
    xyz.buy("B3", 20, stop="1.10", id="market")
    outcome = xyz.buy("B2", 5)
    assert (outcome.bought["B1"], outcome.bought["B3"]) == ("1@1.20", "9@1.20")
    assert outcome.cancelled == {"beyond": (1, "price_band"), "market": (11, "price_band")}


def test_it_counts_towards_limits_while_it_waits(plain_market):
    xyz = plain_market(max_order_value=2000, members={"B1": {"max_position": 12}})
    assert xyz.buy("B1", 11, stop="2.00").refusal == "too_valuable"
    assert xyz.buy("B1", 10, stop="2.00").refusal is None
    assert xyz.buy("B1", "3@1.00").refusal == "position_limit"


def test_a_firm_stop_is_cancelled_if_it_would_meet_its_members_young_order(xyz):
    xyz.buy("B1", "5@1.15", stop="1.10", origin="firm", id="a")
    xyz.wait(10)
    xyz.sell("B1", "5@1.15")
    assert xyz.buy("B2", 5).cancelled == {"a": (5, "crossing_exposure")}


def test_it_works_in_the_stock(plain_market):
    xyz = plain_market(stock=True)
    xyz.quote("AW1", "500@49.99", "500@50.01", series="XYZ")
    xyz.sell("B1", 100, stop="49.99", series="XYZ")
    assert xyz.sell("B2", 1, series="XYZ").sold["B1"] == "100@49.99"


def test_waiting_stops_cost_an_unrelated_order_the_same_however_many_they_are(plain_market):
    def cost(count, series):
        exchange, order = plain_market(hal=False).exchange, {"type": "order", "side": "buy", "qty": 1}
        for n in range(count):
            exchange.send("B1", order | {"id": f"a{n}", "series": series, "stop": dollars(500 + 10 * n)})
        return lines_run(exchange.send, "B2", order | {"id": "b", "series": S, "price": "1.00"})

    assert cost(300, S) == cost(1, S)
    assert cost(300, T) <= cost(0, T)


def test_a_cascade_in_which_each_elects_the_next_does_not_recurse(plain_market):
    exchange, count = plain_market(stock=True).exchange, sys.getrecursionlimit() + 50
    order = {"type": "order", "series": "XYZ", "qty": 1}
    for n in range(count + 1):
        exchange.send("B1", order | {"id": f"a{n}", "side": "sell", "price": dollars(100 + n)})
    for n in reversed(range(count)):
        exchange.send("B2", order | {"id": f"s{n}", "side": "buy", "stop": dollars(100 + n)})
    deliveries = exchange.send("B3", order | {"id": "first", "side": "buy"})
    fills = [each.event.id for each in deliveries if each.to == "B2" and hasattr(each.event, "trade")]
    assert fills == [f"s{n}" for n in range(count)]


@pytest.fixture
def cascade():
    """250 stops have been elected, and the first 100 have arrived."""
    unit = ExampleUnit()
    unit.order("B1", "offer", "sell", "1000@1.10")
    for n in range(250):
        unit.order("B2", str(n), "buy", 1, stop="1.10")
    assert len(elected(unit.order("B3", "first", "buy", 1))) == 100
    return unit


def test_other_commands_get_in_between_the_slices_of_a_cascade(cascade):
    assert (
        elected(cascade.order("B3", "late", "buy", 1, stop="1.10") + cascade.order("B3", "b", "buy", 1)) == []
    )
    assert cascade.send("B2", c.Cancel(id="100", class_="XYZ")).cancelled == {"100": (1, "requested")}
    assert elected(cascade.send(EXCHANGE, Wake())) == [str(n) for n in range(101, 201)]
    assert elected(cascade.send(EXCHANGE, Wake())) == [*map(str, range(201, 250)), "late"]
    assert not cascade.engine.is_unfinished


def test_the_line_waits_out_a_halt_and_outlasts_a_snapshot(cascade):
    def reload():
        cascade.engine, _ = decode_snapshot(encode_snapshot(cascade.engine, "e", 1), "e", "a snapshot")

    reload()
    assert cascade.engine.is_unfinished
    assert elected(cascade.phase("halted") + cascade.send(EXCHANGE, Wake())) == []
    reload()
    assert not cascade.engine.is_unfinished
    outcome = cascade.phase("open") + cascade.send(EXCHANGE, Restart()) + cascade.send(EXCHANGE, Wake())
    assert elected(outcome) == [str(n) for n in range(100, 250)]


def test_the_line_is_cancelled_after_a_fault_in_the_engine(cascade):
    assert len(cascade.send(EXCHANGE, Restart(abandon=True)).cancelled) == 150


def test_a_view_of_orders_says_which_still_wait(cascade):
    orders, _ = cascade.ask("orders", member="B2", limit=1)
    assert (orders[0]["id"], orders[0]["stop"], orders[0]["waiting"]) == ("100", "1.10", True)
