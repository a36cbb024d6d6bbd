"""Section 21: a rulebook gives defaults, and any key that was given overrides them."""

import msgspec
import pytest

from outcry.engine.snapshot.assembly import load, save
from outcry.markets.market_file import load_market
from outcry.markets.starter_text import MEMBERS, made_up_market
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.simulation.variations import with_setting
from tests.exchange.engine.harness import build_market
from tests.exchange.engine.unit import ExampleUnit


def rules(settings):
    """The columns of the table in rule 21.1. An auction that is off has no period."""
    periods = [
        getattr(settings, each) and getattr(settings, f"{each}_period") for each in ("aim", "sam", "coa")
    ]
    return (
        settings.crossing_exposure,
        settings.hal_exposure,
        settings.hal_allocation,
        *periods,
        settings.qcc,
    )


ERAS = {
    None: (3, 1, 0.5, 3, 3, False, True),
    "2005": (10, 1, 0.5, False, False, False, False),
    "2008": (3, 1, 0.5, 3, 3, 3, False),
    "today": (1, 0.01, 0, 0.1, 0.1, 0.1, True),
}


def running(unit, symbol="XYZ"):
    return unit.engine.state.classes[symbol].settings


def set_class(unit, **settings):
    return unit.send("OPS", c.SetClass(id="s", class_="XYZ", settings=settings))


@pytest.mark.parametrize("rulebook", [*ERAS, 2005])
def test_21_1_varying_the_rulebook_of_the_market_that_init_writes_sets_every_default(tmp_path, rulebook):
    (tmp_path / "market.toml").write_text(made_up_market({id: id for id in MEMBERS}, {}))
    market = with_setting(load_market(tmp_path / "market.toml").market, "rulebook", "today")
    market = with_setting(market, "rulebook", rulebook)
    assert {rules(each) for each in market.classes} == {ERAS[rulebook and str(rulebook)]}


@pytest.mark.parametrize(
    ("settings", "text"),
    [({"rulebook": 1999}, "use one of: 2005, 2008, today"), ({"pinned": ["aim"]}, "unknown key")],
)
def test_21_1_a_bad_key_is_refused(settings, text):
    with pytest.raises(Refusal, match=text):
        build_market(**settings)


def test_21_2_a_key_that_was_given_outlasts_a_new_rulebook_and_a_snapshot_until_it_is_null():
    unit = ExampleUnit()
    assert not set_class(unit, hal_exposure=1.0, aim=True).all("class_status")  # as they were
    set_class(unit, sam_period=2)
    unit.engine = load(msgspec.msgpack.decode(msgspec.msgpack.encode(save(unit.engine)), strict=False))
    set_class(unit, rulebook=2005)
    assert rules(running(unit)) == (10, 1, 0.5, 3, False, False, False)
    status = set_class(unit, rulebook="today").one("class_status")
    assert rules(running(unit)) == (1, 1, 0, 0.1, 2, 0.1, True)
    assert (status.settings["coa_period"], "pinned" in status.settings) == (0.1, False)
    set_class(unit, hal_exposure=None, sam_period=None)
    assert rules(running(unit)) == ERAS["today"]
    set_class(unit, rulebook=None)
    assert rules(running(unit)) == ERAS[None]


def test_21_2_a_class_can_be_added_with_a_rulebook():
    unit, settings = ExampleUnit(), {"close": "9.00", "rulebook": "2008", "qcc": True}
    unit.send("OPS", c.AddClass(id="a", class_="ABC", settings=settings))
    assert rules(running(unit, "ABC")) == (3, 1, 0.5, 3, 3, 3, True)


def test_21_2_a_changed_file_keeps_the_operators_keys():
    unit = ExampleUnit()
    set_class(unit, crossing_exposure=3, aim_period=2)
    unit.adopt(build_market(rulebook="today", sam_period=3, aim_period=3))
    assert rules(running(unit)) == (3, 0.01, 0, 2, 3, 0.1, True)
    unit.adopt(build_market(rulebook="today", aim_period=1))
    assert rules(running(unit)) == (3, 0.01, 0, 1, 0.1, 0.1, True)


def test_21_2_a_changed_file_keeps_the_operators_rulebook():
    unit = ExampleUnit()
    set_class(unit, rulebook="today")
    unit.adopt(build_market(sam_period=3))
    assert rules(running(unit)) == (1, 0.01, 0, 0.1, 3, 0.1, True)
    unit.adopt(build_market())
    assert rules(running(unit)) == ERAS["today"]
