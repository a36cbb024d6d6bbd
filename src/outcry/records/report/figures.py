"""What a report holds. A measure is None where there was nothing to measure."""

from msgspec import Struct, field


class Quality(Struct):
    """Fills of orders that could trade on arrival, against the NBBO that they met."""

    contracts: int
    improvement_cents: float | None  # for each contract
    effective_over_quoted: float | None
    seconds_to_fill: float | None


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
    profit: float  # in dollars, with what it holds marked to the last quote


class ClassReport(Struct, kw_only=True):
    class_: str = field(name="class")
    volume: int
    outcomes: Outcomes
    overall: Quality
    mechanisms: dict[str, Quality]
    makers: list[Maker]


class Report(Struct):
    """`customers` and `customer_outcomes` are for public customers' plain orders, in all classes."""

    start: int
    end: int
    customers: Quality
    customer_outcomes: Outcomes
    classes: list[ClassReport]
