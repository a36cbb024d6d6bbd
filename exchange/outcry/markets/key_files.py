"""A member's key on disk: one line, which only its owner can read."""

import os
from pathlib import Path

from outcry.markets.text import is_undecoded, read_text, stripped
from outcry.protocol.errors import OutcryError


def read_key(path: Path) -> str:
    key = stripped(read_text(path, guess=False))
    if not key or "\n" in key:
        raise OutcryError(f"{path}: a key file holds one line, the key")
    if is_undecoded(key):
        raise OutcryError(f"{path}: the key has letters in a legacy code page: save it as UTF-8")
    return key


def write_key(path: Path, key: str) -> None:
    """Make a key file that is private from its first moment. One that exists is never replaced."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if os.path.lexists(path):
            raise OutcryError(f"{path}: already exists, and a key is never overwritten")
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
            file.write(key + "\n")
    except OSError as error:
        raise OutcryError(f"{path}: cannot be written: {error.strerror}") from None
