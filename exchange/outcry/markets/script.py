"""Scripts for `outcry play`: JSON Lines, each a command plus `from` and `at`."""

import re
from pathlib import Path
from typing import Final

import msgspec

from outcry.markets.text import is_undecoded, read_text, with_plain_spaces, without_fence
from outcry.protocol.codec import UNREADABLE, encode
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.settings import Market

_LATEST: Final = 10**9  # seconds: some thirty years
_fields: Final = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode
_FAULTS: Final = {
    r"^\s*\[": "write one command on each line, with no [ ] around them and no commas between",
    r"^\s*\{[^}]*$": "write each command whole, on one line",
    r"\}\s*,\s*$": "leave out the comma at the end of the line",
    r"\}\s*(#|//)": "a comment needs a line of its own",
    r"[{,:]\s*['\u2018-\u201e]": 'use straight double quotes (")',
    r":\s*-?(NaN|Infinity)": "JSON has no NaN or Infinity",
    r":\s*(True|False|None)": "JSON spells these true, false and null",
    r"^\s*[^{\s]": "a command starts with {, and a comment with # or //",
}


class Line(msgspec.Struct):
    """`command` is still JSON: a bad one is for the exchange to reject, as it would be on the wire."""

    at: float
    member: str
    command: bytes


class _Envelope(msgspec.Struct):
    member: str = msgspec.field(name="from")
    at: float | str | None = None


def read_script(path: Path, market: Market, encoding: str | None = None) -> list[Line]:
    """Read the whole script first, so that a fault in it is found before anything is played."""
    members = {member.id for member in market.members}
    lines: list[Line] = []
    script = with_plain_spaces(without_fence(read_text(path, encoding, guess=False)))
    for number, text in enumerate(script.split("\n"), 1):
        if not text.strip() or text.lstrip().startswith(("#", "//")):
            continue
        try:
            line = _read_line(text, lines[-1].at if lines else 0.0, members)
        except (*UNREADABLE, OutcryError) as error:
            raise OutcryError(f"{path}, line {number}: {error}") from None
        lines.append(line)
    if not lines:
        raise OutcryError(f"{path}: the script is empty: write one command on each line, as JSON")
    return lines


def _read_line(text: str, previous: float, members: set[str]) -> Line:
    if is_undecoded(text):
        raise OutcryError(
            "the text is not UTF-8, and a guess at its code page could garble ids: save the script as UTF-8, "
            "or name the code page, as in --encoding cp1252"
        )
    try:
        fields = _fields(text)
    except msgspec.DecodeError as error:
        advice = next((f": {advice}" for fault, advice in _FAULTS.items() if re.search(fault, text)), "")
        raise OutcryError(f"{error}: {shown(text)}{advice}") from None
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
