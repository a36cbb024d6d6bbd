"""The rows of a session's memory. They are in its log's format, so a field may be added only at the end."""

from msgspec import Struct

from outcry.protocol.terms import Leg, Origin, Side, TimeInForce


class Totals(Struct, array_like=True, gc=False):
    """Of the fills that the session has seen. `cost` is in cents, times contracts."""

    qty: int = 0
    cost: int = 0


class Order(Struct, array_like=True, omit_defaults=True, gc=False):
    """Its terms have the names that they have in the `order` command."""

    order_id: int
    id: str  # the engine's, which is its first ClOrdID
    client_id: str
    class_: str
    series: str | None
    side: Side
    qty: int
    price: str | None
    origin: Origin
    tif: TimeInForce
    leaves: int
    described: str = ""  # its terms, as every report gives them, while it is open
    filled: int = 0
    cost: int = 0
    is_cancelled: bool = False
    previous_id: str | None = None
    echo: str = ""  # the client's own fields, which every report repeats
    is_cancelling: bool = False  # part of it is away, and is cancelled if it comes back
    solicited: bool = False
    stop: str | None = None
    display: int | None = None
    min_qty: int | None = None
    post_only: bool = False
    sweep: bool = False
    legs: list[Leg] | None = None
    leg_totals: dict[str, Totals] | None = None
    legs_reported: int = 0  # of a package's latest trade


class Entered(Struct, array_like=True, gc=False):
    """An order as the client wrote it, for the report that answers it."""

    client_id: str
    symbol: str
    side: str
    qty: str
    echo: str
    solicited: bool = False  # no event repeats it


class Request(Struct, array_like=True, omit_defaults=True, gc=False):
    """A command that has not been answered. It is stored before it is handed over."""

    number: int  # of its message; 0 if that is not to be asked for again
    command: str
    orders: list[Entered] | None = None  # an order or a response, or both sides of a cross
    qty: int = 0
    price: str | None = None
    class_: str = ""  # where it has no orders to tell it by
    order_id: int = 0  # what a cancel or a replace is for
    previous_id: str = ""
    entries: dict[str, str] | None = None  # a quote's QuoteEntryID for each series
    scope: str = ""  # a mass cancel's MassCancelRequestType, or a quote's QuoteResponseLevel


UsedId = tuple[int, int]  # the order_id, or 0 if the id is no order's; and the day since 1970, by UTC


class Quoted(Struct, array_like=True, gc=False):
    """The ids of a series' latest quote, and of the one before, which can trade as it is being replaced."""

    quote_id: str
    entry_id: str
    previous: tuple[str, str] | None = None


class Saved(Struct, omit_defaults=True):
    open: dict[int, Order | None] = {}
    finished: dict[int, Order | None] = {}
    used_ids: dict[str, UsedId | None] = {}
    pending: dict[str, Request | None] = {}
    lost: dict[str, Request | None] = {}
    quotes: dict[str, Quoted | None] = {}
    lent_quotes: dict[str, str | None] = {}
    quote_fills: dict[str, Totals | None] = {}
    others_quotes: dict[str, bool | None] = {}
    quoted_classes: dict[str, bool | None] = {}
