"""What only the journal holds: the exchange's own commands, and the working behind its decisions."""

import datetime as dt

from msgspec import Struct

from outcry.protocol.commands import Command, MemberCommand
from outcry.protocol.events import EngineEvent, WireEvent
from outcry.protocol.settings import Market
from outcry.protocol.terms import Side


class Adopt(Command, tag="adopt"):
    """Apply whatever has changed in the market file since it was last adopted."""

    market: Market
    today: dt.date  # the trading date of a new class, if the market has none


class Rules(Command, tag="rules"):
    """From here on, the journal runs under this revision of the rules."""

    revision: int


class Wake(Command, tag="wake"):
    """Time has passed: fire the deadlines that are due, and do one slice of any unfinished work."""


class Connect(Command, tag="connect"):
    """The session's orders are to be cancelled when it ends."""


class Disconnect(Command, tag="disconnect"):
    pass


class Restart(Command, tag="restart"):
    """Rule 13.5. With `abandon`, after a fault in the engine, auctions are cancelled with no allocation."""

    abandon: bool = False


class Failed(Command, tag="failed"):
    """Stands in for a command that raised an exception, so that its sender is told and replay is safe."""

    command: str
    id: str | None = None
    request_id: str | None = None


class Share(Struct, array_like=True):
    """`size` is what this order or quote had left going into the step, and `qty` what the step gave it."""

    member: str
    id: str
    is_quote: bool
    size: int
    qty: int


class Step(Struct, omit_defaults=True):
    """One overlay or algorithm, with `qty` left to share. `percent` is its entitlement or parity.

    In a large crowd, `shares` has only those who got something, and the last three fields describe them all.
    """

    method: str  # an overlay, an algorithm, entitlement_rest, or AIM's contra
    rule: str
    qty: int
    shares: list[Share]
    percent: int | None = None
    crowd: int | None = None  # how many orders and quotes took part
    size: int | None = None  # their total
    members: int | None = None


class Allocation(EngineEvent, tag="allocation"):
    """How `qty` was shared among one side's interest. It precedes its fills; a plain queue has none."""

    series: str
    side: Side
    price: str
    qty: int
    steps: list[Step]
    auction: int | None = None


class Printed(EngineEvent, tag="printed"):
    """Rule 4.4: the response behind a flash's last sale."""

    auction: int
    trade: int
    member: str
    id: str


class EarlyEnd(EngineEvent, tag="early_end"):
    """Rule 4.12: `member` cut short the flash's `period`, exposure or allocation."""

    auction: int
    member: str
    reason: str
    period: str
    rule: str


class Quoting(EngineEvent, tag="quoting"):
    """A quote message has reached a side that needs more than resting it.

    The sides before it (entry by entry, bid before ask) now rest as sent, unless they had a `Quoting` of
    their own. This one keeps its old quote until `Quoted`. An entry has these for both sides or neither.
    """

    entry: int
    side: Side


class Quoted(EngineEvent, tag="quoted"):
    """What the side of the last `Quoting` shows now."""

    series: str
    side: Side
    qty: int
    price: str | None


class Candidate(Struct, array_like=True):
    """How much would be bought, and how much sold, at one price."""

    price: str
    demand: int
    supply: int


class OpeningPrice(EngineEvent, tag="opening_price"):
    """Rule 13.2: how an opening's price was found. It precedes the opening's allocations and last sale.

    The candidates were the ticks from `low` to `high`. Those from `tied_low` to `tied_high` traded the most
    with the least left over, and `price` is the nearest to their middle. `candidates` has it, and the few
    nearest prices at which demand or supply is different. It is empty if the book had hidden size.
    """

    series: str
    price: str
    qty: int
    low: str
    high: str
    tied_low: str
    tied_high: str
    candidates: list[Candidate]


class Lifted(EngineEvent, tag="lifted"):
    """Rule 13.2: after an opening, these orders were still marketable and left the book."""

    series: str
    order_ids: list[int]


class SizeQuoteWithdrawn(EngineEvent, tag="size_quote_withdrawn"):
    """Rule 11.6: a request was cancelled after a response. `price` is the best one against the order."""

    auction: int
    member: str
    series: str
    side: Side
    price: str | None


class Changed(EngineEvent, tag="changed"):
    """A class's or member's settings changed; `text` says how."""

    text: str


class MemberStatus(EngineEvent, tag="member_status"):
    """A member's standing from now on; `role` is None once it is removed."""

    member: str
    role: str | None
    appointments: list[str]
    max_position: int | None = None


StoredCommand = MemberCommand | Adopt | Rules | Wake | Connect | Disconnect | Restart | Failed
StoredEvent = (
    WireEvent | Allocation | Printed | EarlyEnd | Quoting | Quoted | SizeQuoteWithdrawn | Changed
    | MemberStatus | Lifted | OpeningPrice
)  # fmt: skip
