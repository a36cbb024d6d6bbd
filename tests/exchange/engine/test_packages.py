"""Section 10: complex orders."""

import itertools
import random

import pytest

from outcry.engine.book.leg_prices import NO_ASK, LegQuote, leg_prices
from outcry.protocol.prices import cents, dollars
from tests.exchange.engine.harness import S, T, U, legs

SPREAD = legs((1, S), (-1, T))


@pytest.fixture
def quoted(market):
    """S is 1.00 to 1.20 and T is 0.50 to 0.60, so the spread is 0.40 to 0.70."""

    def build(**settings):
        pit = market(**{"aim_min_quoters": 1, "hal": False} | settings)
        pit.quote("MM1", "20@1.00", "20@1.20")
        pit.quote("MM2", "10@0.50", "10@0.60", series=T)
        return pit

    return build


@pytest.fixture
def pit(quoted):
    return quoted()


def nets(outcome, member):
    """The member's fills in a package that has one S, as packages at net prices."""
    return [f"{each.qty}@{each.net}" for each in outcome.all("fill", to=member, series=S)]


def leg_sales(outcome):
    return {each.series: each.price for each in outcome.all("last_sale")}


@pytest.mark.parametrize(
    ("package", "refusal"),
    [
        (legs((1, S)), "bad_field"),
        (legs((1, S), (-1, S)), "bad_legs"),
        (legs((1, S), (-4, T)), "bad_legs"),
        (legs((2, S), (-2, T)), "bad_legs"),
        (legs((1, S), (-1, "ABC300118C00050000")), "unknown_series"),
        (legs((2, S), (-3, T), (6, U)), None),
    ],
)
def test_10_1_which_legs_make_a_package(pit, package, refusal):
    assert pit.buy("B1", "1@0.10", legs=package).refusal == refusal


def test_10_1_a_package_is_one_instrument_however_it_is_written(pit):
    pit.bid("B1", "10@0.55", legs=SPREAD)
    assert nets(pit.sell("B2", "4@0.55", legs=SPREAD[::-1]), "B2") == ["4@0.55"]
    assert nets(pit.buy("B3", "6@-0.50", legs=legs((1, T), (-1, S))), "B3") == ["6@-0.55"]


def test_10_2_best_net_first_and_the_leg_books_first_at_a_price(pit):
    pit.offer("B2", "5@0.70", legs=SPREAD)
    pit.offer("B3", "5@0.65", legs=SPREAD)
    out = pit.buy("B1", "17@0.70", legs=SPREAD)
    assert nets(out, "B1") == ["5@0.65", "10@0.70", "2@0.70"]
    assert (out.sold["MM1"], out.bought["MM2"], nets(out, "B2")) == ("10@1.20", "10@0.50", ["2@0.70"])


def test_10_2_legging_goes_down_the_books_in_whole_packages(pit):
    pit.quote("MM3", "30@0.45", series=T)
    assert nets(pit.buy("B1", "25@0.30", legs=legs((1, S), (-2, T))), "B1") == ["5@0.20", "15@0.30"]


def test_10_2_a_best_level_smaller_than_its_ratio_stops_legging(pit):
    pit.quote("MM3", "1@0.55", series=T)
    assert pit.buy("B1", "5@0.30", legs=legs((1, S), (-2, T))).sales == []
    assert nets(pit.quote("MM3", series=T), "B1") == ["5@0.20"]


def test_10_2_a_resting_package_trades_when_the_legs_line_up(pit):
    pit.bid("B1", "5@0.60", legs=SPREAD, id="a")
    assert pit.replace("B1", "a", "5@0.65").one("complex_top").bid == "0.65"
    assert nets(pit.quote("MM3", ask="3@1.10"), "B1") == ["3@0.60"]


def test_10_2_fok_and_ioc(pit):
    assert pit.buy("B1", "11@0.70", legs=SPREAD, tif="fok", id="a").cancelled == {"a": (11, "fok")}
    assert pit.buy("B1", "11@0.70", legs=SPREAD, tif="ioc", id="b").cancelled == {"b": (1, "ioc")}


def test_10_2_a_package_has_no_away_protection(pit):
    pit.quote("AW1", ask="10@1.05")
    assert nets(pit.buy("B1", 5, legs=SPREAD), "B1") == ["5@0.70"]


def test_10_3_two_orders_trade_at_the_nearest_net_that_has_leg_prices(pit):
    pit.bid("B3", "1@1.00")
    pit.quote("MM2", ask="1@0.60", series=T)
    pit.quote("MM1", "1@1.00", "20@1.20")
    package = legs((1, S), (-2, T))  # bid at -0.20, but T's one contract cannot make a package
    pit.offer("B2", "5@-0.25", legs=package)
    assert pit.buy("B1", "5@-0.20", legs=package, tif="ioc").sales == []  # S would be at the customer's bid
    out = pit.buy("B1", "5@-0.10", legs=package)
    # At -0.19 no customer is passed: S at 1.01 and T at 0.60.
    assert (nets(out, "B1"), leg_sales(out)) == (["5@-0.19"], {S: "1.01", T: "0.60"})


def test_10_3_a_cross_with_no_leg_prices_is_refused(pit):
    pit.offer("B2", "1@1.20")
    assert pit.cross("aim", "50@0.70", legs=SPREAD).refusal == "no_leg_prices"


def test_10_3_a_cross_is_cancelled_if_the_legs_move_away(pit):
    pit.cross("aim", "50@0.50", legs=SPREAD)
    assert pit.quote("MM1", "20@1.15", "20@1.20").ended == {}
    assert pit.finish().cancelled == {"agency": (50, "no_leg_prices"), "contra": (50, "no_leg_prices")}


def is_allowed(quotes, prices):
    """Rule 10.3, word for word."""
    pairs = list(zip(quotes, prices, strict=True))
    at_customer = [(q.customer_bids and p == q.bid) or (q.customer_offers and p == q.ask) for q, p in pairs]
    within = all(p > 0 and q.bid <= p <= q.ask for q, p in pairs)
    return within and (not any(at_customer) or any(q.bid < p < q.ask for q, p in pairs))


def net_of(quotes, prices):
    return sum(quote.ratio * price for quote, price in zip(quotes, prices, strict=True))


def every_net(quotes):
    choices = itertools.product(*[range(quote.bid, quote.ask + 1) for quote in quotes])
    return {net_of(quotes, prices) for prices in choices if is_allowed(quotes, prices)}


@pytest.mark.parametrize("seed", range(4))
def test_10_3_the_search_for_leg_prices_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(40):
        count, unit, quotes = rng.randint(2, 4), rng.choice([1, 1, 2, 10]), []
        for _ in range(count):
            bid, width = rng.choice([0, 1, 40]), rng.choice([0, 1, 2, {2: 70, 3: 14, 4: 5}[count]])
            ratio = rng.randint(unit, 3 * unit) * rng.choice([1, -1])
            quotes.append(
                LegQuote(ratio, bid, max(1, bid + width), bid > 0 and rng.random() < 0.4, rng.random() < 0.4)
            )
        possible = every_net(quotes)
        span = range(min(possible, default=0) - 3, max(possible, default=0) + 4)
        for net in [*span[:40], *span[-40:], *rng.choices(span, k=40)]:
            prices = leg_prices(quotes, net)
            assert (prices is not None) == (net in possible)
            assert prices is None or (is_allowed(quotes, prices) and net_of(quotes, prices) == net)


@pytest.mark.parametrize("ask", [5_000_000, NO_ASK])
@pytest.mark.parametrize("net", [-1_000_001, 0, 7, 1_000_001])
def test_10_3_four_legs_of_any_width_are_priced(ask, net):
    quotes = [LegQuote(ratio, 100, ask, True, False) for ratio in (2, -3, 3, -2)]
    prices = leg_prices(quotes, net)
    assert is_allowed(quotes, prices)
    assert net_of(quotes, prices) == net


def test_10_4_a_complex_aim(pit):
    assert pit.cross("aim", "50@0.60", legs=SPREAD).one("auction", to="MM3").price == "0.60"
    pit.respond("MM3", "20@0.58")
    pit.respond("MM4", "50@0.60")
    out = pit.finish()
    assert (nets(out, "MM3"), nets(out, "MM4")) == (["20@0.58"], ["15@0.60"])


def test_10_4_the_complex_book_or_the_legs_stand_in_for_the_nbbo(pit):
    assert pit.cross("aim", "49@0.70", legs=SPREAD).refusal == "bad_stop"
    pit.offer("B2", "5@0.60", legs=SPREAD)
    assert pit.cross("aim", "50@0.61", legs=SPREAD).refusal == "bad_stop"
    assert pit.cross("sam", "500@0.61", legs=SPREAD).refusal == "outside_quote"


def test_10_4_only_an_order_in_the_same_package_ends_it(pit):
    pit.cross("aim", "50@0.60", legs=SPREAD)
    assert pit.buy("B2", 1).ended == pit.buy("B2", 1, legs=legs((1, S), (1, T))).ended == {}
    assert pit.buy("B2", 1, legs=SPREAD).ended == {1: "marketable_order"}


def test_10_4_the_order_that_ends_it_may_fill_it_whole_at_the_midpoint(pit):
    pit.cross("aim", "5@0.60", legs=SPREAD)
    pit.respond("MM3", "5@0.60")
    assert nets(pit.sell("B2", "5@0.50", legs=SPREAD), "B2") == ["5@0.55"]


@pytest.mark.parametrize(("response", "bought"), [(490, ["10@0.55", "490@0.58"]), (489, [])])
def test_10_4_the_leg_books_count_towards_covering_a_sam(pit, response, bought):
    pit.cross("sam", "500@0.60", legs=SPREAD)
    pit.respond("MM3", f"{response}@0.58")
    pit.quote("MM1", "20@1.00", "20@1.05")
    pit.quote("MM4", "20@0.40", series=T)
    assert nets(pit.finish(), "B1") == bought


def test_10_4_the_size_limit_is_on_the_smallest_leg(pit):
    package, net = legs((2, S), (-3, T)), dollars(2 * cents("1.10") - 3 * cents("0.55"))
    assert [pit.cross("sam", f"{n}@{net}", legs=package).refusal for n in (249, 250)] == ["too_small", None]


@pytest.mark.parametrize(
    "setting",
    [{"complex_aim_origins": ["firm"]}, {"complex_aim_legs": [3]}, {"complex_aim_marketable": False}],
)
def test_10_4_the_class_says_which_packages_may_use_aim(quoted, setting):
    assert quoted(**setting).cross("aim", "50@0.70", legs=SPREAD).refusal == "not_eligible"
