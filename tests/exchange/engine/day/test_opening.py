"""Rule 13.2: the opening."""

import random

import pytest

from outcry.protocol.prices import dollars
from tests.exchange.engine.harness import S, T, legs


@pytest.fixture
def xyz(market):
    return market(start="pre_open", algorithm="pro_rata", overlays=[], aim_min_quoters=0)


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
def test_13_2_the_opening_price(xyz, bids, offers, away, sale):
    xyz.quote("AW1", *away)
    for size in bids:
        xyz.bid("B1", size)
    for size in offers:
        xyz.offer("B2", size)
    assert xyz.phase("open").sales == [sale]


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
        xyz = plain_market(start="pre_open")
        bids, offers = (
            [(rng.randint(1, 3), rng.choice(ticks)) for _ in range(rng.randint(1, 3))] for _ in "bo"
        )
        away = rng.choice([(), (rng.randint(265, 300), rng.randint(285, 345))])
        xyz.quote("AW1", *[f"1@{dollars(price)}" for price in away])
        for place, orders in ((xyz.bid, bids), (xyz.offer, offers)):
            for qty, price in orders:
                place("B1", f"{qty}@{dollars(price)}")
        sales = xyz.phase("open").all("last_sale", via="opening")
        assert [(each.qty, each.price) for each in sales] == opening_by_brute_force(bids, offers, away)


def test_13_2_better_prices_fill_first_then_customers_then_the_algorithm(xyz):
    xyz.quote("MM1", "30@1.10")
    xyz.quote("MM2", "10@1.10")
    xyz.bid("B1", "5@1.10")
    xyz.bid("B2", 7, origin="firm")
    xyz.offer("B3", "20@1.10")
    assert xyz.phase("open").bought == {"B2": "7@1.10", "B1": "5@1.10", "MM1": "6@1.10", "MM2": "2@1.10"}


def test_13_2_what_is_still_marketable_is_routed_best_price_first_with_no_flash(xyz):
    xyz.quote("AW1", ask="8@1.10")
    xyz.bid("B1", "5@1.10")
    xyz.bid("B2", "5@1.15")
    out = xyz.phase("open")
    assert [(each.to, each.qty) for each in out.all("routed")] == [("B2", 5), ("B1", 3)]
    assert (out.notified, xyz.top()) == (set(), "2@1.10 -")


def test_13_2_with_a_crossed_away_market_there_is_no_opening_trade_and_crossed_quotes_lock(xyz):
    xyz.quote("AW1", "1@1.15")
    xyz.quote("AW2", ask="1@1.10")
    xyz.quote("MM1", "10@1.20")
    xyz.quote("MM2", ask="10@1.05")
    assert (xyz.phase("open").sales, xyz.top()) == ([], "10@1.20 10@1.20")
    assert xyz.wait(1).sales == ["10@1.20"]


def test_13_2_a_market_order_still_finds_the_offers_that_did_not_open(xyz):
    xyz.quote("AW1", "5@1.00", "5@1.10")
    xyz.bid("B1", 10)
    xyz.offer("B2", "10@1.20")
    out = xyz.phase("open")
    assert (out.routed, out.sold, out.cancelled) == (["AW1 P/A 5@1.10"], {"B2": "5@1.20"}, {})


def test_13_2_market_orders_alone_make_no_price(xyz):
    xyz.bid("B1", 5, id="a")
    xyz.offer("B2", 5, id="b")
    assert xyz.phase("open").cancelled == {"a": (5, "no_market"), "b": (5, "no_market")}


def test_13_2_packages_trade_once_their_legs_have_opened(xyz):
    xyz.quote("MM1", "5@1.00", "5@1.20")
    xyz.quote("MM1", "5@0.50", "5@0.60", series=T)
    assert xyz.bid("B1", "5@0.70", legs=legs((1, S), (-1, T))).sales == []
    assert xyz.phase("open").sales == ["5@1.20", "5@0.50"]


def test_13_2_the_orders_that_are_lifted_go_on_record(xyz):
    xyz.quote("AW1", ask="10@1.10")
    xyz.bid("B1", "5@1.05")
    marketable = xyz.bid("B2", "5@1.10").one("booked")
    assert xyz.phase("open").one("lifted").order_ids == [marketable.order_id]


def test_13_2_a_quote_that_is_moved_back_to_lock_goes_behind_those_at_that_price(market):
    xyz = market(start="pre_open", algorithm="price_time")
    xyz.quote("AW1", bid="1@1.05")
    xyz.quote("AW2", ask="1@1.00")
    xyz.quote("MM1", ask="10@1.10")
    xyz.quote("MM2", bid="10@1.20")
    xyz.quote("MM3", bid="10@1.10")
    xyz.phase("open")
    assert xyz.finish().bought == {"MM3": "10@1.10"}


def test_13_2_of_two_quotes_that_cross_the_newer_is_moved_back(xyz):
    xyz.quote("AW1", bid="1@1.05")
    xyz.quote("AW2", ask="1@1.00")
    xyz.quote("MM1", ask="10@1.10")
    xyz.quote("MM2", bid="10@1.20")
    assert xyz.phase("open").one("quote_adjusted", price="1.10").to == "MM2"


def test_13_2_quotes_that_do_not_meet_start_no_lock_period(xyz):
    xyz.quote("MM1", "10@1.00", "10@1.20")
    xyz.phase("open")
    xyz.finish()
    assert xyz.exchange.now == 0
