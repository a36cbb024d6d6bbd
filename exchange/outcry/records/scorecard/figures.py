"""What a scorecard holds. Sums are in dollars, and a gain is positive."""

from typing import Final, Literal

from msgspec import Struct

from outcry.protocol.terms import Side

QUOTE_SIDE: Final = "quote side"

Counterparty = Literal["retail", "institution", "firm", "market_maker", "informed", "fast", "stock", "venue"]


class Parts(Struct):
    """Each is a whole number of cents, and together they are the profit."""

    edge: float
    price_moves: float
    volatility: float
    time_decay: float
    hedging_cost: float
    fees: float


class Markout(Struct):
    """What some fills had gained by each time, before fees, in cents of the quoted price."""

    qty: int
    at_trade: float
    after_1s: float
    after_10s: float
    after_60s: float
    dollars: float  # in all, after 60 s


class Markouts(Struct):
    """The first three each share out its fills in options. `in_stock` is by counterparty."""

    by_mechanism: dict[str, Markout]
    by_counterparty: dict[str, Markout]
    by_liquidity: dict[str, Markout]
    in_stock: dict[str, Markout]


class Greeks(Struct):
    """Of all that is held in one class, in the units of `GET /v1/account`."""

    delta: float = 0.0
    gamma: float = 0.0
    vega: float = 0.0
    theta: float = 0.0


class Sample(Struct):
    time: int
    pnl: float
    drawdown: float  # how far `pnl` is under its highest so far
    greeks: dict[str, Greeks]  # by class


class Auctions(Struct):
    """Those of one mechanism that the member was told of."""

    offered: int = 0
    answered: int = 0
    won: int = 0  # it answered, and traded
    missed_edge: float = 0.0  # what others in the crowd gained at the trade, where it did not answer


class Refusals(Struct):
    reason: str
    command: str  # or `QUOTE_SIDE`, for one side of one entry
    count: int
    text: str  # of the first


class BadTrade(Struct):
    time: int
    id: str
    series: str
    side: Side
    qty: int
    price: float
    via: str
    counterparty: Counterparty
    at_trade: float
    after_60s: float
    explain: str  # a command for a shell


class Scorecard(Struct, kw_only=True):
    member: str
    pnl: float
    parts: Parts
    contracts: int
    shares: int
    share_of_volume: float | None  # of the contracts traded here, those that it bought or sold
    time_at_nbbo: float | None  # of the time for which it showed a bid or an offer in an option
    max_drawdown: float
    markouts: Markouts
    history: list[Sample]
    auctions: dict[str, Auctions]
    commands: int
    quote_sides: int  # the bids and offers in its quote messages that were accepted
    refusals: list[Refusals]  # the commonest first
    worst_trades: list[BadTrade]
    verdict: list[str] = []  # two or three sentences
