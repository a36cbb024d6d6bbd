"""The commands that await an answer, and which event answers which."""

from collections.abc import Callable
from dataclasses import dataclass

from outcry.protocol.commands import Cancel, Command, Quote, Replace, name_of
from outcry.protocol.events import Accepted, Cancelled, CancelPending, Event, Rejected, Replaced

# Called with the answer, or with None if none will come: the command was dropped, and is not sent again.
OnAnswer = Callable[[Event | None], None]
_Key = tuple[str, str | None]
_REQUEST = "request_id"


@dataclass(eq=False, slots=True)
class Sent:
    command: Command
    data: bytes
    on_answer: OnAnswer | None
    is_given_up: Callable[[], bool] | None = None  # asked at the last moment before each sending
    sessions: int = 0  # how many it has been sent in


class Unanswered:
    def __init__(self) -> None:
        self._in_order: dict[Sent, list[_Key]] = {}
        self._by_key: dict[_Key, list[Sent]] = {}

    def __len__(self) -> int:
        return len(self._in_order)

    def __contains__(self, sent: Sent) -> bool:
        return sent in self._in_order

    def add(self, sent: Sent) -> None:
        command = sent.command
        keys: list[_Key] = [(name_of(type(command)), getattr(command, "id", None))]
        if isinstance(command, Cancel | Replace):
            keys.append((_REQUEST, command.request_id))
        self._in_order[sent] = keys
        for key in keys:
            self._by_key.setdefault(key, []).append(sent)

    def settle(self, event: Event) -> None:
        """If `event` answers a command, tell its sender."""
        if sent := self.answered_by(event):
            self._remove(sent, event)

    def answered_by(self, event: Event) -> Sent | None:
        key: _Key
        if isinstance(event, Cancelled | CancelPending | Replaced | Rejected) and event.request_id:
            key = (_REQUEST, event.request_id)
        elif isinstance(event, Accepted | Rejected) and event.command:
            key = (event.command, event.id)
        else:
            return None
        for sent in self._by_key.get(key, ()):
            class_ = getattr(sent.command, "class_", None)  # an id is unique only within its class
            if not class_ or not event.class_ or class_ == event.class_:
                return sent
        return None

    def for_new_session(self) -> list[Sent]:
        """In the order in which they were first sent."""
        for sent in self._in_order:
            sent.sessions += 1
        return list(self._in_order)

    def drop_quotes(self) -> None:
        """A quote dies with its session, and by the next one its prices are stale."""
        for sent in [each for each in self._in_order if isinstance(each.command, Quote)]:
            self.drop(sent)

    def drop_all(self) -> None:
        for sent in list(self._in_order):
            self.drop(sent)

    def drop(self, sent: Sent) -> None:
        self._remove(sent, None)

    def _remove(self, sent: Sent, answer: Event | None) -> None:
        for key in self._in_order.pop(sent, ()):
            self._by_key[key].remove(sent)
            if not self._by_key[key]:
                del self._by_key[key]
        if sent.on_answer:
            sent.on_answer(answer)
