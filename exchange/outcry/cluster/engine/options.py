"""What `outcry engine` is told on its command line."""

from msgspec import Struct


class EngineOptions(Struct, frozen=True):
    unit: int
    snapshot_bytes: int
    takeover_after: float
    gateway_timeout: float
