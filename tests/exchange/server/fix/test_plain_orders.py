"""The short way in for a plain order, held to what the long way does."""

import random

import pytest

from outcry.protocol.limits import MAX_ID_LENGTH, MAX_QTY
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.trading.reading import Reader
from outcry.server.fix.trading.reports import Reports
from outcry.server.fix.trading.trading import Trading
from outcry.server.fix.wire.framing import frame
from outcry.server.fix.wire.message import FIX42, FIX44
from outcry.server.fix.wire.parser import parse
from outcry.server.fix.wire.shapes import Shapes
from outcry.server.router import Router

TIME = "20300104-14:30:00"
TOO_LONG = "x" * (MAX_ID_LENGTH + 1)
# Each field's usual value, and its others. None leaves it out.
FIELDS = {
    97: [None, "Y"],
    1: ["account", None, TOO_LONG],
    55: ["XYZ300104C00050000", "XYZ   300104C00050000", "XYZ", "no such series", None],
    54: ["1", "2", "5"],
    38: ["10", "010", "10.0", "1.5", "0", "-1", str(MAX_QTY), str(MAX_QTY + 1), None],
    40: ["2", "1", "3"],
    44: ["1.10", "-1", None],
    59: [None, "0", "1", "3", "4", "6"],
    15: [None, "USD", "EUR"],
    77: [None, "O"],
    111: [None, "5"],
    377: [None, "Y"],
}
ORIGINS = {FIX42: {204: [None, "0", "1", "3"]}, FIX44: {528: [None, "A", "P", "R", "W"], 529: [None, "5"]}}


class Session:
    def __init__(self, version, is_maker):
        self.memory, self.done = Memory(), []
        reports = Reports(version, "epoch", lambda type, body: self.done.append(type), lambda: 0)
        self.trading = Trading(
            self.memory, Reader(Router(), is_maker, None), reports, self.done.append, False
        )


@pytest.mark.parametrize("is_maker", [False, True])
@pytest.mark.parametrize("version", [FIX42, FIX44])
def test_both_ways_make_the_same_command_and_store_the_same_request(version, is_maker):
    rng, shapes, went_short = random.Random(0), Shapes(), 0
    short, long = Session(version, is_maker), Session(version, is_maker)
    for number in range(1, 1500):
        id = rng.choices([str(number), str(number - 1), TOO_LONG], [18, 1, 1])[0]
        choices = FIELDS | ORIGINS[version]
        fields = {
            tag: rng.choice(values) if rng.random() < 0.15 else values[0] for tag, values in choices.items()
        }
        text = "".join(f"{tag}={value}\x01" for tag, value in fields.items() if value is not None)
        header = f"35=D\x0134={number}\x0149=B1\x0152={TIME}\x0156=OUTCRY\x01"
        message = parse(frame(version, header + text, f"11={id}\x0121=1\x0160={TIME}\x01"), shapes)
        if message.fault is None:
            long.trading.take(message)
            if short.trading.take_if_plain(message, number):
                went_short += 1
            else:
                short.trading.take(message)
    assert short.done == long.done
    assert short.memory.save(True) == long.memory.save(True)
    assert 300 < went_short < len(long.done) - 300
