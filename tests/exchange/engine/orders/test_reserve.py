"""Rule 17.2."""

import msgspec
import pytest

from outcry.engine.views.queries import answer
from outcry.protocol.views import Query
from tests.exchange.engine.harness import SPREAD, S, lines_run

BD = {"origin": "broker_dealer"}


@pytest.fixture
def queue(market):
    return market(hal=False, algorithm="price_time", overlays=[])


def test_shown_size_trades_first_and_is_refilled_at_the_back(queue):
    assert queue.sell("B1", "100@1.10", display=10).one("booked").shown == 10
    queue.sell("B2", "20@1.10")
    assert queue.top() == "- 30@1.10"
    assert queue.buy("B3", "4@1.10").all("booked") == []
    outcome = queue.buy("B3", "6@1.10")
    refill = outcome.one("booked")
    assert (outcome.sold, refill.qty, refill.shown, refill.rule) == ({"B1": "6@1.10"}, 90, 10, "17.2")
    assert queue.buy("B3", "25@1.10").sold == {"B2": "20@1.10", "B1": "5@1.10"}
    assert queue.top() == "- 5@1.10"


def test_hidden_size_trades_before_a_worse_price_in_one_fill(queue):
    queue.sell("B1", "100@1.10", display=10)
    queue.sell("B2", "20@1.15")
    assert queue.buy("B3", "96@1.15").one("fill", to="B1").qty == 96
    assert queue.top() == "- 4@1.10"


@pytest.mark.parametrize("others", [0, 40])
def test_hidden_size_goes_to_customers_and_then_by_the_algorithm(market, others):
    xyz = market(hal=False, algorithm="pro_rata", overlays=[])
    xyz.sell("B1", "70@1.10", display=10, **BD)
    xyz.sell("B2", "30@1.10", display=10, **BD)
    xyz.sell("B3", "15@1.10", display=10)
    for _ in range(others):
        xyz.sell("MM1", "1@1.10")
    sold = xyz.buy("B4", 55 + others).sold  # 30 shown, the customer's 5, and 20 shared 60 to 20
    assert (sold["B1"], sold["B2"], sold["B3"]) == ("25@1.10", "15@1.10", "15@1.10")
    assert xyz.top() == "- 20@1.10"


def test_a_customers_hidden_size_waits_for_all_shown_size(market):
    xyz = market(hal=False)
    xyz.sell("B1", "100@1.10", display=10)
    xyz.quote("MM1", ask="20@1.10")
    assert xyz.buy("B2", 35).sold == {"B1": "15@1.10", "MM1": "20@1.10"}


def test_in_the_stock_hidden_size_goes_by_time_alone(plain_market):
    xyz = plain_market(stock=True)
    xyz.sell("B1", "500@50.00", display=100, series="XYZ", **BD)
    xyz.sell("B2", "500@50.00", display=100, series="XYZ")
    assert xyz.buy("B3", 300, series="XYZ").sold == {"B1": "200@50.00", "B2": "100@50.00"}


def test_it_counts_for_a_fok_a_quote_and_a_package(quoted_legs):
    xyz = quoted_legs()
    xyz.sell("B1", "100@1.20", display=5)
    assert xyz.buy("B2", "30@1.20", tif="fok").sold == {"B1": "30@1.20"}
    assert xyz.quote("MM2", bid="30@1.20").sold == {"B1": "30@1.20"}
    assert xyz.buy("B2", "30@0.70", legs=SPREAD).nets("B2") == ["30@0.70"]
    assert xyz.top() == "500@1.00 5@1.20"


def test_it_counts_for_an_opening_but_not_for_the_expected_one(market):
    xyz = market(start="pre_open")
    xyz.sell("B1", "100@1.10", display=10)
    assert xyz.buy("B2", "60@1.10").one("expected_open").qty == 10
    outcome = xyz.phase("open")
    assert (outcome.sales, xyz.top()) == (["60@1.10"], "- 10@1.10")
    assert outcome.one("opening_price").candidates == []


def test_it_is_never_flashed(market):
    xyz = market()
    assert xyz.buy("B1", "100@1.05", display=10).notified == set()
    xyz.quote("AW1", ask="20@1.15")
    outcome = xyz.buy("B1", "100@1.15", display=10)
    assert (outcome.notified, outcome.routed, xyz.top()) == (set(), ["AW1 P/A 20@1.15"], "10@1.15 -")


def test_in_aim_it_follows_the_contra_side_and_all_shown_size(market):
    xyz = market(aim_min_quoters=0)
    xyz.sell("B2", "100@1.15", display=10)
    xyz.cross("aim", "110@1.15")
    xyz.respond("MM1", "20@1.15")  # 10 shown, half of 100 to the contra side, 20, and 30 hidden
    assert xyz.finish().sold == {"B2": "40@1.15", "B1": "50@1.15", "MM1": "20@1.15"}


def test_in_sam_it_can_make_up_a_better_price_for_the_whole_order(market):
    xyz = market()
    xyz.cross("sam", "500@1.15")
    xyz.sell("B2", "600@1.10", display=10)
    assert xyz.finish().sold == {"B2": "500@1.10"}


def test_in_a_size_quote_a_customers_comes_before_the_contra_orders(market):
    xyz = market()
    xyz.sell("B2", "100@1.15", display=10)
    xyz.sell("B3", "100@1.15", display=10, **BD)
    contras = [{"id": "contra", "qty": 250, "origin": "firm"}]
    xyz.send("FB1", "size_quote", series=S, side="buy", qty=250, contras=contras)
    xyz.respond("MM1", "100@1.15", side="sell")
    assert xyz.finish().sold == {"B2": "100@1.15", "MM1": "100@1.15", "FB1": "50@1.15"}


def test_a_replace_takes_from_the_hidden_part_and_growth_loses_its_place(queue):
    queue.sell("B1", "100@1.10", display=10, id="a")
    queue.sell("B2", "20@1.10")
    queue.replace("B1", "a", "15@1.10")
    assert (queue.buy("B3", 2).sold, queue.top()) == ({"B1": "2@1.10"}, "- 28@1.10")
    queue.replace("B1", "a", "200@1.10")
    assert (queue.buy("B3", 2).sold, queue.top()) == ({"B2": "2@1.10"}, "- 28@1.10")
    assert (queue.cancel("B1", "a").cancelled, queue.top()) == ({"a": (198, "requested")}, "- 18@1.10")


def test_lent_size_comes_from_the_hidden_part_and_goes_back_to_it(market):
    xyz = market()
    xyz.sell("B2", "100@1.15", display=10, id="a")
    xyz.buy("B1", "4@1.10")
    xyz.respond("B2", "50@1.10", for_order="a")
    assert xyz.top() == "- 10@1.15"
    assert (xyz.finish().sold, xyz.top()) == ({"B2": "4@1.10"}, "- 10@1.15")
    assert xyz.buy("B1", "96@1.15", tif="fok").sold == {"B2": "96@1.15"}


def test_no_view_of_the_book_shows_hidden_size(plain_market):
    xyz = plain_market()
    xyz.sell("B1", "777@1.10", display=10)

    def ask(view, **fields):
        return msgspec.json.decode(answer(xyz.exchange._feed, Query(view=view, **fields)).items)

    assert ask("book", series=S) == [{"side": "sell", "price": "1.10", "qty": 10, "customer_qty": 10}]
    assert [each["qty"] for each in ask("snapshot", channel="depth", class_="XYZ")] == [10]
    assert xyz.buy("B2", 3).one("depth").qty == 7
    assert [(each["display"], each["booked"]) for each in ask("orders", member="B1")] == [(10, 774)]


@pytest.mark.parametrize("algorithm", ["price_time", "pro_rata", "uma"])
def test_a_trade_does_not_read_the_reserve_orders_that_it_leaves_alone(plain_market, algorithm):
    def cost(count):
        exchange = plain_market(hal=False, algorithm=algorithm).exchange
        order = {"type": "order", "series": S, "price": "1.10", "qty": 50}
        for n in range(count):
            exchange.send("B1", order | {"id": f"a{n}", "side": "sell", "display": 1} | BD)
        exchange.send("B2", order | {"id": "first", "side": "buy", "qty": 3})
        return lines_run(exchange.send, "B2", order | {"id": "second", "side": "buy", "qty": 3})

    assert cost(400) < 1.3 * cost(50)
