"""A login, from any transport: the key, and the point from which to resume."""

import asyncio

from outcry.protocol.commands import Login
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import MemberSettings
from outcry.server.outbox import Outbox
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.session import Session


async def log_in(gateway: Gateway, login: Login, address: str, outbox: Outbox) -> Session:
    """Open a session, or raise the Refusal. The transport ends it with `Gateway.close_session`."""
    member = await gateway.authenticate(login.member, login.key, address)
    return await open_session(gateway, member, login, outbox)


async def open_session(gateway: Gateway, member: MemberSettings, login: Login, outbox: Outbox) -> Session:
    """The same, for a member whose key has been checked."""
    resume = {unit: seq for unit, seq in (login.resume or {}).items() if unit not in gateway.router.retired}
    for unit in list(gateway.router.units.values()):
        await unit.room(member.id)  # or each fresh session could add to its member's backlog
    await _check_resume(gateway, login, resume)
    latest = gateway.members.get(member.id)  # it may have changed during the wait
    if latest is None or latest.key_sha256 != member.key_sha256:
        raise Refusal("bad_login", "the member or the key is wrong")
    session = gateway.add_session(latest, outbox, login.vocabulary)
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
