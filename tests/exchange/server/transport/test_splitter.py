"""Our own reading and writing of plain frames, held to the `websockets` library's."""

import random

import pytest
from websockets.frames import Frame, Opcode

from outcry.server.transport.frames import Splitter, text_header

LIMIT = 100_000
EDGES = [0, 1, 125, 126, 127, 65_535, 65_536, LIMIT]


@pytest.mark.parametrize("length", EDGES)
def test_a_header_is_the_librarys(length):
    text = b"x" * length
    assert text_header(length) + text == Frame(Opcode.TEXT, text).serialize(mask=False)


def random_frames(rng):
    """Each one's bytes, and its message if it is a plain one."""
    for _ in range(300):
        text = bytes([rng.randrange(32, 127)]) * (
            rng.choice(EDGES) if rng.random() < 0.05 else rng.randrange(200)
        )
        ping = Frame(Opcode.PING, b"?")
        unusual = [
            [ping],
            [Frame(Opcode.BINARY, text)],
            [Frame(Opcode.TEXT, "é".encode())],
            [Frame(Opcode.TEXT, text, fin=False), ping, Frame(Opcode.CONT, text)],
        ]
        if rng.random() < 0.8:
            yield Frame(Opcode.TEXT, text).serialize(mask=True), text
        elif rng.random() < 0.1:
            yield Frame(Opcode.TEXT, text).serialize(mask=False), None
        else:
            yield from ((frame.serialize(mask=True), None) for frame in rng.choice(unusual))


@pytest.mark.parametrize("seed", range(10))
def test_however_a_stream_is_cut_its_frames_come_out_whole_and_in_order(seed):
    rng, splitter, taken = random.Random(seed), Splitter(LIMIT), []
    frames = list(random_frames(rng))
    stream, at = b"".join(data for data, _ in frames), 0
    while at < len(stream):
        size = rng.choice([1, 2, 3, 50, 3000, 100_000])
        splitter.feed(stream[at : at + size])
        at += size
        while (at >= len(stream) or rng.random() < 0.9) and (some := splitter.take()):
            taken += [("plain", each) for each in some] if isinstance(some, list) else [("other", some)]
    assert taken == [("other", data) if text is None else ("plain", text) for data, text in frames]


def test_a_whole_message_between_fragments_is_left_to_the_library():
    splitter = Splitter(LIMIT)
    frames = [Frame(Opcode.TEXT, b"a", fin=fin).serialize(mask=True) for fin in (False, True)]
    splitter.feed(b"".join(frames))
    assert [splitter.take(), splitter.take()] == frames


def test_a_frame_over_the_limit_is_given_up_at_its_header():
    splitter, header = Splitter(LIMIT), b"\x81\xff" + (LIMIT + 1).to_bytes(8)
    splitter.feed(header)
    assert splitter.take() == header
