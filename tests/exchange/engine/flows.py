"""Random markets and command flows. Few series and narrow prices make the mechanisms run into each other."""

import datetime as dt

from msgspec.structs import asdict

from outcry.engine import Exchange
from outcry.protocol import events as e
from outcry.protocol.prices import cents, dollars, tick_down
from outcry.protocol.settings import Market, read_class, read_member

DATE = dt.date(2026, 12, 17)
MAKERS = ["MM1", "MM2", "MM3", "MM4"]
FLOOR_BROKERS = ["FB1", "FB2"]
BROKERS = ["B1", "B2", "B3", *FLOOR_BROKERS]
VENUES = ["AW1", "AW2"]
ORIGINS = ["customer", "customer", "customer", "broker_dealer", "firm", "away_market_maker"]

# The first choice of each is the likeliest.
CLASS_CHOICES = {
    "ticks": ["standard", "penny", "all_penny"],
    "algorithm": ["uma", "price_time", "pro_rata"],
    "uma_parity_percent": [50, 0, 100],
    "overlays": [
        ["customer"], [], ["turner"], ["turner", "customer"], ["customer", "entitlement"],
        ["customer", "turner", "entitlement"], ["customer", "entitlement", "turner"],
    ],
    "turner_percent": [40, 100],
    "lock_period": [1.0, 0, 3.0],
    "hal": [True, True, False],
    "hal_exposure": [1.0, 1.5],
    "hal_allocation": [0.5, 0, 1.5],
    "route_principal": [True, False],
    "trade_and_ship": [True, False],
    "linkage_timeout": [3.0, 0.5],
    "crossing_exposure": [3.0, 0],
    "auction_increment": ["0.01", "0.01", "0.05"],
    "aim_min_quoters": [0, 1, 3],
    "aim_ignore_away": [False, True],
    "sam_protects_away": [False, True],
    "size_quote_period": [1.0, 2.0],
    "width_relief": [1, 2],
    "max_order_qty": [None, None, 550],
    "max_order_value": [None, None, 100_000],
    "price_band": [None, None, "0.10"],
    "price_band_percent": [None, None, 7],
    "max_quote_width": [None, None, "0.25"],
}  # fmt: skip
MEMBER_CHOICES = {
    "self_trade": [None, "allow", "cancel_resting", "cancel_incoming", "cancel_both"],
    "risk_contracts": [None, None, 30],
    "risk_percent": [None, None, 150],
    "sam_disclosure": [True, True, True, False],
}
ACCOUNT_CHOICES = {
    "index": [None, None, True],
    "fees": [
        "maker_taker", "customer_priority", "none",
        {"customer": {"routed": "0.15", "auction": "-0.01"}, "stock": {"added": "-0.07", "removed": "0.33"}},
    ],
}  # fmt: skip
LIMIT_CHOICES = {"max_position": [None, None, 20, 650], "max_loss": [None, None, 50, 1000]}
STOCK_WEIGHTS = {"stock_order": 10, "stock_quote": 6, "closing": 0.7, "account_settings": 0.5}
ORDER_TYPE_WEIGHTS = {
    "stop": 8, "replace_stop": 2, "reserve": 12, "post_only": 4, "minimum": 4, "sweep": 3, "professional": 3,
    "linkage_order": 3,
}  # fmt: skip
CROSS_WEIGHTS = {"package": 25, "respond": 25, "immediate_cross": 6, "rulebook": 1}
RULEBOOK_CHOICES = {
    "rulebook": [None, "2005", "2008", "today"], "coa": [True, True, None], "coa_period": [None, 0.5, 3],
    "coa_origins": [None, ["customer"], ["customer", "firm", "market_maker"]], "qcc": [True, True, None],
    "aim": [True, None], "sam": [True, None],
}  # fmt: skip
WEIGHTS = {
    "quote": 20, "away_quote": 7, "order": 25, "package": 8, "cancel": 5, "replace": 5, "respond": 20,
    "cross": 8, "size_quote": 2, "execute": 4, "report": 8, "release": 4, "cancel_all": 0.5, "kill": 0.3,
    "resume": 3, "phase": 0.7, "settings": 1, "disconnect": 0.7, "restart": 0.2, "mistake": 1,
}  # fmt: skip


def random_market(rng, accounts=False):
    """With `accounts`, it has stocks, fees, odd multipliers and members' limits, and its flows use them."""
    symbols = ["XYZ", "ABC"] if rng.random() < 0.15 else ["XYZ"]
    tables = [
        {"id": id, "role": "market_maker", "appointments": symbols, **_pick(rng, MEMBER_CHOICES)}
        for id in MAKERS
    ]
    for id in BROKERS:
        role = "floor_broker" if id in FLOOR_BROKERS else "broker"
        tables.append({"id": id, "role": role, **_pick(rng, MEMBER_CHOICES)})
    tables += [{"id": id, "role": "away"} for id in VENUES]
    tables += [{"id": "MMX", "role": "market_maker"}, {"id": "OPS", "role": "operator"}]
    tables.append({"id": "OBS", "role": "observer"})
    classes = tuple(_random_class(rng, symbol) for symbol in symbols)
    if accounts:
        classes = tuple(_with_accounts(rng, each) for each in classes)
        tables = [
            each | _pick(rng, LIMIT_CHOICES) if each["id"] in MAKERS + BROKERS else each for each in tables
        ]
    return Market(date=DATE, classes=classes, members=tuple(map(read_member, tables)))


def _pick(rng, choices):
    return {key: values[0] if rng.random() < 0.3 else rng.choice(values) for key, values in choices.items()}


def _random_class(rng, symbol):
    # The third soon expires.
    suffixes = ["300118C00050000", "300118C00055000", "261218P00050000", "300118P00045000"]
    series = [symbol + suffix for suffix in suffixes[: rng.choice([1, 2, 2, 2, 3, 4])]]
    start = "pre_open" if rng.random() < 0.15 else "open"
    fixed = {"symbol": symbol, "series": series, "close": "50.00", "dpm": "MM1", "start": start}
    return read_class(fixed | _pick(rng, CLASS_CHOICES))


def _with_accounts(rng, settings):
    """An adjusted series that soon expires, whose strike times its multiplier is no whole number of cents."""
    root = settings.symbol + "1"
    more = {"stock": True, "series": [f"{root}261217C00049995", *settings.series], "multipliers": {root: 15}}
    return read_class(asdict(settings) | more | _pick(rng, ACCOUNT_CHOICES))


def random_flow(rng, market, length, order_types=False, crosses=False):
    """`length` steps of (at, member, command), where a command is a dict, "disconnect" or "restart".

    The flow is played as it is made, so that most ids and auction and Linkage numbers are live ones.
    With `order_types`, it has the orders of section 17 too. With `crosses` it has sections 18 to 21, though
    stock-option packages need a market with `accounts`.
    """
    members, exchange = _Members(rng, market), Exchange(market)
    if order_types:
        members.weights |= ORDER_TYPE_WEIGHTS
    flow, at = [], 0.0
    for move in members.use_crosses(market) if crosses else []:
        flow.append((at, *move))
        members.observe(play_step(exchange, flow[-1]))
    while len(flow) < length:
        at = round(at + rng.choice([0, 0, 0, 0.1, 0.1, 0.2, 0.5, 1]) * members.pace, 3)
        members.observe(exchange.advance(at))
        flow.append((at, *members.next_move()))
        members.observe(play_step(exchange, flow[-1]))
    return flow


def play_step(exchange, step):
    """Carry out one step of a flow, and return its deliveries."""
    at, member, command = step
    if command == "disconnect":
        return exchange.advance(at) + exchange.disconnect(member)
    if command == "restart":
        return exchange.advance(at) + exchange.restart()
    return exchange.send(member, command, at)


class _Members:
    """Every member at once. A move returns (member, command), or None if there is nothing to act on."""

    def __init__(self, rng, market):
        self.rng = rng
        self.series = {each.symbol: list(each.series) for each in market.classes}
        self.ticks = {each.symbol: each.ticks for each in market.classes}
        self.phases = {each.symbol: each.start for each in market.classes}
        self.midpoints = {s: rng.choice([110, 110, 300, 15]) for each in market.classes for s in each.series}
        self.pace = rng.choice([0.2, 0.5, 1])
        # Each flow leans on some moves and leaves others out, which reaches deeper than an even mix.
        self.weights = {move: weight * rng.choice([0, 1, 1, 1, 3]) for move, weight in WEIGHTS.items()}
        self.weights |= {move: self.weights[move] or WEIGHTS[move] for move in ("quote", "order", "resume")}
        if any(each.stock for each in market.classes):
            self.weights |= STOCK_WEIGHTS
        self.packages = {symbol: [self._random_package(symbol) for _ in range(2)] for symbol in self.series}
        self.orders, self.auctions, self.routes = {}, {}, {}
        self.held, self.results, self.blocked = {}, {}, {}
        self.tops, self.lots = {}, {}
        self.count = 0

    def use_crosses(self, market):
        """Return the moves that turn the complex order auction on."""
        self.weights |= CROSS_WEIGHTS
        for each in market.classes:
            if each.stock:
                self.packages[each.symbol].append(self._stock_package(each.symbol))
        command = {"type": "set_class", "id": "coa", "settings": {"coa": True}}
        return [("OPS", command | {"class": symbol}) for symbol in self.series]

    def observe(self, deliveries):
        for _, to, event in deliveries:
            key = (to, event.class_, getattr(event, "id", None))
            match event:
                case e.Accepted(order_id=int()):
                    self.orders[key] = event
                case e.Fill(leaves=0) | e.Cancelled(leaves=0):
                    for table in (self.orders, self.held, self.results):
                        table.pop(key, None)
                case e.Held():
                    self.held[key] = event.desk
                case e.SizeQuoteResult():
                    self.results[key] = event
                case e.AuctionNotice():
                    self.auctions.setdefault((event.class_, event.auction), (event, []))[1].append(to)
                case e.AuctionEnded():
                    self.auctions.pop((event.class_, event.auction), None)
                case e.LinkageOrder():
                    self.routes[to, event.class_, event.linkage] = event
                case e.QuotesPulled(reason="risk") | e.KillSwitch(engaged=True):
                    self.blocked[to, event.class_] = None
                case e.ClassStatus():
                    self.phases[event.class_], self.ticks[event.class_] = event.phase, event.settings["ticks"]
                case e.Top():
                    self.tops[event.series] = event

    def next_move(self):
        self.count += 1
        self.class_ = self.rng.choice(list(self.series))
        while True:
            (name,) = self.rng.choices(list(self.weights), list(self.weights.values()))
            if move := getattr(self, name)():
                return move

    # The parts of a command

    def _command(self, type, **fields):
        command = {"type": type, "id": f"c{self.count}", "class": self.class_} | fields
        return {key: value for key, value in command.items() if value is not None}

    def _sometimes(self, chance, value=True):
        return value if self.rng.random() < chance else None

    def _any(self, table):
        return self.rng.choice(list(table)) if table else None

    def _side(self):
        return self.rng.choice(["buy", "sell"])

    def _series(self):
        return self.rng.choice(self.series[self.class_][:1] + self.series[self.class_])

    def _qty(self):
        return self.rng.choice([1, 2, 3, 5, 10, 10, 20, 30, 50, 100, 600])

    def _price(self, series, offset=0):
        """On tick, a few nickels from the midpoint."""
        price = self.midpoints[series] + 5 * (offset + self.rng.randint(-2, 2))
        return dollars(tick_down(self.ticks[series[:3]], max(5, price)))

    def _random_package(self, symbol):
        series = self.series[symbol]
        if len(series) < 2:
            return None
        chosen = self.rng.sample(series, self.rng.randint(2, min(len(series), 4)))
        ratios = [1] + [self.rng.choice([1, 1, 2, 3]) for _ in chosen[1:]]
        if len(chosen) == 2 and self.rng.random() < 0.2:
            ratios = [2, 3]
        return [(each, ratio * self.rng.choice([1, -1])) for each, ratio in zip(chosen, ratios, strict=True)]

    def _stock_package(self, symbol):
        """Bought shares, which the first option hedges. The adjusted series is for 15 shares."""
        adjusted, *others = self.series[symbol]
        is_adjusted = self.rng.random() < 0.3
        options = (
            [adjusted] if is_adjusted else self.rng.sample(others, self.rng.randint(1, min(2, len(others))))
        )
        self.lots[symbol] = 15 if is_adjusted else 100
        signs = [-1 if options[0][-9] == "C" else 1, self.rng.choice([1, -1])]
        legs = [
            (each, sign * self.rng.choice([1, 1, 2, 3])) for each, sign in zip(options, signs, strict=False)
        ]
        return [(symbol, self.lots[symbol] * self.rng.choice([1, 1, 2])), *legs]

    def _worth(self, series, ratio):
        return ratio // self.lots[series] * 5000 if series in self.lots else ratio * self.midpoints[series]

    def _legs(self):
        """One of the class's packages, written in any order or mirrored, and a net near its midpoint."""
        package, mirror = self.rng.choice(self.packages[self.class_]), self.rng.choice([1, -1])
        if package is None:
            return None, 0
        legs = [
            {"series": series, "side": "buy" if ratio * mirror > 0 else "sell", "ratio": abs(ratio)}
            for series, ratio in self.rng.sample(package, len(package))
        ]
        net = mirror * sum(self._worth(series, ratio) for series, ratio in package)
        return legs, net + self.rng.choice([1, 5, 5, 10]) * self.rng.randint(-3, 3)

    def _two_sides(self, series, gap):
        bid = cents(self._price(series, -2))
        ask = cents(self._price(series, 2))
        if self.rng.random() < 0.2:
            bid, ask = bid + gap, ask + gap
        entry = {"series": series}
        for name, price in (("bid", bid), ("ask", ask)):
            if self.rng.random() < 0.9:
                entry |= {name: dollars(price), f"{name}_qty": self._qty()}
        return entry

    # The moves

    def quote(self):
        gap = self.rng.choice([-10, 10])
        entries = [self._two_sides(self._series(), gap) for _ in range(self.rng.choice([1, 1, 2, 4]))]
        return self.rng.choice(MAKERS), self._command("quote", quotes=entries)

    def away_quote(self):
        entry = self._two_sides(self._series(), self.rng.choice([-12, -3, 2, 10]))
        return self.rng.choice(VENUES), self._command("quote", quotes=[entry])

    def order(self, **terms):
        member, series, side = self.rng.choice(BROKERS * 2 + MAKERS), self._series(), self._side()
        terms = terms or {"series": series, "price": self._sometimes(0.9, self._price(series))}
        return member, self._command(
            "order", side=side, qty=self._qty(), **terms,
            origin=None if member in MAKERS else self.rng.choice(ORIGINS),
            tif=self.rng.choice([None, None, None, None, "gtc", "gtc", "ioc", "fok"]),
            solicited=self._sometimes(0.05), booth=self._sometimes(0.08),
        )  # fmt: skip

    def package(self):
        legs, net = self._legs()
        return legs and self.order(legs=legs, price=self._sometimes(0.93, dollars(net)))

    def _order_with(self, tifs=("day", "day", "gtc"), may_be_package=False, **fields):
        """An order that the fields make sense for, as a rule. It may be in the stock."""
        kinds = [self.order] * 4 + [self.package] * may_be_package
        kinds += [self.stock_order] * ("stock_order" in self.weights)
        member, command = self.rng.choice(kinds)() or self.order()
        if fields.keys() & {"post_only", "sweep"}:
            command.pop("booth", None)
        return member, command | {"tif": self.rng.choice(tifs)} | {k: v for k, v in fields.items() if v}

    def _stop_price(self, series):
        return self._price(series) if series in self.midpoints else dollars(5000 + self.rng.randint(-6, 6))

    def stop(self):
        member, command = self.rng.choice([self._order_with] * 6 + [self.reserve, self.post_only])()
        if self.rng.random() < 0.3:
            command.pop("price", None)
        return member, command | {"stop": self._stop_price(command["series"])}

    def replace_stop(self):
        if key := self._any([key for key, order in self.orders.items() if order.stop][-4:]):
            (member, self.class_, id), series = key, self.orders[key].series
            price, stop = [self._sometimes(0.5, self._stop_price(series)) for _ in range(2)]
            return member, self._command("replace", id=id, qty=self._qty(), price=price, stop=stop)
        return None

    def reserve(self):
        member, command = self._order_with(post_only=self._sometimes(0.1), sweep=self._sometimes(0.1))
        return member, command | {"display": min(command["qty"], self.rng.choice([1, 2, 5, 10]))}

    def post_only(self):
        return self._order_with(post_only=True, sweep=self._sometimes(0.1))

    def minimum(self):
        member, command = self._order_with(["ioc"], may_be_package=True)
        return member, command | {"min_qty": self.rng.randint(1, command["qty"])}

    def sweep(self):
        return self._order_with(["ioc", "ioc", "fok", "day"], sweep=True)

    def professional(self):
        _, command = self._order_with(["day", "gtc", "ioc"], may_be_package=True, origin="professional")
        return self.rng.choice(BROKERS), command

    def linkage_order(self):
        _, command = self._order_with(["ioc"], origin=self.rng.choice(["customer", "away_market_maker"]))
        return self.rng.choice(VENUES), command

    def cancel(self):
        if key := self._any(list(self.orders)[-8:]):
            member, self.class_, id = key
            if self.rng.random() < 0.1:
                return "OPS", self._command("cancel", id=id, member=member)
            return member, self._command("cancel", id=id, request_id=self._sometimes(0.3, f"r{self.count}"))
        return None

    def replace(self):
        if key := self._any(list(self.orders)[-8:]):
            (member, self.class_, id), order = key, self.orders[key]
            price = order.price or "1.10"
            if self.rng.random() < 0.6:
                price = dollars(cents(price) + self.rng.choice([-10, -5, 5, 10]))
            return member, self._command("replace", id=id, qty=self._qty(), price=price)
        return None

    def respond(self):
        if not (key := self._any(self.auctions)):
            return None
        (self.class_, number), (notice, entitled) = key, self.auctions[key]
        member = self.rng.choice(entitled if self.rng.random() < 0.95 else [*BROKERS, "MMX"])
        fields = {"auction": number, "qty": self.rng.choice([self._qty(), notice.qty, notice.qty // 2 + 1])}
        if notice.mechanism == "size_quote" or notice.price is None:
            fields |= {"price": self._price(notice.series), "side": self._side()}
            fields["improve"] = self._sometimes(0.5 if notice.mechanism == "size_quote" else 0)
        else:
            better = self.rng.choice(
                [0, 0, 0, 5, 10] if notice.mechanism == "hal" else [0, 0, 1, 2, 3, 5, 10]
            )
            fields["price"] = dollars(cents(notice.price) + (-better if notice.side == "buy" else better))
        if notice.mechanism == "hal":
            own = [
                order for (owner, _, _), order in self.orders.items()
                if owner == member and order.series == notice.series and order.side != notice.side
            ]  # fmt: skip
            if own and (member in BROKERS or self.rng.random() < 0.2):
                order = self.rng.choice(own)
                fields |= {"for_order": order.id, "qty": min(order.qty, fields["qty"])}
        elif member in BROKERS:
            fields["origin"] = self.rng.choice(ORIGINS)
        return member, self._command("respond", **fields)

    def cross(self):
        mechanism = self.rng.choice(["aim", "sam"])
        legs, price = self._legs() if self.rng.random() < 0.45 else (None, 0)
        series = None if legs else self._series()
        if series:
            top, mid = self.tops.get(series), self.midpoints[series]
            ends = [cents(top.bid or dollars(mid)), cents(top.ask or dollars(mid))] if top else [mid]
            price = self.rng.choice([*ends, self.rng.randint(min(ends), max(ends)), mid])
        return self.rng.choice(BROKERS), self._command(
            "cross", mechanism=mechanism, series=series, legs=legs, side=self._side(), price=dollars(price),
            qty=self._qty() if mechanism == "aim" else self.rng.choice([500, 520]),
            contra_id=f"c{self.count}x", contra_origin=self.rng.choice(["broker_dealer"] * 4 + ["firm"]),
            auto_match=self._sometimes(0.5 if mechanism == "aim" else 0),
        )  # fmt: skip

    def immediate_cross(self):
        member, command = self.cross()
        command.pop("auto_match", None)
        if self.rng.random() < 0.5:
            return member, command | {"mechanism": "qcc", "qty": self.rng.choice([1000, 1000, 1200, 999])}
        return member, command | {"mechanism": "customer", "contra_origin": self.rng.choice(ORIGINS[:4])}

    def rulebook(self):
        return "OPS", self._command("set_class", settings=_pick(self.rng, RULEBOOK_CHOICES))

    def size_quote(self):
        series, qty = self._series(), self.rng.choice([250, 300])
        contras = [
            {"id": f"c{self.count}x", "qty": 100, "origin": "firm"},
            {"id": f"c{self.count}y", "qty": 200, "origin": "broker_dealer"},
        ]
        price = self._sometimes(0.4, self._price(series))
        command = self._command("size_quote", series=series, side=self._side(), qty=qty, price=price)
        return self.rng.choice(FLOOR_BROKERS), command | {"contras": contras}

    def execute(self):
        if key := self._any(self.results):
            member, self.class_, id = key
            return member, self._command("size_quote_execute", id=id, increments=self.rng.randint(0, 2))
        return None

    def report(self):
        if key := self._any(list(self.routes)[-4:]):
            (venue, self.class_, number), route = key, self.routes.pop(key)
            qty = self.rng.choice([route.qty, route.qty, route.qty // 2, 0, route.qty + 1])
            price = dollars(cents(route.price) + self.rng.choice([0, 0, 0, 0, -1, 1]))
            return venue, self._command("linkage_report", linkage=number, qty=qty, price=price)
        return None

    def release(self):
        if key := self._any(self.held):
            member, self.class_, id = key
            if self.held.pop(key) == "par":
                return "OPS", self._command("release", id=id, member=member)
            return member, self._command("release", id=id)
        return None

    def cancel_all(self):
        command = self._command("cancel_all", series=self._sometimes(0.4, self._series()))
        return self.rng.choice(MAKERS + BROKERS + VENUES), command

    def kill(self):
        return self.rng.choice(MAKERS + BROKERS), {"type": "kill", "id": f"c{self.count}"}

    def resume(self):
        """Undo whatever keeps the market from trading."""
        if self.phases[self.class_] != "open" and self.rng.random() < 0.7:
            phase = self.rng.choice(["open", "pre_open"]) if self.phases[self.class_] == "closed" else "open"
            return "OPS", self._command("set_phase", phase=phase)
        if key := self._any(self.blocked):
            del self.blocked[key]
            member, self.class_ = key[0], key[1] or self.class_
            if key[1]:
                return member, self._command("reset_risk")
            return "OPS", {"type": "reinstate", "id": f"c{self.count}", "member": member}
        return None

    def phase(self):
        return "OPS", self._command("set_phase", phase=self.rng.choice(["halted", "closed", "pre_open"]))

    def settings(self):
        if self.rng.random() < 0.6:
            key = self._any(CLASS_CHOICES)
            return "OPS", self._command("set_class", settings={key: self.rng.choice(CLASS_CHOICES[key])})
        member, key = self.rng.choice(MAKERS + BROKERS), self._any(MEMBER_CHOICES)
        settings = {key: self.rng.choice(MEMBER_CHOICES[key])}
        if member in MAKERS and self.rng.random() < 0.3:
            settings = {"appointments": self.rng.choice([[], list(self.series)])}
        return "OPS", {"type": "set_member", "id": f"c{self.count}", "member": member, "settings": settings}

    def stock_order(self):
        price = self._sometimes(0.85, dollars(5000 + self.rng.randint(-6, 6)))
        member, command = self.order(series=self.class_, price=price)
        if self.rng.random() < 0.2:
            member, command = self.rng.choice(VENUES), command | {"origin": "away_market_maker"}
        return member, command | {"qty": self.rng.choice([7, 100, 100, 250, 3000])}

    def stock_quote(self):
        bid = 5000 + self.rng.randint(-8, 4)
        entry = {"series": self.class_, "bid": dollars(bid), "ask": dollars(bid + self.rng.randint(1, 6))}
        entry |= {"bid_qty": self.rng.choice([0, 100, 500]), "ask_qty": self.rng.choice([0, 100, 500])}
        return self.rng.choice(VENUES + MAKERS[:2]), self._command("quote", quotes=[entry])

    def closing(self):
        close = self.rng.choice([None, "50.00", "50.01", "47.13", "53.00"])
        return "OPS", self._command("set_phase", phase="closed", close=close)

    def account_settings(self):
        if self.rng.random() < 0.5:
            return "OPS", self._command("set_class", settings=_pick(self.rng, ACCOUNT_CHOICES))
        member, settings = self.rng.choice(MAKERS + BROKERS), _pick(self.rng, LIMIT_CHOICES)
        return "OPS", {"type": "set_member", "id": f"c{self.count}", "member": member, "settings": settings}

    def disconnect(self):
        return self.rng.choice(MAKERS + VENUES + BROKERS[:1]), "disconnect"

    def restart(self):
        return "OPS", "restart"

    def mistake(self):
        member, command = self.order()
        fault = self.rng.choice([{"price": "1.005"}, {"series": "XYZ300118C00099000"}, {"class": "NONE"}, {}])
        return (member if fault else "OBS"), command | fault
