"""Keeps its own accounts from the commands and events alone, and asserts what must hold in any flow."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock

SIGN = {"buy": 1, "sell": -1}
QUOTERS = ("market_maker", "away")
UNPROTECTED = ("1.5", "4.6")  # rule 1.6: lock trades, and resting size that comes back from a flash


def amount(text):
    """A sum in cents, which may be beyond any price."""
    return int(text.replace(".", ""))


@dataclass
class Account:
    """One order. A package's `fills` wait here until every leg has one."""

    side: str
    limit: int | None
    leaves: int
    tif: str = "day"
    legs: list | None = None
    is_sweep: bool = False
    is_post_only: bool = False
    min_qty: int | None = None
    is_waiting: bool = False
    may_be_flashed: bool = True
    filled: int = 0
    cancelled: int = 0
    was_lent: bool = False
    flashes: set = field(default_factory=set)  # those still running that it has lent size to
    fills: list = field(default_factory=list)


@dataclass
class Trade:
    sale: e.LastSale
    sides: Counter = field(default_factory=Counter)
    members: dict = field(default_factory=lambda: {"buy": set(), "sell": set()})


class Ledger:
    def __init__(self, market):
        self.phases = {each.symbol: each.start for each in market.classes}
        self.trade_and_ship = {each.symbol: each.trade_and_ship for each in market.classes}
        self.prevents_self_trade = {
            each.id: each.self_trade != "allow" and (bool(each.self_trade) or each.role in QUOTERS)
            for each in market.members
        }
        self.venues = {each.id for each in market.members if each.role == "away"}
        self.orders = {}  # (member, class, id)
        self.quoted = Counter()  # (member, id, series, side) -> what may still fill
        self.away = defaultdict(dict)  # (series, side) -> venue -> [price, qty]
        self.routes = {}  # (class, number) -> (series, the venue's side, venue)
        self.trades = {}  # (class, number)
        self.auctions = {}  # (class, number) -> its notice, while it runs
        self.notified = defaultdict(set)  # (class, number) -> who may know of it
        self.crosses = {}  # (class, number) -> (command, the agency order's account)
        self.must_fill = []  # the sides of the immediate cross in hand
        self.tops = {}
        self.multipliers = {each.symbol: each.multipliers for each in market.classes}
        self.cash, self.fees = Counter(), Counter()  # by member, in cents
        self.positions = defaultdict(Counter)  # by member, and then by series
        self.tripped = set()
        self.seqs = Counter()
        self.time = 0

    def enter(self, command, deliveries):
        self.command = command
        for _, to, event in deliveries:
            assert event.time >= self.time, "time went back"
            self.time = event.time
            if getattr(event, "seq", 0):
                self.seqs[to] += 1
                assert event.seq == self.seqs[to], "a gap in seq"
            if handler := getattr(self, "on_" + event.__struct_config__.tag, None):
                handler(to, event)
        while self.must_fill:
            account = self.must_fill.pop()
            assert account.leaves == account.cancelled == 0, "an immediate cross did not trade whole"
        for account in self.orders.values():
            assert not account.fills, "a leg traded alone"
            may_wait = account.tif not in ("ioc", "fok") or (account.tif == "ioc" and account.flashes)
            assert may_wait or account.leaves == 0, "an immediate order stayed"
            assert account.tif != "fok" or not (account.filled and account.cancelled), "a half fill"
            assert not 0 < account.filled < (account.min_qty or 0), "less than the minimum traded"

    def settle(self):
        """Call once the clock has run out."""
        assert not self.auctions, "an auction never ended"
        for trade in self.trades.values():
            assert trade.sides == {"buy": trade.sale.qty, "sell": trade.sale.qty}, "contracts were lost"
        for top in self.tops.values():
            is_locked = top.bid is not None and top.bid == top.ask
            assert not (is_locked and self.phases[top.class_] == "open"), "a lock never ended"
        assert self.cash.total() + self.fees.total() == 0, "money was made or lost"
        for series in {series for each in self.positions.values() for series in each}:
            assert sum(each[series] for each in self.positions.values()) == 0, "a position has no other side"

    # Orders and quotes

    def on_accepted(self, to, event):
        if event.command == "quote":
            self._quote(to, event.id)
        elif event.command == "reset_risk":
            self.tripped.discard((to, event.class_))
        elif event.command == "set_member" and "self_trade" in self.command["settings"]:
            self.prevents_self_trade[self.command["member"]] = False  # its orders may already meet each other
        elif event.order_id and not event.for_order:  # a lent order's fills are its own, not the response's
            self._open(to, event)

    def _open(self, to, event):
        limit, legs = event.price and cents(event.price), event.legs
        if event.command == "respond":
            assert to in self.notified[event.class_, event.auction], "an outsider's response was taken"
            limit = None if self.command.get("improve") else limit
            legs = self.auctions[event.class_, event.auction].legs
        account = self.orders[to, event.class_, event.id] = Account(
            event.side,
            limit,
            event.qty,
            event.tif,
            legs,
            event.sweep,
            event.post_only,
            event.min_qty,
            event.stop is not None,
        )
        account.may_be_flashed = not (event.display or event.post_only or event.sweep)
        for contra in event.contras or ():
            side = "sell" if event.side == "buy" else "buy"
            self.orders[to, event.class_, contra.id] = Account(side, None, contra.qty, legs=legs)
        if event.command == "cross" and event.auction is None:
            self._cross_at_once(to, event)
            return
        if event.command in ("cross", "size_quote"):
            self.notified[event.class_, event.auction].add(to)
        if event.command == "cross":
            self.crosses[event.class_, event.auction] = (self.command, account)

    def _cross_at_once(self, to, event):
        for id in (event.id, event.contras[0].id):
            self.must_fill.append(self.orders[to, event.class_, id])
        for side in SIGN if event.series else ():
            self._check_away(event.series, side, event.price)

    def _quote(self, to, id):
        for entry in self.command["quotes"]:
            for name, side in (("bid", "buy"), ("ask", "sell")):
                series, qty = entry["series"].replace(" ", ""), entry.get(f"{name}_qty") or 0
                self.quoted[to, id, series, side] += qty
                if to in self.venues and not is_stock(series):
                    self.away[series, side].pop(to, None)
                    if qty and cents(entry[name]) > 0:
                        self.away[series, side][to] = [cents(entry[name]), qty]

    def on_replaced(self, to, event):
        account = self.orders[to, event.class_, event.id]
        assert event.qty == self.command["qty"] - account.filled > 0
        assert account.is_waiting == (event.stop is not None)
        account.leaves, account.limit = event.qty, event.price and cents(event.price)

    def on_elected(self, to, event):
        account = self.orders[to, event.class_, event.id]
        assert (account.is_waiting, account.leaves) == (True, event.qty)
        assert self.phases[event.class_] == "open"
        account.is_waiting = False

    def on_booked(self, to, event):
        assert not self.orders[to, event.class_, event.id].is_waiting, "a stop was booked before its election"
        assert event.shown is None or 0 < event.shown <= event.qty

    def on_routed(self, to, event):
        account = self.orders[to, event.class_, event.id]
        assert not (account.is_sweep or account.is_post_only or to in self.venues), "it may not be routed"

    def on_lent(self, to, event):
        if event.order_id:
            self.orders[to, event.class_, event.id].was_lent = True
            self.orders[to, event.class_, event.id].flashes.add((event.class_, event.auction))

    def on_cancelled(self, to, event):
        account = self.orders[to, event.class_, event.id]
        account.leaves -= event.qty
        account.cancelled += event.qty
        assert event.qty > 0
        assert event.leaves == account.leaves >= 0

    def on_quotes_pulled(self, to, event):
        if event.reason == "risk":
            self.tripped.add((to, event.class_))
        for (series, _), quotes in self.away.items():
            if series.startswith(event.class_) and event.series in (None, series):
                quotes.pop(to, None)

    # Trades

    def on_last_sale(self, to, event):
        assert (event.class_, event.trade) not in self.trades
        assert event.qty > 0
        assert cents(event.price) > 0
        self.trades[event.class_, event.trade] = Trade(event)
        if event.via == "hal" and not self._may_be_crossed(event.series):
            for side in SIGN:
                self._check_away(event.series, side, event.price)

    def on_fill(self, to, event):
        assert event.qty > 0
        self._pay(to, event)
        if event.via != "linkage":
            self._check_trade(to, event)
        if event.order_id is None:
            self.quoted[to, event.id, event.series, event.side] -= event.qty
            assert self.quoted[to, event.id, event.series, event.side] >= 0, "a quote overfilled"
            assert event.via == "hal" or (to, event.class_) not in self.tripped, "a tripped maker traded"
            return
        account = self.orders[to, event.class_, event.id]
        assert not account.is_waiting, "a stop traded before its election"
        assert not (account.is_post_only and event.liquidity == "removed"), "a post-only order took"
        if account.legs:
            account.fills.append(event)
            if len(account.fills) == len(account.legs):
                self._fill_package(account)
        else:
            assert event.side == account.side
            overridden = event.via == "hal" and account.was_lent
            self._fill(account, event, event.qty, None if overridden else cents(event.price))

    def _multiplier(self, fill):
        root = fill.series[:-15]
        usual = 1 if is_stock(fill.series) else 10 if root.endswith("7") else 100
        return self.multipliers[fill.class_].get(root, usual)

    def _pay(self, to, fill):
        bought = fill.qty * SIGN[fill.side]
        cost = bought * cents(fill.price) * self._multiplier(fill)
        self.cash[to] -= cost + amount(fill.fee)
        self.fees[to] += amount(fill.fee)
        self.positions[to][fill.series] += bought
        if fill.venue:
            self.cash[fill.venue] += cost
            self.positions[fill.venue][fill.series] -= bought

    def on_expired(self, to, event):
        assert self.positions[to].pop(event.series) == event.qty != 0
        self.positions[to][event.class_] += event.shares
        self.cash[to] += amount(event.cash)

    def on_delisted(self, to, event):
        for series in event.series:
            assert not any(each[series] for each in self.positions.values()), "a position outlived its series"

    def _check_trade(self, to, event):
        trade = self.trades[event.class_, event.trade]
        assert (event.series, event.price, event.via) == (trade.sale.series, trade.sale.price, trade.sale.via)
        is_taker = not trade.sides
        is_sweep = event.order_id and self.orders[to, event.class_, event.id].is_sweep
        is_protected = event.via == "book" and event.rule not in UNPROTECTED and not is_sweep
        if is_taker and (event.via == "size_quote" or is_protected):
            self._check_away(event.series, event.side, event.price, to)
        if event.via in ("book", "opening", "complex", "coa", "qcc", "customer"):
            assert self.phases[event.class_] == "open"
        trade.sides[event.side] += event.qty
        trade.members[event.side].add(to)
        if self.prevents_self_trade.get(to) and event.via in ("book", "hal", "opening", "complex", "coa"):
            assert to not in trade.members["buy"] & trade.members["sell"], "a member traded with itself"

    def _fill(self, account, event, qty, price):
        account.filled += qty
        account.leaves -= qty
        assert (event.filled, event.leaves) == (account.filled, account.leaves)
        assert account.leaves >= 0, "an order overfilled"
        if price is not None and account.limit is not None:
            assert (account.limit - price) * SIGN[account.side] >= 0, "a fill broke its limit"

    def _fill_package(self, account):
        fills, account.fills = {each.series: each for each in account.fills}, []
        first = fills[account.legs[0].series]
        packages = first.qty // account.legs[0].ratio
        for leg in account.legs:
            assert fills[leg.series].qty == packages * leg.ratio, "the legs are out of ratio"
            assert SIGN[fills[leg.series].side] == SIGN[leg.side] * SIGN[account.side]
        lot = max(self._multiplier(each) for each in fills.values())
        weights = {leg.series: leg.ratio // (lot if is_stock(leg.series) else 1) for leg in account.legs}
        net = sum(
            SIGN[leg.side] * weights[leg.series] * cents(fills[leg.series].price) for leg in account.legs
        )
        assert {cents(each.net) for each in fills.values()} == {net}, "leg prices do not sum to the net"
        self._fill(account, first, packages, net)

    # The away market

    def _best_away(self, series, side, sender=None):
        prices = [price for venue, (price, _) in self.away[series, side].items() if venue != sender]
        return (max if side == "buy" else min)(prices, default=None)

    def _check_away(self, series, side, price, sender=None):
        away = self._best_away(series, "sell" if side == "buy" else "buy", sender)
        assert away is None or (away - cents(price)) * SIGN[side] >= 0, "a trade-through"

    def _may_be_crossed(self, series):
        """Our last top may be a moment old, so a quote message in hand counts as perhaps crossing."""
        top = self.tops.get(series)
        bids = [self._best_away(series, "buy"), top and top.bid and cents(top.bid)]
        asks = [self._best_away(series, "sell"), top and top.ask and cents(top.ask)]
        is_quote = isinstance(self.command, dict) and self.command["type"] == "quote"
        return is_quote or any(bid and ask and bid > ask for bid in bids for ask in asks)

    def on_linkage_order(self, to, event):
        side = "sell" if event.side == "buy" else "buy"
        assert (
            cents(event.price) == self._best_away(event.series, side) == self.away[event.series, side][to][0]
        )
        self.routes[event.class_, event.linkage] = (event.series, side, to)
        if self.trade_and_ship[event.class_]:
            quote = self.away[event.series, side][to]
            quote[1] -= event.qty
            assert quote[1] >= 0, "more was shipped than the venue showed"
            if quote[1] == 0:
                del self.away[event.series, side][to]

    def on_route_returned(self, to, event):
        series, side, venue = self.routes.pop((event.class_, event.linkage))
        self.away[series, side].pop(venue, None)

    # Auctions

    def on_auction(self, to, event):
        assert to not in ("public", "OPS", "OBS", *self.venues)
        assert to != "MMX" or event.mechanism == "sam"
        self.auctions[event.class_, event.auction] = event
        self.notified[event.class_, event.auction].add(to)

    def on_flashed(self, to, event):
        assert to not in self.notified[event.class_, event.auction], "the sender got its own flash"
        assert self.orders[to, event.class_, event.id].may_be_flashed
        self.notified[event.class_, event.auction].add(to)

    def on_auctioned(self, to, event):
        self.on_flashed(to, event)
        account = self.orders[to, event.class_, event.id]
        assert account.legs, "only a package has a COA"
        assert event.qty == account.leaves
        assert event.ends - event.time <= 3_000_000
        assert account.limit is None or (account.limit - cents(event.price)) * SIGN[account.side] >= 0

    def on_auction_ended(self, to, event):
        key = (event.class_, event.auction)
        assert to in self.notified[key], "an outsider heard of an auction"
        if self.auctions.pop(key, None):
            for account in self.orders.values():
                account.flashes.discard(key)
        if key in self.crosses:
            cross, account = self.crosses.pop(key)
            assert (account.leaves, account.filled) == (0, event.traded)
            if event.mechanism == "sam":
                assert account.filled in (0, cross["qty"]), "SAM is all or none"
            elif event.reason != "restart" and "legs" not in cross:  # rule 10.3 may cancel a package's rest
                assert account.filled == cross["qty"], "AIM is guaranteed"

    # Market data

    def on_class_status(self, to, event):
        self.phases[event.class_] = event.phase
        self.trade_and_ship[event.class_] = event.settings["trade_and_ship"]
        self.multipliers[event.class_] = event.settings["multipliers"]

    def on_top(self, to, event):
        self.tops[event.series] = event
        if self.phases[event.class_] == "open" and event.bid and event.ask:
            assert cents(event.bid) <= cents(event.ask), "the book is crossed"
