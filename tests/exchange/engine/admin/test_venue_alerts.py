"""Rule 5.4: a venue's alert."""

from tests.exchange.engine.harness import EVERY_CLASS


def test_the_operators_are_told_once_and_in_the_venues_name(market):
    xyz = market()
    alert = xyz.send("AW1", "raise_alert", id="a", text="5 were filled too late").one("alert")
    assert (alert.to, alert.kind, alert.member) == ("OPS", "risk", "AW1")
    assert alert.text == "AW1 reports: 5 were filled too late"
    assert xyz.send("AW1", "raise_alert", id="a", text="again").refusal == "duplicate_id"


def test_a_venue_that_is_killed_can_still_raise_one_after_the_close(market):
    xyz = market()
    xyz.send("OPS", "kill", member="AW1", **EVERY_CLASS)
    xyz.send("OPS", "set_phase", phase="closed")
    assert xyz.send("AW1", "raise_alert", text="late").one("alert").text == "AW1 reports: late"
