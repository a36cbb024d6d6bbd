"""What a report holds. A measure is None where there was nothing to measure."""

from msgspec import Struct, field


class Quality(Struct):
    """Fills of orders that could trade on arrival, against the NBBO that they met."""

    contracts: int
    improvement_cents: float | None  # for each contract
    effective_over_quoted: float | None
    seconds_to_fill: float | None
    better: float | None  # the share of the contracts that bettered the NBBO
    worse: float | None


class Outcomes(Struct):
    """What became of the contracts in plain orders. The shares overlap: one may be flashed, then booked."""

    orders: int
    contracts: int
    filled: float | None
    flashed: float | None
    stepped_up: float | None
    routed: float | None
    booked: float | None


class Maker(Struct):
    member: str
    contracts: int
    share: float  # of what market-makers traded in the class
    profit: float  # in dollars, after fees, with what it holds at its marks
    fees: float = 0.0
    stock_volume: int = 0  # in shares


class ClassReport(Struct, kw_only=True):
    class_: str = field(name="class")
    volume: int
    volumes: dict[str, int]  # by mechanism
    stock_volume: int = 0  # in shares, which no other figure counts
    outcomes: Outcomes
    overall: Quality
    mechanisms: dict[str, Quality]
    makers: list[Maker]


class Timeline(Struct):
    """Contracts traded here in each stretch of `seconds`, the first of which begins at `start`."""

    start: int
    seconds: int
    volumes: list[int]


class AccountSummary(Struct):
    """Sums are in dollars. `cash` and `pnl` are net of `fees`."""

    pnl: float
    cash: float
    fees: float
    contracts: int  # traded, as are `shares`
    shares: int


class Report(Struct):
    """`customers` and `customer_outcomes` are for public customers' plain orders, in all classes."""

    start: int
    end: int
    customers: Quality
    customer_outcomes: Outcomes
    classes: list[ClassReport]
    customer_fill_times: dict[str, int]  # contracts, by how long they took at most
    timeline: Timeline
    accounts: dict[str, AccountSummary] = {}  # by member
