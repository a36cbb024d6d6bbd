"""What an audit reports."""

from typing import Final, Literal

from msgspec import Struct, field

Check = Literal[
    "trade_through", "price_priority", "customer_priority", "conservation", "last_sales", "flash_times",
    "all_or_none", "crossing_exposure", "auctions", "stops", "reserve", "instructions", "immediate_crosses",
    "coa", "price_band", "stock", "fees", "expiry", "position_limit", "accounts",
    "notices", "market", "seq", "time",
]  # fmt: skip
Concern = Literal["early_ends", "size_quote", "unanswered", "anticipatory_hedge", "engine_fault", "snapshot"]

# What each check counts.
EXAMINES: Final[dict[Check, str]] = {
    "trade_through": "protected trades, stops and routes",
    "price_priority": "trades and bookings",
    "customer_priority": "allocations and crosses",
    "conservation": "changes to orders and quotes",
    "last_sales": "last sales",
    "flash_times": "flashes",
    "all_or_none": "orders and package trades",
    "crossing_exposure": "principal orders and trades",
    "auctions": "crosses, responses and chosen prices",
    "stops": "elections",
    "reserve": "bookings and fills of reserve orders",
    "instructions": "post-only, minimum, sweep and Linkage orders",
    "immediate_crosses": "QCC and customer crosses",
    "coa": "complex order auctions and their trades",
    "price_band": "limits, trades and routes",
    "stock": "trades in a stock, and packages with one",
    "fees": "fills",
    "expiry": "settled positions",
    "position_limit": "orders and sides of quotes",
    "accounts": "accounts summed or compared",
    "notices": "notices and responses",
    "market": "acceptances and elections",
    "seq": "members' events",
    "time": "commands and events",
}
KEPT: Final = 100  # findings of each kind: one fault can echo through the rest of a journal


class Finding(Struct, frozen=True):
    """`time` is in microseconds since 1970. `rule` is a number in docs/rules.md, if one applies."""

    kind: Check | Concern
    time: int
    batch: int
    rule: str | None
    text: str


class Sums(Struct):
    """Over all the accounts, as the journal ends. Money is in cents, and each pair is long and short."""

    accounts: int = 0
    cash: int = 0
    fees: int = 0
    contracts: list[int] = field(default_factory=lambda: [0, 0])
    shares: list[int] = field(default_factory=lambda: [0, 0])
    snapshots: list[int] = []  # the batches after which the exchange's own accounts were compared


class Findings(Struct):
    """The lists hold the first findings of each kind, and `found` counts them all."""

    batches: int = 0
    commands: int = 0
    events: int = 0
    examined: dict[Check, int] = field(default_factory=lambda: dict.fromkeys(EXAMINES, 0))
    found: dict[Check | Concern, int] = {}
    violations: list[Finding] = []
    alerts: list[Finding] = []
    revisions: list[int] = []  # of the rules, in the order in which the journal first ran under them
    sums: Sums = field(default_factory=Sums)


class ImpossibleEvent(Exception):
    """An event that cannot be applied to the rebuilt market. It is a violation, and is passed over."""


class Log:
    """Takes down findings, at the place in the journal that the audit has reached."""

    def __init__(self) -> None:
        self.findings = Findings()
        self.examined = self.findings.examined
        self.time = 0
        self.batch = 0

    def violation(self, check: Check, rule: str | None, text: str) -> None:
        self._keep(self.findings.violations, Finding(check, self.time, self.batch, rule, text))

    def alert(self, concern: Concern, rule: str | None, text: str, at: tuple[int, int] | None = None) -> None:
        """`at` is an earlier time and batch."""
        time, batch = at or (self.time, self.batch)
        self._keep(self.findings.alerts, Finding(concern, time, batch, rule, text))

    def _keep(self, kept: list[Finding], finding: Finding) -> None:
        count = self.findings.found[finding.kind] = self.findings.found.get(finding.kind, 0) + 1
        if count <= KEPT:
            kept.append(finding)
