import random
from collections import Counter

import pytest

from outcry.protocol import events as e
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import Maker, Outcomes, Quality, Timeline
from tests.exchange.engine.flows import random_flow, random_market
from tests.exchange.records.journals import Journal
from tests.exchange.records.small_market import journal
from tests.wire import S, command, order, quote


def measure(day, on_done=None):
    builder = ReportBuilder(on_done)
    for step in day.steps():
        builder.add(*step)
    return builder.result()


def about(value):
    return pytest.approx(value, abs=1e-6)


def test_the_measures_of_a_small_day(day):
    report = measure(day)
    [xyz] = report.classes
    assert (xyz.volume, xyz.volumes) == (20, {"book": 10, "hal": 10})
    assert xyz.mechanisms == {
        "book": Quality(10, 0.0, 1.0, 0.0, better=0.0, worse=0.0),
        "hal": Quality(10, 5.0, about(5 / 15), 0.5, better=1.0, worse=0.0),
        "linkage": Quality(20, 0.0, 1.0, 1.0, better=0.0, worse=0.0),
    }
    assert report.customers == xyz.overall == Quality(40, 1.25, about(500 / 600), 0.625, 0.25, 0.0)
    assert xyz.outcomes == Outcomes(3, 100, filled=0.4, flashed=0.3, stepped_up=0.1, routed=0.2, booked=0.6)
    assert report.customer_outcomes == Outcomes(2, 40, 1.0, 0.75, 0.25, 0.5, 0.0)
    assert xyz.makers == [Maker("MM1", 10, 0.5, 200.0), Maker("MM2", 10, 0.5, -100.0)]
    fill_times = {name: qty for name, qty in report.customer_fill_times.items() if qty}
    assert fill_times == {"at once": 10, "0.5 s": 10, "1 s": 20}
    assert report.timeline == Timeline(day.start + 1_000_000, 1, [10, 10])


def test_asking_for_the_result_changes_nothing(day):
    day.send("B1", order("later", "sell", 110, "0.90"), at=6)
    builder = ReportBuilder()
    for step in day.finish().steps():
        builder.add(*step)
        builder.result()
    assert builder.result() == measure(day)


def test_a_sweep_does_worse_than_the_quote():
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20", 10))
    day.send("MM2", quote("0.90", "1.30", 10))
    day.send("B1", order("a", "sell", 20))
    # The midpoint is 1.10, so the effective spreads are 20 and 40 cents, against 20.
    assert measure(day).customers == Quality(20, -5.0, 1.5, 0.0, better=0.0, worse=0.5)


def test_a_one_sided_market_has_no_spread_to_measure():
    day = journal(hal=False)
    day.send("B2", order("rests", "sell", 5, "1.20"))
    day.send("B1", order("a", "buy", 5))
    assert measure(day).customers == Quality(5, 0.0, None, 0.0, 0.0, 0.0)


def test_an_order_is_not_measured_against_the_market_that_it_met_before_a_new_price():
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20", 5))
    day.send("MM2", quote("1.00", "1.50", 5))
    day.send("B1", order("a", "buy", 10, "1.20"))
    day.send("B1", command("replace", "a", qty=10, price="1.50"), at=60)
    report = measure(day)
    assert (report.customers.contracts, report.customer_outcomes.filled) == (5, 1.0)


def test_what_is_routed_twice_counts_once():
    day = journal()
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 10, "1.15"))
    day.send("AW1", command("linkage_report", "x", linkage=1, qty=0), at=1.5)
    day.send("B1", command("replace", "a", qty=20, price="1.15"))
    day.send("AW1", quote("1.00", "1.10"))
    day.send("B1", command("replace", "a", qty=20, price="1.10"))
    assert measure(day.finish()).customer_outcomes.routed == 1.0


def test_a_cross_is_measured_by_its_agency_side_alone():
    day = journal(aim_min_quoters=0)
    day.send("MM1", quote("1.00", "1.20"))
    cross = order("a", "buy", 100, "1.15", mechanism="aim", contra_id="c", contra_origin="firm")
    day.send("B1", cross | {"type": "cross"})
    day.send("MM2", command("respond", "r", auction=1, qty=20, price="1.10"))
    done = []
    report = measure(day.finish(), done.append)
    # 20 save 10 cents and 80 save 5. The effective spreads are 0 and 10 cents, against 20.
    assert report.classes[0].mechanisms == {"aim": Quality(100, 6.0, 0.4, 3.0, 1.0, 0.0)}
    assert report.customers.contracts == 0
    assert {(each.accepted.command, each.accepted.side, each.filled) for each in done} == {
        ("cross", "buy", 100),
        ("contra", "sell", 80),
        ("respond", "sell", 20),
    }


def test_a_value_that_is_given_wins_over_the_markets_mark(day):
    builder = ReportBuilder()
    for step in day.steps():
        builder.add(*step)
    # MM1 bought 10 at 1.00, and MM2 sold 10 at 1.10.
    assert [each.profit for each in builder.result({S: 149.6}.get).classes[0].makers] == [500.0, -400.0]
    assert builder.result({}.get) == builder.result()


def test_a_refused_quote_is_no_mark(day):
    day.send("MM2", quote("5.01", "5.50"))
    day.send("B1", quote("7.00", "7.50"))  # a broker may not quote
    assert [each.profit for each in measure(day).classes[0].makers] == [200.0, -100.0]


@pytest.mark.parametrize("seed", range(6))
def test_a_random_day_adds_up(seed):
    rng = random.Random(seed)
    market = random_market(rng, accounts=seed % 2)
    day = (
        Journal(market, 5)
        .play(random_flow(rng, market, 300, order_types=seed > 1, crosses=seed > 1))
        .finish()
    )
    events = [event for _, addressed in day.steps() for _, event in addressed]
    events = [each for each in events if getattr(each, "series", None) not in (None, each.class_)]
    plain = {x.order_id for x in events if isinstance(x, e.Accepted) and x.command == "order"}
    filled = Counter()
    for each in events:
        if isinstance(each, e.Fill) and each.order_id in plain:
            filled[each.class_] += each.qty
    report = measure(day)
    assert report == measure(day, lambda _: None)
    assert sum(each.outcomes.orders for each in report.classes) == len(plain) > 10
    assert sum(report.timeline.volumes) == sum(x.qty for x in events if isinstance(x, e.LastSale))
    for each in report.classes:
        outcomes = each.outcomes
        assert round((outcomes.filled or 0) * outcomes.contracts) == filled[each.class_]
        assert all(0 <= (share or 0) <= 1 for share in (outcomes.filled, outcomes.routed, outcomes.booked))


def test_an_order_that_waits_for_the_opening_is_not_measured():
    day = journal(start="pre_open", hal=False)
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("early", "buy", 5, "1.20"))
    day.send("OPS", command("set_phase", "p", phase="open"), at=3600)
    day.send("B1", order("later", "buy", 2, "1.20"))
    report = measure(day)
    assert (report.customers.contracts, report.customers.seconds_to_fill) == (2, 0)
    assert report.customer_outcomes.filled == 1


def test_a_makers_order_that_answers_a_flash_is_not_measured():
    day = journal()
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10, "1.10"))
    day.send("MM2", order("r", "sell", 15, "1.00"))
    (xyz,) = measure(day.finish()).classes
    assert (xyz.volumes, xyz.mechanisms) == ({"book": 5, "hal": 10}, {})
