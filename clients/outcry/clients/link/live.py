"""Runs the link over sockets, and keeps its state in a file."""

import asyncio
import copy
import logging
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Final

import msgspec

from outcry.clients.bots.live import run_together
from outcry.clients.link.link import Link
from outcry.clients.link.state import LinkState
from outcry.clients.national.live import Access, Driver
from outcry.clients.national.participant import Membership, Outgoing
from outcry.protocol.commands import RaiseAlert
from outcry.protocol.errors import OutcryError
from outcry.protocol.events import Event, Welcome

_SAVE_SECONDS: Final = 2

log = logging.getLogger(__name__)


class SavedLink(Link):
    """The file only says where to resume from, so no order waits for it to be written."""

    def __init__(self, exchanges: Sequence[str], path: Path) -> None:
        super().__init__(exchanges, _read(path))
        self._path = path
        self._saved = b""

    def receive(self, membership: Membership, event: Event, now: int) -> Outgoing:
        outgoing = super().receive(membership, event, now)
        if isinstance(event, Welcome):  # a first session's starting point is stored before it does anything
            self._save()
        return _logged(outgoing)

    def wake(self, now: int) -> Outgoing:
        return _logged(super().wake(now))

    async def run(self, accesses: Mapping[Membership, Access]) -> None:
        """Until cancelled. An exchange that it has met before is awaited for as long as it takes."""
        resumed = dict(accesses)
        for each, access in accesses.items():
            if (point := self.state[each.exchange][each.member].resume).epoch is not None:
                log.info("%s at %s will resume from %s", each.member, each.exchange, self._path)
                resumed[each] = access._replace(wait=math.inf, resume=copy.deepcopy(point))
        self._save()
        await run_together(Driver(self, resumed, resends=False).run(), self._keep_saving())

    async def _keep_saving(self) -> None:
        while True:
            await asyncio.sleep(_SAVE_SECONDS)
            self._save()

    def _save(self) -> None:
        data, draft = msgspec.json.encode(self.state), self._path.with_name(f"{self._path.name}.new")
        if data == self._saved:
            return
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            raise OutcryError(f"{self._path}: cannot be written: {error.strerror}") from None
        self._saved = data


def _logged(outgoing: Outgoing) -> Outgoing:
    for membership, command in outgoing:
        if isinstance(command, RaiseAlert):
            log.warning("alerting %s: %s", membership.exchange, command.text)
    return outgoing


def _read(path: Path) -> LinkState:
    try:
        return msgspec.json.decode(path.read_bytes(), type=LinkState)
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise OutcryError(f"{path}: cannot be read: {error.strerror}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise OutcryError(
            f"{path} is not a link's state ({error}), and was left alone: name another"
        ) from None
