"""A session's trading, both ways: its messages become commands, and the member's events become reports."""

from collections.abc import Callable
from typing import Final, cast

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.codec import decode_command, encode
from outcry.protocol.errors import Refusal, shown
from outcry.server.fix.instruments import series_in
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.trading.orders import DAY, Orders
from outcry.server.fix.trading.quotes import Quotes
from outcry.server.fix.trading.reading import Reader, agency_first
from outcry.server.fix.trading.reports import NO_SYMBOL, Reports
from outcry.server.fix.trading.requests import Requests, key_of
from outcry.server.fix.trading.rows import Entered, Order, Request
from outcry.server.fix.wire.message import SOH, Fields, Message
from outcry.server.fix.wire.writing import written

_COMMANDS: Final = {
    "D": "order", "AB": "order", "F": "cancel", "G": "replace", "AC": "replace", "s": "cross",
    "q": "cancel_all", "i": "quote", "H": "status",
}  # fmt: skip
TRADING_MESSAGES: Final = frozenset(_COMMANDS)
_FILL: Final = e.Fill  # compiled code looks up an imported name at each use, but not a final one
_ACCEPTED: Final = e.Accepted
_UNREPORTED: Final = {e.Booked, e.Flashed}


class Trading:
    """`submit` is given each command, to be handed over once its request is stored."""

    def __init__(
        self, memory: Memory, reader: Reader, reports: Reports, submit: Callable[[c.Command], None],
        is_drop_copy: bool,
    ) -> None:  # fmt: skip
        self.requests = Requests(memory, reader.class_of)
        self._memory = memory
        self._reader = reader
        self._reports = reports
        self._submit = submit
        self._orders = Orders(memory, self.requests, reports, is_drop_copy)
        self._quotes = Quotes(memory, self.requests, reports, is_drop_copy)

    # Events

    def follow(self, event: e.MemberEvent) -> None:
        kind = type(event)  # `isinstance` is slow to say no of a struct
        if kind is _FILL:
            self._fill(cast(e.Fill, event))
        elif kind is _ACCEPTED:
            self._accepted(cast(e.Accepted, event))
        elif kind in _UNREPORTED:
            pass
        elif isinstance(event, e.Rejected) and event.command == "quote":
            self._quotes.rejected(event)
        else:
            self._orders.follow(event)
            self._quotes.follow(event)

    def _fill(self, fill: e.Fill) -> None:
        if (order_id := fill.order_id) is None:
            self._quotes.fill(fill)
        else:
            self._orders.fill(fill, order_id)

    def _accepted(self, event: e.Accepted) -> None:
        if event.command == "quote":
            self._quotes.accepted(event)
        else:
            self._orders.accepted(event)

    # Messages

    def take_if_plain(self, message: Message, number: int) -> bool:
        """What `must_wait` and `take` would do with it, at a third of the cost."""
        requests, values = self.requests, message.values
        order = self._reader.plain_order(message)
        if order is None or self._is_taken(order.id) or requests.is_lost(order.id) or requests.is_full():
            return False
        entered = Entered(order.id, order.series or "", values[54], values[38], _echo(message, message))
        requests.add(order.id, Request(number, "order", [entered], order.qty, values.get(44)))
        self._submit(order)
        return True

    def take(self, message: Message) -> None:
        """If `requests` has a blocker for it, the wait for that is over, and it is refused."""
        values, key, requests = message.values, key_of(message), self.requests
        if message.type == "H":
            self._status(message)
            return
        is_again = values.get(43) == "Y" or values.get(97) == "Y"
        is_taken = self._is_taken(key)
        if requests.is_lost(key):
            requests.remove(key)
        elif is_again and is_taken:
            return
        request = self._request(message)
        try:
            if is_taken:
                self._check_reuse(key, message)
            if requests.blocker(message) is not None:
                raise _unanswered()
            if is_again and message.type == "i":
                raise Refusal("stale", "a quote that is sent again is out of date: send a new one")
            command = _read_back(self._command(message, request))
        except Refusal as refusal:
            self._refuse(key, request, refusal.reason, refusal.text)
        else:
            requests.add(key, request)
            self._submit(command)

    def refuse_lost(self) -> None:
        """The client has had its chance to send them again."""
        for key, request in list(self._memory.lost.rows.items()):
            self.requests.remove(key)
            self._refuse(key, request, "lost", "a failure kept this from the engine, and nothing was done")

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
            request.previous_id = values[41]
            if order is not None:
                request.order_id, request.class_ = order.order_id, order.class_
        else:
            request.scope = values.get(301 if command == "quote" else 530, "")
        return request

    def _command(self, message: Message, request: Request) -> c.Command:
        reader = self._reader
        match request.command:
            case "order":
                order = reader.order(message)
                request.qty, request.price = order.qty, message.values.get(44)
                return order
            case "respond":
                response = reader.response(message)
                if lender := self._memory.find(response.for_order or ""):
                    response.for_order = lender.id  # the engine knows only its first id
                request.qty, request.price = response.qty, message.values.get(44)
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
                request.qty, request.price = cross.qty, message.values.get(44)
                return cross
        quote, request.entries = reader.quote(message)
        request.number, request.class_ = 0, quote.class_  # a lost quote is stale, and is not asked for
        self._quotes.sent_in.add(quote.class_)
        return quote

    def _open_order(self, message: Message) -> Order:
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
        return order

    def _status(self, message: Message) -> None:
        client_id, request_id = message.values[11], message.values.get(790)
        if (order := self._memory.find(client_id)) is not None:
            self._reports.status(order, request_id)
        else:
            refusal = _unanswered() if self.requests.is_pending(client_id) else _never_seen(client_id)
            answer = e.Rejected(refusal.reason, refusal.text)
            self._reports.no_status(_entered(message, message), answer, request_id)

    # Ids

    def _is_taken(self, client_id: str) -> bool:
        """A ClOrdID is taken for the day, and for as long as its order is open."""
        if self._memory.has_open(client_id):
            return True
        if self.requests.is_pending(client_id):
            return SOH not in client_id  # a quote's id may repeat
        used = self._memory.used_ids.get(client_id)
        return used is not None and (
            used[1] >= self._reports.now() // DAY or used[0] in self._memory.open.rows
        )

    def _check_reuse(self, client_id: str, message: Message) -> None:
        """The engine knows better where it can judge, since an operator may begin a new day at any hour."""
        order = self._memory.find(client_id)
        is_finished_order = order is not None and not order.leaves and order.id == client_id
        if not (is_finished_order and message.type == "D" and order and _symbol(message) == order.series):
            raise Refusal("duplicate_id", f"ClOrdID {shown(client_id)} has been used: send a new one")

    def _refuse(self, key: str, request: Request, reason: str, text: str) -> None:
        refusal = e.Rejected(reason, text, request.command, request_id=key)
        if request.command == "quote":
            self._quotes.refuse(key.removesuffix(SOH), refusal)
        else:
            self._orders.refuse(key, request, refusal)


def _read_back(command: c.Command) -> c.Command:
    """This holds it to the same bounds as on the WebSocket."""
    if isinstance(checked := decode_command(encode(command)), e.Rejected):
        raise Refusal(checked.reason, checked.text)
    return checked


def _symbol(message: Message) -> str:
    try:
        return series_in(message)
    except Refusal:
        return message.values.get(55, NO_SYMBOL)


def _entered(message: Message, order: Fields) -> Entered:
    values, echo = order.values, _echo(message, order)
    return Entered(
        values[11], _symbol(message), values[54], values.get(38, "0"), echo, values.get(377) == "Y"
    )


def _echo(message: Message, order: Fields) -> str:
    values = order.values
    if order is message and not (1 in values or 77 in values):
        return ""
    return written((1, values.get(1)), (77, values.get(77)), (548, message.values.get(548)))


def _never_seen(client_id: str) -> Refusal:
    return Refusal("unknown_order", f"this session has no order with the ClOrdID {shown(client_id)}")


def _unanswered() -> Refusal:
    return Refusal(
        "unanswered", "this depends on an earlier request, whose unit has not answered: try again soon"
    )
