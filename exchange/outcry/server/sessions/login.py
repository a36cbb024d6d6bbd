"""A login, from any transport: the key, and the point from which to resume."""

import asyncio

from outcry.protocol.commands import Login
from outcry.protocol.errors import Refusal
from outcry.server.outbox import Outbox
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.session import Session


async def log_in(gateway: Gateway, login: Login, address: str, outbox: Outbox) -> Session:
    """Open a session, or raise the Refusal. The transport ends it with `Gateway.close_session`."""
    member = await gateway.authenticate(login.member, login.key, address)
    resume = {unit: seq for unit, seq in (login.resume or {}).items() if unit not in gateway.router.retired}
    for unit in list(
        gateway.router.units.values()
    ):  # or each fresh session could add to its member's backlog
        await unit.room(member.id)
    await _check_resume(gateway, login, resume)
    if gateway.members.get(member.id) != member:  # it changed during the wait
        member = await gateway.authenticate(login.member, login.key, address)
    session = gateway.add_session(member, outbox, login.vocabulary)
    session.open(resume, login.cancel_on_disconnect)
    return session


async def _check_resume(gateway: Gateway, login: Login, resume: dict[int, int]) -> None:
    router = gateway.router
    if login.epoch not in (None, router.epoch):
        raise Refusal("bad_epoch", f"the journal is now {router.epoch}: log in without epoch and resume")
    for unit in resume:
        if unit not in router.directories:
            units = ", ".join(map(str, router.directories))
            raise Refusal("bad_resume", f"there is no unit {unit}: use {units}")
    # Another gateway may have been ahead of this one, and the replay must answer all that got through.
    synced = await asyncio.gather(*(gateway.sync_with(unit, login.member) for unit in resume))
    for (unit, seq), is_synced in zip(resume.items(), synced, strict=True):
        last = router.seq(unit, login.member)
        if seq > last and is_synced:
            raise Refusal("bad_resume", f"seq {seq} is in the future: unit {unit} is at {last}")
        if seq > last:
            raise Refusal("unit_down", f"unit {unit}'s journal cannot be read: try again soon")
