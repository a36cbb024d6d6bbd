"""Each view, read a page at a time, gives every row once and in order."""

import pytest
from msgspec.structs import replace

from outcry.protocol import commands as c
from tests.exchange.engine.harness import S, T, U, build_market
from tests.exchange.engine.unit import ExampleUnit

ABC = "ABC300118C00050000"


@pytest.fixture
def unit():
    """B1's orders alternate between two classes. Eleven trades take their numbers past one digit."""
    market = build_market(hal=False)
    abc = replace(market.classes[0], symbol="ABC", series=(ABC,))
    unit = ExampleUnit(replace(market, classes=(*market.classes, abc)))
    for n, series in enumerate([S] * 9 + [T, ABC, T]):
        unit.order("B2", f"sells{n}", "sell", "1@1.00", series=series)
        unit.order("B1", f"buys{n}", "buy", "1@1.00", series=series)
    for id, series, side, size in [
        ("a", S, "buy", "1@0.95"), ("b", ABC, "buy", "2@1.00"), ("c", S, "buy", "3@1.00"),
        ("d", S, "sell", "4@10.00"), ("e", ABC, "sell", "5@2.00"), ("f", S, "sell", "6@9.00"),
    ]:  # fmt: skip
        unit.order("B1", id, side, size, series=series)
    unit.send("AW1", c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(series=U, ask="1.00", ask_qty=1)]))
    for member in ("B4", "B3", "B2"):
        unit.order(member, "par", "buy", "1@1.00", series=U)
    for member in ("MM2", "MM1", "MM3"):
        unit.time += 1
        unit.send(member, c.Kill(id="k"))
    return unit


def every_row(unit, view, limit, **fields):
    """An answer has one row more than its limit, if another page follows."""
    rows, after = [], ""
    for _ in range(20):
        items, reply = unit.ask(view, limit=limit, after=after, **fields)
        assert len(items) <= limit + 1
        assert reply.cursors == sorted(reply.cursors)
        rows += items[:limit]
        if len(items) <= limit:
            return rows
        after = reply.cursors[limit - 1]
    pytest.fail("the pages never end")


@pytest.mark.parametrize("limit", [1, 2, 100])
@pytest.mark.parametrize(
    ("view", "fields", "column", "expected"),
    [
        ("classes", {}, "symbol", ["ABC", "XYZ"]),
        ("series", {"class_": "XYZ"}, "series", [S, T, U]),
        ("book", {"series": S}, "price", ["1.00", "0.95", "9.00", "10.00"]),
        ("sales", {"class_": "XYZ"}, "trade", list(range(11, 0, -1))),
        ("sales", {"class_": "XYZ", "series": T}, "trade", [11, 10]),
        ("orders", {"member": "B1"}, "id", list("abcdef")),
        ("held", {}, "member", ["B4", "B3", "B2"]),
        ("positions", {"member": "B2"}, "qty", [-1, -9, -2]),
        ("members", {}, "id", sorted(each.id for each in build_market().members)),
        ("alerts", {}, "member", ["MM3", "MM1", "MM2"]),
    ],
)
def test_the_pages_add_up_to_the_view(unit, limit, view, fields, column, expected):
    assert [row[column] for row in every_row(unit, view, limit, **fields)] == expected


def test_a_cursor_outlives_its_row(unit):
    after = unit.ask("orders", member="B1", limit=3)[1].cursors[2]
    unit.send("B1", c.Cancel(id="c", class_="XYZ"))
    assert [row["id"] for row in unit.ask("orders", member="B1", limit=9, after=after)[0]] == list("def")


def test_no_keys_hash_is_shown(unit):
    assert not any("key_sha256" in row["settings"] for row in every_row(unit, "members", 100))


@pytest.mark.parametrize(
    ("view", "fields", "reason"),
    [
        ("series", {"class_": "NONE"}, "unknown_class"),
        ("book", {"series": "XYZ300118C00099000"}, "unknown_series"),
        ("orders", {"member": "B9"}, "unknown_member"),
        ("snapshot", {"channel": "top", "class_": "ABC", "series": S}, "wrong_class"),
    ],
)
def test_a_question_about_nothing_is_a_problem(unit, view, fields, reason):
    items, reply = unit.ask(view, limit=1, **fields)
    assert (items, reply.problem.reason) == ([], reason)
