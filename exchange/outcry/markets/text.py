"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path
from typing import Final

from outcry.protocol.errors import OutcryError

MAX_FILE_BYTES: Final = 50_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT: Final = {
    b"PK\x03\x04": "a workbook or a zip archive: save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook: save it as CSV",
    b"\x1f\x8b": "compressed: unpack it",
    b"PAR1\x15": "a Parquet file: export it as CSV",
    b"%PDF-": "a PDF document",
}


def read_text(path: Path) -> str:
    """Read a file however it was saved. Lines end in `\\n`, and there is no byte-order mark."""
    data = _read_bytes(path)
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise OutcryError(f"{path}: this is not text but {kind}")
    try:
        text = _decode(data)
    except UnicodeError:
        raise OutcryError(f"{path}: its text is damaged or cut short: save it again as UTF-8") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise OutcryError(f"{path}: this is not a text file: line {line} has a zero byte")
    # Old DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check beforehand
            if len(data) <= MAX_FILE_BYTES:
                return data
    except FileNotFoundError:
        raise OutcryError(f"{path}: there is no such file") from None
    except IsADirectoryError:
        raise OutcryError(f"{path}: this is a directory: name a file") from None
    except OSError as error:
        raise OutcryError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise OutcryError(f"{str(path)!r} is not a file name") from None
    raise OutcryError(f"{path}: the file is too large: the limit is {MAX_FILE_BYTES // 10**6} MB")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # These files are mostly ASCII, so in UTF-16 with no mark nearly every other byte is zero.
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding)
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Symbols, keys and numbers are ASCII, which the legacy code pages agree on.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
