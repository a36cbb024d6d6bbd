"""Output that may hold a user's text, such as an id or a path. Control characters are shown as escapes."""

import json
import logging
import sys
from typing import TextIO

from outcry.protocol.codec import encode
from outcry.records.text import printable


def say(line: str, file: TextIO | None = None) -> None:
    encoding = getattr(file or sys.stdout, "encoding", None) or "utf-8"  # which may lack a name's letters
    print(printable(line).encode(encoding, "backslashreplace").decode(encoding), file=file)


def printable_json(value: object) -> str:
    """The encoder escapes only what JSON demands, which leaves out 8-bit and bidirectional controls."""
    text = encode(value).decode()
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else json.dumps(each)[1:-1] for each in text)


class PrintableFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))
