"""Rules 1.2 and 1.3: price first, then time."""

import pytest


def test_1_2_the_best_price_trades_first_at_the_resting_price(market):
    xyz = market(hal=False)
    xyz.offer("B2", "10@1.20")
    xyz.offer("B3", "10@1.10")
    out = xyz.buy("B1", "25@1.25")
    assert out.sales == ["10@1.10", "10@1.20"]
    assert out.sold == {"B3": "10@1.10", "B2": "10@1.20"}
    assert [(top.bid, top.ask) for top in out.all("top")] == [("1.25", None)]  # never shown crossed


@pytest.mark.parametrize(
    ("changes", "first"),
    [(["5@1.20"], "B2"), (["10@1.20"], "B2"), (["11@1.20"], "B3"), (["10@1.25", "10@1.20"], "B3")],
)
def test_1_3_only_less_size_at_the_same_price_keeps_an_orders_place(market, changes, first):
    xyz = market(algorithm="price_time")
    xyz.offer("B2", "10@1.20", id="a")
    xyz.offer("B3", "10@1.20")
    for change in changes:
        xyz.replace("B2", "a", change)
    assert xyz.buy("B1", 5).sold == {first: "5@1.20"}


@pytest.mark.parametrize("during_a_flash", [False, True])
@pytest.mark.parametrize(
    ("changes", "first"),
    [(["5@1.20"], "MM1"), (["10@1.20"], "MM1"), (["11@1.20"], "MM2"), (["10@1.25", "10@1.20"], "MM2")],
)
def test_1_3_and_so_it_is_for_a_quote(market, changes, first, during_a_flash):
    xyz = market(algorithm="price_time")
    xyz.quote("MM1", ask="10@1.20")
    xyz.quote("MM2", ask="10@1.20")
    if during_a_flash:
        xyz.buy("B2", "1@1.00")
    for change in changes:
        xyz.quote("MM1", ask=change)
    assert xyz.buy("B1", 5).sold == {first: "5@1.20"}


def test_1_3_topping_up_a_partly_filled_quote_is_more_size(market):
    xyz = market(algorithm="price_time")
    xyz.quote("MM1", ask="10@1.20")
    xyz.quote("MM2", ask="10@1.20")
    xyz.buy("B1", 4)
    xyz.quote("MM1", ask="10@1.20")
    assert xyz.buy("B1", 5).sold == {"MM2": "5@1.20"}


@pytest.mark.parametrize("total", [4, 3, 0])
def test_1_3_replace_gives_the_total_and_remembers_fills(market, total):
    xyz = market()
    xyz.offer("B2", "10@1.20", id="a")
    xyz.buy("B1", 4)
    assert xyz.replace("B2", "a", "8@1.20").one("replaced").qty == 4
    assert xyz.replace("B2", "a", f"{total}@1.20").cancelled == {"a": (4, "replaced")}
    assert xyz.top() == "- -"


def test_1_3_a_repriced_order_arrives_anew(market):
    xyz = market()
    xyz.quote("MM1", "10@1.00", "10@1.20")
    xyz.bid("B1", "5@1.00", id="a")
    assert xyz.replace("B1", "a", "5@1.10").one("flashed").price == "1.10"
    xyz.finish()
    assert xyz.replace("B1", "a", "5@1.20").bought == {"B1": "5@1.20"}


def test_1_3_a_quote_that_shrinks_during_a_flash_gains_no_place(market):
    xyz = market(algorithm="price_time")
    xyz.quote("MM1", ask="10@1.20")
    xyz.quote("MM2", ask="10@1.20")
    xyz.buy("B2", "1@1.00")
    xyz.quote("MM2", ask="9@1.20")
    assert xyz.buy("B1", 5).sold == {"MM1": "5@1.20"}


def test_1_3_a_held_order_with_a_new_price_leaves_its_desk(market):
    xyz = market(hal=False)
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "5@1.10", id="a")
    assert xyz.replace("B1", "a", "5@1.05").one("booked").price == "1.05"
    assert xyz.send("OPS", "release", id="a", member="B1").refusal == "not_held"
