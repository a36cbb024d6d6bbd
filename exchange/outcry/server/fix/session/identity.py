"""Who a session is, and what a Logon must say to open one."""

from dataclasses import dataclass
from typing import Final, NamedTuple

from outcry.protocol.errors import Refusal, shown
from outcry.server.fix.wire.framing import frame
from outcry.server.fix.wire.message import FIX42, FIX44, Message
from outcry.server.fix.wire.parser import read_timestamp

DROP_COPY: Final = "-DROP"
MOST_SKEW: Final = 120  # seconds between a message's SendingTime and our clock
_LONGEST_INTERVAL: Final = 10**6  # seconds


@dataclass
class Identity:
    version: str
    member: str
    exchange: str  # the CompID that the client logged on to
    is_drop_copy: bool

    def frame(self, type: str, number: int, header: str, rest: str) -> bytes:
        """`rest` is any more of the header, and then the body."""
        return frame(self.version, f"35={type}\x0134={number}{header}", rest)

    def header(self, sending_time: str) -> str:
        """What follows MsgSeqNum. Messages that go together can share it."""
        return f"\x0149={self.exchange}\x0152={sending_time}\x0156={self.member}\x01"


class Logon(NamedTuple):
    identity: Identity
    number: int
    interval: int  # HeartBtInt
    resets: bool


def read_logon(message: Message, comp_id: str, now: float) -> Logon:
    """Raise a Refusal unless all is right but the key, which is not looked at."""
    values = message.values
    if message.version not in (FIX42, FIX44):
        raise Refusal("bad_logon", f"BeginString (8) must be {FIX42} or {FIX44}")
    if message.type != "A":
        raise Refusal("not_logged_in", "the first message must be a Logon (35=A)")
    if message.fault is not None:
        raise Refusal("bad_logon", message.fault.text)
    if values[56] not in (comp_id, comp_id + DROP_COPY):
        text = f"TargetCompID (56) is {shown(values[56])}: use {comp_id}, or {comp_id}{DROP_COPY}"
        raise Refusal("bad_logon", text)
    if not is_timely(message, now):
        raise Refusal(
            "bad_logon", f"SendingTime (52) is over {MOST_SKEW} s from the exchange's clock, in UTC"
        )
    return logon_in(message, Identity(message.version, values[49], values[56], values[56] != comp_id))


def logon_in(message: Message, identity: Identity) -> Logon:
    """The terms of a Logon whose header has been checked. Raises a Refusal if they will not do."""
    values = message.values
    if int(values[34]) < 1:
        raise Refusal("bad_logon", "MsgSeqNum (34) begins at 1")
    if values[98] != "0":
        raise Refusal("bad_logon", "EncryptMethod (98) must be 0: use TLS to encrypt")
    if not 1 <= int(values[108]) <= _LONGEST_INTERVAL:
        raise Refusal("bad_logon", f"HeartBtInt (108) must be from 1 to {_LONGEST_INTERVAL} seconds")
    return Logon(identity, int(values[34]), int(values[108]), values.get(141) == "Y")


def key_in(logon: Message) -> str:
    text = logon.values.get(554) or logon.values.get(96, "")
    return text.encode("latin-1").decode(errors="replace")


def is_timely(message: Message, now: float) -> bool:
    return abs(read_timestamp(message.values[52]) - now) <= MOST_SKEW
