"""One member's link to the exchange, which outlives any one socket.

After a drop it logs in again and resumes from the last `seq` seen. The replay answers the commands that
got through; the rest are sent again under the same ids, which the exchange never takes twice, unless their
callers have given them up.
"""

import asyncio
import contextlib
import itertools
import logging
import secrets
from collections.abc import Callable
from typing import Final

import msgspec
from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed, WebSocketException

from outcry.clients.address import socket_url
from outcry.clients.answers import OnAnswer, Sent, Unanswered
from outcry.clients.errors import Disconnected, refusal_in
from outcry.clients.login import log_in
from outcry.clients.outbox import Outbox
from outcry.clients.resume import ResumePoint
from outcry.clients.retry import Retry
from outcry.protocol.codec import UNREADABLE, decode_events, encode, read_back, rejection
from outcry.protocol.commands import Cancel, Command, Login, Replace, Subscribe, Unsubscribe
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.events import Event, Rejected, Resumed, Welcome
from outcry.protocol.limits import MAX_FRAME_BYTES
from outcry.protocol.values import plain

_WORTH_RETRYING: Final = ("too_many_sessions", "too_many_attempts", "unit_down", "login_timeout")
_CANNOT_RESUME: Final = ("bad_epoch", "bad_resume")
_LOGIN_SECONDS: Final = 15
_TRY_AGAIN_SECONDS: Final = 1.0

log = logging.getLogger(__name__)


class Connection:
    """Call `send` at any time while `run` is running. Each event goes to `on_event` once, in order.

    With `start_over`, an exchange that comes back with a new journal is joined as if for the first time.
    `resume` is where an earlier process left off, and `on_lost` is called as each session ends.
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
        resume: ResumePoint | None = None,
        on_lost: Callable[[], None] = lambda: None,
    ) -> None:
        self.url = socket_url(url)
        self.live = asyncio.Event()  # logged in, and any replay is over
        self.unanswered = Unanswered()
        self.problem: OutcryError | None = None  # why it is not live, once it has been
        self._login = plain(login)
        self._on_event = on_event
        self._wait = wait
        self._retry_for = retry_for
        self._history = history
        self._start_over = start_over
        self._resume = resume or ResumePoint()
        self._on_lost = on_lost
        self._subscriptions: list[Sent] = []
        self._outbox = Outbox(self.unanswered.drop)
        prefix = secrets.token_hex(5)  # ids stay taken all day, so each run needs its own
        self._ids = (f"{prefix}-{number}" for number in itertools.count(1))

    @property
    def units(self) -> set[int]:
        return set(self._resume.seqs)

    def new_id(self) -> str:
        return next(self._ids)

    def send(
        self,
        command: Command,
        on_answer: OnAnswer | None = None,
        is_given_up: Callable[[], bool] | None = None,
    ) -> Rejected | None:
        """Queue a command. One that the exchange could not even read is not sent: its refusal is returned."""
        if isinstance(command, Cancel | Replace) and command.request_id is None:
            command = msgspec.structs.replace(command, request_id=self.new_id())
        if isinstance(read := read_back(command), Rejected):
            return read
        sent = Sent(read, encode(read), on_answer, is_given_up, int(self.live.is_set()))
        if len(sent.data) + 2 > MAX_FRAME_BYTES:
            return rejection(read, Refusal("too_large", "the command is over 1 MiB: split it"))
        if not isinstance(command, Subscribe | Unsubscribe):
            self.unanswered.add(sent)
        elif not self.live.is_set():
            self._subscriptions.append(sent)
        if self.live.is_set():
            self._outbox.add(sent)
        return None

    async def run(self) -> None:
        """Runs until cancelled. Raises `Refusal` if the exchange bars it, `Disconnected` on giving up."""
        retry = Retry(self._wait)
        try:
            if self._history:  # only a welcome says which units there are to replay
                socket, (welcome, *_) = await self._log_in(retry)
                await socket.close()
                assert isinstance(welcome, Welcome)
                self._resume = ResumePoint(welcome.epoch, dict.fromkeys(welcome.units, 0))
            while True:
                ending = await self._run_session(*await self._log_in(retry))
                if isinstance(ending, Refusal) and ending.reason == "credentials_changed":
                    raise ending
                if not self._resume.replaying:  # a session that ends in its replay counts as a failed login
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
            point = self._resume
            login = msgspec.structs.replace(self._login, epoch=point.epoch, resume=point.seqs or None)
            try:
                return await asyncio.wait_for(log_in(self.url, login), _LOGIN_SECONDS)
            except Refusal as refusal:
                if refusal.reason in _CANNOT_RESUME:
                    self._on_journal_gone(refusal.reason)
                elif refusal.reason not in _WORTH_RETRYING:
                    raise
                problem = refusal
            except (OSError, EOFError, WebSocketException, *UNREADABLE) as error:
                why = "nothing is listening there" if isinstance(error, ConnectionRefusedError) else error
                problem = Disconnected(f"cannot reach an exchange at {self.url}: {str(why) or 'no answer'}")
            await retry.after(problem)

    def _on_journal_gone(self, reason: str) -> None:
        """Nothing is sent again: it was meant for a market that has gone."""
        text = f"{self.url} no longer has the journal that held this session's orders and fills"
        if not (self._start_over and reason == "bad_epoch"):
            raise Refusal(reason, f"{text}: start again") from None
        log.warning("%s is starting over: %s", self._login.member, text)
        self._resume.epoch, self._resume.seqs = None, {}
        self.unanswered.drop_all()

    async def _run_session(self, socket: ClientConnection, events: list[Event]) -> OutcryError:
        """Returns why the session ended."""
        writer = asyncio.create_task(self._write(socket))
        ending: OutcryError = Disconnected(f"the connection to {self.url} was lost")
        try:
            with contextlib.suppress(ConnectionClosed):
                while True:
                    for event in events:
                        if isinstance(event, Rejected) and event.command is None:  # it ends the session
                            ending = refusal_in(event)
                        self._receive(event)
                    events = decode_events(await socket.recv(decode=False))
            self.problem = ending
            self._on_lost()
            return ending
        finally:
            writer.cancel()
            self.live.clear()
            self.unanswered.drop_quotes()
            await socket.close()

    def _receive(self, event: Event) -> None:
        if isinstance(event, Rejected) and event.reason == "unit_down" and self._will_try_again(event):
            return
        if self._resume.has_seen(event):
            return
        self._resume.advance(event)
        if isinstance(event, Welcome):
            self._subscriptions.clear()  # whoever made them renews them on hearing the welcome
            self.unanswered.drop_quotes()
        if isinstance(event, Welcome | Resumed):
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
            self._outbox.add(sent)

    def _go_live_if_replayed(self) -> None:
        if not self._resume.replaying and not self.live.is_set():
            self._outbox.restart_with([*self._subscriptions, *self.unanswered.for_new_session()])
            self.problem = None
            self.live.set()

    async def _write(self, socket: ClientConnection) -> None:
        await self.live.wait()
        await self._outbox.write_to(socket)
