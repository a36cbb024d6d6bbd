"""How hard to push, and what came of it."""

import math
from collections.abc import Sequence
from typing import Final

from msgspec import Struct

from outcry.protocol.errors import OutcryError
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME

MAX_COMMANDS: Final = 5_000_000  # all are encoded beforehand, at about 300 bytes each


class Plan(Struct, frozen=True, kw_only=True):
    """`commands` and `rate` (a second; None is flat out) are for all clients together, the rest for each.

    The run ends early if no answer comes for `patience` seconds.
    """

    commands: int = 100_000
    clients: int = 1
    per_frame: int = 1
    in_flight: int = 200
    rate: float | None = None
    patience: float = 10.0

    def __post_init__(self) -> None:
        if not 1 <= self.commands <= MAX_COMMANDS:
            raise OutcryError(f"a run is of 1 to {MAX_COMMANDS:,} commands, not {self.commands:,}")
        if not 1 <= self.clients <= self.commands:
            raise OutcryError("there must be at least one client, and a command for each")
        if not 1 <= self.per_frame <= MAX_COMMANDS_IN_FRAME:
            raise OutcryError(f"a frame holds 1 to {MAX_COMMANDS_IN_FRAME:,} commands")
        if self.in_flight < self.per_frame:
            raise OutcryError(
                f"{self.in_flight} in flight is less than one frame of {self.per_frame}: raise it"
            )
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise OutcryError("the rate must be a number above zero")


class Latency(Struct, frozen=True):
    """Milliseconds from when a command was due to be sent until its answer was read."""

    p50: float
    p99: float
    p99_9: float
    max: float

    @classmethod
    def of(cls, seconds: Sequence[float]) -> "Latency":
        """By nearest rank, so that each figure is one that was measured."""
        ranked = sorted(seconds)
        ranks = (-(-len(ranked) * per_mille // 1000) for per_mille in (500, 990, 999, 1000))
        return cls(*(round(1000 * ranked[rank - 1], 3) for rank in ranks))


class Report(Struct, frozen=True, kw_only=True):
    """`rejected` counts refusals by reason; they are among the `answered`.

    `client_cpu` is the part of one core that the load client used: near 1, it was the limit.
    """

    commands: int
    answered: int
    unanswered: int
    rejected: dict[str, int]
    seconds: float
    per_second: float
    latency_ms: Latency | None
    client_cpu: float
    problems: list[str]
