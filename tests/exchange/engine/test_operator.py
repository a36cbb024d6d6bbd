"""Section 12, listing, and the operator's changes to classes and members."""

import pytest

from tests.exchange.engine.harness import S


@pytest.fixture
def pit(plain_market):
    return plain_market(hal=False, close="48.50")


def listable(pit, *strikes):
    symbols = {strike: f"XYZ310117C{round(strike * 1000):08d}" for strike in strikes}
    return [each for each in strikes if not pit.send("OPS", "list_series", series=symbols[each]).refusal]


def set_class(pit, **settings):
    return pit.send("OPS", "set_class", settings=settings)


def set_member(pit, member, **settings):
    return pit.send("OPS", "set_member", member=member, settings=settings, **{"class": None})


def add_class(pit, symbol, **settings):
    return pit.send("OPS", "add_class", settings=settings, **{"class": symbol})


def test_12_1_standard_strikes(pit):
    assert listable(pit, 1, 2.5, 22.5, 25, 27.5, 30, 195, 200, 205, 210) == [2.5, 22.5, 25, 30, 195, 200, 210]


def test_12_1_a_class_with_no_series_is_listed_around_its_close(pit):
    series = add_class(pit, "ABC", close="24.00").one("listed").series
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


def test_12_1_what_list_series_refuses(pit):
    symbols = [S, "XYZ261216C00050000", "ABC310117C00050000", "XYZ"]
    refusals = [pit.send("OPS", "list_series", series=each).refusal for each in symbols]
    assert refusals == ["already_listed", "expired", "wrong_class", "bad_series"]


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
    pit = plain_market(strike_program=program, close=close)
    assert listable(pit, 27.5, 47.5, 52.5, 57.5, 62.5, 67.5, 72.5, 77.5) == [27.5, 47.5, *above_50]


def test_12_2_listed_series_stay_when_the_close_moves(plain_market):
    pit = plain_market(strike_program="selected", close="48.50")
    listable(pit, 57.5)
    pit.phase("closed")
    pit.phase("open", close="30.00")
    assert listable(pit, 52.5) == []
    assert pit.buy("B1", "1@1.00", series="XYZ310117C00057500").refusal is None


def test_12_3_sixty_classes_may_be_selected_and_removing_one_writes_a_notice(pit):
    set_class(pit, strike_program="selected")
    refusals = [add_class(pit, f"A{n}", series=[], strike_program="selected").refusal for n in range(60)]
    assert refusals == [None] * 59 + ["bad_setting"]
    assert add_class(pit, "B", series=[], strike_program="other_exchange").refusal is None
    assert set_class(pit, strike_program="none").one("alert", to="OPS").kind == "decertification"
    assert add_class(pit, "C", series=[], strike_program="selected").refusal is None


def test_12_4_named_series_are_taken_as_they_are(plain_market):
    odd = "XYZ300118C00051370"
    assert plain_market(series=[odd]).buy("B1", "1@1.00", series=odd).refusal is None


def test_a_changed_setting_rules_the_next_command_and_null_restores_the_default(pit):
    set_class(pit, ticks="penny")
    assert pit.buy("B1", "1@1.01").refusal is None
    set_class(pit, ticks=None)
    assert pit.buy("B1", "1@1.01").refusal == "off_tick"


@pytest.mark.parametrize("settings", [{"tick": "penny"}, {"hal_exposure": 2}, {"series": []}, {"dpm": "B1"}])
def test_a_bad_setting_is_refused_by_name(pit, settings):
    assert next(iter(settings)) in set_class(pit, **settings).one("rejected", reason="bad_setting").text


def test_a_class_cannot_be_added_twice_or_take_anothers_series(pit):
    assert add_class(pit, "XYZ", close="10.00").refusal == "already_listed"
    assert add_class(pit, "ABC", series=[S]).refusal == "bad_setting"


def test_a_new_member_trades_at_once_and_a_lost_appointment_pulls_its_quotes(pit):
    set_member(pit, "NEW", role="market_maker", appointments=["XYZ"])
    pit.quote("NEW", "5@1.00")
    assert pit.top() == "5@1.00 -"
    set_member(pit, "NEW", appointments=[])
    assert (pit.top(), pit.quote("NEW", "5@1.00").refusal) == ("- -", "not_appointed")


def test_a_role_cannot_change_under_an_open_order(pit):
    pit.bid("B1", "1@1.00", id="mine")
    assert "'mine'" in set_member(pit, "B1", role="observer").one("rejected", reason="would_orphan").text


def test_only_an_operator_operates(pit):
    assert pit.send("B1", "set_phase", phase="halted").refusal == "not_permitted"
    assert pit.buy("OPS", "1@1.00").refusal == "not_permitted"
