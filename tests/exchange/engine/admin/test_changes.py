"""The operator's changes to classes and members."""

import pytest

from tests.exchange.engine.harness import S


@pytest.fixture
def xyz(plain_market):
    return plain_market(hal=False, close="48.50")


def test_a_changed_setting_rules_the_next_command_and_null_restores_the_default(xyz):
    xyz.set_class(ticks="penny")
    assert xyz.buy("B1", "1@1.01").refusal is None
    xyz.set_class(ticks=None)
    assert xyz.buy("B1", "1@1.01").refusal == "off_tick"


@pytest.mark.parametrize("settings", [{"tick": "penny"}, {"hal_exposure": 2}, {"series": []}, {"dpm": "B1"}])
def test_a_bad_setting_is_refused_by_name(xyz, settings):
    assert next(iter(settings)) in xyz.set_class(**settings).one("rejected", reason="bad_setting").text


def test_a_class_cannot_be_added_twice_or_take_anothers_series(xyz):
    assert xyz.add_class("XYZ", close="10.00").refusal == "already_listed"
    assert xyz.add_class("ABC", series=[S]).refusal == "bad_setting"


def test_a_new_member_trades_at_once_and_a_lost_appointment_pulls_its_quotes(xyz):
    xyz.set_member("NEW", role="market_maker", appointments=["XYZ"])
    xyz.quote("NEW", "5@1.00")
    assert xyz.top() == "5@1.00 -"
    xyz.set_member("NEW", appointments=[])
    assert (xyz.top(), xyz.quote("NEW", "5@1.00").refusal) == ("- -", "not_appointed")


def test_a_role_cannot_change_under_an_open_order(xyz):
    xyz.bid("B1", "1@1.00", id="mine")
    assert "'mine'" in xyz.set_member("B1", role="observer").one("rejected", reason="would_orphan").text


def test_only_an_operator_operates(xyz):
    assert xyz.send("B1", "set_phase", phase="halted").refusal == "not_permitted"
    assert xyz.buy("OPS", "1@1.00").refusal == "not_permitted"


def test_the_only_operator_cannot_give_up_the_role(plain_market):
    xyz = plain_market()
    demotion = {"member": "OPS", "settings": {"role": "broker"}, "class": None}
    assert xyz.send("OPS", "set_member", **demotion).refusal == "bad_setting"


def test_a_class_cannot_be_added_to_another_unit(xyz):
    assert xyz.add_class("ABC", close="10.00", unit=2).refusal == "bad_setting"


def test_a_change_to_a_member_goes_on_record_without_its_key(xyz):
    out = xyz.set_member("B1", key_sha256="ab" * 32, max_open_orders=5)
    assert out.one("changed").text == "member B1: a new key, max_open_orders = 5"
