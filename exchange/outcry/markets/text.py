"""The one place where a user's file becomes text."""

import codecs
import re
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
_NOT_TEXT: Final[dict[bytes | tuple[bytes, ...], str]] = {
    b"PK\x03\x04": "a workbook, a document or a zip archive: save it as CSV or plain text, or unpack it",
    b"\xd0\xcf\x11\xe0": "an old or protected Office file: save it as CSV or plain text",
    (b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"): "compressed: unpack it",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1": "an Arrow or Feather file: export it as CSV",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a word processor's document: save it as plain text",
}
# What web pages and word processors put where a space, or nothing, seems to be. The last of the spaces is
# the no-break space of the legacy code pages, left undecoded.
_SPACES: Final = "\u00a0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\udca0"
_UNSEEN: Final = "\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff"
_STRING_OR_ODD: Final = re.compile(
    rf"""(?P<string>"(?:\\.|[^"\\\n])*+"?|'[^'\n]*'?)|(?P<space>[{_SPACES}])|[{_UNSEEN}]"""
)
_UNDECODED: Final = re.compile("[\udc80-\udcff]")


class NotText(OutcryError):
    """A file of some other kind."""


def read_text(path: Path, encoding: str | None = None, *, guess: bool = True) -> str:
    """Read a file however it was saved, as `decode` does."""
    try:
        return decode(read_bytes(path), encoding, guess=guess)
    except OutcryError as error:
        raise OutcryError(f"{path}: {error}") from None


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                data = file.read(limit + 1)  # a pipe has no size to check beforehand
            if len(data) <= limit:
                return data
    except FileNotFoundError:
        raise OutcryError("there is no such file") from None
    except IsADirectoryError:
        raise OutcryError("this is a directory: name a file") from None
    except OSError as error:
        raise OutcryError(f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise OutcryError("this is not a file name") from None
    raise OutcryError(f"the file is too large: the limit is {limit // 10**6} MB")


def decode(data: bytes, encoding: str | None = None, *, guess: bool = True) -> str:
    """Lines end in `\\n`, and there is no byte-order mark.

    Nothing in a file says which legacy code page it is in. They agree on ASCII, so a `guess` does no harm to
    symbols and numbers. Where every letter counts, turn it off and ask `is_undecoded` of what is used.
    """
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise NotText(f"this is not text but {kind}")
    try:
        text = _decode(data, encoding, guess)
    except UnicodeError:
        problem = f"is not in {encoding}" if encoding else "is damaged or cut short"
        raise NotText(f"its text {problem}: save it again as UTF-8") from None
    except LookupError:
        raise OutcryError(f"{encoding!r} is not the name of an encoding, such as cp1252") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise NotText(f"this is not a text file: line {line} has a zero byte")
    # Old DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, given: str | None, guess: bool) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if given and not data.startswith(codecs.BOM_UTF8):
        return data.decode(given)
    # These files are mostly ASCII, so in UTF-16 with no mark nearly every other byte is zero.
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding)
    try:
        return data.decode(errors="strict" if guess else "surrogateescape")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def is_undecoded(text: str) -> bool:
    """Whether text that was read without a guess has bytes of a legacy code page."""
    return _UNDECODED.search(text) is not None


def with_plain_spaces(text: str) -> str:
    """Make TOML or JSON what it looks like. Text in quotes is the user's, and stays as it is."""
    if text.isascii():
        return text
    return _STRING_OR_ODD.sub(lambda found: found["string"] or (" " if found["space"] else ""), text)


def stripped(text: str) -> str:
    """Without whatever cannot be seen at either end."""
    blanks = "".join(set(re.findall(rf"[\s{_SPACES}{_UNSEEN}]", text)))
    return text.strip(blanks)


def without_fence(text: str) -> str:
    """Blank the marks around an example that was copied from Markdown. Lines keep their numbers."""
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text)
