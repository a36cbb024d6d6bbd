"""Carries Linkage orders from their origin to a remote exchange, and their reports back.

Events only add to what is known of a shipment, in whichever order the two exchanges' come. `work` then does
whatever that still calls for. Every command's id is derived from the shipment, so none is carried out twice.
"""

import re
from typing import Final

from outcry.clients.link.quotes import Quotes
from outcry.clients.link.session import Session
from outcry.clients.link.state import Shipment, Terms
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import cents, dollars
from outcry.protocol.settings import micros
from outcry.protocol.terms import SECOND, sign

PATIENCE: Final = 30 * SECOND  # for an exchange to come back, before the other's operators are warned
# An order's id is its shipment's. A report's adds its size, and an alert's where it goes and why.
_ID: Final = re.compile(r"([^:]+):([A-Z0-9]+):([0-9]+)(?::([0-9]+)|:(from|to)-[a-z]+)?")


class Carrier:
    def __init__(self, origin: Session, remote: Session, quotes: Quotes) -> None:
        """`quotes` are the remote's, as shown at the origin."""
        self.shipments = origin.state.shipments
        self.delayed: list[Shipment] = []  # to be worked again soon
        self._origin = origin
        self._remote = remote
        self._quotes = quotes

    # What the exchanges say

    def hear_origin(self, event: e.MemberEvent, now: int) -> Shipment | None:
        """Returns the shipment that the event is about, as `hear_remote` does."""
        if isinstance(event, e.LinkageOrder):
            return self._take_order(event)
        if not isinstance(event, e.Accepted | e.Rejected) or not (id := _ID.fullmatch(event.id or "")):
            return None
        if id[4] is None and id[5] != "from":
            return None
        shipment = self._find(id, now)
        if id[5]:
            _note_alert(shipment, event)
        elif isinstance(event, e.Accepted):
            shipment.reported = int(id[4])
        else:
            shipment.is_report_refused = True
        if id[4] and shipment.terms:  # rules 5.3 and 5.4: the origin has changed its copy of the quote
            self._quotes.repeat(shipment.class_, shipment.terms.series)
        return shipment

    def _take_order(self, order: e.LinkageOrder) -> Shipment:
        epoch, routed_at = self._origin.state.resume.epoch or "", order.time - self._origin.lead
        new = Shipment(epoch, order.class_, order.linkage, routed_at)
        shipment = self.shipments.setdefault(new.id, new)
        shipment.since = routed_at
        shipment.terms = Terms(order.series, order.side, order.qty, order.price, order.kind)
        if self._origin.is_live and not self._remote.is_live:  # it is no replay, so it was never sent on
            shipment.is_finished = True
        return shipment

    def hear_remote(self, event: e.MemberEvent, now: int) -> Shipment | None:
        if not isinstance(event, e.Accepted | e.Rejected | e.Fill | e.Cancelled):
            return None
        if not (id := _ID.fullmatch(event.id or "")) or id[4] or id[5] == "from":
            return None
        shipment = self._find(id, now)
        match event:
            case e.Accepted() | e.Rejected() if id[5]:
                _note_alert(shipment, event)
            case e.Accepted() if event.series and event.side and event.qty and event.price:
                shipment.is_accepted, shipment.is_finished = True, False
                shipment.terms = shipment.terms or Terms(
                    event.series,
                    event.side,
                    event.qty,
                    event.price,
                    "P/A" if event.origin == "customer" else "P",
                )
            case e.Rejected() if not shipment.is_accepted:
                shipment.is_finished = True
            case e.Fill():
                shipment.filled += event.qty
                shipment.cost += event.qty * cents(event.price)
                shipment.is_finished = event.leaves == 0
            case e.Cancelled():
                shipment.is_finished = event.leaves == 0
        return shipment

    def _find(self, id: re.Match[str], now: int) -> Shipment:
        new = Shipment(id[1], id[2], int(id[3]), now)
        return self.shipments.setdefault(new.id, new)

    # What is still to do

    def work(self, shipment: Shipment, now: int) -> None:
        """Until both exchanges' events have all been read, a shipment is kept: more may be said of it."""
        are_live = self._origin.is_live and self._remote.is_live
        is_settled = self._settle(shipment, now)
        if are_live and is_settled:
            del self.shipments[shipment.id]
        elif not are_live and not is_settled and now - shipment.since >= PATIENCE:
            self._warn(shipment)

    def work_delayed(self, now: int) -> None:
        delayed, self.delayed = self.delayed, []
        for shipment in delayed:
            if shipment.id in self.shipments:
                self.work(shipment, now)

    def _settle(self, shipment: Shipment, now: int) -> bool:
        """Take the next step, or say that there is none."""
        terms = shipment.terms
        if terms is None:
            return True
        if not shipment.is_finished:
            if shipment.reported is not None and not shipment.is_accepted:
                return True
            if not (self._origin.is_live and self._remote.is_live) or self._remote.awaits(shipment.id):
                return False
            if shipment.since < self._remote.state.replaced_at:
                text = f"{self._remote.exchange} has another journal now, so whether it traded is unknown"
                return self._alert_both(shipment, "unknown", f"{self._describe(shipment)}: {text}")
            if shipment.is_accepted or self._send_order(shipment, terms, now):
                return False
            shipment.is_finished = True
        is_same_journal = shipment.epoch == self._origin.state.resume.epoch
        if shipment.reported is None and not shipment.is_report_refused and is_same_journal:
            self._report(shipment, terms)
            return False
        if shipment.filled <= (shipment.reported or 0):
            return True
        why = "did not take the report" if is_same_journal else "has another journal now"
        text = f"{self._origin.exchange} {why}. The fill stands at {self._remote.exchange}: settle it by hand"
        return self._alert_both(shipment, "lost", f"{self._describe(shipment)}, but {text}")

    def _send_order(self, shipment: Shipment, terms: Terms, now: int) -> bool:
        """Say if it has gone or will. It needs half of the origin's time-out, for the report to get back."""
        listing = self._origin.view.classes.get(shipment.class_)
        if listing is None or shipment.is_report_refused or shipment.epoch != self._origin.state.resume.epoch:
            return False
        age, timeout = now - shipment.since, micros(listing.settings.linkage_timeout)
        if age > timeout // 2:
            return False
        if age < timeout // 10 and self._is_blocked(terms):
            if shipment not in self.delayed:
                self.delayed.append(shipment)
            return True
        order = c.Order(
            id=shipment.id, class_=shipment.class_, series=terms.series, side=terms.side, qty=terms.qty,
            price=terms.price, tif="ioc", origin="customer" if terms.kind == "P/A" else "away_market_maker",
        )  # fmt: skip
        self._remote.ask(order)
        return True

    def _is_blocked(self, terms: Terms) -> bool:
        """Whether the remote has the price but shows a better one away, which rule 17.7 would protect.

        The origin takes better prices first, so that one is probably about to go.
        """
        top = self._remote.view.tops.get(terms.series)
        if top is None:
            return False
        own, national = (top.ask, top.national_ask) if terms.side == "buy" else (top.bid, top.national_bid)
        return (
            own is not None and own != national and sign(terms.side) * (cents(terms.price) - cents(own)) >= 0
        )

    def _report(self, shipment: Shipment, terms: Terms) -> None:
        qty, price = shipment.filled, _average(shipment, terms) if shipment.filled else None
        id = f"{shipment.id}:{qty}"
        self._origin.ask(
            c.LinkageReport(id=id, class_=shipment.class_, linkage=shipment.linkage, qty=qty, price=price)
        )

    def _warn(self, shipment: Shipment) -> None:
        """An exchange may never come back, so the other's operators do not wait for the outcome."""
        origin, remote, words = self._origin, self._remote, self._describe(shipment)
        if remote.is_live and shipment.filled and not self._is_undelivered(shipment):
            text = f"{words}, but {origin.exchange} is out of reach and has not confirmed the report"
            self._alert(remote, shipment, "to-wait", text)
        elif origin.is_live and not shipment.is_finished:
            text = f"{words}: {remote.exchange} is out of reach, and has not said whether it traded"
            self._alert(origin, shipment, "from-wait", text)

    def _is_undelivered(self, shipment: Shipment) -> bool:
        return f"{shipment.id}:to-lost" in shipment.alerts

    def _alert_both(self, shipment: Shipment, why: str, text: str) -> bool:
        told = [
            self._alert(self._origin, shipment, f"from-{why}", text),
            self._alert(self._remote, shipment, f"to-{why}", text),
        ]
        return all(told)

    def _alert(self, session: Session, shipment: Shipment, suffix: str, text: str) -> bool:
        """Say if the exchange has stored it. It needs a class, and the shipment's may have been removed."""
        id, classes = f"{shipment.id}:{suffix}", session.view.classes
        if id not in shipment.alerts and classes:
            class_ = shipment.class_ if shipment.class_ in classes else min(classes)
            session.ask(c.RaiseAlert(id=id, class_=class_, text=text))
        return id in shipment.alerts

    def _describe(self, shipment: Shipment) -> str:
        terms = shipment.terms
        assert terms is not None
        words = (
            f"{self._origin.exchange}'s Linkage order {shipment.linkage}, to {terms.side} {terms.qty} "
            f"{terms.series} at {self._remote.exchange} (id {shipment.id})"
        )
        return words + (
            f", filled {shipment.filled} at {_average(shipment, terms)}" if shipment.filled else ""
        )


def _note_alert(shipment: Shipment, answer: e.Accepted | e.Rejected) -> None:
    if answer.id and (isinstance(answer, e.Accepted) or answer.reason == "duplicate_id"):
        shipment.alerts.add(answer.id)


def _average(shipment: Shipment, terms: Terms) -> str:
    """A report has one price. It is rounded towards the order's limit, which it therefore never passes."""
    side = sign(terms.side)
    return dollars(-side * (-side * shipment.cost // shipment.filled))
