"""Section 20: packages with a stock leg. A buy-write is 47.79 to 48.01, unless a test says otherwise."""

import pytest

from tests.exchange.engine.harness import S, T, legs

PUT, MINI = "XYZ300118P00050000", "XYZ7300118C00050000"
BUY_WRITE = {"legs": legs((100, "XYZ"), (-1, S))}


@pytest.fixture
def stock_market(plain_market):
    def build(**settings):
        usual = {"stock": True, "hal": False, "aim_min_quoters": 1, "series": [S, T, PUT, MINI]}
        xyz = plain_market(**usual | settings)
        xyz.quote("MM1", "50@2.00", "50@2.20")
        xyz.quote("AW1", "1000@49.99", "350@50.01", series="XYZ")
        return xyz

    return build


@pytest.fixture
def xyz(stock_market):
    return stock_market()


@pytest.mark.parametrize(
    ("pairs", "text"),
    [
        ([(150, "XYZ"), (-1, S)], "multiple of 100"),
        ([(3100, "XYZ"), (-30, S)], "up to 3000"),
        ([(100, "XYZ"), (-9, S)], "over 8 contracts for each 100"),
        ([(10, "XYZ"), (-9, MINI)], "over 8 contracts for each 10"),
        ([(100, "XYZ"), (1, S), (-1, PUT)], "sell a call or buy a put"),
        ([(-100, "XYZ"), (1, PUT)], "buy a call or sell a put"),
        ([(100, "XYZ"), (-4, S), (1, T)], "beyond 3:1"),
        ([(100, "XYZ"), (-1, S), (-1, MINI)], "only one size"),
        ([(100, "XYZ"), (100, "XYZ")], "in two legs"),
        ([(3000, "XYZ"), (-31, S)], "30 at most"),
        ([(31, T), (-30, S)], "30 at most"),
    ],
)
def test_20_1_legs_that_are_refused(xyz, pairs, text):
    assert text in xyz.buy("B1", "1@1.00", legs=legs(*pairs)).one("rejected").text


@pytest.mark.parametrize(
    "pairs",
    [[(100, "XYZ"), (-8, S)], [(200, "XYZ"), (-2, S), (2, PUT)], [(-100, "XYZ"), (-1, S), (-1, PUT)]],
)
def test_20_1_legs_that_are_accepted(xyz, pairs):
    assert xyz.buy("B1", "1@-90.00", legs=legs(*pairs)).all("booked")


def test_20_2_the_net_counts_shares_in_lots_of_the_multiplier(xyz):
    assert xyz.buy("B1", 1, legs=legs((200, "XYZ"), (-3, S))).nets("B1") == ["3@94.02"]
    xyz.quote("MM1", "50@2.00", series=MINI)
    out = xyz.buy("B2", "3@48.01", legs=legs((10, "XYZ"), (-1, MINI)))
    assert (out.bought["B2"], out.sold["B2"]) == ("30@50.01", "3@2.00")
    assert xyz.account("B2").cash == "-1440.30"


def test_20_3_it_legs_in_whole_packages_and_the_rest_waits_for_the_stock(stock_market):
    xyz = stock_market(fees="maker_taker")
    out = xyz.buy("B1", "5@48.01", **BUY_WRITE)
    assert [(each.to, each.qty, each.liquidity, each.fee) for each in out.all("fill")] == [
        ("B1", 300, "removed", "0.90"),
        ("AW1", 300, "added", "-0.60"),
        ("B1", 3, "removed", "2.55"),
        ("MM1", 3, "added", "-2.19"),
    ]
    assert xyz.sell("B2", "49@50.01", series="XYZ").sales == []
    assert xyz.sell("B2", "1@50.01", series="XYZ").sales == ["100@50.01", "1@2.00"]
    assert xyz.positions("B1") == {"XYZ": 400, S: -4}


def test_20_3_a_resting_package_wakes_when_the_stock_makes_up_its_net(xyz):
    xyz.buy("B1", "1@93.98", legs=legs((200, "XYZ"), (-3, S)))
    assert xyz.quote("AW1", ask="200@50.00", series="XYZ").sales == []
    assert xyz.quote("AW1", ask="200@49.99", series="XYZ").nets("B1") == ["3@93.98"]


def test_20_3_the_stock_leg_trades_by_time_and_has_no_crossing_exposure(xyz):
    xyz.sell("B1", "100@50.00", series="XYZ", origin="firm")
    xyz.sell("B2", "100@50.00", series="XYZ")
    out = xyz.buy("B1", "1@48.00", **BUY_WRITE)
    assert (out.cancelled, [each.to for each in out.all("fill", series="XYZ")]) == ({}, ["B1", "B1"])


def test_20_3_two_packages_meet_inside_both_quotes_and_clear_of_a_customer(xyz):
    xyz.quote("AW1", "50@49.99", "50@50.01", series="XYZ")  # too few shares to leg with
    xyz.sell("B3", "1@2.20")
    xyz.sell("B2", "1@47.79", **BUY_WRITE)
    out = xyz.buy("B1", "1@47.85", **BUY_WRITE)
    assert (out.nets("B1"), out.sales) == (["1@47.80"], ["100@49.99", "1@2.19"])


def test_20_3_auctions_and_crosses_count_only_its_options(xyz):
    assert xyz.cross("sam", "499@47.90", **BUY_WRITE).refusal == "too_small"
    assert xyz.cross("qcc", "1000@47.90", id="q", contra_id="r", **BUY_WRITE).nets("B1") == ["1000@47.90"] * 2
    xyz.cross("aim", "5@47.90", **BUY_WRITE)  # no maker quotes the stock
    xyz.respond("MM2", "5@47.85")
    assert xyz.finish().nets("MM2") == ["5@47.85"]
    xyz.set_class(coa=True)
    assert xyz.buy("B2", 4, **BUY_WRITE).one("auctioned").price == "48.01"
    xyz.respond("MM2", "1@47.95")
    assert xyz.finish().nets("B2") == ["1@47.95", "3@48.01"]


@pytest.mark.parametrize(
    ("settings", "passes", "fails", "refusal"),
    [
        ({"max_order_qty": 6}, "2@140.00", "3@140.00", "too_large"),
        ({"max_order_value": 28_000}, "2@140.00", "2@140.01", "too_valuable"),
        ({"price_band": "1.00"}, "1@149.03", "1@149.04", "price_band"),
        ({"members": {"B1": {"max_position": 6}}}, "2@140.00", "3@140.00", "position_limit"),
    ],
)
def test_20_4_the_limits_count_the_shares_too(stock_market, settings, passes, fails, refusal):
    xyz, package = stock_market(**settings), legs((300, "XYZ"), (-1, S))
    assert xyz.buy("B1", fails, legs=package).refusal == refusal
    assert xyz.buy("B1", passes, legs=package).refusal is None


def test_20_4_its_open_shares_count_against_a_plain_order_in_the_stock(stock_market):
    xyz = stock_market(members={"B1": {"max_position": 6}})
    xyz.buy("B1", "5@40.00", **BUY_WRITE)
    assert xyz.buy("B1", "101@40.00", series="XYZ").refusal == "position_limit"
    assert xyz.buy("B1", "2@1.00", series=T).refusal == "position_limit"
    assert xyz.set_class(stock=False).refusal == "would_orphan"
