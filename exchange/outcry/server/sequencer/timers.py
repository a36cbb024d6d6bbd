"""The engine has no clock. These give it a command when a deadline passes, or the hours change a phase."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Final

from outcry.engine.day import hours
from outcry.engine.state.clock import NEVER
from outcry.engine.state.unit import UnitState
from outcry.protocol import record
from outcry.protocol.commands import Command
from outcry.protocol.terms import SECOND
from outcry.server.sequencer.wall_clock import WallClock

_CHECK_HOURS_SECONDS: Final = 30.0  # at least this often: the machine may sleep, or its clock be set


class Timers:
    def __init__(
        self, clock: WallClock, state: Callable[[], UnitState], submit: Callable[[Sequence[Command]], object]
    ) -> None:
        self._clock = clock
        self._state = state  # asked each time, as a fault replaces the engine
        self._submit = submit
        self._deadline = NEVER
        self._deadline_timer: asyncio.TimerHandle | None = None
        self._is_stopped = False
        self._loop = asyncio.get_running_loop()

    def stop(self) -> None:
        self._is_stopped = True

    def watch_deadlines(self) -> None:
        """Call this whenever the engine may have set an earlier one."""
        due = self._state().clock.next_live()
        if due < self._deadline:
            if self._deadline_timer is not None:
                self._deadline_timer.cancel()
            self._deadline = due
            wait = (due - self._clock.now()) / SECOND
            self._deadline_timer = self._loop.call_later(wait, self._on_deadline)

    def _on_deadline(self) -> None:
        self._deadline, self._deadline_timer = NEVER, None
        if self._is_stopped:
            return
        if self._state().clock.next_live() <= self._clock.now():
            self._submit([record.Wake()])
        else:
            self.watch_deadlines()

    def follow_hours(self, since: int) -> None:
        """Make the changes of phase that have fallen due after `since`, and then each as it comes."""
        state, now = self._state(), self._clock.now()
        if state.market.hours is None or self._is_stopped:
            return
        if commands := hours.commands_due(state, since, now):
            self._submit(commands)
        wait = (next(hours.schedule(state.market.hours, now)).time - now) / SECOND
        self._loop.call_later(min(wait, _CHECK_HOURS_SECONDS), self.follow_hours, now)
