"""A member's positions, cash and fees: the exchange's last snapshot of each class, and what came after it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.contracts import multiplier
from outcry.protocol.prices import cents, money
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import sign

_USUAL: Final = ClassSettings(symbol="")


@dataclass(slots=True)
class _ClassAccount:
    settings: ClassSettings | None = None
    unit: int = 0
    as_of: int = 0  # the snapshot covers the member's events in that unit up to this `seq`
    cash: int = 0
    fees: int = 0
    positions: Counter[str] = field(default_factory=Counter)  # with the stock, named or not
    # Fills can come before their class's settings. Their price times quantity is kept, to be put right then.
    provisional: Counter[str] = field(default_factory=Counter)

    def covers(self, event: e.MemberEvent) -> bool:
        return 0 < event.seq <= self.as_of and event.unit == self.unit


class Holdings:
    """`cash` is net of `fees`. Both are in cents."""

    def __init__(self) -> None:
        self.positions: Counter[str] = Counter()
        self.cash = 0
        self.fees = 0
        self._accounts: defaultdict[str, _ClassAccount] = defaultdict(_ClassAccount)
        self._named_stocks: set[str] = set()

    def name_stock(self, class_: str) -> None:
        """From now on, show the class's stock. Until then, its trades show only in `cash` and `fees`."""
        if class_ not in self._named_stocks:
            self._named_stocks.add(class_)
            if shares := self._accounts[class_].positions[class_]:
                self.positions[class_] = shares

    def _learn_settings(self, settings: ClassSettings) -> None:
        account = self._accounts[settings.symbol]
        account.settings = settings
        for series, paid in account.provisional.items():
            self._credit(account, paid * (multiplier(_USUAL, series) - multiplier(settings, series)))
        account.provisional.clear()

    def _take_snapshot(self, snapshot: e.Account) -> None:
        account = self._accounts[snapshot.class_]
        if (snapshot.unit, snapshot.as_of) != (account.unit, account.as_of):  # or it is a further part
            self._drop_positions(snapshot.class_, list(account.positions))
        account.unit, account.as_of = snapshot.unit, snapshot.as_of
        account.provisional.clear()
        self._credit(account, money(snapshot.cash) - account.cash, money(snapshot.fees) - account.fees)
        for series, qty in snapshot.positions.items():
            self._move(account, series, qty - account.positions[series])

    def _take_fill(self, fill: e.Fill) -> None:
        account = self._accounts[fill.class_]
        if account.covers(fill):
            return
        bought = sign(fill.side) * fill.qty
        paid, fee = bought * cents(fill.price), money(fill.fee)
        if account.settings is None:
            account.provisional[fill.series] += paid
        self._move(account, fill.series, bought)
        self._credit(account, -paid * multiplier(account.settings or _USUAL, fill.series) - fee, fee)

    def _take_expiry(self, expired: e.Expired) -> None:
        account = self._accounts[expired.class_]
        if not account.covers(expired):
            self._drop_positions(expired.class_, [expired.series])
            self._credit(account, money(expired.cash))
            if expired.shares:
                self._move(account, expired.class_, expired.shares)

    def _drop_positions(self, class_: str, symbols: Iterable[str]) -> None:
        held = self._accounts[class_].positions
        for series in symbols:
            held.pop(series, None)
            self.positions.pop(series, None)

    def _clear_holdings(self) -> None:
        self._accounts.clear()
        self.positions.clear()
        self.cash = self.fees = 0

    def _move(self, account: _ClassAccount, series: str, qty: int) -> None:
        account.positions[series] += qty
        if not is_stock(series) or series in self._named_stocks:
            self.positions[series] += qty

    def _credit(self, account: _ClassAccount, cash: int, fees: int = 0) -> None:
        account.cash += cash
        account.fees += fees
        self.cash += cash
        self.fees += fees
