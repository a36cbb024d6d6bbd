"""Section 13: the trading day."""

import datetime as dt
import random

import pytest

from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import dollars
from tests.exchange.engine.harness import DATE, S, T, build_market, legs

EXPIRING = "XYZ261217C00050000"


@pytest.fixture
def pit(market):
    return market(start="pre_open", algorithm="pro_rata", overlays=[], aim_min_quoters=0)


def test_13_1_before_the_opening_everything_rests_and_nothing_trades(pit):
    pit.quote("MM1", "10@1.00", "10@1.20")
    assert pit.bid("B1", "5@1.20").one("expected_open", qty=5).price == "1.20"
    pit.bid("B2", 5)
    for tif in ("ioc", "fok"):
        assert pit.buy("B1", "1@1.20", tif=tif, id=tif).cancelled == {tif: (1, "not_open")}
    assert pit.cross("aim", "50@1.20").refusal == "not_open"
    pit.finish()
    assert pit.log.sales == []


def test_13_1_a_closed_class_takes_only_cancels(pit):
    pit.bid("B1", "5@1.00", tif="gtc", id="a")
    pit.phase("closed")
    assert pit.buy("B1", "1@1.00").refusal == pit.quote("MM1", "1@1.00").refusal == "closed"
    assert pit.replace("B1", "a", "5@1.05").refusal == "closed"
    assert pit.cancel("B1", "a").cancelled == {"a": (5, "requested")}


@pytest.mark.parametrize(
    ("bids", "offers", "away", "sale"),
    [
        (["10@1.20", "10@1.10"], ["5@1.00", "15@1.10"], (), "20@1.10"),  # the most
        (["10@1.20", "5@1.15"], ["10@1.00"], (), "10@1.20"),  # the least imbalance
        (["10@1.20"], ["10@1.00"], (), "10@1.10"),  # the middle
        (["10@1.20"], ["10@1.00"], ("1@1.13", "1@1.17"), "10@1.15"),  # within the away market
        ([10], [10], ("1@1.00", "1@1.20"), "10@1.10"),
    ],
)
def test_13_2_the_opening_price(pit, bids, offers, away, sale):
    pit.quote("AW1", *away)
    for size in bids:
        pit.bid("B1", size)
    for size in offers:
        pit.offer("B2", size)
    assert pit.phase("open").sales == [sale]


def opening_by_brute_force(bids, offers, away):
    prices = [price for _, price in bids + offers] + list(away)
    low, high = away or (0, 999)
    ticks = [
        p for p in range(min(prices), max(prices) + 1) if p % (5 if p < 300 else 10) == 0 and low <= p <= high
    ]
    sizes = {p: (sum(n for n, at in bids if at >= p), sum(n for n, at in offers if at <= p)) for p in ticks}
    scores = {p: (min(demand, supply), -abs(demand - supply)) for p, (demand, supply) in sizes.items()}
    best = max(scores.values(), default=(0, 0))
    tied = [price for price in ticks if scores[price] == best]
    if best[0] == 0:
        return []
    return [(best[0], dollars(min(tied, key=lambda price: abs(2 * price - tied[0] - tied[-1]))))]


def test_13_2_the_opening_agrees_with_trying_every_tick(plain_market):
    rng, ticks = random.Random(1), [*range(270, 300, 5), *range(300, 350, 10)]
    for _ in range(200):
        pit = plain_market(start="pre_open")
        bids, offers = (
            [(rng.randint(1, 3), rng.choice(ticks)) for _ in range(rng.randint(1, 3))] for _ in "bo"
        )
        away = rng.choice([(), (rng.randint(265, 300), rng.randint(285, 345))])
        pit.quote("AW1", *[f"1@{dollars(price)}" for price in away])
        for place, orders in ((pit.bid, bids), (pit.offer, offers)):
            for qty, price in orders:
                place("B1", f"{qty}@{dollars(price)}")
        sales = pit.phase("open").all("last_sale", via="opening")
        assert [(each.qty, each.price) for each in sales] == opening_by_brute_force(bids, offers, away)


def test_13_2_better_prices_fill_first_then_customers_then_the_algorithm(pit):
    pit.quote("MM1", "30@1.10")
    pit.quote("MM2", "10@1.10")
    pit.bid("B1", "5@1.10")
    pit.bid("B2", 7, origin="firm")
    pit.offer("B3", "20@1.10")
    assert pit.phase("open").bought == {"B2": "7@1.10", "B1": "5@1.10", "MM1": "6@1.10", "MM2": "2@1.10"}


def test_13_2_what_is_still_marketable_is_routed_best_price_first_with_no_flash(pit):
    pit.quote("AW1", ask="8@1.10")
    pit.bid("B1", "5@1.10")
    pit.bid("B2", "5@1.15")
    out = pit.phase("open")
    assert [(each.to, each.qty) for each in out.all("routed")] == [("B2", 5), ("B1", 3)]
    assert (out.notified, pit.top()) == (set(), "2@1.10 -")


def test_13_2_with_a_crossed_away_market_there_is_no_opening_trade_and_crossed_quotes_lock(pit):
    pit.quote("AW1", "1@1.15")
    pit.quote("AW2", ask="1@1.10")
    pit.quote("MM1", "10@1.20")
    pit.quote("MM2", ask="10@1.05")
    assert (pit.phase("open").sales, pit.top()) == ([], "10@1.20 10@1.20")
    assert pit.wait(1).sales == ["10@1.20"]


def test_13_2_a_market_order_still_finds_the_offers_that_did_not_open(pit):
    pit.quote("AW1", "5@1.00", "5@1.10")
    pit.bid("B1", 10)
    pit.offer("B2", "10@1.20")
    out = pit.phase("open")
    assert (out.routed, out.sold, out.cancelled) == (["AW1 P/A 5@1.10"], {"B2": "5@1.20"}, {})


def test_13_2_market_orders_alone_make_no_price(pit):
    pit.bid("B1", 5, id="a")
    pit.offer("B2", 5, id="b")
    assert pit.phase("open").cancelled == {"a": (5, "no_market"), "b": (5, "no_market")}


def test_13_2_packages_trade_once_their_legs_have_opened(pit):
    pit.quote("MM1", "5@1.00", "5@1.20")
    pit.quote("MM1", "5@0.50", "5@0.60", series=T)
    assert pit.bid("B1", "5@0.70", legs=legs((1, S), (-1, T))).sales == []
    assert pit.phase("open").sales == ["5@1.20", "5@0.50"]


@pytest.fixture(params=["halt", "close", "restart"])
def interruption(pit, request):
    """The cause, and a call that brings it about."""
    pit.phase("open")
    phases = {"halt": "halted", "close": "closed"}
    return (
        request.param,
        lambda: pit.phase(phases[request.param]) if request.param in phases else pit.restart(),
    )


def test_13_3_a_flash_allocates_its_prints_and_cancels_its_rest(pit, interruption):
    cause, interrupt = interruption
    pit.buy("B1", "30@1.10", id="a", tif="gtc")
    pit.respond("MM1", "10@1.10")
    out = interrupt()
    assert (out.bought, out.cancelled) == ({"B1": "10@1.10"}, {"a": (20, cause)})


def test_13_3_aim_concludes_except_at_a_restart(pit, interruption):
    cause, interrupt = interruption
    pit.cross("aim", "50@1.10")
    pit.respond("MM1", "10@1.08")
    out = interrupt()
    assert (out.ended, out.sales) == ({1: cause}, [] if cause == "restart" else ["10@1.08", "40@1.10"])


def test_13_3_sam_and_size_quote_are_cancelled(pit, interruption):
    cause, interrupt = interruption
    pit.cross("sam", "500@1.10")
    pit.send(
        "FB1",
        "size_quote",
        series=S,
        side="buy",
        qty=250,
        contras=[{"id": "x", "qty": 250, "origin": "firm"}],
    )
    out = interrupt()
    assert (out.ended, out.sales) == ({1: cause, 2: cause}, [])


def test_13_3_a_linkage_order_waits_for_its_report(pit, interruption):
    cause, interrupt = interruption
    pit.quote("AW1", ask="10@1.10")
    pit.buy("B1", "10@1.10", id="a")
    pit.wait(1)
    interrupt()
    out = pit.report("AW1", 1, "4@1.10")
    assert out.bought == {"B1": "4@1.10"}
    assert (out.cancelled, pit.top()) == (
        ({"a": (6, "close")}, "- -") if cause == "close" else ({}, "6@1.10 -")
    )


def test_13_4_the_close_keeps_only_gtc_orders_in_series_that_live_on(market):
    pit = market(series=[S, EXPIRING], algorithm="price_time")
    pit.quote("MM1", "5@1.00")
    for member in ("B2", "B1"):
        pit.bid(member, "5@1.00", tif="gtc", id="kept")
    pit.bid("B1", "5@1.00", id="day")
    pit.bid("B1", "5@1.00", tif="gtc", id="leg", legs=legs((1, S), (1, EXPIRING)))
    out = pit.phase("closed")
    assert out.cancelled == {"day": (5, "close"), "leg": (5, "expired")}
    assert (out.one("delisted").series, pit.top()) == ([EXPIRING], "10@1.00 -")
    pit.phase("open")
    assert pit.sell("B1", 1, id="kept").refusal == "duplicate_id"
    assert pit.sell("B1", 5, id="day").bought == {"B2": "5@1.00"}


def test_13_4_a_new_day_is_the_next_weekday_unless_a_later_date_is_given(pit):
    dates = []
    for date in (None, None, "2027-01-04"):
        pit.phase("closed")
        assert pit.phase("pre_open", date="2026-12-16").refusal == "bad_date"
        dates.append(pit.phase("pre_open", date=date).one("class_status").date)
    assert dates == [dt.date(2026, 12, 18), dt.date(2026, 12, 21), dt.date(2027, 1, 4)]


def test_13_5_a_restart_drops_quotes_and_keeps_the_queue(market):
    pit = market(algorithm="price_time")
    pit.quote("MM1", "5@1.00")
    pit.quote("AW1", "5@1.05")
    pit.bid("B1", "5@1.00", id="grew")
    pit.bid("B2", "5@1.00")
    pit.replace("B1", "grew", "6@1.00")
    assert pit.restart().one("top").national_bid == "1.00"
    assert pit.sell("B3", 6).bought == {"B2": "5@1.00", "B1": "1@1.00"}


@pytest.mark.parametrize(("sender", "command"), [(EXCHANGE, record.Restart()), ("B1", record.Disconnect())])
def test_13_5_only_the_orders_of_a_cancel_on_disconnect_session_go(sender, command):
    engine = Engine()  # `Exchange` has no sessions
    engine.apply(0, EXCHANGE, 0, record.Adopt(build_market(hal=False), DATE))
    engine.apply(0, "B1", 1, record.Connect())
    for session in (1, 2):
        engine.apply(0, "B1", session, c.Order(id=f"s{session}", series=S, side="buy", qty=1, price="1.00"))
    engine.apply(0, sender, 1, command)
    assert [each.id for each in engine.take_events()[1] if isinstance(each, e.Cancelled)] == ["s1"]
