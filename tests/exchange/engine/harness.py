"""A market for worked examples. Each is written for one side of the market, and also run in a mirror.

In the mirror a buy is a sell, a bid is an offer, and a price p is 2.50 - p. Commands are reflected on the way
in and events on the way out, so a test reads the same in both. Sizes and prices are written "10@1.15".
"""

import datetime as dt
import gc
import sys
from collections import Counter, defaultdict
from types import SimpleNamespace

import msgspec

from outcry.engine import Exchange
from outcry.protocol.prices import cents, dollars
from outcry.protocol.settings import Market, read_class, read_member
from tests.exchange.engine.ledger import SIGN, Ledger

DATE = dt.date(2026, 12, 17)  # a Thursday
S, T, U = "XYZ300118C00050000", "XYZ300118C00055000", "XYZ300118C00060000"
MEMBERS = {
    **{id: {"role": "market_maker", "appointments": ["XYZ"]} for id in ("MM1", "MM2", "MM3", "MM4")},
    **{id: {"role": "broker", "sam_disclosure": id == "B1"} for id in ("B1", "B2", "B3", "B4")},
    **{id: {"role": "floor_broker"} for id in ("FB1", "FB2")},
    **{id: {"role": "away"} for id in ("AW1", "AW2")},
    "MMX": {"role": "market_maker"},
    "OPS": {"role": "operator"},
}
EVERY_CLASS = {"class": None}  # for a command that names no class
_PAIRS = [("bid", "ask"), ("bid_qty", "ask_qty"), ("national_bid", "national_ask"), ("away_bid", "away_ask")]
_OPPOSITE = dict(_PAIRS) | {second: first for first, second in _PAIRS}
_PRICES = ("price", "stop", "bid", "ask", "national_bid", "national_ask", "away_bid", "away_ask")


def build_market(members=None, **settings):
    """Class XYZ with `settings`. `members` maps an id to the settings that differ from MEMBERS."""
    everyone = [
        read_member({"id": id, **table, **(members or {}).get(id, {})}) for id, table in MEMBERS.items()
    ]
    class_ = read_class({"symbol": "XYZ", "series": [S, T, U], **settings})
    return Market(date=DATE, classes=(class_,), members=tuple(everyone))


def legs(*pairs):
    """`legs((1, S), (-2, T))` buys one S and sells two T."""
    return [{"series": series, "side": "buy" if n > 0 else "sell", "ratio": abs(n)} for n, series in pairs]


SPREAD = legs((1, S), (-1, T))


def terms(text):
    qty, _, price = str(text).partition("@")
    return {"qty": int(qty)} | ({"price": price} if price else {})


def flattened(event, **more):
    return SimpleNamespace(type=event.__struct_config__.tag, **msgspec.structs.asdict(event), **more)


class Outcome(list):
    """Events, each with `to`, `at` and its wire fields as attributes."""

    def __add__(self, other):
        return Outcome([*self, *other])

    def all(self, type, **fields):
        wanted = fields | {"type": type}
        return [each for each in self if all(getattr(each, k, None) == v for k, v in wanted.items())]

    def one(self, type, **fields):
        (event,) = self.all(type, **fields)
        return event

    def _fills(self, side):
        totals = defaultdict(Counter)
        for fill in self.all("fill", side=side):
            totals[fill.to][fill.price] += fill.qty
        return {to: " ".join(f"{qty}@{price}" for price, qty in each.items()) for to, each in totals.items()}

    @property
    def bought(self):
        return self._fills("buy")

    @property
    def sold(self):
        return self._fills("sell")

    @property
    def sales(self):
        return [f"{each.qty}@{each.price}" for each in self.all("last_sale")]

    def nets(self, member):
        """The member's fills in a package that has one S, as packages at net prices."""
        return [f"{each.qty}@{each.net}" for each in self.all("fill", to=member, series=S)]

    @property
    def routed(self):
        return [f"{each.to} {each.kind} {each.qty}@{each.price}" for each in self.all("linkage_order")]

    @property
    def cancelled(self):
        return {each.id: (each.qty, each.reason) for each in self.all("cancelled")}

    @property
    def refusal(self):
        """The reason, if the command was refused; a refusal is all that it may cause."""
        if self.all("rejected"):
            (event,) = self
            return event.reason
        return None

    @property
    def ended(self):
        """Why each auction ended, by its number."""
        return {each.auction: each.reason for each in self.all("auction_ended")}

    @property
    def notified(self):
        return {each.to for each in self.all("auction")}


class ExampleMarket:
    """Every event also goes through the ledger's checks. `pivot` is in cents, for prices above 2.50."""

    def __init__(self, mirrored, pivot=250, **settings):
        market = build_market(**settings)
        self.exchange = Exchange(market, records=True)
        self.mirrored, self.pivot = mirrored, pivot
        self.log = Outcome()
        self._ledger = Ledger(market)
        self._ratio_sum = 1  # a net price reflects about the pivot times the sum of its ratios
        self._packages = set()  # the ids of packages and of responses to them
        self._count = 0

    def send(self, sender, type, **fields):
        self._count += 1
        command = {"type": type, "id": f"c{self._count}", "class": "XYZ"} | fields
        command = {key: value for key, value in command.items() if value is not None}
        if "legs" in command:
            self._ratio_sum = sum(leg["ratio"] * SIGN[leg["side"]] for leg in command["legs"])
        if "legs" in command or (
            type == "respond" and self.log.all("auction", auction=command["auction"], series=None)
        ):
            self._packages.add(command["id"])
        command = self._reflect(command)
        return self._record(self.exchange.send(sender, command), command)

    def _reflect(self, message):
        if not self.mirrored:
            return message
        is_net = message.get("legs") or (message.get("id") in self._packages and message["type"] != "fill")
        image = {}
        for key, value in message.items():
            if value is not None and (key in _PRICES or key == "net"):
                pivot = self.pivot * (self._ratio_sum if is_net or key == "net" else 1)
                value = dollars(pivot - cents(value))
            elif key == "side" and value:
                value = "sell" if value == "buy" else "buy"
            elif key == "quotes":
                value = [self._reflect(entry) for entry in value]
            image[_OPPOSITE.get(key, key)] = value
        return image

    def _record(self, deliveries, command=None):
        self._ledger.enter(command, deliveries)
        outcome = Outcome()
        for at, to, event in deliveries:
            outcome.append(SimpleNamespace(to=to, at=at, **self._reflect(vars(flattened(event)))))
        self.log.extend(outcome)
        return outcome

    # Time

    def wait(self, seconds):
        return self._record(self.exchange.advance(round(self.exchange.now + seconds, 6)))

    def finish(self):
        outcome = self._record(self.exchange.finish())
        self._ledger.settle()
        return outcome

    def disconnect(self, member):
        return self._record(self.exchange.disconnect(member))

    def restart(self):
        return self._record(self.exchange.restart())

    # The operator

    def phase(self, phase, **fields):
        return self.send("OPS", "set_phase", phase=phase, **fields)

    def set_class(self, **settings):
        return self.send("OPS", "set_class", settings=settings)

    def add_class(self, symbol, **settings):
        return self.send("OPS", "add_class", settings=settings, **{"class": symbol})

    def set_member(self, member, **settings):
        return self.send("OPS", "set_member", member=member, settings=settings, **EVERY_CLASS)

    # Orders and quotes

    def quote(self, member, bid=None, ask=None, series=S, **fields):
        return self.send(member, "quote", quotes=[entry(bid, ask, series)], **fields)

    def buy(self, member, size, **fields):
        return self.send(member, "order", side="buy", **terms(size), **_instrument(fields))

    def sell(self, member, size, **fields):
        return self.send(member, "order", side="sell", **terms(size), **_instrument(fields))

    def bid(self, member, size, **fields):
        """Put an order on the book, waiting out its flash if it gets one."""
        return self._until_booked(self.buy(member, size, **fields))

    def offer(self, member, size, **fields):
        return self._until_booked(self.sell(member, size, **fields))

    def _until_booked(self, outcome):
        for flashed in outcome.all("flashed"):
            outcome += self.wait((flashed.ends - flashed.time) / 1e6)
        assert outcome.all("booked")
        return outcome

    def cancel(self, sender, id, **fields):
        return self.send(sender, "cancel", id=id, **fields)

    def replace(self, member, id, size, **fields):
        return self.send(member, "replace", id=id, **terms(size), **fields)

    def top(self, series=S):
        """Our quote, as "50@1.00 50@1.20" with "-" for an empty side."""
        tops = self.log.all("top", series=series)
        sides = [(tops[-1].bid_qty, tops[-1].bid), (tops[-1].ask_qty, tops[-1].ask)] if tops else [(0, 0)] * 2
        return " ".join(f"{qty}@{price}" if qty else "-" for qty, price in sides)

    # Accounts, which are not mirrored

    def account(self, member):
        return self.exchange.account(member)

    def positions(self, member):
        return {each.series: each.qty for each in self.account(member).positions}

    # Auctions and Linkage

    def respond(self, member, size, auction=None, **fields):
        """To the latest auction, unless another is named."""
        auction = auction or self.log.all("auction")[-1].auction
        return self.send(member, "respond", auction=auction, **terms(size), **fields)

    def cross(self, mechanism, size, member="B1", **fields):
        """An agency buy, "agency", with its contra side, "contra"."""
        usual = {"id": "agency", "side": "buy", "contra_id": "contra", "contra_origin": "broker_dealer"}
        return self.send(member, "cross", mechanism=mechanism, **terms(size), **_instrument(usual | fields))

    def report(self, venue, linkage, size):
        return self.send(venue, "linkage_report", linkage=linkage, **terms(size))


def entry(bid=None, ask=None, series=S):
    """One entry of a quote message."""
    fields = {"series": series}
    for name, text in (("bid", bid), ("ask", ask)):
        if text:
            fields |= {name: terms(text)["price"], f"{name}_qty": terms(text)["qty"]}
    return fields


def _instrument(fields):
    return fields if "legs" in fields else {"series": S} | fields


def lines_run(action, *arguments):
    """The cost of a call, which unlike its time is the same on every run."""
    count, previous = 0, sys.gettrace()

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    was_collecting = gc.isenabled()
    gc.disable()  # a collection would run Hypothesis's callback, whose lines would count
    sys.settrace(trace)
    try:
        assert action(*arguments)
    finally:
        sys.settrace(previous)
        if was_collecting:
            gc.enable()
    return count
