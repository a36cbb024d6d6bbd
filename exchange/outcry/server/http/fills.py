"""A member's fills, which no engine keeps: they are read from the journal."""

from bisect import bisect_right
from typing import Final, NamedTuple

import msgspec

from outcry.journal.batch import JournalError
from outcry.protocol import views as v
from outcry.protocol.codec import raw_items
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Fill
from outcry.server.http.routing import Call, Endpoint
from outcry.server.router import Router

_HISTORY_READS: Final = 20  # for one page; a page may be short, and still have a `next`
_READS_KEPT: Final = 8
_FILL: Final = Fill.__struct_config__.tag


class _Tagged(msgspec.Struct, gc=False):
    type: str


_tags: Final = msgspec.json.Decoder(list[_Tagged]).decode


class _Read(NamedTuple):
    """The fills in one read of the journal, which covers `seq` from past `after` to `reached`."""

    after: int
    reached: int
    seqs: list[int]
    fills: list[msgspec.Raw]


def fills_endpoint() -> Endpoint:
    return Endpoint("/v1/fills", "Your fills, oldest first", v.Page[Fill], _Pager().page, "own")


class _Pager:
    """One batch may hold any number of pages, so a read is kept until its last fill has been served."""

    def __init__(self) -> None:
        self._unfinished: dict[tuple[int, str], _Read] = {}  # by unit and member, oldest first

    async def page(self, call: Call) -> v.Page[msgspec.Raw]:
        """Unit by unit. The cursor is the unit and the `seq` that was reached."""
        router, member = call.router, call.member or ""
        first, _, reached = (call.after or "0-0").partition("-")
        if not (first.isdecimal() and reached.isdecimal() and len(call.after) < 20):
            raise Refusal("bad_field", f"after {shown(call.after)} is not a cursor: pass a page's `next`")
        found: list[msgspec.Raw] = []
        for unit in sorted(each for each in router.directories if each >= int(first)):
            seq = int(reached) if unit == int(first) else 0
            for _ in range(_HISTORY_READS):
                if seq >= router.seq(unit, member):
                    break
                read = self._unfinished.pop((unit, member), None)
                if read is None or not read.after <= seq < read.reached:
                    async with call.share.reading_journal:
                        read = await _read_fills(router, unit, member, seq)
                start = bisect_right(read.seqs, seq)
                end = start + call.limit - len(found)
                found += read.fills[start:end]
                if end < len(read.fills):
                    self._keep(unit, member, read)
                    return v.Page(found, f"{unit}-{read.seqs[end] - 1}")
                seq = read.reached
            else:
                return v.Page(found, f"{unit}-{seq}")
        return v.Page(found, None)

    def _keep(self, unit: int, member: str, read: _Read) -> None:
        self._unfinished[unit, member] = read
        if len(self._unfinished) > _READS_KEPT:
            del self._unfinished[next(iter(self._unfinished))]


async def _read_fills(router: Router, unit: int, member: str, after: int) -> _Read:
    latest = router.seq(unit, member)
    history = await router.units[unit].history(member, after)
    reached = history[0][0] - len(raw_items(history[0][1])) if history else latest
    if reached > after:
        text = f"the archive that held your events up to seq {reached} has been taken away"
        raise Refusal("history_unavailable", f"{text}: pass after={unit}-{reached} for the later ones")
    seqs, fills = [], []
    for last, events in history:
        items = raw_items(events)
        if last - len(items) != reached:
            raise JournalError(f"the journal is damaged: it lacks {member}'s events after seq {reached}")
        for seq, (item, tagged) in enumerate(zip(items, _tags(events), strict=True), reached + 1):
            if tagged.type == _FILL:
                seqs.append(seq)
                fills.append(item)
        reached = last
    return _Read(after, reached, seqs, fills)
