"""Fields, groups and session-level faults."""

import random
from decimal import Decimal

import pytest

from outcry.server.fix.wire.dictionary import LENGTH_OF, dictionary_of
from outcry.server.fix.wire.formats import FORMATS
from outcry.server.fix.wire.framing import frame
from outcry.server.fix.wire.message import FIX42, FIX44, Fields
from outcry.server.fix.wire.parser import parse, read_timestamp
from outcry.server.fix.wire.shapes import Shapes

NOW = "20300102-03:04:05"
HEADER = f"34=7|49=B1|52={NOW}|56=OUTCRY|"
ORDER = f"35=D|{HEADER}11=a|21=1|55=XYZ|54=1|60={NOW}|40=2|"
versions = pytest.mark.parametrize("version", [FIX42, FIX44])


def contents(fields):
    return fields.values, {
        tag: [contents(each) for each in entries] for tag, entries in fields.groups.items()
    }


def read(text, version=FIX44):
    return parse(frame(version, text.replace("|", "\x01")))


FAULTS = [
    (ORDER + "999=x|", 0, 999),
    (ORDER + "0=x|", 0, 0),
    (ORDER + "-1=x|", 0, -1),
    (ORDER + "5000=x|", 0, 5000),
    (ORDER + "038=1|", 0, 38),
    (ORDER + "qty=1|", 0, None),
    (ORDER + "|", 0, None),
    (ORDER + "9" * 5000 + "=1|", 0, None),
    (ORDER + "78=2|79=a|999=x|79=b|", 0, 999),
    (ORDER.replace("56=OUTCRY|", ""), 1, 56),
    (f"35=D|{HEADER}40=1|", 1, 11),
    (f"35=i|{HEADER}117=q|296=1|302=s|311=XYZ|295=1|299=e|", 1, 304),
    (ORDER + "112=x|", 2, 112),
    (ORDER + "79=a|", 2, 79),
    (ORDER + "58=|", 4, 58),
    (ORDER + "38|", 4, 38),
    (ORDER.replace("56=OUTCRY", "56="), 4, 56),
    (ORDER.replace("54=1", "54=Z"), 5, 54),
    (ORDER + "18=6 !|", 5, 18),
    (ORDER + "167=BOO|", 5, 167),
    (ORDER.replace("54=1", "54=12"), 6, 54),
    *[
        (ORDER + f"38={bad}|", 6, 38)
        for bad in ["+200", "1e3", "NaN", "1_0", " 1", "1\n", ".", "²", "9" * 19]
    ],
    *[(ORDER + f"126={bad}|", 6, 126) for bad in ["20300102", "20300230-00:00:00", "20300102-24:00:00"]],
    (ORDER + "126=00000101-00:00:00|", 6, 126),
    (ORDER + "377=y|", 6, 377),
    (ORDER + "78=-1|", 6, 78),
    (ORDER + "354=2|355=abc|", 6, 355),
    (ORDER + "354=999999|355=abc|", 6, 355),
    (f"35=*|{HEADER}", 11, None),
    (ORDER + "40=2|", 13, 40),
    (f"35=0|{HEADER}34=8|", 13, 34),
    (ORDER + "78=1|79=a|80=1|80=2|", 13, 80),
    (f"35=1|112=x|{HEADER}", 14, 34),
    (ORDER + "93=1|89=x|38=1|", 14, 38),
    (ORDER + "386=3|336=a|336=b|", 16, 386),
    (ORDER + "386=1|336=a|336=b|", 16, 386),
    (ORDER + "78=1|80=1|79=a|", 16, 78),
    (ORDER + "386=100000|" + "336=a|" * 100_000, 99, None),
    (f"35=8|{HEADER}999=x|", 0, 999),
    (f"35=8|{HEADER}37=|", 4, 37),
    (f"35=8|37=x|{HEADER}", 14, 34),
]


@versions
@pytest.mark.parametrize(("text", "reason", "tag"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_has_its_reason_and_tag_and_the_header_is_still_read(version, text, reason, tag):
    message = read(text, version)
    assert (message.fault.reason, message.fault.tag) == (reason, tag)
    assert (message.values[34], message.values[49], message.values[52]) == ("7", "B1", NOW)


def test_a_fault_names_the_field_and_what_it_should_be():
    fault = read(ORDER + "38=+200|").fault
    assert fault.text == "OrderQty (38) must be a plain number, such as 200 or -1.05, not '+200'"


def test_each_version_has_its_own_tags_and_types():
    assert read(ORDER + "204=3|18=f 6|", FIX42).fault is None
    assert read(ORDER + "528=W|529=5|18=f|", FIX44).fault is None
    assert read(ORDER + "204=0|", FIX44).fault.reason == read(ORDER + "528=A|", FIX42).fault.reason == 0
    assert read(f"35=AB|{HEADER}", FIX42).fault.reason == 11


def test_an_unknown_version_is_a_fault():
    message = read(f"35=0|{HEADER}", "FIX.4.1")
    assert (message.version, message.fault.tag, message.values[34]) == ("FIX.4.1", 8, "7")


def test_a_malformed_header_field_is_left_out():
    assert 34 not in read(ORDER.replace("34=7", "34=x")).values


def test_a_type_that_the_exchange_does_not_take_may_have_any_known_tags():
    message = read(f"35=8|{HEADER}38=lots|38=more|354=1|355=||")
    assert (message.type, message.fault, 38 in message.values) == ("8", None, False)


def test_a_data_field_holds_any_bytes():
    message = read(f"35=A|{HEADER}98=0|95=15|96=|95=1|96=x|34=\xff|108=30|", FIX42)
    assert message.fault is None
    assert (message.values[96], message.values[108]) == ("\x0195=1\x0196=x\x0134=\xff", "30")


@pytest.mark.parametrize("fields", ["554=a|554=SECRET|", "554=a|SECRET|", "95=1|96=SECRET|", "925=SECRET|"])
def test_a_key_is_never_quoted(fields):
    message = read(f"35=A|{HEADER}98=0|108=30|{fields}")
    assert message.fault and "SECRET" not in f"{message.fault} {message}"


def test_groups_nest_and_may_be_empty():
    message = read(f"35=i|{HEADER}117=q|453=0|296=1|302=s|295=2|299=a|132=1|299=b|304=2|1=mine|")
    entries = [({299: "a", 132: "1"}, {}), ({299: "b"}, {})]
    assert contents(message)[1] == {453: [], 296: [({302: "s", 295: "2", 304: "2"}, {295: entries})]}
    assert (message.fault, message.values[1]) == (None, "mine")


def test_an_equals_sign_in_a_value_does_not_make_a_field():
    assert read(ORDER + "58=a|1=b|").values[1] == "b"
    assert read(ORDER + "58=a=1|b|").fault.reason == 0
    assert read(ORDER + "58=a=1=b|").values[58] == "a=1=b"


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("19700101-00:00:00", 0),
        ("19700102-01:01:01.500", 86_400 + 3_661.5),
        ("19700101-00:00:01.000250", 1.00025),
        ("19700101-00:00:00.000000125", 125e-9),
        ("19701231-23:59:60", 365 * 86_400),
    ],
)
def test_timestamps(text, seconds):
    assert read(ORDER + f"126={text}|").fault is None
    assert read_timestamp(text) == seconds


SAMPLES = {
    "text": ["a", "x y", "é=1"],
    "list": ["a b"],
    "char": ["1"],
    "flag": ["Y", "N"],
    "int": ["0", "-12", "007"],
    "count": ["0", "12"],
    "float": ["1", "-1.05", ".5", "2."],
    "timestamp": [NOW, NOW + ".123456"],
    "date": ["20300118"],
    "month": ["203001", "20300118", "203001w3"],
    "day": ["5", "18"],
}
SAMPLES_OF = {FORMATS[kind]: samples for kind, samples in SAMPLES.items()}


def make_up(rng, layout, into, density, in_group=False):
    """Fill `into` with sound fields, and return them as text, in any order that FIX allows."""
    fields = [f for f in layout.fields.values() if f.tag not in (8, 9, 35, *LENGTH_OF.values())]
    opener = [fields.pop(0)] if in_group else []
    chosen = [field for field in fields if field.tag in layout.required or rng.random() < density]
    text = ""
    for field in opener + rng.sample(chosen, len(chosen)):
        tag, entries = field.tag, ""
        if tag in layout.groups:
            into.groups[tag] = [Fields({}, {}) for _ in range(int(rng.choice(field.choices or "012")))]
            entries = "".join(make_up(rng, layout.groups[tag], e, density, True) for e in into.groups[tag])
            value = str(len(into.groups[tag]))
        elif tag in LENGTH_OF:
            value = "".join(rng.choices(["\x01", "=", "10=", "\x0195=1", "\xfe"], k=rng.randint(1, 5)))
            into.values[LENGTH_OF[tag]] = str(len(value))
            text += f"{LENGTH_OF[tag]}={len(value)}\x01"
        else:
            value = rng.choice(field.choices or SAMPLES_OF[field.format])
        into.values[tag] = value
        text += f"{tag}={value}\x01{entries}"
    return text


def sound_message(rng, version):
    dictionary = dictionary_of(version)
    type, density = rng.choice(list(dictionary.bodies)), rng.choice([0, 0.05, 0.3])
    fields = Fields({8: version, 35: type}, {})
    parts = [make_up(rng, layout, fields, density) for layout in (dictionary.header, dictionary.bodies[type])]
    return f"35={type}\x01" + "".join(parts), fields


@versions
@pytest.mark.parametrize("seed", range(3))
def test_any_sound_message_is_read_back_as_it_was_made(version, seed):
    rng, shapes = random.Random(seed), Shapes()
    for _ in range(100):
        text, made = sound_message(rng, version)
        for _ in ("its shape is new", "and then known"):
            message = parse(frame(version, text), shapes)
            del message.values[9], message.values[10]
            assert (message.fault, contents(message)) == (None, contents(made))


def convert_all(dictionary, fields):
    readers = {"int": int, "count": int, "day": int, "float": Decimal, "timestamp": read_timestamp}
    for kind, reader in readers.items():
        for tag, value in fields.values.items():
            if dictionary.fields[str(tag)].format == FORMATS[kind]:
                assert abs(reader(value)) < 10**18
    for entries in fields.groups.values():
        for entry in entries:
            convert_all(dictionary, entry)


DAMAGE = [
    "",
    "\x01",
    "=",
    "-",
    "0",
    ".",
    "9" * 30,
    "\xb2",
    "\x0195=3\x0196=",
    "\x0178=2\x01",
    "\x0110=1\x01",
    "\x0134=1",
]


@versions
@pytest.mark.parametrize("seed", [0, 1, *[pytest.param(n, marks=pytest.mark.long) for n in range(2, 30)]])
def test_a_damaged_message_is_read_the_same_both_ways_and_its_values_convert(version, seed):
    rng = random.Random(seed)
    reasons, shapes = set(), Shapes()
    for _ in range(100):
        sound, _ = sound_message(rng, version)
        parse(frame(version, sound), shapes)
        for _ in range(10):
            at = rng.randrange(3, len(sound))
            data = frame(version, sound[:at] + rng.choice(DAMAGE) + sound[at + rng.randrange(4) :])
            message, in_full = parse(data, shapes), parse(data)
            assert (message.version, message.type, message.fault) == (
                in_full.version,
                in_full.type,
                in_full.fault,
            )
            assert contents(message) == contents(in_full)
            convert_all(dictionary_of(version), message)
            reasons.add(message.fault and message.fault.reason)
    assert {None, 0, 4, 6} <= reasons <= {None, 0, 1, 2, 4, 5, 6, 11, 13, 14, 16}


def test_any_bytes_at_all_give_a_fault():
    rng = random.Random(0)
    pieces = [
        b"8=FIX.4.4\x01",
        b"9=5\x01",
        b"35=D\x01",
        b"35=8\x01",
        *[text.encode("latin-1") for text in DAMAGE],
    ]
    for _ in range(2000):
        assert parse(b"".join(rng.choices(pieces, k=rng.randrange(8)))).fault
