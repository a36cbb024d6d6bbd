"""A market file that changes between runs."""

import datetime as dt

import pytest
from msgspec.structs import replace

from outcry.protocol import commands as c
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Hours
from tests.exchange.engine.harness import S, T, U, build_market, entry
from tests.exchange.engine.unit import ExampleUnit

MONDAY = dt.date(2026, 12, 21)


@pytest.fixture
def unit():
    """B1 has order "a" booked in S, and the operator has since changed the ticks."""
    unit = ExampleUnit()
    unit.order("B1", "a", "buy", "1@1.00")
    unit.send("OPS", c.SetClass(id="s", class_="XYZ", settings={"ticks": "penny"}))
    return unit


def without(market, member):
    return replace(market, members=tuple(each for each in market.members if each.id != member))


def with_no_class():
    unappointed = {id: {"appointments": []} for id in ("MM1", "MM2", "MM3", "MM4")}
    return replace(build_market(unappointed), classes=())


def changes(outcome):
    return [each.text for each in outcome.all("changed")]


def test_the_first_file_puts_every_class_and_member_on_record(unit):
    assert {"class XYZ: added", "member MM1: added as market_maker"} <= set(changes(unit.started))
    assert unit.started.one("member_status", member="MM1").appointments == ["XYZ"]
    assert unit.started.one("class_status", to="public").phase == "open"


def test_the_same_file_again_changes_nothing(unit):
    assert unit.adopt(build_market(hal=False)) == []


def test_a_changed_market_file_is_applied_over_the_operators_changes(unit):
    out = unit.adopt(build_market(hal=False, algorithm="pro_rata"))
    settings = out.one("class_status").settings
    assert (settings["algorithm"], settings["ticks"]) == ("pro_rata", "penny")
    assert changes(out) == ['class XYZ: algorithm = "pro_rata"']


@pytest.mark.parametrize(
    ("market", "change"),
    [
        (build_market(algorithm="pro_rata", series=[T]), "removing a series"),
        (without(build_market(algorithm="pro_rata"), "B1"), "removing member B1"),
        (replace(build_market(), classes=()), "removing class XYZ"),
        (replace(build_market(), date=MONDAY), "changing the date to 2026-12-21"),
        (build_market({"B1": {"role": "observer"}}), "changing the role of B1"),
    ],
)
def test_one_that_would_orphan_an_order_is_refused_by_name_and_changes_nothing(unit, market, change):
    with pytest.raises(OutcryError, match=f"{change} would orphan B1's order 'a'"):
        unit.adopt(market)
    assert unit.engine.take_events() == ([], [])


def test_series_come_and_go_with_the_file(unit):
    new = "XYZ300118C00065000"
    out = unit.adopt(build_market(hal=False, series=[S, T, new]))
    assert (out.one("delisted").series, out.one("listed").series) == ([U], [new])
    assert changes(out) == ["class XYZ: series added = 1, series removed = 1"]


def test_a_new_date_starts_a_new_day(unit):
    unit.send("B1", c.Cancel(id="a", class_="XYZ"))
    out = unit.adopt(replace(build_market(hal=False), date=MONDAY))
    assert (out.one("class_status").date, changes(out)) == (MONDAY, ['class XYZ: date = "2026-12-21"'])
    assert unit.order("B1", "a", "buy", "1@1.00").refusal is None


def test_new_hours_go_on_record(unit):
    hours = Hours(timezone="UTC", open=dt.time(9), close=dt.time(15))
    (text,) = changes(unit.adopt(replace(build_market(hal=False), hours=hours)))
    assert text.startswith("market: hours = ")


def test_a_removed_maker_can_do_nothing_and_hears_nothing_until_it_is_back():
    unit, market = ExampleUnit(hal=True), build_market()
    unit.order("B1", "first", "buy", "1@1.00")
    out = unit.adopt(without(market, "MM1"))
    assert (changes(out), out.one("member_status").role) == (["member MM1: removed"], None)
    assert unit.order("MM1", "a", "buy", "1@1.00").refusal == "not_permitted"
    assert unit.order("B1", "second", "buy", "1@1.00", series=T).notified == {"MM2", "MM3", "MM4"}
    unit.adopt(market)
    assert unit.order("B1", "third", "buy", "1@1.00", series=U).notified == {"MM1", "MM2", "MM3", "MM4"}


def test_a_removed_class_takes_its_quotes_and_series_with_it():
    unit = ExampleUnit()
    unit.send("AW1", c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(**entry("1@1.00"))]))
    out = unit.adopt(with_no_class())
    assert (out.one("quotes_pulled").to, out.one("delisted").series) == ("AW1", [S, T, U])
    assert "class XYZ: removed" in changes(out)
    assert unit.phase("halted").refusal == "unknown_class"


def test_a_class_that_comes_back_does_not_use_a_trade_number_twice():
    unit, numbers = ExampleUnit(), []
    for _ in range(2):
        unit.order("B1", "a", "buy", "1@1.00")
        numbers.append(unit.order("B2", "b", "sell", "1@1.00").one("last_sale").trade)
        unit.adopt(with_no_class())
        unit.adopt(build_market(hal=False))
    assert numbers == [1, 2]
