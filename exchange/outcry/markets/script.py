"""Scripts for `outcry play`: JSON Lines, each a command plus `from` and `at`."""

from pathlib import Path
from typing import Final

import msgspec

from outcry.markets.text import read_text
from outcry.protocol.codec import UNREADABLE, encode
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.settings import Market

_LATEST: Final = 10**9  # seconds: some thirty years
_fields: Final = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode


class Line(msgspec.Struct):
    """`command` is still JSON: a bad one is for the exchange to reject, as it would be on the wire."""

    at: float
    member: str
    command: bytes


class _Envelope(msgspec.Struct):
    member: str = msgspec.field(name="from")
    at: float | str | None = None


def read_script(path: Path, market: Market) -> list[Line]:
    """Read the whole script first, so that a fault in it is found before anything is played."""
    members = {member.id for member in market.members}
    lines: list[Line] = []
    for number, text in enumerate(read_text(path).split("\n"), 1):
        if not text.strip():
            continue
        try:
            line = _read_line(text, lines[-1].at if lines else 0.0, members)
        except (*UNREADABLE, OutcryError) as error:
            raise OutcryError(f"{path}, line {number}: {error}") from None
        lines.append(line)
    return lines


def _read_line(text: str, previous: float, members: set[str]) -> Line:
    fields = _fields(text)
    envelope = msgspec.json.decode(text, type=_Envelope)
    at = previous if envelope.at is None else envelope.at
    if isinstance(at, str):
        raise OutcryError(f"at is {shown(at)}, but must be a number: seconds from the start")
    if not previous <= at <= _LATEST:
        raise OutcryError(f"at is {at:g}, but must be between the line before's {previous:g} and {_LATEST}")
    if envelope.member not in members:
        raise OutcryError(f"from is {shown(envelope.member)}, who is not a member of the market")
    if "member" in fields and fields.get("type") == msgspec.Raw(b'"set_member"'):
        members.add(str(msgspec.json.decode(fields["member"])))
    return Line(
        at, envelope.member, encode({key: raw for key, raw in fields.items() if key not in ("from", "at")})
    )
