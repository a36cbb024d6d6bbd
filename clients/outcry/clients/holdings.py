"""A member's positions, cash and fees: the exchange's last snapshot of each class, and what came after it."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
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
    """In one unit. A class that moves to another leaves its cash behind."""

    as_of: int = 0  # the snapshot covers the member's events up to this `seq`
    cash: int = 0
    fees: int = 0
    positions: Counter[str] = field(default_factory=Counter)  # with the stock, named or not
    multipliers: dict[str, int] = field(default_factory=dict)  # by series, as far as they have been needed
    # Fills can come before their class's settings. Their price times quantity is kept, to be put right then.
    provisional: Counter[str] = field(default_factory=Counter)


class Holdings:
    """`cash` is net of `fees`. Both are in cents."""

    def __init__(self) -> None:
        self.positions: Counter[str] = Counter()
        self.cash = 0
        self.fees = 0
        self._accounts: defaultdict[str, defaultdict[int, _ClassAccount]] = defaultdict(
            partial(defaultdict, _ClassAccount)
        )
        self._settings: dict[str, ClassSettings] = {}
        self._named_stocks: set[str] = set()

    def name_stock(self, class_: str) -> None:
        """From now on, show the class's stock. Until then, its trades show only in `cash` and `fees`."""
        if class_ not in self._named_stocks:
            self._named_stocks.add(class_)
            if shares := sum(each.positions[class_] for each in self._accounts[class_].values()):
                self.positions[class_] = shares

    def _learn_settings(self, settings: ClassSettings) -> None:
        self._settings[settings.symbol] = settings
        for account in self._accounts[settings.symbol].values():
            for series, paid in account.provisional.items():
                self._credit(account, paid * (multiplier(_USUAL, series) - multiplier(settings, series)))
            account.provisional.clear()
            account.multipliers.clear()

    def _take_snapshot(self, snapshot: e.Account) -> None:
        account = self._accounts[snapshot.class_][snapshot.unit]
        if snapshot.as_of != account.as_of:  # or else it is a further part of the same one
            self._close(account, list(account.positions))
        account.as_of = snapshot.as_of
        account.provisional.clear()
        self._credit(account, money(snapshot.cash) - account.cash, money(snapshot.fees) - account.fees)
        for series, qty in snapshot.positions.items():
            self._move(account, series, qty - account.positions[series])

    def _take_fill(self, fill: e.Fill) -> None:
        account, series = self._accounts[fill.class_][fill.unit], fill.series
        if 0 < fill.seq <= account.as_of:
            return
        bought = sign(fill.side) * fill.qty
        paid, fee = bought * cents(fill.price), money(fill.fee)
        if (size := account.multipliers.get(series)) is None:
            if settings := self._settings.get(fill.class_):
                size = account.multipliers[series] = multiplier(settings, series)
            else:
                size = multiplier(_USUAL, series)
                account.provisional[series] += paid
        self._move(account, series, bought)
        self._credit(account, -paid * size - fee, fee)

    def _take_expiry(self, expired: e.Expired) -> None:
        account = self._accounts[expired.class_][expired.unit]
        if 0 < expired.seq <= account.as_of:
            return
        self._close(account, [expired.series])
        self._credit(account, money(expired.cash))
        if expired.shares:
            self._move(account, expired.class_, expired.shares)

    def _drop_positions(self, class_: str, symbols: Collection[str]) -> None:
        for account in self._accounts[class_].values():
            self._close(account, symbols)

    def _clear_holdings(self) -> None:
        self._accounts.clear()
        self.positions.clear()
        self.cash = self.fees = 0

    def _close(self, account: _ClassAccount, symbols: Collection[str]) -> None:
        for series in account.positions.keys() & symbols:
            self._move(account, series, -account.positions[series])
            del account.positions[series]
            if not self.positions[series]:
                del self.positions[series]

    def _move(self, account: _ClassAccount, series: str, qty: int) -> None:
        account.positions[series] += qty
        if not is_stock(series) or series in self._named_stocks:
            self.positions[series] += qty

    def _credit(self, account: _ClassAccount, cash: int, fees: int = 0) -> None:
        account.cash += cash
        account.fees += fees
        self.cash += cash
        self.fees += fees
