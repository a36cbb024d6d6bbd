"""How long a flash may last."""

import pytest

from outcry.protocol import events as e


def delay_the_last_step(journal, microseconds):
    entry, events = journal.steps[-1]
    for each in [entry, *[event for _, event in events]]:
        each.time += microseconds


def test_an_exposure_period_over_the_limit(flash_day):
    flash_day.buy("B1", "a", "10@1.10")
    journal = flash_day.forge()
    journal.one(e.Flashed).ends += 600_000
    delay_the_last_step(journal, 600_000)
    (violation,) = journal.findings().violations
    assert (violation.kind, violation.rule) == ("flash_times", "4.2")
    assert violation.text.endswith("an exposure period of 1.6 s, where 1 s is due")


@pytest.mark.parametrize("microseconds", [1, -1])
@pytest.mark.parametrize("prints", [False, True])
def test_a_flash_ends_on_the_microsecond(flash_day, prints, microseconds):
    flash_day.buy("B1", "a", "10@1.10")
    if prints:
        flash_day.wait(0.25)
        flash_day.respond("MM2", "r", "10@1.10")
    journal = flash_day.forge()
    delay_the_last_step(journal, microseconds)
    assert journal.broken() == {"flash_times 4.2"}


def test_a_flash_that_never_ends(flash_day):
    flash_day.buy("B1", "a", "10@1.10")
    flash_day.disconnect("B2", at=60)
    journal = flash_day.forge()
    journal.drop(journal.one(e.AuctionEnded), journal.one(e.Booked))
    assert journal.broken() == {"flash_times 4.2"}


@pytest.mark.parametrize("settings", [{"hal_exposure": 1.6}, {"hal_exposure": 1.5, "hal_allocation": 1.6}])
def test_a_class_set_beyond_the_limits(flash_day, settings):
    flash_day.do("OPS", "set_class", "set", settings={"hal_exposure": 1.5})
    journal = flash_day.forge()
    journal.all(e.ClassStatus)[-1].settings |= settings
    assert journal.broken() == {"flash_times 4.2"}
