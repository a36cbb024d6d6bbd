"""Who gets in, and how fast they may send."""

import asyncio
import math
import time
from typing import Final
from urllib.parse import urlsplit

from outcry.protocol.errors import Refusal
from outcry.protocol.keys import key_matches
from outcry.protocol.settings import MemberSettings

_FREE_FAILURES: Final = 3
_LONGEST_DELAY: Final = 2.0
_LONGEST_WAIT: Final = 5.0
_FORGET_AFTER: Final = 300.0
_REMEMBERED: Final = 10_000
_ANSWERS_A_SECOND: Final = 5000
_ANSWERS_AT_ONCE: Final = 10_000


class Doorman:
    """Checks keys. After a few failures, one address's tries at one member are taken slowly, in turn."""

    def __init__(self) -> None:
        self._failures: dict[
            tuple[str, str], tuple[int, float]
        ] = {}  # how many, and when the next try may be

    async def admit(
        self, members: dict[str, MemberSettings], id: str, key: str, address: str
    ) -> MemberSettings:
        caller = (address, id)
        await self._wait_turn(caller)
        member = members.get(id)
        if key_matches(key, member.key_sha256 if member else None) and member is not None:
            self._failures.pop(caller, None)
            return member
        count, turn = self._failures.pop(caller, (0, 0.0))
        self._failures[caller] = (count + 1, max(turn, time.monotonic() + _delay(count + 1)))
        if len(self._failures) > _REMEMBERED:
            del self._failures[next(iter(self._failures))]
        raise Refusal("bad_login", "the member or the key is wrong")

    async def _wait_turn(self, caller: tuple[str, str]) -> None:
        if caller not in self._failures:
            return
        count, turn = self._failures[caller]
        now = time.monotonic()
        if now - turn > _FORGET_AFTER:
            del self._failures[caller]
        elif turn - now > _LONGEST_WAIT:
            raise Refusal("too_many_attempts", "too many failed logins: wait a few seconds")
        elif turn > now:
            self._failures[caller] = (count, turn + _delay(count))
            await asyncio.sleep(turn - now)


def _delay(failures: int) -> float:
    return (
        0.0
        if failures < _FREE_FAILURES
        else min(_LONGEST_DELAY, 0.1 * 2.0 ** min(failures - _FREE_FAILURES, 9))
    )


class Allowance:
    """A member's commands a second, over all its sessions. A second's worth may come at once."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._left = float(rate)
        self._at = time.monotonic()
        self._paid_at = -math.inf  # when the gateway's answers so far have been paid for

    def take(self, count: int) -> int:
        """How many of `count` commands may pass now."""
        if self.rate == 0:
            return count
        now = time.monotonic()
        self._left = min(self.rate, self._left + (now - self._at) * self.rate)
        self._at = now
        granted = min(count, int(self._left))
        self._left -= granted
        return granted

    def note_answers(self, count: int) -> None:
        """Those that the gateway gives by itself, to subscriptions and to what it refuses."""
        earliest = time.monotonic() - _ANSWERS_AT_ONCE / _ANSWERS_A_SECOND
        self._paid_at = max(self._paid_at, earliest) + count / _ANSWERS_A_SECOND

    def penalty(self) -> float:
        """Seconds for which to stop reading. A refusal is work too, and one more would not stop a flood."""
        return self._paid_at - time.monotonic()


def is_allowed_origin(origin: str | None, host: str | None, allowed: tuple[str, ...]) -> bool:
    """Programs send no origin. A page must be the exchange's own, or one that the operator has named."""
    if origin is None or origin in allowed:
        return True
    try:
        return urlsplit(origin).netloc == host
    except ValueError:
        return False
