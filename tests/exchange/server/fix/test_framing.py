"""Cutting a stream of bytes into messages."""

import random
import tracemalloc

import pytest

from outcry.protocol.errors import Refusal
from outcry.server.fix.wire.framing import MAX_MESSAGE_BYTES, Framer, frame

# 8=FIX.4.4| sums to 545, 9=5| to 172 and 35=0| to 214. 931 is 163 more than three times 256.
BEAT = b"8=FIX.4.4\x019=5\x0135=0\x0110=163\x01"


def soh(text):
    return text.replace("|", "\x01").encode("latin-1")


def cut(chunks, limit=MAX_MESSAGE_BYTES):
    framer, messages = Framer(limit), []
    for chunk in chunks:
        framer.feed(chunk)
        messages += iter(framer.next, None)
    return messages, framer.garbled, framer.pending


def bytewise(data):
    return [data[at : at + 1] for at in range(len(data))]


def at_random(rng, data):
    places = sorted(rng.randrange(len(data) + 1) for _ in range(rng.randrange(30)))
    return [data[start:end] for start, end in zip([0, *places], [*places, len(data)], strict=True)]


def test_frame_adds_the_length_and_the_checksum():
    assert frame("FIX.4.4", "35=0\x01") == BEAT


def test_frame_counts_bytes_and_escapes_what_latin_1_lacks():
    assert frame("FIX.4.2", "35=5\x0158=é€\x01").startswith(soh("8=FIX.4.2|9=16|35=5|58=é\\u20ac|10="))


def test_an_unfinished_message_is_held():
    for size in range(len(BEAT)):
        assert cut([BEAT[:size]]) == ([], 0, size)


GARBLED = {
    "checksum": "8=FIX.4.4|9=5|35=0|10=164|",
    "short checksum": "8=FIX.4.4|9=5|35=0|10=0|",
    "no checksum": "8=FIX.4.4|9=5|35=0|",
    "short length": "8=FIX.4.4|9=4|35=0|10=162|",
    "long length": "8=FIX.4.4|9=6|35=0|10=164|",
    "no length": "8=FIX.4.4|35=0|10=247|",
    "signed length": "8=FIX.4.4|9=+5|35=0|10=206|",
    "35 first": "35=0|9=5|10=000|",
    "35 fourth": "8=FIX.4.4|9=10|34=1|35=0|10=165|",
    "cut short": "8=FIX.4.",
    "another protocol": "GET / HTTP/1.1\r\n\r\n",
}


@pytest.mark.parametrize("text", GARBLED.values(), ids=GARBLED)
def test_a_garbled_message_is_dropped_and_the_next_is_found(text):
    data = BEAT + soh(text) + BEAT
    assert cut([data]) == cut(bytewise(data)) == ([BEAT, BEAT], 1, 0)


def test_a_length_that_reaches_into_the_next_message_loses_that_one_too():
    assert cut([soh("8=FIX.4.4|9=20|35=0|10=000|") + BEAT + BEAT]) == ([BEAT], 1, 0)


def test_a_message_inside_a_data_field_is_never_taken_for_one():
    outer = frame("FIX.4.4", f"35=5\x01354={len(BEAT)}\x01355={BEAT.decode()}\x01")
    assert cut([outer]) == ([outer], 0, 0)
    assert cut([outer.replace(b"35=5", b"35=6")]) == ([], 1, 0)


@pytest.mark.parametrize("length", ["101|35=0|", "101", "9" * 5000])
def test_a_length_over_the_limit_is_refused_before_the_body_comes(length):
    with pytest.raises(Refusal, match="100 at most") as refused:
        cut([soh("8=FIX.4.4|9=" + length)], limit=100)
    assert refused.value.reason == "frame_too_large"


def test_the_limit_itself_is_allowed_and_can_be_raised():
    framer = Framer(5)
    larger = frame("FIX.4.4", "35=AB\x01")
    framer.feed(BEAT + larger)
    assert framer.next() == BEAT
    framer.limit = 6
    assert framer.next() == larger


@pytest.mark.parametrize("opening", ["", "8=FIX", "8=FIX.4.4|", "8=FIX.4.4|9="])
@pytest.mark.parametrize("filler", ["x", "0", "|", "8=FIX"])
def test_endless_junk_is_not_kept(opening, filler):
    messages, garbled, pending = cut([soh(opening), *[soh(filler * 100)] * 20])
    assert not messages and garbled and pending < 50


@pytest.mark.parametrize("piece", [2, 16 << 10])
def test_a_long_message_takes_room_in_proportion_and_none_once_it_is_read(piece):
    framer, message = Framer(), frame("FIX.4.4", f"35=1\x01112={'x' * 50_000}\x01")
    tracemalloc.start()
    try:
        found = 0
        for at in range(0, len(message), piece):
            framer.feed(message[at : at + piece])
            found += list(iter(framer.next, None)).count(message)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert found == 1
    assert peak < 4 * len(message)
    assert kept < len(message) / 10


@pytest.mark.parametrize("seed", range(20))
def test_how_a_damaged_stream_is_cut_makes_no_difference(seed):
    rng = random.Random(seed)
    sent = [frame("FIX.4.2", f"35=1\x01112={rng.randbytes(rng.randrange(40)).decode('latin-1')}\x01")]
    sent += [frame("FIX.4.4", f"35=1\x01112={n}\x01") for n in range(30)]
    assert cut(at_random(rng, b"".join(sent))) == (sent, 0, 0)

    data = bytearray(b"".join(sent))
    for _ in range(6):
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.choice([b"", b"\x01", b"8=FIX", b"=", rng.randbytes(2)])
    messages, *_ = whole = cut([bytes(data)])
    assert len(messages) > 10 and set(messages) <= set(sent)
    assert cut(at_random(rng, bytes(data))) == cut(bytewise(bytes(data))) == whole
