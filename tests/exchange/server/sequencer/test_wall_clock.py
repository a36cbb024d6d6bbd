"""Exchange time never goes back."""

from outcry.server.sequencer import wall_clock


def test_a_clock_that_steps_back_neither_reverses_nor_freezes_exchange_time(monkeypatch):
    machine = {"wall": 5000, "steady": 0}
    monkeypatch.setattr(wall_clock.time, "time_ns", lambda: machine["wall"] * 1000)
    monkeypatch.setattr(wall_clock.time, "monotonic_ns", lambda: machine["steady"] * 1000)
    clock = wall_clock.WallClock()
    assert clock.now() == 5000
    machine.update(wall=1000, steady=200_000)
    assert clock.now() == 205_000
    restarted = wall_clock.WallClock()
    restarted.skip_to(9000)
    assert restarted.now() == 9000
