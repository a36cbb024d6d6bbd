"""Numbers as programs have them: floats, Decimals, and what numpy and pandas hand out."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from outcry.clients import compose
from outcry.engine import Exchange
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.codec import decode_frame
from outcry.protocol.errors import OutcryError
from outcry.protocol.terms import Leg
from tests.exchange.engine.harness import S, build_market

ORDER = {"type": "order", "id": "a", "series": S, "side": "buy", "qty": 1}
IN_XYZ = {"id": "a", "class_": "XYZ"}
TERMS = {"id": "a", "series": S, "side": "buy"}
NO_NUMBERS = [
    float("nan"), float("inf"), -float("inf"), np.float64("nan"), np.float32("inf"), np.array(np.nan),
    Decimal("NaN"), Decimal("sNaN"), Decimal("-Infinity"), pd.NA, pd.NaT, np.datetime64("NaT", "s"),
    np.timedelta64("NaT", "s"), np.ma.masked,
]  # fmt: skip
PLACES = [
    ("price", lambda x: ORDER | {"price": x}),
    ("price", lambda x: c.Order(**TERMS, qty=1, price=x)),
    ("qty", lambda x: c.Order(**TERMS, qty=x)),
    ("origin", lambda x: c.Order(**TERMS, qty=1, origin=x)),
    ("legs[0].ratio", lambda x: c.Order(id="a", side="buy", qty=1, legs=[Leg(S, "buy", x), Leg(S, "sell")])),
    ("price", lambda x: c.Replace(**IN_XYZ, qty=1, price=x)),
    ("quotes[0].bid", lambda x: c.Quote(**IN_XYZ, quotes=[c.QuoteEntry(S, x, 1)])),
    ("quotes[0].ask_qty", lambda x: c.Quote(**IN_XYZ, quotes=[c.QuoteEntry(S, ask_qty=x)])),
    ("price", lambda x: c.Respond(**IN_XYZ, auction=1, qty=1, price=x)),
    ("price", lambda x: compose.cross("a", "aim", S, "buy", 1, x)),
    ("price", lambda x: c.SizeQuote(**TERMS, qty=250, price=x, contras=[])),
    ("contras[0].qty", lambda x: c.SizeQuote(**TERMS, qty=250, contras=[c.Contra("c", x, "firm")])),
    ("price", lambda x: c.LinkageReport(**IN_XYZ, linkage=1, qty=1, price=x)),
    ("close", lambda x: c.SetPhase(**IN_XYZ, phase="closed", close=x)),
    ("series", lambda x: c.CancelAll(id="a", series=x)),
    ("settings.price_band", lambda x: c.SetClass(**IN_XYZ, settings={"price_band": x})),
]  # fmt: skip


def answer(command):
    return Exchange(build_market()).send("B1", command)[0].event


@pytest.mark.parametrize("value", NO_NUMBERS, ids=repr)
def test_a_missing_or_infinite_value_is_refused_wherever_it_is(value):
    exchange = Exchange(build_market())
    for field, command in PLACES:
        ((_, _, event),) = exchange.send("B1", command(value))
        assert (type(event), event.id, event.seq) == (e.Rejected, "a", 0), (
            field
        )  # it never reached the engine
        assert event.text.startswith(f"{field} is "), event.text


@pytest.mark.parametrize(
    "price",
    [
        1.15,
        np.float64(1.15),
        np.float32(1.15),
        np.array(1.15),
        Decimal("1.150"),
        Fraction(23, 20),
        np.str_("1.15"),
    ],
    ids=repr,
)
def test_a_price_is_read_as_it_prints(price):
    assert answer(c.Order(**TERMS, qty=1, price=price)).price == "1.15"


@pytest.mark.parametrize(
    "qty", [np.int64(10), np.uint8(10), 10.0, np.float32(10), Decimal(10), Decimal("10.0")], ids=repr
)
def test_any_whole_number_is_a_size(qty):
    assert answer(c.Order(**TERMS, qty=qty, price="1.15")).qty == 10


@pytest.mark.parametrize(
    ("change", "hint"),
    [
        ({"price": 0.1 + 0.2}, "0.30000000000000004 has a fraction of a cent"),
        ({"price": np.float32(1.155)}, "1.155 has a fraction of a cent"),
        ({"price": True}, "got `bool`"),
        ({"price": pd.Series([1.15])}, "got `array`"),
        ({"price": 1j}, "price is 1j"),
        ({"qty": np.True_}, "got `bool`"),
        ({"qty": np.float64(1.5)}, "qty: Expected `int`"),
        ({"qty": Decimal("1e999999999")}, "qty"),
        ({"id": "\ud800"}, "id is"),
    ],
)
def test_nothing_is_rounded_or_guessed(change, hint):
    assert hint in answer(ORDER | change).text


def test_a_row_of_a_data_frame_is_an_order():
    row = pd.DataFrame({"qty": [3], "price": [1.15], "booth": [False]}).astype({"price": "float32"})
    fields = {name: row.at[0, name] for name in row} | {"side": np.array(["sell"])[0]}
    accepted = answer(ORDER | fields)
    assert (accepted.side, accepted.qty, accepted.price) == ("sell", 3, "1.15")


def test_words_that_look_like_missing_values_are_still_ids():
    assert answer(ORDER | {"id": "null NaN Infinity", "price": "1.15"}).id == "null NaN Infinity"


@pytest.mark.parametrize("value", [float("nan"), -float("inf")])
def test_a_frame_with_what_json_cannot_hold_is_told_so(value):
    for frame in (ORDER | {"price": value}, [ORDER | {"qty": value}]):
        (refusal,) = decode_frame(json.dumps(frame))
        assert refusal.reason == "malformed"
        assert "NaN and Infinity" in refusal.text


def test_a_frame_may_write_a_size_with_a_point():
    legs = [{"series": S, "side": "buy", "ratio": 2.0}, {"series": S, "side": "sell"}]
    (order,) = decode_frame(json.dumps(ORDER | {"qty": 10.0, "legs": legs, "price": 2.0}))
    assert repr((order.qty, order.legs[0].ratio, order.price)) == "(10, 2, '2.0')"


@pytest.mark.parametrize("time", [float("nan"), float("inf")])
def test_the_clock_cannot_be_run_to_no_time(time):
    with pytest.raises(OutcryError, match="number of seconds"):
        Exchange(build_market()).send("B1", ORDER, at=time)


def test_neither_library_is_imported():
    code = "import sys, outcry.clients.bots, outcry.engine; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
