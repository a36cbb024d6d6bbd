"""What a member's fills had gained 1, 10 and 60 seconds later, and the worst of them.

Like fills in one tenth of a second wait as one lot, so a busy minute takes no more memory than a steady one.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple, get_args

from outcry.protocol import events as e
from outcry.protocol.contracts import multiplier
from outcry.protocol.mechanisms import MECHANISMS
from outcry.protocol.prices import cents
from outcry.protocol.terms import SECOND, Liquidity, Via, sign
from outcry.records.report.accounts import ClassAccounts
from outcry.records.scorecard.figures import Counterparty, Markout, Markouts
from outcry.records.scorecard.values import Valuer

_HORIZONS: Final = (SECOND, 10 * SECOND, 60 * SECOND)
_SLOT: Final = SECOND // 10
_WORST_KEPT: Final = 5


class Group(NamedTuple):
    is_stock: bool
    via: Via
    counterparty: Counterparty
    liquidity: Liquidity


@dataclass(slots=True)
class Gains:
    qty: int = 0
    shares: int = 0  # that the quantity stands for
    cents: list[int] = field(default_factory=lambda: [0] * 4)  # at the trade, and then at each horizon


class Loser(NamedTuple):
    """Its gains are in cents."""

    after_60s: int
    at_trade: int
    fill: e.Fill
    counterparty: Counterparty


class _Suspect(NamedTuple):
    """A fill that may turn out to be among the worst."""

    edge: int
    fill: e.Fill


@dataclass(slots=True)
class _Lot:
    own: ClassAccounts
    size: int  # the multiplier, negative for a sale
    largest: _Suspect
    dearest: _Suspect  # with the least edge
    qty: int = 0
    cost: int = 0
    edge: int = 0


_Lots = dict[tuple[Group, str, str], _Lot]  # by group, series and side


@dataclass(slots=True)
class MarkoutSums:
    valuer: Valuer
    due: float = math.inf
    groups: defaultdict[Group, Gains] = field(default_factory=lambda: defaultdict(Gains))
    worst: list[Loser] = field(default_factory=list)
    # For each horizon, the slots that it has not reached, each with its time.
    _waiting: list[deque[tuple[int, _Lots]]] = field(default_factory=lambda: [deque() for _ in _HORIZONS])

    def add(self, own: ClassAccounts, fill: e.Fill, qty: int, mark: int, group: Group) -> None:
        """`qty` is the part of the fill that was with this counterparty."""
        slots, time, price = self._waiting[0], fill.time + -fill.time % _SLOT, cents(fill.price)
        if not slots or slots[-1][0] < time:
            slot: tuple[int, _Lots] = (time, {})
            for each in self._waiting:
                each.append(slot)
            self.due = min(self.due, time + _HORIZONS[0])
        size = sign(fill.side) * multiplier(own.settings, fill.series)
        edge = size * (mark - price)  # for each one
        lots, key = slots[-1][1], (group, fill.series, fill.side)
        suspect = _Suspect(fill.qty * edge, fill)
        lot = lots.get(key) or lots.setdefault(key, _Lot(own, size, suspect, suspect))
        if fill.qty > lot.largest.fill.qty:
            lot.largest = suspect
        if suspect.edge < lot.dearest.edge:
            lot.dearest = suspect
        lot.qty += qty
        lot.cost += qty * size * price
        lot.edge += qty * edge
        gains = self.groups[group]
        gains.qty += qty
        gains.shares += qty * abs(size)
        gains.cents[0] += qty * edge

    def catch_up(self, now: float) -> None:
        self.due = math.inf
        for place, (horizon, slots) in enumerate(zip(_HORIZONS, self._waiting, strict=True), 1):
            while slots and slots[0][0] + horizon < now:
                time, lots = slots.popleft()
                self._mark_out(lots, place, time + horizon)
            if slots:
                self.due = min(self.due, slots[0][0] + horizon)

    def _mark_out(self, lots: _Lots, place: int, time: int) -> None:
        for (group, series, _), lot in lots.items():
            # A series that has gone has no mark, so its gain stays as it was at the trade.
            mark = None if series in lot.own.delisted else self.valuer.mark(lot.own, series, time)
            self.groups[group].cents[place] += (
                lot.edge if mark is None else lot.qty * lot.size * mark - lot.cost
            )
            if place == len(_HORIZONS) and not group.is_stock:
                for edge, fill in (lot.largest, lot.dearest):
                    gain = edge if mark is None else fill.qty * lot.size * (mark - cents(fill.price))
                    self._consider(Loser(gain, edge, fill, group.counterparty))

    def _consider(self, loser: Loser) -> None:
        """A venue's side of a routed fill has no id, and so no story."""
        bar = self.worst[-1].after_60s if len(self.worst) == _WORST_KEPT else 0
        if loser.after_60s < bar and loser.fill.id and all(x.fill is not loser.fill for x in self.worst):
            self.worst = sorted([*self.worst, loser], key=lambda each: each.after_60s)[:_WORST_KEPT]

    def finished(self) -> MarkoutSums:
        """A copy, in which the fills that were still waiting have been marked too."""
        groups = {group: replace(each, cents=list(each.cents)) for group, each in self.groups.items()}
        done = replace(self, groups=defaultdict(Gains, groups), _waiting=list(map(deque, self._waiting)))
        done.catch_up(math.inf)
        return done


def summarised(groups: Mapping[Group, Gains]) -> Markouts:
    def by(
        name_of: Callable[[Group], str], names: Iterable[str], in_stock: bool = False
    ) -> dict[str, Markout]:
        found: dict[str, list[Gains]] = {name: [] for name in names}
        for group, gains in groups.items():
            if group.is_stock == in_stock:
                found[name_of(group)].append(gains)
        return {name: _markout(each) for name, each in found.items() if each}

    return Markouts(
        by(lambda group: group.via, MECHANISMS),
        by(lambda group: group.counterparty, get_args(Counterparty)),
        by(lambda group: group.liquidity, get_args(Liquidity)),
        by(lambda group: group.counterparty, get_args(Counterparty), in_stock=True),
    )


def _markout(gains: list[Gains]) -> Markout:
    shares = sum(each.shares for each in gains)
    sums = [sum(column) for column in zip(*(each.cents for each in gains), strict=True)]
    at_trade, after_1s, after_10s, after_60s = (round(each / shares, 3) + 0.0 for each in sums)
    return Markout(sum(each.qty for each in gains), at_trade, after_1s, after_10s, after_60s, sums[-1] / 100)
