"""One member's link to the exchange, which outlives any one socket.

After a drop it logs in again and resumes from the last `seq` seen. The replay answers the commands that
got through; the rest are sent again under the same ids, which the exchange never takes twice.
"""

import asyncio
import contextlib
import itertools
import logging
import secrets
from collections.abc import Callable, Iterator
from typing import Final
from urllib.parse import urlsplit

import msgspec
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, WebSocketException

from outcry.clients.answers import OnAnswer, Sent, Unanswered
from outcry.clients.errors import Disconnected, refusal_in
from outcry.clients.retry import Retry
from outcry.protocol.codec import UNREADABLE, decode_command, decode_events, encode, rejection
from outcry.protocol.commands import Cancel, Command, Login, Replace, Subscribe, Unsubscribe
from outcry.protocol.errors import OutcryError, Refusal, shown
from outcry.protocol.events import Event, MemberEvent, Rejected, Resumed, UnitRestarted, Welcome
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES

DEFAULT_URL: Final = "ws://127.0.0.1:8750/v1/ws"
_SCHEMES: Final = {"ws": "ws", "wss": "wss", "http": "ws", "https": "wss"}
_WORTH_RETRYING: Final = ("too_many_sessions", "too_many_attempts", "unit_down", "login_timeout")
_LOST_PLACE: Final = ("bad_epoch", "bad_resume")
_LOGIN_SECONDS: Final = 15
_TRY_AGAIN_SECONDS: Final = 1.0

log = logging.getLogger(__name__)


def socket_url(address: str) -> str:
    """Accept `HOST:PORT` and the `http://` address that the server prints, as well as the full URL."""
    try:
        parts = urlsplit(address if "://" in address else f"ws://{address}")
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0:
            return f"{_SCHEMES[parts.scheme]}://{parts.netloc}{parts.path.rstrip('/') or '/v1/ws'}"
    except ValueError:
        pass
    raise OutcryError(f"{shown(address)} is not an exchange's address: write it like {DEFAULT_URL}")


class Connection:
    """Call `send` at any time while `run` is running. Each event goes to `on_event` once, in order.

    With `start_over`, an exchange that comes back with a new journal is joined as if for the first time.
    """

    def __init__(
        self,
        url: str,
        login: Login,
        on_event: Callable[[Event], None],
        *,
        wait: float = 0,
        retry_for: float = 60,
        history: bool = False,
        start_over: bool = False,
    ) -> None:
        self.url = socket_url(url)
        self.live = asyncio.Event()  # logged in, and any replay is over
        self.unanswered = Unanswered()
        self.problem: OutcryError | None = None  # why it is not live, once it has been
        self._login = login
        self._on_event = on_event
        self._wait = wait
        self._retry_for = retry_for
        self._history = history
        self._start_over = start_over
        self._epoch: str | None = None
        self._seen: dict[int, int] = {}
        self._replaying: set[int] = set()
        self._subscriptions: list[bytes] = []
        self._outbox: list[bytes] = []
        self._to_write = asyncio.Event()
        prefix = secrets.token_hex(5)  # ids stay taken all day, so each run needs its own
        self._ids = (f"{prefix}-{number}" for number in itertools.count(1))

    @property
    def units(self) -> set[int]:
        return set(self._seen)

    def new_id(self) -> str:
        return next(self._ids)

    def send(self, command: Command, on_answer: OnAnswer | None = None) -> Rejected | None:
        """Queue a command. One that the exchange could not even read is not sent: its refusal is returned."""
        if isinstance(command, Cancel | Replace) and command.request_id is None:
            command = msgspec.structs.replace(command, request_id=self.new_id())
        data = encode(command)
        if len(data) + 2 > MAX_FRAME_BYTES:
            return rejection(command, Refusal("too_large", "the command is over 1 MiB: split it"))
        if isinstance(read_back := decode_command(data), Rejected):
            return read_back
        if not isinstance(command, Subscribe | Unsubscribe):
            self.unanswered.add(Sent(command, data, on_answer, int(self.live.is_set())))
        elif not self.live.is_set():
            self._subscriptions.append(data)
        if self.live.is_set():
            self._outbox.append(data)
            self._to_write.set()
        return None

    async def run(self) -> None:
        """Runs until cancelled. Raises `Refusal` if the exchange bars it, `Disconnected` on giving up."""
        retry = Retry(self._wait)
        try:
            if self._history:  # only a welcome says which units there are to replay
                socket, (welcome, *_) = await self._log_in(retry)
                await socket.close()
                assert isinstance(welcome, Welcome)
                self._epoch, self._seen = welcome.epoch, dict.fromkeys(welcome.units, 0)
            while True:
                ending = await self._converse(*await self._log_in(retry))
                if isinstance(ending, Refusal) and ending.reason == "credentials_changed":
                    raise ending
                if not self._replaying:  # a session that ends during its replay counts as a failed login
                    retry = Retry(self._retry_for)
                await retry.after(ending)
                log.warning("%s is reconnecting: %s", self._login.member, ending)
        except OutcryError as error:
            self.problem = error
            raise
        finally:
            self.unanswered.drop_all()

    async def _log_in(self, retry: Retry) -> tuple[ClientConnection, list[Event]]:
        while True:
            problem: OutcryError
            try:
                return await asyncio.wait_for(self._try_login(), _LOGIN_SECONDS)
            except Refusal as refusal:
                if refusal.reason in _LOST_PLACE:
                    self._lose_place(refusal.reason)
                elif refusal.reason not in _WORTH_RETRYING:
                    raise
                problem = refusal
            except (OSError, EOFError, WebSocketException, *UNREADABLE) as error:
                why = "nothing is listening there" if isinstance(error, ConnectionRefusedError) else error
                problem = Disconnected(f"cannot reach an exchange at {self.url}: {str(why) or 'no answer'}")
            await retry.after(problem)

    def _lose_place(self, reason: str) -> None:
        """Nothing is sent again: it was meant for a market that has gone."""
        text = f"{self.url} no longer has the journal that held this session's orders and fills"
        if not (self._start_over and reason == "bad_epoch"):
            raise Refusal(reason, f"{text}: start again") from None
        log.warning("%s is starting over: %s", self._login.member, text)
        self._epoch, self._seen = None, {}
        self.unanswered.drop_all()

    async def _try_login(self) -> tuple[ClientConnection, list[Event]]:
        login = msgspec.structs.replace(self._login, epoch=self._epoch, resume=self._seen or None)
        socket = await connect(self.url, compression=None, proxy=None, close_timeout=2)
        try:
            await socket.send(encode(login), text=True)
            events = decode_events(await socket.recv(decode=False))
            if events and isinstance(events[0], Rejected):
                raise refusal_in(events[0])
            if not events or not isinstance(events[0], Welcome):
                raise Disconnected(f"{self.url} is not an Outcry exchange: it did not answer the login")
        except BaseException:
            socket.transport.abort()
            raise
        return socket, events

    async def _converse(self, socket: ClientConnection, events: list[Event]) -> OutcryError:
        """Returns why the session ended."""
        writer = asyncio.create_task(self._write(socket))
        ending: OutcryError = Disconnected(f"the connection to {self.url} was lost")
        try:
            with contextlib.suppress(ConnectionClosed):
                while True:
                    for event in events:
                        if isinstance(event, Rejected) and event.command is None:  # a dismissal
                            ending = refusal_in(event)
                        self._take(event)
                    events = decode_events(await socket.recv(decode=False))
            self.problem = ending
            return ending
        finally:
            writer.cancel()
            self.live.clear()
            self.unanswered.drop_quotes()
            await socket.close()

    def _take(self, event: Event) -> None:
        if isinstance(event, MemberEvent):
            if isinstance(event, Rejected) and event.reason == "unit_down" and self._will_try_again(event):
                return
            if event.seq:
                if event.seq <= self._seen.get(event.unit, 0):
                    return
                self._seen[event.unit] = event.seq
        elif isinstance(event, Welcome):
            self._subscriptions.clear()  # whoever made them renews them on hearing the welcome
            self.unanswered.drop_quotes()
            self._replaying = self._seen.keys() & event.units.keys()
            self._epoch = event.epoch
            self._seen = {unit: self._seen.get(unit, seq) for unit, seq in event.units.items()}
            self._go_live_if_replayed()
        elif isinstance(event, UnitRestarted):
            self._seen.setdefault(event.unit, 0)  # it may be a new one
        elif isinstance(event, Resumed):
            self._replaying.discard(event.unit)
            self._go_live_if_replayed()
        self._on_event(event)
        self.unanswered.settle(event)

    def _will_try_again(self, refusal: Rejected) -> bool:
        """The refusal of a second copy says nothing of the first, which the unit may yet carry out."""
        sent = self.unanswered.answered_by(refusal)
        if sent is None or sent.sessions < 2:
            return False
        asyncio.get_running_loop().call_later(_TRY_AGAIN_SECONDS, self._try_again, sent, sent.sessions)
        return True

    def _try_again(self, sent: Sent, sessions: int) -> None:
        if sent in self.unanswered and sent.sessions == sessions and self.live.is_set():
            self._outbox.append(sent.data)
            self._to_write.set()

    def _go_live_if_replayed(self) -> None:
        if not self._replaying and not self.live.is_set():
            self._outbox = [*self._subscriptions, *self.unanswered.for_new_session()]
            self.problem = None
            self.live.set()
            self._to_write.set()

    async def _write(self, socket: ClientConnection) -> None:
        """All that was queued in one turn of the event loop goes in one frame."""
        await self.live.wait()
        with contextlib.suppress(ConnectionClosed):  # the reader sees it too, and reconnects
            while True:
                await self._to_write.wait()
                self._to_write.clear()
                commands, self._outbox = self._outbox, []
                for frame in _frames(commands):
                    await socket.send(frame, text=True)


def _frames(commands: list[bytes]) -> Iterator[bytes]:
    batch: list[bytes] = []
    size = 1
    for data in commands:
        if size + len(data) + 1 > MAX_FRAME_BYTES or len(batch) == MAX_COMMANDS_IN_FRAME:
            yield b"[%b]" % b",".join(batch)
            batch, size = [], 1
        batch.append(data)
        size += len(data) + 1
    if batch:
        yield b"[%b]" % b",".join(batch)
