"""Where an exchange is."""

from typing import Final
from urllib.parse import urlsplit

from outcry.protocol.errors import OutcryError, shown

DEFAULT_URL: Final = "ws://127.0.0.1:8750/v1/ws"
_SCHEMES: Final = {"ws": "ws", "wss": "wss", "http": "ws", "https": "wss"}


def socket_url(address: str) -> str:
    """Accept `HOST:PORT` and the `http://` address that the server prints, as well as the full URL."""
    try:
        parts = urlsplit(address if "://" in address else f"ws://{address}")
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0:
            return f"{_SCHEMES[parts.scheme]}://{parts.netloc}{parts.path.rstrip('/') or '/v1/ws'}"
    except ValueError:
        pass
    raise OutcryError(f"{shown(address)} is not an exchange's address: write it like {DEFAULT_URL}")
