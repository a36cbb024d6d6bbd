"""What a unit tells the outside: each batch's events, the market data that it moved, and answers."""

import logging
import time
from typing import Final

from msgspec.structs import replace

from outcry.engine.engine import Engine
from outcry.engine.views import queries
from outcry.engine.views.feed import Feed
from outcry.journal.recorder import Recorded, group
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, RECORD, topic
from outcry.protocol.codec import encode, raw_items
from outcry.protocol.events import ClassStatus
from outcry.protocol.views import Answer, Query
from outcry.protocol.vocabulary import has_new_values
from outcry.server.unit import Delivery

log = logging.getLogger("outcry")

_CLASSES_TOPIC: Final = topic("classes", "")


class Publisher:
    """It serves one engine. A fresh engine gets a fresh one, by which gateways know of the restart."""

    def __init__(self, engine: Engine, unit: int, epoch: str) -> None:
        self._state = engine.state
        self._unit = unit
        self._epoch = epoch
        self._feed = Feed(self._state)
        self._run = time.time_ns()
        self._owes_directory = True

    def resend_directory(self) -> None:
        self._owes_directory = True

    def answer(self, query: Query) -> Answer:
        answer = queries.answer(self._feed, query)
        while query.channel == "account" and answer.next is not None:  # no fill may come between its pages
            later = queries.answer(self._feed, replace(query, after=answer.next))
            answer = Answer(encode(raw_items(answer.items) + raw_items(later.items)), next=later.next)
        return answer

    def delivery(self, recorded: Recorded | None) -> Delivery:
        delivery = Delivery(self._unit, {}, {})
        if recorded is not None:
            delivery.streams, delivery.seqs = dict(recorded.batch.streams), recorded.batch.seqs
            delivery.streams.pop(RECORD, None)
            members = self._state.members.by_id
            delivery.killed = {member: members[member].killed for member in delivery.seqs}
            delivery.with_new_values = {
                name for name in delivery.streams if has_new_values(recorded.events[name])
            }
            self._note_changes(recorded)
        if updates := self._feed.updates():
            for name, events in group([PUBLIC] * len(updates), updates).items():
                delivery.streams[name] = encode(events)
                if has_new_values(events):
                    delivery.with_new_values.add(name)
        if self._owes_directory:
            self._owes_directory = False
            delivery.directory = queries.directory(self._state, self._epoch, self._run)
        return delivery

    def _note_changes(self, recorded: Recorded) -> None:
        for event in recorded.events.get(RECORD, ()):
            if type(event) is record.Changed:
                self._owes_directory = True
                log.info("changed", extra={"change": event.text})
        for name, events in recorded.events.items():
            for event in events if name.startswith(_CLASSES_TOPIC) else ():
                if isinstance(event, ClassStatus):
                    status = {"class": event.class_, "phase": event.phase, "date": event.date}
                    log.info("class status", extra=status)
