"""Checking keys, in a way that makes guessing them slow."""

import asyncio
import time
from typing import Final

from outcry.protocol.errors import Refusal
from outcry.protocol.keys import key_matches
from outcry.protocol.settings import MemberSettings

_FREE_FAILURES: Final = 3
_LONGEST_DELAY: Final = 2.0
_LONGEST_WAIT: Final = 5.0
_FORGET_AFTER: Final = 300.0
_REMEMBERED: Final = 10_000


class Authenticator:
    """After a few failures, one address's tries at one member are taken slowly, in turn."""

    def __init__(self) -> None:
        # (address, member) -> how many, and when the next try may be
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}

    async def check(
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
    if failures < _FREE_FAILURES:
        return 0.0
    return min(_LONGEST_DELAY, 0.1 * 2.0 ** min(failures - _FREE_FAILURES, 9))
