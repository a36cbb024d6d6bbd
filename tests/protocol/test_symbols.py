import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outcry.protocol.errors import Refusal
from outcry.protocol.symbols import Series, parse_series, root_of

seeded = settings(derandomize=True, database=None, deadline=None)


def test_a_symbol_is_root_expiry_right_and_strike_in_thousandths():
    assert parse_series("XYZ7  300118P00032500") == Series("XYZ7", dt.date(2030, 1, 18), "P", 32_500)


@pytest.mark.parametrize(
    ("symbol", "cause"),
    [
        ("XYZ300230C00050000", "no real expiry"),
        ("XYZ300118C00000000", "strike of zero"),
        ("XYZ300118C50", "not an OCC symbol"),
        ("XYZ300118C00050000\n", "not an OCC symbol"),
    ],
)
def test_a_bad_symbol_says_why(symbol, cause):
    with pytest.raises(Refusal, match=cause):
        parse_series(symbol)


@seeded
@given(
    root=st.from_regex(r"[A-Z][A-Z0-9]{0,5}", fullmatch=True),
    expiry=st.dates(dt.date(2000, 1, 1), dt.date(2099, 12, 31)),
    right=st.sampled_from("CP"),
    mills=st.integers(1, 99_999_999),
)
def test_every_series_comes_back_from_its_symbol_padded_or_not(root, expiry, right, mills):
    series = Series(root, expiry, right, mills)
    padded = root.ljust(6) + str(series).removeprefix(root)
    assert parse_series(str(series)) == parse_series(padded) == series
    assert root_of(str(series)) == root_of(padded) == root


@seeded
@given(st.text() | st.from_regex(r"[A-Z0-9 ]{1,7}\d{6}[CPX]\d{8}", fullmatch=True))
def test_any_text_is_a_series_or_a_refusal(text):
    try:
        assert str(parse_series(text)) == text.replace(" ", "")
    except Refusal as refusal:
        assert refusal.reason == "bad_series"
