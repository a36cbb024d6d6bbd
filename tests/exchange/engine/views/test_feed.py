"""A snapshot of market data comes in pages, and updates carry on from it."""

import pytest

from outcry.engine.engine import EXCHANGE
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.terms import SECOND, Leg
from tests.exchange.engine.harness import S, T
from tests.exchange.engine.unit import ExampleUnit
from tests.wire import many_series


def pages(unit, channel, **fields):
    found, after = [], ""
    while after is not None:
        items, reply = unit.ask("snapshot", channel=channel, class_="XYZ", after=after, **fields)
        found.append(items)
        after = reply.next
        assert len(found) < 10, "the pages never end"
    return found


@pytest.mark.parametrize(("count", "sizes"), [(0, [0]), (500, [500]), (1001, [500, 500, 1])])
def test_tops_come_500_series_to_a_page(count, sizes):
    series = many_series(count)
    found = pages(ExampleUnit(series=series), "top")
    assert list(map(len, found)) == sizes
    assert [top["series"] for page in found for top in page] == sorted(series)


def test_a_classs_status_comes_once_and_before_its_series():
    series = many_series(2001)
    found = pages(ExampleUnit(series=series), "classes")
    assert [[each["type"] for each in page] for page in found] == [["class_status", "listed"], ["listed"]]
    assert found[0][1]["series"] + found[1][0]["series"] == sorted(series)


def test_packages_are_paged_too():
    series = sorted(many_series(502))
    unit = ExampleUnit(series=series)
    for other in reversed(series[1:]):
        unit.order("B1", other, "buy", "1@0.10", legs=[Leg(series[0], "buy"), Leg(other, "sell")])
    first, second = pages(unit, "complex")
    assert (len(first), [top["legs"][1]["series"] for top in first + second]) == (500, series[1:])


def test_depth_goes_on_from_its_snapshot_with_emptied_levels_first():
    unit = ExampleUnit()
    unit.order("B2", "near", "sell", "5@1.10")
    unit.order("B2", "far", "sell", "7@1.20")
    (page,) = pages(unit, "depth", series=S)
    assert [(each["price"], each["qty"]) for each in page] == [("1.10", 5), ("1.20", 7)]
    unit.order("B1", "a", "buy", "8@1.15")
    unit.order("B1", "elsewhere", "buy", "1@0.50", series=T)
    changes = [(each.side, each.price, each.qty) for each in unit.market_data().all("depth")]
    assert changes == [("sell", "1.10", 0), ("buy", "1.15", 3)]


def test_a_top_is_sent_only_when_it_changes():
    unit = ExampleUnit()
    unit.order("B1", "best", "buy", "5@1.10")
    pages(unit, "top")
    unit.order("B1", "behind", "buy", "7@1.00")
    assert unit.market_data() == []
    unit.send("B1", c.Cancel(id="best", class_="XYZ"))
    assert unit.market_data().one("top", bid="1.00").bid_qty == 7


def test_a_package_is_shown_only_while_it_has_an_order_or_an_auction():
    unit, spread = ExampleUnit(aim_min_quoters=0), [Leg(S, "buy"), Leg(T, "sell")]
    unit.order("B1", "a", "buy", "1@0.10", legs=spread, tif="ioc")
    assert pages(unit, "complex") == [[]]
    cross = {"side": "buy", "qty": 50, "price": "0.10", "contra_id": "c", "contra_origin": "firm"}
    unit.send("B1", c.Cross(id="b", mechanism="aim", legs=spread, **cross))
    assert len(pages(unit, "complex")[0]) == 1
    unit.time = 3 * SECOND
    unit.send(EXCHANGE, record.Wake())
    assert pages(unit, "complex") == [[]]
