"""What passes between a run and a bot's process: one line of JSON each way at a time, and never code."""

from msgspec import Raw, Struct

from outcry.protocol.events import WireEvent


class Limits(Struct, frozen=True):
    """The same for every bot."""

    latency: float = 0.005  # seconds, each way
    budget: float = 5.0  # seconds of computing that it may have saved up
    memory: int = 1000  # MB


class Start(Struct):
    """The first request. `seed` is the bot's own, not the world's."""

    path: bytes
    member: str
    seed: int
    quotes: dict[str, tuple[int | None, int | None]]
    limits: Limits


class Turn(Struct, array_like=True):
    """All that reaches the bot before `until`, with the times. Without `until`, the run is over."""

    until: int | None
    deliveries: list[tuple[int, list[WireEvent]]]


class Failure(Struct):
    reason: str
    traceback: str = ""
    time: int = 0  # the bot's, once it has had a turn


class Answer(Struct, omit_defaults=True):
    """`sent` has commands, with the times at which they left. `printed` comes only with the last answer."""

    sent: list[tuple[int, list[Raw]]] = []
    wake_at: int | None = None
    failure: Failure | None = None
    printed: str = ""
