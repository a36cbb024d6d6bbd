"""A layout that shifts, swaps or merges is read right or refused, and never gives wrong prices in silence."""

import datetime as dt
import json

import pytest

from outcry.markets.chains import ChainOptions, read_chain
from outcry.markets.market_file import load_market
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError

APRIL = dt.date(2025, 4, 17)
# By strike: the call's bid and ask, then the put's.
LADDER = {
    30: ("11.10", "11.40", "0.10", "0.15"),
    35: ("6.40", "6.60", "0.35", "0.45"),
    40: ("2.60", "2.70", "1.45", "1.55"),
    45: ("0.70", "0.80", "4.50", "4.70"),
    50: ("0.15", "0.20", "8.90", "9.20"),
    55: ("0.05", "0.10", "13.80", "14.10"),
}
SIDE_BY_SIDE = "Size,Bid,Ask,Strike,Size,Bid,Ask"


def table(header, row, end=""):
    rows = (row.format(k=strike, cb=cb, ca=ca, pb=pb, pa=pa) for strike, (cb, ca, pb, pa) in LADDER.items())
    return "".join(f"{line}{end}\n" for line in [header, *rows])


@pytest.fixture
def read(save):
    def read(content, name="chain.csv", **options):
        text = content if isinstance(content, str) else json.dumps(content)
        return read_chain(save(text, name), ChainOptions(**options))

    return read


def quotes(chain):
    return {series: quote for each in chain.classes for series, quote in each.quotes.items()}


@pytest.mark.parametrize("end", ["", ","])
@pytest.mark.parametrize("start", [",", ",,"])
def test_empty_cells_that_the_header_lacks_do_not_shift_the_columns(read, start, end):
    text = table(SIDE_BY_SIDE, start + "9,{cb},{ca},{k},7,{pb},{pa}", end)
    found = quotes(read(text, symbol="LMN", expiry=APRIL))
    assert (len(found), found["LMN250417C00035000"], found["LMN250417P00045000"]) == (
        12,
        (640, 660),
        (450, 470),
    )


def test_rows_that_only_end_in_a_spare_comma_stay_where_they_are(read):
    text = table("Note,Type,Strike,Bid,Ask", ",C,{k},{cb},{ca},")
    assert quotes(read(text, symbol="LMN", expiry=APRIL))["LMN250417C00035000"] == (640, 660)


def test_a_spare_heading_that_may_have_shifted_the_prices_gets_a_note(read):
    (note,) = read("symbol,last,bid,ask,volume\nLMN250417C00040000,2,2.1,9\n").notes
    assert note.startswith("The header has more cells than the rows (from line 2)")


MISREAD = {
    "an unnamed first column": (table(SIDE_BY_SIDE, "3,9,{cb},{ca},{k},7,{pb},{pa}", ","), "fewer cells"),
    "JSON rows with an unnamed cell": (
        {"columns": ["type", "strike", "bid", "ask"], "data": [["C", 40, 2.5, 2.6, 2.7]]},
        "4 columns, but a row of 5",
    ),
    "a heading too many": (table("Type,Strike,Last,Bid,Ask", "C,{k},{cb},{ca}"), "more cells than the rows"),
    "bids and asks swapped": (
        table("Type,Strike,Ask,Bid", "C,{k},{cb},{ca}"),
        "bid is above the ask in 6 of 6",
    ),
    "only the puts' swapped": (table(SIDE_BY_SIDE, "9,{cb},{ca},{k},7,{pa},{pb}"), "columns are swapped"),
    "puts on the left": (table(SIDE_BY_SIDE, "9,{pb},{pa},{k},7,{cb},{ca}"), "calls and puts are swapped"),
    "puts called calls": (table("Type,Strike,Bid,Ask", "C,{k},{pb},{pa}"), "rise with the strike"),
    "calls called puts": (table("Type,Strike,Bid,Ask", "P,{k},{cb},{ca}"), "put prices fall"),
    "a size for the ask": (table("Type,Strike,Bid,Ask", "C,{k},{cb},100"), "many times the bid"),
    "open interest for the ask": (table("Type,Strike,Bid,Ask", "C,{k},{cb},12.{k}"), "asks rise"),
    "prices for a contract": (
        table("Type,Strike,Bid,Ask", "P,{k},{pb}e2,{pa}e2"),
        "not dollars for one share",
    ),
    "two expiries": (
        table("Term,Type,Strike,Bid,Ask", "near,C,{k},{cb},{ca}\nfar,C,{k},2{cb},2{ca}"),
        "two prices at one time in 6 of 6 .* differ in 'far' and 'near'",
    ),
    "two stocks with other strikes": (
        table("Type,Strike,Bid,Ask", "C,{k},{cb},{ca}\nC,{k}.5,2{cb},2{ca}"),
        "several tickers",
    ),
}


@pytest.mark.parametrize("layout", MISREAD)
def test_a_misread_file_is_refused_with_its_likely_cause(read, layout):
    text, cause = MISREAD[layout]
    with pytest.raises(OutcryError, match=cause):
        read(text, symbol="LMN", expiry=APRIL)


def months(swapped):
    """Twelve expiries' calls, with the bid and ask swapped in the rows for which `swapped` holds."""
    rows = (
        f"LMN,2026-{month:02}-15,C,{strike},{f'{ask},{bid}' if swapped(month, strike) else f'{bid},{ask}'}\n"
        for month in range(1, 13)
        for strike, (bid, ask, *_) in LADDER.items()
    )
    return "Root,Expiry,Type,Strike,Bid,Ask\n" + "".join(rows)


def test_one_bad_table_among_many_is_found(read):
    with pytest.raises(
        OutcryError, match="among the calls of 2026-07-15, the bid is above the ask in 6 of 6"
    ):
        read(months(lambda month, strike: month == 7))


def test_a_few_crossed_quotes_are_ordinary(read):
    chain = read(months(lambda month, strike: strike == 40))
    assert (quotes(chain)["LMN260115C00040000"], chain.notes) == ((270, 260), ())


@pytest.mark.parametrize(
    "rows",
    [
        ["40,2,2.1"],
        ["40,2,2", "45,1,1"],
        ["35,6,6.2", "40,2.2,2.1", "45,1,1.1"],  # one is crossed
        ["35,6,6.2", "40,7,7.2", "45,1,1.1"],  # one is stale
        ["40,0.5,1.4", "41,0.55,1.5", "42,0.5,1.3", "43,0.6,1.4", "44,0.2,1"],  # wide quotes waver
        ["40,0,0.05", "45,0,0.5", "50,0,4.8", "35,1,1.1"],  # nobody bids
    ],
)
def test_a_small_file_with_an_ordinary_flaw_passes(read, rows):
    chain = read("Type,Strike,Bid,Ask\n" + "".join(f"C,{row}\n" for row in rows), symbol="LMN", expiry=APRIL)
    assert (len(quotes(chain)), chain.notes) == (len(rows), ())


def test_a_lone_crossed_quote_gets_a_note(read):
    (note,) = read("symbol,bid,ask\nLMN250417C00040000,2.1,2\n").notes
    assert note.startswith("The file may be misread: the bid is above the ask in 1 of 1")


@pytest.mark.parametrize("heading", ["Time", "Taken", "quote_datetime"])
def test_snapshots_at_different_times_are_not_two_prices_at_one_time(read, heading):
    day = "2025-03-14 " * (heading == "quote_datetime")
    text = table(
        f"{heading},Type,Strike,Bid,Ask", day + "10:00,C,{k},0.01,{ca}\n" + day + "11:00,C,{k},{cb},{ca}"
    )
    assert quotes(read(text, symbol="LMN", expiry=APRIL))["LMN250417C00040000"] == (260, 270)


def test_the_checks_hold_for_a_new_market_and_a_market_file_until_the_user_overrules_them(save, tmp_path):
    chain = save(months(lambda month, strike: True))
    market = '[[classes]]\nsymbol = "LMN"\nchain = "chain.csv"\n'
    with pytest.raises(OutcryError, match=r'bid is above the ask.*add chain_odd_prices = "keep"'):
        load_market(save(market, "market.toml"))
    with pytest.raises(OutcryError, match=r"bid is above the ask.*add --odd-prices keep"):
        write_starter(tmp_path / "new", chain)
    loaded = load_market(write_starter(tmp_path / "new", chain, ChainOptions(odd_prices="keep")).market_path)
    assert loaded.quotes["LMN260115C00040000"] == (270, 260)
    assert "kept, although the bid is above the ask" in loaded.notes[0]


OURS = [{"strike": 40, "type": "call", "bid": 2.6, "ask": 2.7}]
THEIRS = [{"strike": 90, "type": "call", "bid": 1.1, "ask": 1.2}]
HEAD, OUR_ROW, THEIR_ROW = "Type,Strike,Bid,Ask\n", "C,40,2.6,2.7\n", "C,90,1.1,1.2\n"
TWO_STOCKS = {
    "keys": {"LMN": OURS, "OPQ": THEIRS},
    "nested keys": {"data": {"LMN": {"options": OURS}, "OPQ": {"options": THEIRS}}},
    "named lists": [{"name": "LMN", "options": OURS}, {"name": "OPQ", "options": THEIRS}],
    "titles": f"Options for LMN\n{HEAD}{OUR_ROW}Options for OPQ\n{HEAD}{THEIR_ROW}",
    "bare headings": f"{HEAD}LMN\n{OUR_ROW}OPQ\n{THEIR_ROW}",
    "a column of securities": f"Security,{HEAD}LMN,{OUR_ROW}OPQ,{THEIR_ROW}",
}
TOLD_BY_SYMBOL_ONLY = {
    "small keys": {"lmn": OURS, "opq": THEIRS},
    "an unknown heading": f"Scrip,{HEAD}LMN,{OUR_ROW}OPQ,{THEIR_ROW}",
    "a ticker that spells call": {"LMN": OURS, "C": THEIRS},
    "long names": f"Symbol,{HEAD}LMN,{OUR_ROW}LONGNAME,{THEIR_ROW}LONGERNAME,{THEIR_ROW}",
    "tickers on first rows only": f"Ticker,{HEAD}LMN,{OUR_ROW}OPQ,{THEIR_ROW},C,95,0.5,0.6\n",
}


@pytest.mark.parametrize("layout", TWO_STOCKS)
def test_two_stocks_are_two_classes(read, layout):
    chain = read(TWO_STOCKS[layout], expiry=APRIL)
    assert quotes(chain) == {"LMN250417C00040000": (260, 270), "OPQ250417C00090000": (110, 120)}


@pytest.mark.parametrize("layout", TWO_STOCKS | TOLD_BY_SYMBOL_ONLY)
def test_the_symbol_chooses_one_stock_and_never_merges_two(read, layout):
    chain = read((TWO_STOCKS | TOLD_BY_SYMBOL_ONLY)[layout], symbol="LMN", expiry=APRIL)
    assert quotes(chain) == {"LMN250417C00040000": (260, 270)}


@pytest.mark.parametrize("content", [{"DATA": OURS}, f"NYSE\n{HEAD}{OUR_ROW}", f"{HEAD}ITM\n{OUR_ROW}OTM\n"])
def test_not_every_word_in_capitals_is_a_ticker(read, content):
    with pytest.raises(OutcryError, match="names no ticker"):
        read(content, expiry=APRIL)


@pytest.mark.parametrize("mark", "/.- ")
def test_a_share_class_belongs_to_its_root(read, mark):
    chain = read(f"Ticker,Bid,Ask\nLMN{mark}B250417C00040000,2.6,2.7\nOP{mark}B250417C00040000,1,1.1\n")
    assert quotes(chain) == {"LMNB250417C00040000": (260, 270), "OPB250417C00040000": (100, 110)}


def test_the_stocks_own_quote_is_not_taken_for_the_options(read):
    text = table("Bid,Ask,Type,Strike,Bid,Ask", "41.1,41.3,C,{k},{cb},{ca}\n41.1,41.3,P,{k},{pb},{pa}")
    assert quotes(read(text, symbol="LMN", expiry=APRIL))["LMN250417C00040000"] == (260, 270)


@pytest.mark.parametrize(
    ("name", "above", "heading"),
    [
        ("2025-03-04-quotes.csv", "", "17 APR 25"),
        ("chain.csv", "Dividend,Paid\n.30,1/22/25\n", "17 APR 25"),
        ("chain.csv", "", "17 APR 25  (44)  100"),
    ],
)
def test_what_is_around_the_table_shows_the_order_of_a_date(read, name, above, heading):
    text = f"Quotes for LMN on 3/4/25 16:05:00\n{above}{heading}\nExp,{HEAD}17 APR 25,{OUR_ROW}"
    assert read(text, name).date == dt.date(2025, 3, 4)


@pytest.mark.parametrize(
    "content",
    [
        "Instrument,Bid,Ask\nBTC-27JUN25-90000-C,0.051,0.053\n",
        "instrument_name,option_type,strike,bid_price,ask_price\nETH-6JUN25-2500-P,put,2500,0.04,0.05\n",
        {"result": [{"instrument_name": "SOL_USDC-27JUN25-150-C", "bid_price": 8.1, "ask_price": 8.4}]},
    ],
)
def test_options_on_coins_are_named_for_what_they_are(read, content):
    with pytest.raises(OutcryError, match=r"Deribit.*in coins") as error:
        read(content)
    assert "download" not in str(error.value).partition("chain.csv")[2]
