"""Section 1, the book, and section 3, an order's arrival."""

import sys

import pytest

from outcry.engine import Exchange
from tests.exchange.engine.harness import S, T, U, build_market, entry, legs
from tests.wire import many_series


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("ticks", "good", "bad"),
    [
        ("standard", ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05"]),
        ("penny", ["0.01", "2.99", "3.00", "3.05"], ["3.01", "3.04"]),
        ("all_penny", ["0.01", "3.01"], []),
    ],
)
def test_1_1_an_off_tick_order_is_refused(plain_market, side, ticks, good, bad):
    send = getattr(plain_market(ticks=ticks), side)
    assert [send("B1", f"1@{price}", tif="ioc").refusal for price in good] == [None] * len(good)
    assert [send("B1", f"1@{price}").refusal for price in bad] == ["off_tick"] * len(bad)
    assert [send("B1", f"1@{price}").refusal for price in ("0", "-1.00")] == ["bad_price"] * 2


def test_1_1_the_refusal_offers_the_ticks_on_either_side(plain_market):
    assert "try 3.00 or 3.10" in plain_market().buy("B1", "1@3.05").one("rejected").text


def test_1_1_an_off_tick_quote_side_pulls_the_old_one_and_the_rest_stands(market):
    pit = market()
    pit.quote("MM1", "10@1.00", "10@1.20")
    out = pit.send("MM1", "quote", quotes=[entry("10@1.02", "20@1.25"), entry("5@0.50", "5@0.60", T)])
    assert out.one("quote_adjusted", side="buy", qty=0).reason == "off_tick"
    assert (pit.top(), pit.top(T)) == ("- 20@1.25", "5@0.50 5@0.60")


def test_1_1_a_trade_at_an_away_price_may_be_off_our_tick(market):
    pit = market()
    pit.quote("AW1", ask="10@1.13")
    pit.buy("B1", "10@1.15")
    assert pit.sell("B2", "10@1.10").bought == {"B1": "10@1.13"}


@pytest.mark.parametrize(
    ("number", "echo"), [("0.29", "0.29"), ("1.15", "1.15"), ("4.35", "4.35"), ("1.155", None)]
)
def test_1_1_a_json_number_never_goes_through_a_float(number, echo):
    order = f'{{"type": "order", "id": "a", "series": "{S}", "side": "buy", "qty": 1, "price": {number}}}'
    answer = Exchange(build_market(ticks="all_penny")).send("B1", order.encode())[0].event
    assert answer.price == echo if echo else answer.reason == "bad_price"


def test_1_2_the_best_price_trades_first_at_the_resting_price(market):
    pit = market(hal=False)
    pit.offer("B2", "10@1.20")
    pit.offer("B3", "10@1.10")
    out = pit.buy("B1", "25@1.25")
    assert out.sales == ["10@1.10", "10@1.20"]
    assert out.sold == {"B3": "10@1.10", "B2": "10@1.20"}
    assert [(top.bid, top.ask) for top in out.all("top")] == [("1.25", None)]  # never shown crossed


@pytest.mark.parametrize(
    ("changes", "first"),
    [(["5@1.20"], "B2"), (["10@1.20"], "B2"), (["11@1.20"], "B3"), (["10@1.25", "10@1.20"], "B3")],
)
def test_1_3_only_less_size_at_the_same_price_keeps_an_orders_place(market, changes, first):
    pit = market(algorithm="price_time")
    pit.offer("B2", "10@1.20", id="a")
    pit.offer("B3", "10@1.20")
    for change in changes:
        pit.replace("B2", "a", change)
    assert pit.buy("B1", 5).sold == {first: "5@1.20"}


@pytest.mark.parametrize("during_a_flash", [False, True])
@pytest.mark.parametrize(
    ("changes", "first"),
    [(["5@1.20"], "MM1"), (["10@1.20"], "MM1"), (["11@1.20"], "MM2"), (["10@1.25", "10@1.20"], "MM2")],
)
def test_1_3_and_so_it_is_for_a_quote(market, changes, first, during_a_flash):
    pit = market(algorithm="price_time")
    pit.quote("MM1", ask="10@1.20")
    pit.quote("MM2", ask="10@1.20")
    if during_a_flash:
        pit.buy("B2", "1@1.00")
    for change in changes:
        pit.quote("MM1", ask=change)
    assert pit.buy("B1", 5).sold == {first: "5@1.20"}


def test_1_3_topping_up_a_partly_filled_quote_is_more_size(market):
    pit = market(algorithm="price_time")
    pit.quote("MM1", ask="10@1.20")
    pit.quote("MM2", ask="10@1.20")
    pit.buy("B1", 4)
    pit.quote("MM1", ask="10@1.20")
    assert pit.buy("B1", 5).sold == {"MM2": "5@1.20"}


@pytest.mark.parametrize("total", [4, 3, 0])
def test_1_3_replace_gives_the_total_and_remembers_fills(market, total):
    pit = market()
    pit.offer("B2", "10@1.20", id="a")
    pit.buy("B1", 4)
    assert pit.replace("B2", "a", "8@1.20").one("replaced").qty == 4
    assert pit.replace("B2", "a", f"{total}@1.20").cancelled == {"a": (4, "replaced")}
    assert pit.top() == "- -"


def test_1_3_a_repriced_order_arrives_anew(market):
    pit = market()
    pit.quote("MM1", "10@1.00", "10@1.20")
    pit.bid("B1", "5@1.00", id="a")
    assert pit.replace("B1", "a", "5@1.10").one("flashed").price == "1.10"
    pit.finish()
    assert pit.replace("B1", "a", "5@1.20").bought == {"B1": "5@1.20"}


def test_1_4_only_appointed_market_makers_quote(market):
    pit = market()
    assert pit.quote("MMX", "10@1.00").refusal == "not_appointed"
    assert pit.quote("B1", "10@1.00").refusal == "not_permitted"


def test_1_4_a_quote_trades_with_booked_orders_and_shows_its_rest(market):
    pit = market()
    pit.offer("B1", "5@1.10")
    pit.offer("B2", "5@1.15")
    assert pit.quote("MM1", "20@1.15", "20@1.30").bought == {"MM1": "5@1.10 5@1.15"}
    assert pit.top() == "10@1.15 20@1.30"


@pytest.mark.parametrize(("size", "bought", "top"), [(5, {"MM1": "5@1.10"}, "- 5@1.20"), (6, {}, "- 5@1.10")])
def test_1_4_a_side_is_refused_whole_if_any_of_it_would_trade_through(market, size, bought, top):
    pit = market()
    pit.quote("MM1", "10@1.00")
    pit.offer("B1", "5@1.10")
    pit.offer("B2", "5@1.20")
    pit.quote("AW1", ask="5@1.15")
    out = pit.quote("MM1", f"{size}@1.20")
    assert (out.bought, pit.top()) == (bought, top)
    assert [each.reason for each in out.all("quote_adjusted")] == ([] if bought else ["trade_through"])


def test_1_4_a_quote_may_cross_the_away_market_but_not_itself(market):
    pit = market()
    pit.quote("AW1", "10@1.00", "10@1.10")
    pit.quote("MM1", "10@1.15", "10@1.25")
    assert pit.top() == "10@1.15 10@1.25"
    assert len(pit.quote("MM1", "10@1.20", "10@1.20").all("quote_adjusted", reason="crossed_quote")) == 2
    assert pit.top() == "- -"


def test_1_4_a_quote_may_jump_over_its_own_old_other_side(market):
    pit = market()
    pit.quote("MM1", "10@1.00", "10@1.10")
    assert pit.quote("MM1", "10@1.20", "10@1.30").all("quote_adjusted") == []
    assert pit.top() == "10@1.20 10@1.30"


def test_1_4_an_unknown_series_costs_only_its_own_entry(market):
    pit, unknown = market(), entry("1@1.00", series="XYZ300118C00099000")
    assert pit.send("MM1", "quote", quotes=[unknown]).refusal == "unknown_series"
    assert pit.send("MM1", "quote", quotes=[unknown, entry("1@1.00")]).all("quote_adjusted")
    assert pit.top() == "1@1.00 -"


@pytest.fixture
def locked(market):
    pit = market()
    pit.quote("MM1", "10@1.00", "10@1.20")
    pit.quote("MM2", "30@1.25", "30@1.40")
    return pit


def test_1_5_a_crossing_quote_is_moved_to_lock_and_trades_after_the_period(locked):
    assert locked.log.one("quote_adjusted", to="MM2", reason="locked").price == "1.20"
    assert locked.top() == "30@1.20 10@1.20"
    assert locked.wait(0.999999) == []
    out = locked.wait(0.000001)
    assert (out.bought, out.sold) == ({"MM2": "10@1.20"}, {"MM1": "10@1.20"})


def test_1_5_orders_trade_against_either_side_of_a_lock(locked):
    assert locked.buy("B1", 4).sold == {"MM1": "4@1.20"}
    assert locked.sell("B1", 3).bought == {"MM2": "3@1.20"}
    assert locked.finish().sales == ["6@1.20"]


def test_1_5_a_lock_that_is_broken_and_made_again_gets_a_whole_period(locked):
    locked.wait(0.5)
    locked.quote("MM1", ask="10@1.25")
    locked.quote("MM1", ask="10@1.20")
    assert locked.finish().one("last_sale").at == 1.5


def test_1_5_sending_the_same_quote_again_does_not_put_the_trade_off(locked):
    locked.wait(0.5)
    locked.quote("MM1", "10@1.00", "10@1.20")
    locked.quote("MM2", "30@1.25", "30@1.40")
    assert locked.finish().one("last_sale").at == 1


def test_1_5_a_quote_takes_the_orders_at_a_price_before_it_locks_the_quotes_there(market):
    pit = market()
    pit.quote("MM1", ask="10@1.20")
    pit.offer("B1", "5@1.20", origin="firm")
    assert pit.quote("MM2", "20@1.20").sold == {"B1": "5@1.20"}
    assert pit.top() == "15@1.20 10@1.20"


def test_1_6_a_lock_trade_has_no_away_protection(locked):
    locked.quote("AW1", ask="10@1.10")
    assert locked.finish().sales == ["10@1.20"]


def test_1_6_nor_has_a_resting_order(market):
    pit = market()
    pit.offer("B2", "10@1.10")
    pit.quote("AW1", "10@1.15", "10@1.30")
    assert pit.buy("B1", "10@1.10").sold == {"B2": "10@1.10"}


@pytest.mark.parametrize("order", [[S, T], [T, S]])
def test_1_7_deadlines_at_one_instant_fire_in_the_order_they_were_set(market, order):
    pit = market()
    for series in order:
        pit.buy("B1", "1@1.00", series=series, id=series)
    assert [each.id for each in pit.wait(1).all("booked")] == order


def test_1_7_a_deadline_comes_before_a_command_at_the_same_instant(market):
    pit = market()
    pit.buy("B1", "1@1.00")
    pit.wait(1)
    assert pit.respond("MM1", "1@1.00").refusal == "unknown_auction"


@pytest.fixture
def ladder(market):
    """We offer 1.10, 1.15 and 1.20, and 1.15 is offered away."""

    def build(**settings):
        pit = market(**settings)
        for maker, price in (("MM1", "1.10"), ("MM2", "1.15"), ("MM3", "1.20")):
            pit.quote(maker, "10@1.00", f"10@{price}")
        pit.quote("AW1", ask="10@1.15")
        return pit

    return build


def test_3_1_an_order_trades_here_as_far_as_the_away_price(ladder):
    out = ladder().buy("B1", "30@1.20")
    assert out.bought == {"B1": "10@1.10 10@1.15"}
    assert out.one("flashed").qty == 10


def test_3_2_ioc_cancels_its_rest_and_is_neither_flashed_nor_routed(ladder):
    pit = ladder()
    assert pit.buy("B1", "30@1.20", tif="ioc", id="a").cancelled == {"a": (10, "ioc")}
    assert pit.finish() == pit.log.all("auction") == []


def test_3_2_fok_counts_only_what_it_may_trade_here(ladder):
    pit = ladder()
    assert pit.buy("B1", "21@1.20", tif="fok", id="a").cancelled == {"a": (21, "fok")}
    assert pit.buy("B1", "20@1.20", tif="fok").bought == {"B1": "10@1.10 10@1.15"}


def test_3_3_an_order_that_improves_our_quote_is_flashed_and_one_that_joins_it_is_booked(ladder):
    pit = ladder()
    assert pit.buy("B1", "5@1.00").one("booked").qty == 5
    assert pit.buy("B1", "5@1.05").one("flashed").reason == "improves_quote"


def test_3_3_a_rest_that_improves_nothing_is_flashed_if_it_is_marketable_away(ladder):
    pit = ladder()
    pit.quote("AW1", ask="10@0.95")
    assert pit.buy("B1", "5@0.95").one("flashed").reason == "better_away"


@pytest.mark.parametrize(
    ("hal", "booth", "desk"), [(True, True, "booth"), (False, True, "booth"), (False, False, "par")]
)
def test_3_4_a_rest_that_is_marketable_away_may_be_held(ladder, hal, booth, desk):
    pit = ladder(hal=hal)
    assert pit.buy("B1", "25@1.20", booth=booth).one("held", desk=desk).qty == 5
    assert pit.finish() == []


def test_3_4_booth_means_nothing_to_an_order_that_is_not_marketable_away(ladder):
    assert ladder().buy("B1", "5@1.05", booth=True).all("flashed")


def test_3_5_a_market_order_with_no_offer_anywhere_is_cancelled(market):
    pit = market()
    pit.quote("MM1", ask="10@1.20")
    assert pit.buy("B1", 15, id="a").cancelled == {"a": (5, "no_market")}


def test_a_resent_order_is_one_order_even_after_it_filled_and_after_a_restart(ladder):
    pit = ladder()
    pit.buy("B1", 5, id="a")
    assert pit.buy("B1", 5, id="a").refusal == "duplicate_id"
    pit.restart()
    assert pit.buy("B1", 5, id="a").refusal == "duplicate_id"
    assert pit.buy("B2", "5@1.00", id="a").refusal is None


def test_a_request_id_is_echoed_and_taken(market):
    pit = market()
    pit.bid("B1", "10@1.00", id="a")
    assert pit.replace("B1", "a", "8@1.00", request_id="r").one("replaced").request_id == "r"
    assert pit.cancel("B1", "a", request_id="r").refusal == "duplicate_id"


def test_only_its_owner_or_an_operator_cancels_an_order(market):
    pit = market()
    pit.bid("B1", "10@1.00", id="a")
    assert pit.cancel("B2", "a").refusal == "unknown_order"
    assert pit.cancel("B2", "a", member="B1").refusal == "not_permitted"
    assert pit.cancel("OPS", "a", member="B1").cancelled == {"a": (10, "operator")}


def test_cancel_all_in_one_series_leaves_the_others(market):
    pit = market()
    for series in (S, T):
        pit.quote("MM1", "10@1.00", series=series)
        pit.bid("MM1", "5@1.00", series=series)
    pit.send("MM1", "cancel_all", series=S)
    assert (pit.top(), pit.top(T)) == ("- -", "15@1.00 -")


def test_cancel_all_in_a_series_finds_orders_and_packages_that_came_after_the_last_one(market):
    pit = market(hal=False)
    pit.send("B1", "order", id="old", series=S, side="buy", qty=1, price="1.00")
    assert pit.send("B1", "cancel_all", series=U).cancelled == {}
    pit.send("B1", "order", id="spread", legs=legs((1, S), (-1, T)), side="buy", qty=2, price="0.50")
    pit.send("B1", "order", id="other", series=T, side="buy", qty=3, price="1.00")
    assert list(pit.send("B1", "cancel_all", series=S).cancelled) == ["old", "spread"]
    assert list(pit.send("B1", "cancel_all", series=T).cancelled) == ["other"]


def lines_run(exchange, member, command):
    lines, tracer = [], sys.gettrace()

    def count(frame, event, arg):
        lines.append(event)
        return count

    sys.settrace(count)
    try:
        exchange.send(member, command)
    finally:
        sys.settrace(tracer)
    return len(lines)


def test_cancelling_does_no_more_work_among_20000_orders_than_among_180():
    def work(orders):
        exchange, in_series = (
            Exchange(build_market(hal=False, ticks="all_penny")),
            {"type": "cancel_all", "series": T},
        )
        exchange.send("B1", in_series | {"id": "first"})
        for n in range(orders):
            order = {"type": "order", "id": str(n), "series": S, "side": "buy", "qty": 1}
            exchange.send("B1", order | {"price": f"1.{n % 60:02d}"})
        cancel = {"type": "cancel", "id": str(orders // 120 * 60), "class": "XYZ"}
        return lines_run(exchange, "B1", cancel), lines_run(exchange, "B1", in_series | {"id": "again"})

    (cancel, cancel_all), (few_cancel, few_cancel_all) = work(20_000), work(180)
    assert cancel <= few_cancel
    assert cancel_all <= few_cancel_all


def test_pulling_a_quote_does_no_more_work_among_2000_series_than_among_three():
    def work(series):
        exchange = Exchange(build_market(series=series))
        quotes = [{"series": series[0], "bid": "1.00", "bid_qty": 1}]
        exchange.send("MM1", {"type": "quote", "id": "q", "class": "XYZ", "quotes": quotes})
        return lines_run(exchange, "MM1", {"type": "cancel_all", "id": "c"})

    assert work(many_series(2000)) <= work(many_series(3))
