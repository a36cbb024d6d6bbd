"""Play an honest day in one class, alter its journal, and see what the audit makes of it."""

from collections import Counter

from outcry.protocol import events as e
from outcry.protocol.revisions import LATEST
from outcry.records.audit import audit
from tests.exchange.engine.harness import S, build_market, terms
from tests.exchange.records.journals import Journal, rebatch


class Day(Journal):
    """Sizes and prices are written "10@1.15". `hal` is off unless asked for, so that orders rest at once."""

    def __init__(self, members=None, revision=LATEST, **settings):
        super().__init__(
            build_market(members, **{"hal": False, "aim_min_quoters": 0} | settings), 1, revision
        )

    def do(self, member, type, id, /, **fields):
        self.send(member, {"type": type, "id": id, "class": "XYZ"} | fields)

    def quote(self, member, bid=None, ask=None, series=S, id=None, session=0):
        entry = {"series": series}
        for name, size in (("bid", bid), ("ask", ask)):
            if size:
                entry |= {name: terms(size)["price"], f"{name}_qty": terms(size)["qty"]}
        command = {"type": "quote", "id": id or member, "class": "XYZ", "quotes": [entry]}
        self.send(member, command, session=session)

    def buy(self, member, id, size, **fields):
        self.do(member, "order", id, side="buy", **terms(size), **_instrument(fields))

    def sell(self, member, id, size, **fields):
        self.do(member, "order", id, side="sell", **terms(size), **_instrument(fields))

    def respond(self, member, id, size, auction=1, **fields):
        self.do(member, "respond", id, auction=auction, **terms(size), **fields)

    def cross(self, mechanism, size, **fields):
        contra = {"contra_id": "contra", "contra_origin": "broker_dealer"}
        fields = terms(size) | contra | _instrument(fields)
        self.do("B1", "cross", "agency", mechanism=mechanism, side="buy", **fields)

    def size_quote(self, id="request"):
        contras = [{"id": f"{id} contra", "qty": 250, "origin": "firm"}]
        self.do("FB1", "size_quote", id, series=S, side="buy", qty=250, contras=contras)

    def findings(self):
        return audit(self.finish().batches())

    def forge(self):
        """The day must pass as it stands, so that whatever the audit finds later is the forger's work."""
        assert self.findings().violations == []
        return Forgery(self.steps())


def _instrument(fields):
    return fields if "legs" in fields else {"series": S} | fields


class Forgery:
    def __init__(self, steps):
        self.steps = steps

    def command(self, id):
        return next(s.entry.command for s in self.steps if getattr(s.entry.command, "id", None) == id)

    def all(self, kind, **fields):
        events = [event for step in self.steps for _, event in step.events if isinstance(event, kind)]
        found = [each for each in events if all(getattr(each, k) == v for k, v in fields.items())]
        assert found
        return found

    def one(self, kind, **fields):
        (event,) = self.all(kind, **fields)
        return event

    def change(self, events, **fields):
        for event in events:
            for name, value in fields.items():
                setattr(event, name, value)

    def amend(self, id, **fields):
        """As if the order had been sent, and accepted, on these terms."""
        self.change([self.command(id), self.one(e.Accepted, id=id)], **fields)
        for _, event in [pair for step in self.steps for pair in step.events]:
            if isinstance(event, e.Booked) and event.id == id:
                event.price = fields.get("price", event.price)

    def settings(self, **settings):
        for status in self.all(e.ClassStatus):
            status.settings |= settings

    def move_away(self, venue, **prices):
        """As if the venue, the only one, had been quoting these prices all along."""
        self.change(self.command(venue).quotes, **prices)
        orders = [each for each in self.all(e.Accepted) if each.series]
        self.change(orders, **{f"away_{side}": price for side, price in prices.items()})

    def reprice(self, trade, price):
        self.change([*self.all(e.Fill, trade=trade), self.one(e.LastSale, trade=trade)], price=price)

    def readdress(self, event, to):
        for step in self.steps:
            step.events[:] = [(to if each is event else was, each) for was, each in step.events]

    def drop(self, *events):
        for step in self.steps:
            step.events[:] = [pair for pair in step.events if not any(pair[1] is each for each in events)]

    def step_of(self, event):
        return next(step for step in self.steps if any(each is event for _, each in step.events))

    def swap(self, first, second):
        """As if two orders, of one member and the same size, had had each other's fills."""
        fills = [each for step in self.steps for _, each in step.events if type(each) is e.Fill]
        ones, others = ([each for each in fills if each.id == id] for id in (first, second))
        for events, id in ((ones, second), (others, first)):
            self.change(events, id=id, order_id=self.one(e.Accepted, id=id).order_id)

    def findings(self, renumber=True):
        """A careful forger leaves no gap in anyone's `seq`."""
        seqs = Counter()
        for to, event in [pair for step in self.steps for pair in step.events] if renumber else []:
            if isinstance(event, e.MemberEvent):
                seqs[to] += 1
                event.seq = seqs[to]
        return audit(rebatch(self.steps))

    def broken(self):
        """Each check that fails, with its rule."""
        return {f"{each.kind} {each.rule or ''}".strip() for each in self.findings().violations}
