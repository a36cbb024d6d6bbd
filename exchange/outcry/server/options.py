"""How a gateway listens, and its limits."""

from pathlib import Path

from msgspec import Struct


class Options(Struct, frozen=True):
    host: str = "127.0.0.1"
    port: int = 8750
    tls_cert: Path | None = None
    tls_key: Path | None = None
    origins: tuple[str, ...] = ()
    max_sessions: int = 4096
    max_member_sessions: int = 256
    login_timeout: float = 10.0
    dead_after: float = 20.0  # seconds without an answer to a ping
    fix_port: int | None = None
    fix_comp_id: str = "OUTCRY"
