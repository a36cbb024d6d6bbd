"""FIX's session rules, as a state machine with no input or output. `connection.py` drives it."""

from collections.abc import Callable, Iterator
from typing import Final, Protocol

from outcry.protocol.errors import Refusal
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.session.identity import MOST_SKEW, Identity, Logon, is_timely, logon_in
from outcry.server.fix.wire.message import FIX42, Fault, Message
from outcry.server.fix.wire.parser import read_timestamp
from outcry.server.fix.wire.writing import written

SESSION_MESSAGES: Final = frozenset("012345A")

_MOST_HELD_BYTES: Final = 4 << 20
_GROUP_GROWTH: Final = 64  # at worst, the memory that parsed groups take for each of their bytes
_TEST_AFTER: Final = 1.2  # heartbeat intervals of hearing nothing
_CLOSE_AFTER: Final = 2.4
_LAST_42_REASON: Final = 11  # SessionRejectReason (373)
# A third party's OnBehalfOf ids become its DeliverTo ids in a Reject, and the other way round.
_ROUTE_BACK: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}


class Driver(Protocol):
    def send(self, type: str, body: str) -> None:
        """Number a message and queue it. `body` may begin with more of the header."""

    def resend(self, wanted: range) -> None: ...

    def reset_numbers(self) -> None: ...

    def end(self, reason: str, waits_for_logout: bool) -> None:
        """Send what is queued and nothing more, and close."""

    def note(self, what: str, text: str) -> None:
        """Count and log something that the client did wrong, or complained of."""


class SessionLayer:
    """`clock` gives seconds that only go forward, and `now` those since 1970."""

    def __init__(
        self, identity: Identity, numbers: Numbers, driver: Driver, clock: Callable[[], float],
        now: Callable[[], float],
    ) -> None:  # fmt: skip
        self.has_ended = False
        self._identity = identity
        self._numbers = numbers
        self._driver = driver
        self._clock = clock
        self._now = now
        self._interval = 1
        self._tested_at = -1.0
        self._held: dict[int, tuple[Message | None, int]] = {}  # with its size. None has been acted on
        self._held_bytes = 0
        self._gap_end = 0  # while a ResendRequest is out, the number that showed the gap

    # Logging on and off

    def answer_logon(self, logon: Logon) -> None:
        """Then call `count_logon`, once it is known what a crash has lost."""
        if logon.resets:
            self._driver.reset_numbers()
            self._held.clear()
            self._held_bytes = self._gap_end = 0
        if logon.number < self._numbers.first_unread:
            self._too_low(logon.number, self._numbers.first_unread)
            return
        self._interval = logon.interval
        self._driver.send("A", written((98, 0), (108, logon.interval), (141, "Y" if logon.resets else None)))

    def count_logon(self, logon: Logon) -> None:
        if logon.number == self._numbers.next_in:
            self._expect(logon.number + 1)
        elif not self.has_ended:
            self._hold(logon.number, None, 0)

    def log_out(self, reason: str, text: str | None, waits: bool = True) -> None:
        if not self.has_ended:
            self._driver.send("5", written((58, text)))
            self._end(reason, waits)

    def count_last(self, message: Message) -> bool:
        """After our own Logout, only the client's is read. Say whether this is it."""
        if message.type == "5" and message.values.get(34) == str(self._numbers.next_in):
            self.count()
        return message.type == "5"

    def _end(self, reason: str, waits: bool) -> None:
        self.has_ended = True
        self._driver.end(reason, waits)

    def _too_low(self, number: int, expected: int) -> None:
        self.log_out("number_too_low", f"MsgSeqNum too low, expecting {expected} but received {number}")

    # Receiving

    def is_routine(self, message: Message) -> bool:
        """Whether `receive` would only yield it. The caller may then take it, and call `count` instead."""
        values, numbers = message.values, self._numbers
        if message.fault is not None or message.type in SESSION_MESSAGES or self._held or 43 in values:
            return False
        is_in_turn = message.version == self._identity.version and values[34] == str(numbers.next_in)
        return is_in_turn and self._fatal_fault(message) is None

    def count(self) -> None:
        self._expect(self._numbers.next_in + 1)

    def receive(self, message: Message, size: int) -> Iterator[Message]:
        """The application messages that are now in turn. Each is counted when the next is asked for."""
        if self._is_in_turn(message, size):
            yield from self._take(message)
        while self._held and not self.has_ended:
            if self._numbers.next_in not in self._held:
                if self._numbers.next_in > self._gap_end:  # there is another gap behind the one just closed
                    self._ask_for_gap(min(self._held))
                return
            held, size = self._held.pop(self._numbers.next_in)
            self._held_bytes -= size
            if held is None:
                self.count()
            else:
                yield from self._take(held)

    def _is_in_turn(self, message: Message, size: int) -> bool:
        """If it is not, it has been dealt with here."""
        values, expected = message.values, self._numbers.next_in
        if message.version != self._identity.version:
            self._use_up(message)
            self.log_out("wrong_version", "Incorrect BeginString")
        elif 34 not in values:
            self.log_out("no_number", "MsgSeqNum (34) is missing, or is not a number")
        elif message.fault is None and (fault := self._fatal_fault(message)):
            self._reject(message, fault)
            self._use_up(message)
            self.log_out("bad_header", fault.text)
        elif message.fault is None and self._takes_any_number(message):
            pass
        elif (number := int(values[34])) == expected:
            return True
        elif number > expected:
            self._hold(number, message, size)
        elif values.get(43) != "Y":
            self._too_low(number, expected)
        elif fault := _lacks_original_time(message):
            self._reject(message, fault)
        return False

    def _fatal_fault(self, message: Message) -> Fault | None:
        values = message.values
        if values[49] != self._identity.member or values[56] != self._identity.exchange:
            return Fault(
                9, f"the CompIDs must be 49={self._identity.member} and 56={self._identity.exchange}"
            )
        if not is_timely(message, self._now()):
            return Fault(10, f"SendingTime (52) is over {MOST_SKEW} s from the exchange's clock")
        if (
            values.get(43) == "Y"
            and 122 in values
            and read_timestamp(values[122]) > read_timestamp(values[52])
        ):
            return Fault(10, "OrigSendingTime (122) is later than SendingTime (52)")
        return None

    def _takes_any_number(self, message: Message) -> bool:
        """Act on one of the messages that a gap must not hold up, and say if it was one."""
        kind, values = message.type, message.values
        if kind not in SESSION_MESSAGES:
            return False
        number, expected = int(values[34]), self._numbers.next_in
        if kind == "5":
            self._use_up(message)
            self.log_out("logout", None, waits=False)
        elif kind == "A" and values.get(141) == "Y":
            self._log_on_again(message)
        elif kind == "4" and values.get(123) != "Y":
            self._skip_to(message, lowest=expected)
        elif kind == "2" and number > expected:
            self._serve_resend(message)
            self._hold(number, None, 0)
        elif kind == "2" and number < expected and values.get(43) != "Y":
            self._serve_resend(message)  # as QuickFIX does, so that two sides that are both out can recover
        else:
            return False
        return True

    def _log_on_again(self, message: Message) -> None:
        try:
            logon = logon_in(message, self._identity)
        except Refusal as refusal:
            self._use_up(message)
            self.log_out(refusal.reason, refusal.text)
        else:
            self.answer_logon(logon)
            self.count_logon(logon)

    def _take(self, message: Message) -> Iterator[Message]:
        number = self._numbers.next_in
        if fault := message.fault or _lacks_original_time(message):
            if number >= self._numbers.first_unread:
                self._reject(message, fault)
        elif message.type in SESSION_MESSAGES:
            self._take_session_message(message, number)
        else:
            yield message
        self._expect(max(number + 1, self._numbers.next_in))

    def _take_session_message(self, message: Message, number: int) -> None:
        values = message.values
        match message.type:
            case "1":
                self._driver.send("0", written((112, values[112])))
            case "2":
                self._serve_resend(message)
            case "3":
                self._driver.note("fix_client_reject", f"message {values[45]}: {values.get(58, '')}")
            case "4":
                self._skip_to(message, lowest=number + 1)
            case "A":
                self.log_out("already_logged_in", "this session is logged on: a second Logon needs 141=Y")

    # Numbers

    def _expect(self, number: int) -> None:
        numbers = self._numbers
        numbers.next_in = number
        if number > numbers.first_unread:
            numbers.first_unread = number

    def _use_up(self, message: Message) -> None:
        if int(message.values.get(34, 0)) == self._numbers.next_in:
            self.count()

    def _skip_to(self, message: Message, lowest: int) -> None:
        if (number := int(message.values[36])) < lowest:
            self._reject(message, Fault(5, f"NewSeqNo (36) cannot go back: it must be {lowest} or more"))
            return
        self._expect(number)
        for passed in [each for each in self._held if each < number]:
            self._held_bytes -= self._held.pop(passed)[1]

    def _hold(self, number: int, message: Message | None, size: int) -> None:
        """What there is no room for is sent again with the rest, as the request has no end."""
        size = 1024 + size * (_GROUP_GROWTH if message and message.groups else 1)  # once it is parsed
        if number not in self._held and self._held_bytes + size <= _MOST_HELD_BYTES:
            self._held[number] = message, size
            self._held_bytes += size
        self._ask_for_gap(number)

    def _ask_for_gap(self, end: int) -> None:
        if self._numbers.next_in > self._gap_end:
            self._gap_end = end
            self._driver.send("2", written((7, self._numbers.next_in), (16, 0)))

    def _serve_resend(self, message: Message) -> None:
        first, last, sent = int(message.values[7]), int(message.values[16]), self._numbers.next_out - 1
        if first < 1 or 0 < last < first:
            text = "a ResendRequest runs from 7, which is 1 or more, up to 16, or to the end if 16=0"
            self._reject(message, Fault(5, text, 7 if first < 1 else 16))
        elif wanted := range(first, min(last or sent, sent) + 1):
            self._driver.resend(wanted)

    def _reject(self, message: Message, fault: Fault) -> None:
        is_new = self._identity.version == FIX42 and fault.reason > _LAST_42_REASON
        body = written(
            *((back, message.values.get(tag)) for tag, back in _ROUTE_BACK.items()),
            (45, message.values[34]), (58, fault.text), (371, fault.tag), (372, message.type[:32]),
            (373, None if is_new else fault.reason),
        )  # fmt: skip
        self._driver.note("fix_reject", fault.text)
        self._driver.send("3", body)

    # Silence

    def check_silence(self, sent_at: float, heard_at: float) -> float:
        """Do what is due, and return the seconds until the next call."""
        now, interval = self._clock(), self._interval
        is_tested = self._tested_at > heard_at
        if now >= heard_at + _CLOSE_AFTER * interval:
            self._end("silent", False)
            return interval
        if not is_tested and now >= heard_at + _TEST_AFTER * interval:
            self._tested_at, is_tested = now, True
            self._driver.send("1", written((112, "TEST")))
        elif now >= sent_at + interval and not is_tested:
            self._driver.send("0", "")
            sent_at = now
        if is_tested:  # it may be answered at any moment, and heartbeats must then go on
            return min(heard_at + _CLOSE_AFTER * interval - now, interval / 10)
        # A Logon in mid-session may shorten the interval, to as little as a second.
        return min(sent_at + interval, heard_at + _TEST_AFTER * interval, now + 1) - now


def _lacks_original_time(message: Message) -> Fault | None:
    if message.values.get(43) == "Y" and 122 not in message.values and message.type != "4":
        return Fault(1, "OrigSendingTime (122) is required with 43=Y", 122)
    return None
