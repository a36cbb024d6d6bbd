"""A process's connection to NATS, and asking JetStream until it answers."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Final, TypeVar

from nats.aio.client import Client
from nats.errors import Error as NatsError
from nats.js.errors import APIError

from outcry.cluster.connection.address import Address
from outcry.journal.batch import JournalError, OutOfReach
from outcry.protocol.errors import OutcryError

log = logging.getLogger("outcry")

T = TypeVar("T")

REQUEST_SECONDS: Final = 2.0
PATIENCE: Final = 30.0  # seconds. NATS takes 4 to 9 to elect a stream's new leader, and may need two tries
_CONNECT_SECONDS: Final = 10.0
_OLDEST_SERVER: Final = (2, 12)
_LARGEST_PIECE: Final = 512 << 10
_ROOM_FOR_HEADERS: Final = 512
_RETRY_SECONDS: Final = 0.05
_WARN_EVERY: Final = 5.0
_OUT_OF_ROOM_OR_DISABLED: Final = (10002, 10023, 10039, 10047, 10076)


class Unavailable(OutOfReach):
    """JetStream gives no answer for now."""


class Bus:
    def __init__(self, address: Address, patience: float) -> None:
        self.address = address
        self.client = Client()
        self.jetstream = self.client.jetstream(timeout=REQUEST_SECONDS)
        self._patience = patience
        self._problem = "no answer"
        self._given_up = asyncio.Event()
        self._warned_at = -_WARN_EVERY

    def subject(self, *tokens: object) -> str:
        return ".".join(map(str, (self.address.name, *tokens)))

    @property
    def piece_bytes(self) -> int:
        """Anything longer is cut up, to fit the server's largest payload."""
        return min(_LARGEST_PIECE, self.client.max_payload - _ROOM_FOR_HEADERS)

    async def publish(self, subject: str, data: bytes) -> None:
        """At most once. Whoever needs more must notice the loss."""
        with suppress(NatsError):
            await self.client.publish(subject, data)

    async def retry(self, doing: str, attempt: Callable[[], Awaitable[T]]) -> T:
        """Try again through elections and reconnections, for as long as this process's patience lasts."""
        began = time.monotonic()
        while True:
            try:
                return await attempt()
            except (NatsError, TimeoutError, Unavailable) as error:
                problem = str((error.description if isinstance(error, APIError) else error) or "")
                problem = problem or "no answer. Is JetStream enabled there?"
                if _is_final(error) or self.client.is_closed:
                    raise JournalError(f"cannot {doing} at {self.address}: {problem}") from None
            waited = time.monotonic() - began
            if waited > self._patience:
                raise Unavailable(f"cannot {doing} at {self.address}: {problem}")
            if waited > REQUEST_SECONDS:
                self._warn("waiting for JetStream", f"cannot {doing}: {problem}")
            await asyncio.sleep(_RETRY_SECONDS)

    async def watch(self) -> None:
        """Raise if the connection ends for good, as it does when the server withdraws the credentials."""
        await self._given_up.wait()
        raise OutcryError(f"NATS at {self.address} closed the connection: {self.client.last_error}")

    async def open(self) -> None:
        address = self.address
        connecting = asyncio.create_task(
            self.client.connect(
                list(address.servers),
                user=address.user,
                password=address.password,
                token=address.user if address.password is None else None,
                name="outcry",
                max_reconnect_attempts=-1,
                reconnect_time_wait=0.1,  # type: ignore[arg-type]
                ping_interval=1,
                error_cb=self._on_error,
                closed_cb=self._on_closed,
            )
        )
        refused = asyncio.create_task(self._given_up.wait())
        try:
            await asyncio.wait(
                [connecting, refused], timeout=_CONNECT_SECONDS, return_when=asyncio.FIRST_COMPLETED
            )
            if not connecting.done() or connecting.exception():
                raise OutcryError(f"cannot connect to NATS at {address}: {self._problem}")
        finally:
            connecting.cancel()
            refused.cancel()
        version = self.client.connected_server_version
        if (version.major, version.minor) < _OLDEST_SERVER:
            raise OutcryError(f"NATS at {address} is {version.major}.{version.minor}: use 2.12 or later")

    async def close(self) -> None:
        if self.client.is_connected:
            with suppress(NatsError, OSError, TimeoutError):
                await asyncio.wait_for(self.client.close(), REQUEST_SECONDS)

    async def _on_error(self, error: Exception) -> None:
        if self._given_up.is_set():  # what follows a refusal must not hide it
            return
        self._problem = str(error) or "no answer"
        if "authorization violation" in self._problem.lower():
            self._problem = "it refused the credentials. Give them in the URL, or NATS_USER and NATS_PASSWORD"
            self._given_up.set()
        elif self.client.is_connected or self.client.is_reconnecting:
            self._warn("trouble with NATS", self._problem)

    async def _on_closed(self) -> None:
        self._given_up.set()

    def _warn(self, event: str, problem: str) -> None:
        if time.monotonic() - self._warned_at > _WARN_EVERY:
            self._warned_at = time.monotonic()
            log.warning(event, extra={"problem": problem})


def _is_final(error: Exception) -> bool:
    if not isinstance(error, APIError):
        return False
    is_full = "maximum" in (error.description or "")
    return error.code == 400 or error.err_code in _OUT_OF_ROOM_OR_DISABLED or is_full


@asynccontextmanager
async def connected(address: Address, patience: float = PATIENCE) -> AsyncIterator[Bus]:
    bus = Bus(address, patience)
    try:
        await bus.open()
        yield bus
    finally:
        await bus.close()
