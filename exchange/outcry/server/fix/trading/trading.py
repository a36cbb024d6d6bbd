"""A session's trading, both ways: its messages become commands, and the member's events become reports."""

from collections.abc import Callable
from typing import Final

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.codec import decode_command, encode
from outcry.protocol.errors import Refusal, shown
from outcry.server.fix.instruments import series_in
from outcry.server.fix.trading.memory import MOST_PENDING, Entered, Memory, Request, quote_key
from outcry.server.fix.trading.orders import DAY, Orders
from outcry.server.fix.trading.quotes import Quotes
from outcry.server.fix.trading.reading import Reader, agency_first
from outcry.server.fix.trading.reports import NO_SYMBOL, Reports
from outcry.server.fix.wire.message import Fields, Message, written

_COMMANDS: Final = {
    "D": "order", "AB": "order", "F": "cancel", "G": "replace", "AC": "replace", "s": "cross",
    "q": "cancel_all", "i": "quote", "H": "status",
}  # fmt: skip
TRADING_MESSAGES: Final = frozenset(_COMMANDS)


class Trading:
    """`submit` is given each command, to be handed over once its request is stored."""

    def __init__(
        self, memory: Memory, reader: Reader, reports: Reports, submit: Callable[[c.Command], None],
        is_drop_copy: bool,
    ) -> None:  # fmt: skip
        self._memory = memory
        self._reader = reader
        self._reports = reports
        self._submit = submit
        self._orders = Orders(memory, reports, is_drop_copy)
        self._quotes = Quotes(memory, reports, is_drop_copy)

    # Events

    def follow(self, event: e.MemberEvent) -> None:
        kind, handlers = type(event), self._orders.handlers
        if isinstance(event, e.Accepted | e.Rejected):
            is_of_a_quote = event.command == "quote"
        else:
            is_of_a_quote = kind not in handlers or (isinstance(event, e.Fill) and event.order_id is None)
        if handler := (self._quotes.handlers if is_of_a_quote else handlers).get(kind):
            handler(event)

    # Messages

    def must_wait(self, message: Message) -> bool:
        """Whether its meaning depends on an answer that has yet to come, or too many are to come."""
        pending, values = self._memory.pending.rows, message.values
        if len(pending) >= MOST_PENDING or _key(message) in pending:
            return True
        if not pending or (message.type == "D" and 583 not in values):
            return False
        if message.type == "s":
            return any(side.values[11] in pending for side in message.groups[552])
        if (named := values[11] if message.type == "H" else values.get(41) or values.get(583)) is None:
            return False
        order = self._memory.find(named)
        if order is None:
            return named in pending or any(_enters(each, named) for each in pending.values())
        return any(each.order_id == order.order_id for each in pending.values())

    def is_lost(self, message: Message) -> bool:
        """Whether it was read once before, and a crash kept it from the journal."""
        request = self._memory.lost.get(_key(message))
        return request is not None and request.number == int(message.values[34])

    def take(self, message: Message) -> None:
        values, key = message.values, _key(message)
        if message.type == "H":
            self._status(message)
            return
        is_taken = self._is_taken(key)
        if is_taken and "Y" in (values.get(43), values.get(97)):
            return
        request = self._request(message)
        try:
            if is_taken:
                self._check_reuse(key, message)
            command = self._command(message, request)
        except Refusal as refusal:
            self._refuse(message, request, refusal.reason, refusal.text)
            return
        checked = decode_command(encode(command))  # for the same bounds as on the WebSocket
        if isinstance(checked, e.Rejected):
            self._refuse(message, request, checked.reason, checked.text)
            return
        self._memory.lost.pop(key)
        self._memory.pending.put(key, request)
        self._submit(checked)

    def _request(self, message: Message) -> Request:
        values, command = message.values, _COMMANDS[message.type]
        request = Request(int(values[34]), command)
        if command == "order":
            request.command = "respond" if 117 in values else command
            request.orders = [_entered(message, message)]
        elif command == "cross":
            request.orders = [_entered(message, side) for side in agency_first(message)]
        elif command in ("cancel", "replace"):
            order = self._memory.find(values[41])
            request.previous_id, request.order_id = values[41], 0 if order is None else order.order_id
        else:
            request.scope = values.get(301 if command == "quote" else 530, "")
        return request

    def _command(self, message: Message, request: Request) -> c.Command:
        reader = self._reader
        match request.command:
            case "order":
                return reader.order(message)
            case "respond":
                response = reader.response(message)
                if lender := self._memory.find(response.for_order or ""):
                    response.for_order = lender.terms.id  # the engine knows only its first id
                return response
            case "cancel":
                return reader.cancel(message, self._open_order(message))
            case "replace":
                return reader.replace(message, self._open_order(message))
            case "cancel_all":
                return reader.mass_cancel(message)
            case "cross":
                cross = reader.cross(message)
                if self._is_taken(cross.contra_id):
                    self._check_reuse(cross.contra_id, message)
                return cross
        quote, request.entries = reader.quote(message)
        request.number = 0  # a quote that a crash has lost is stale
        self._quotes.sent_in.add(quote.class_)
        return quote

    def _open_order(self, message: Message) -> c.Order:
        named = message.values[41]
        order = self._memory.find(named)
        if order is None:
            raise _never_seen(named)
        if not order.leaves:
            raise Refusal(
                "too_late", f"order {shown(named)} is {'cancelled' if order.is_cancelled else 'filled'}"
            )
        if order.client_id != named:
            raise Refusal("stale_id", f"order {shown(named)} is now {shown(order.client_id)}: put that in 41")
        if message.values.get(37, str(order.order_id)) != str(order.order_id):
            raise Refusal("bad_field", f"37 is not the OrderID of {shown(named)}, which is {order.order_id}")
        return order.terms

    def _status(self, message: Message) -> None:
        client_id, request_id = message.values[11], message.values.get(790)
        if (order := self._memory.find(client_id)) is not None:
            self._reports.status(order, request_id)
        else:
            refusal = _never_seen(client_id)
            answer = e.Rejected(refusal.reason, refusal.text)
            self._reports.unknown_status(_entered(message, message), answer, request_id)

    # Ids

    def _is_taken(self, client_id: str) -> bool:
        """A ClOrdID is taken for the day, and for as long as its order is open."""
        if (order := self._memory.find(client_id)) is not None and order.leaves:
            return True
        used = self._memory.used_ids.get(client_id)
        return used is not None and used.day >= self._reports.now() // DAY

    def _check_reuse(self, client_id: str, message: Message) -> None:
        """The engine knows better where it can judge, since an operator may begin a new day at any hour."""
        order = self._memory.find(client_id)
        is_finished_order = order is not None and not order.leaves and order.terms.id == client_id
        if not (
            is_finished_order and message.type == "D" and order and _symbol(message) == order.terms.series
        ):
            raise Refusal("duplicate_id", f"ClOrdID {shown(client_id)} has been used: send a new one")

    def _refuse(self, message: Message, request: Request, reason: str, text: str) -> None:
        key = _key(message)
        refusal = e.Rejected(reason, text, request.command, request_id=key)
        if request.command == "quote":
            self._quotes.refuse(message.values[117], refusal)
        else:
            self._orders.refuse(key, request, refusal)


def _key(message: Message) -> str:
    """What the answer to it will name."""
    if message.type == "i":
        return quote_key(message.values[117])
    if message.type == "s":
        return next((side.values[11] for side in agency_first(message)), "")
    return message.values[11]


def _enters(request: Request, client_id: str) -> bool:
    return any(each.client_id == client_id for each in request.orders or ())


def _symbol(message: Message) -> str:
    try:
        return series_in(message)
    except Refusal:
        return message.values.get(55, NO_SYMBOL)


def _entered(message: Message, order: Fields) -> Entered:
    values, echo = order.values, ""
    if 1 in values or 77 in values or order is not message:
        echo = written((1, values.get(1)), (77, values.get(77)), (548, message.values.get(548)))
    return Entered(
        values[11], _symbol(message), values[54], values.get(38, "0"), echo, values.get(377) == "Y"
    )


def _never_seen(client_id: str) -> Refusal:
    return Refusal("unknown_order", f"this session has no order with the ClOrdID {shown(client_id)}")
