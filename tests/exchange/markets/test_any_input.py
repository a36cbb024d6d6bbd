"""Whatever a file holds, a reader gives a sound result or an `OutcryError`."""

import json
import math
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from outcry.markets.chains import read_chain
from outcry.markets.market_file import CHAIN_KEYS, load_market
from outcry.markets.prices import read_prices
from outcry.protocol.errors import OutcryError
from outcry.protocol.limits import MAX_CENTS
from outcry.protocol.settings import ClassSettings, Hours, MemberSettings, check_market, read_class

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

HEADINGS = [
    "symbol",
    "root",
    "expiry",
    "strike",
    "type",
    "bid",
    "ask",
    "p_bid",
    "date",
    "time",
    "spot",
    "calls",
]
ODD = [
    *("", "LMN", "^SPX", "C", "put", "LMN250417C00040000", "LMN251399C00000000", "(LMN2517X0.001)", '"'),
    *("2025-04-17", "03/04/25", "0000-01-01", "9999999999", "99999", "Last:", "As of 1/2/25", "exp 250417"),
    *(
        "40",
        "1,250",
        "1.250",
        "0.0001",
        "-1",
        "1e99",
        "1e-99",
        "NaN",
        "9" * 40,
        "\u0663\u0663\u0663\u0663\u0663",
    ),
]
cells = st.sampled_from(ODD + HEADINGS) | st.text(max_size=6)
GOOD = [
    ["root", "expiry", "strike", "type", "bid", "ask", "date", "spot"],
    ["LMN", "2025-04-17", "40", "C", "2", "2.1", "2025-03-14", "41.2"],
    ["LMN", "2025-04-17", "45", "P", "4", "4.2", "2025-03-14", "41.2"],
]


@st.composite
def damaged_tables(draw):
    rows = [list(row) for row in GOOD]
    for row, column, cell in draw(
        st.lists(st.tuples(st.integers(0, 2), st.integers(0, 7), cells), max_size=6)
    ):
        rows[row][column] = cell
    rows.insert(draw(st.integers(0, 3)), draw(st.lists(cells, max_size=8)))
    return "\n".join(map(draw(st.sampled_from(",;\t")).join, rows))


documents = st.recursive(
    cells | st.none() | st.floats() | st.booleans(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(cells, inner, max_size=5),
    max_leaves=15,
)
VALUES = [
    *('""', '"LMN"', '"chain.csv"', '"."', '"\\u0000"', '"../x"', '"08:30"', '"America"', '"UTC"', '"1e99"'),
    *("0", "-1", "1.5", "nan", "inf", "1e400", "9" * 30, "true", "[]", "[[1]]", '["LMN"]', "{}", "{a = 1}"),
    *("2025-03-14", "08:30:00", "2025-03-14T08:30:00Z"),
]
TABLES = {
    "": ({"date": "2025-03-14"}, ("date", "classes", "members", "hours")),
    "[[classes]]": (
        {"symbol": '"LMN"', "chain": '"chain.csv"'},
        ClassSettings.__struct_fields__ + CHAIN_KEYS,
    ),
    "[[members]]": ({"id": '"A"', "role": '"broker"'}, MemberSettings.__struct_fields__),
    "[hours]": ({"timezone": '"UTC"', "open": "08:30:00", "close": "15:00:00"}, Hours.__struct_fields__),
}


@st.composite
def damaged_markets(draw):
    damaged, lines = draw(st.sampled_from(list(TABLES))), []
    for heading, (table, keys) in TABLES.items():
        if heading == damaged:
            table = table | draw(st.dictionaries(st.sampled_from(keys), st.sampled_from(VALUES), max_size=2))
        lines += [heading, *(f"{key} = {value}" for key, value in table.items())]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("any")
    (folder / "chain.csv").write_text("\n".join(map(",".join, GOOD)))
    return folder


@seeded
@given(content=st.one_of(damaged_tables(), documents.map(json.dumps)).map(str.encode) | st.binary())
def test_any_chain_file(folder, content):
    (folder / "download").write_bytes(content)
    try:
        chain = read_chain(folder / "download")
    except OutcryError as error:
        assert str(error).isprintable()
        return
    assert chain.classes
    assert all(note.isprintable() for note in chain.notes)
    for each in chain.classes:
        assert read_class({"symbol": each.symbol, "series": list(each.quotes)}).series == tuple(each.quotes)
        prices = [each.close, *(price for quote in each.quotes.values() for price in quote)]
        assert all(price is None or 0 < price <= MAX_CENTS for price in prices)


@seeded
@given(content=st.one_of(damaged_markets(), st.text()).map(str.encode) | st.binary())
def test_any_market_file(folder, content):
    (folder / "market.toml").write_bytes(content)
    try:
        market = load_market(folder / "market.toml").market
    except OutcryError as error:
        assert str(error).startswith(f"{folder / 'market.toml'}: ")
        return
    check_market(market)


HISTORIES = [
    "Date,Time,Open,High,Low,Close\n3/4/25,09:30,40,42,39,41\n3/4/25,09:31,41,42,39,40\n3/5/25,930,40,41,39,40",
    "t,symbol,bid,ask\n1741959000,LMN,40,40.1\n1741959001,LMN,,40.2\n1741959001,PQR,7,7.1",
    "Price,Close,Close\nTicker,LMN,PQR\nDate,,\n2025-03-14,40,7\n2025-03-17,41,8",
    "0,40.5\n1,41\n2,42",
    "15:59,40,42,39,41\n16:00,41,42,39,40\n09:30,40,41,39,40",
]
ODD_IN_HISTORY = [
    *(
        "close",
        "open",
        "Day",
        "ms",
        "%",
        "0",
        "24:60",
        "9:30 PM-99",
        "2/29/00",
        "2/29/96",
        "00010101",
        "20251399",
    ),
    *("9999-12-31 23:59", "2025-03-14T09:30:00Z", "\x1b[2J", "\u0663:\u0663\u0663", "\u00b2"),
]


@st.composite
def damaged_histories(draw):
    rows = [line.split(",") for line in draw(st.sampled_from(HISTORIES)).split("\n")]
    for cell in draw(st.lists(cells | st.sampled_from(ODD_IN_HISTORY), max_size=5)):
        row = draw(st.sampled_from(rows))
        place = draw(st.integers(0, len(row)))
        row[place : place + draw(st.integers(0, 1))] = [cell]
    rows = draw(st.just(rows) | st.permutations(rows))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows))


@seeded
@given(content=damaged_histories().map(str.encode) | st.binary())
@example(content=b"Price,Close,Close\nTicker,LMN,PQR\nDate,,\n,2025-03-14,40,7\n2025-03-17,41,8")
def test_any_price_file(folder, content):
    (folder / "download").write_bytes(content)
    try:
        found = read_prices(folder / "download")
    except OutcryError as error:
        assert str(error).isprintable()
        return
    assert found.paths
    assert all(text.isprintable() for text in (*found.notes, *found.paths))
    for path in found.paths.values():
        assert len(path) >= 2 and path[0][0] == 0
        assert all(time < later < math.inf for (time, _), (later, _) in pairwise(path))
        assert all(0 < price <= MAX_CENTS for _, price in path)
