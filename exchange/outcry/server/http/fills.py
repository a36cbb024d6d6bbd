"""A member's fills, which no engine keeps: they are read from the journal."""

from typing import Final

import msgspec

from outcry.protocol import views as v
from outcry.protocol.codec import raw_items
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Fill
from outcry.server.http.routing import Call
from outcry.server.router import Router

_HISTORY_READS: Final = 20  # for one page; a page may be short, and still have a `next`
_FILL: Final = Fill.__struct_config__.tag


class _Tagged(msgspec.Struct, gc=False):
    type: str


_tags: Final = msgspec.json.Decoder(list[_Tagged]).decode


async def fills(call: Call) -> v.Page[msgspec.Raw]:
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
            more, seq = await _read_fills(router, unit, member, seq)
            for its_seq, fill in more:
                if len(found) == call.limit:
                    return v.Page(found, f"{unit}-{its_seq - 1}")
                found.append(fill)
        else:
            return v.Page(found, f"{unit}-{seq}")
    return v.Page(found, None)


async def _read_fills(
    router: Router, unit: int, member: str, after: int
) -> tuple[list[tuple[int, msgspec.Raw]], int]:
    """The fills in one read of the journal, each with its `seq`, and the `seq` that the read reached."""
    latest = router.seq(unit, member)
    history = await router.units[unit].history(member, after)
    gone = history[0][0] - len(raw_items(history[0][1])) if history else latest
    if gone > after:
        text = f"the archive that held your events up to seq {gone} has been taken away"
        raise Refusal("history_unavailable", f"{text}: pass after={unit}-{gone} for the later ones")
    found = []
    for last, events in history:
        items = raw_items(events)
        for seq, (item, tagged) in enumerate(zip(items, _tags(events), strict=True), last - len(items) + 1):
            if seq > after and tagged.type == _FILL:
                found.append((seq, item))
    return found, history[-1][0] if history else after
