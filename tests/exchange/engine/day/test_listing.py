"""Section 12: which series may be listed."""

import pytest

from tests.exchange.engine.harness import S


@pytest.fixture
def xyz(plain_market):
    return plain_market(hal=False, close="48.50")


def listable(xyz, *strikes):
    symbols = {strike: f"XYZ310117C{round(strike * 1000):08d}" for strike in strikes}
    return [each for each in strikes if not xyz.send("OPS", "list_series", series=symbols[each]).refusal]


def test_12_1_standard_strikes(xyz):
    assert listable(xyz, 1, 2.5, 22.5, 25, 27.5, 30, 195, 200, 205, 210) == [2.5, 22.5, 25, 30, 195, 200, 210]


def test_12_1_a_class_with_no_series_is_listed_around_its_close(xyz):
    series = xyz.add_class("ABC", close="24.00").one("listed").series
    assert sorted({int(each[-8:]) / 1000 for each in series}) == [
        12.5,
        15,
        17.5,
        20,
        22.5,
        25,
        30,
        35,
        40,
        45,
    ]
    assert sorted({each[3:9] for each in series}) == ["261218", "270115", "270319", "270618"]
    assert len(series) == 10 * 4 * 2


def test_12_1_what_list_series_refuses(xyz):
    symbols = [S, "XYZ261216C00050000", "ABC310117C00050000", "XYZ"]
    refusals = [xyz.send("OPS", "list_series", series=each).refusal for each in symbols]
    assert refusals == ["already_listed", "expired", "wrong_class", "bad_series"]


def test_12_1_an_automatic_listing_is_topped_up_each_day(plain_market):
    xyz = plain_market(series=None, close="24.00")
    xyz.phase("closed")
    series = xyz.phase("pre_open").one("listed").series  # December's expire today, so February's are due
    assert ({each[3:9] for each in series}, len(series)) == ({"270219"}, 10 * 2)


@pytest.mark.parametrize("program", ["selected", "other_exchange"])
@pytest.mark.parametrize(
    ("close", "above_50"),
    [
        ("48.50", [52.5, 57.5]),
        ("54.00", [52.5, 57.5, 62.5]),
        ("72.50", [62.5, 67.5, 72.5]),
    ],  # the filing's first
)
def test_12_2_the_strike_program(plain_market, program, close, above_50):
    xyz = plain_market(strike_program=program, close=close)
    assert listable(xyz, 27.5, 47.5, 52.5, 57.5, 62.5, 67.5, 72.5, 77.5) == [27.5, 47.5, *above_50]


def test_12_2_listed_series_stay_when_the_close_moves(plain_market):
    xyz = plain_market(strike_program="selected", close="48.50")
    listable(xyz, 57.5)
    xyz.phase("closed")
    xyz.phase("open", close="30.00")
    assert listable(xyz, 52.5) == []
    assert xyz.buy("B1", "1@1.00", series="XYZ310117C00057500").refusal is None


def test_12_3_sixty_classes_may_be_selected_and_removing_one_writes_a_notice(xyz):
    xyz.set_class(strike_program="selected")
    refusals = [xyz.add_class(f"A{n}", series=[], strike_program="selected").refusal for n in range(60)]
    assert refusals == [None] * 59 + ["bad_setting"]
    assert xyz.add_class("B", series=[], strike_program="other_exchange").refusal is None
    assert xyz.set_class(strike_program="none").one("alert", to="OPS").kind == "decertification"
    assert xyz.add_class("C", series=[], strike_program="selected").refusal is None


def test_12_3_the_notice_names_its_class_and_goes_on_record(xyz):
    xyz.set_class(strike_program="selected")
    out = xyz.set_class(strike_program="none")
    assert out.one("alert").class_ == "XYZ"
    assert out.all("changed", text=out.one("alert").text)


def test_12_4_named_series_are_taken_as_they_are(plain_market):
    odd = "XYZ300118C00051370"
    assert plain_market(series=[odd]).buy("B1", "1@1.00", series=odd).refusal is None
