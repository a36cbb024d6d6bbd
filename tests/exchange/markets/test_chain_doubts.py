"""Other spellings give the same chain; real doubts name their flag; nothing is dropped unreported."""

import datetime as dt

import pytest

from outcry.markets.chains import AmbiguousChain, ChainClass, ChainOptions, read_chain
from outcry.protocol.errors import OutcryError

PLAIN = """Ticker,Quote Date,Expiration,Strike,Type,Bid,Ask,Stock Price
LMN,2025-03-14,2025-04-17,32.5,Call,8.60,8.90,41.20
LMN,2025-03-14,2025-04-17,1250,Put,1208.10,1209.50,41.20
"""
CALL, PUT = "LMN250417C00032500", "LMN250417P01250000"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
HEAD = "root,expiry,strike,type,bid,ask\n"

SPELLINGS = {
    "utf-16 and tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": ("Citroën, café\n" + PLAIN).encode("cp1252"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1250", "1.250").replace("1208", "1.208"),
    "thousands commas": PLAIN.replace("1250", '"1,250"').replace("1208.10", '"$1,208.10"'),
    "thousands spaces": EUROPEAN.replace("1208", "1\u00a0208"),
    "upper case": PLAIN.upper(),
    "lower case": PLAIN.lower(),
    "full-width digits": PLAIN.replace("32.5", "\uff13\uff12.\uff15"),
    "spaces": PLAIN.replace(",", " , "),
    "empty rows": PLAIN.replace("\n", "\n,,,\n\n"),
    "title and footer": f"sep=,\nExported 2026-01-05\n\n{PLAIN}Prices are delayed by 15 minutes\n",
    "no last line end": PLAIN.rstrip(),
} | {
    expiry: PLAIN.replace("2025-04-17", expiry)
    for expiry in [
        *("4/17/25", "17/04/2025", "17.04.2025", "2025/4/17", "20250417", "250417", "17-Apr-25", "45764"),
        *('"April 17th, 2025"', "2025-04-17T00:00:00Z", "2025-04-17T04:00:00Z", "1744848000"),
    ]
}


def quotes(path, **options):
    (found,) = read_chain(path, ChainOptions(**options)).classes
    return found.quotes


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_other_spellings_give_the_same_chain(save, spelling):
    chain = read_chain(save(SPELLINGS[spelling]))
    assert chain.classes == (ChainClass("LMN", 4120, {CALL: (860, 890), PUT: (120810, 120950)}),)
    assert (chain.date, chain.notes) == (dt.date(2025, 3, 14), ())


@pytest.mark.parametrize(
    ("text", "flag", "options", "series"),
    [
        (
            HEAD + "LMN,04/03/2025,40,C,1,2",
            "--date-order",
            {"date_order": "month_first"},
            "LMN250403C00040000",
        ),
        (HEAD + "LMN,04/03/2025,40,C,1,2", "--date-order", {"date_order": "day_first"}, "LMN250304C00040000"),
        (
            HEAD + "LMN,2025-04-17,5000,C,1,2",
            "--strike-unit",
            {"strike_unit": "dollars"},
            "LMN250417C05000000",
        ),
        (
            HEAD + "LMN,250417,5000,C,1,2",
            "--strike-unit",
            {"strike_unit": "thousandths"},
            "LMN250417C00005000",
        ),
        ("expiry,strike,type\n2025-04-17,32.5,C", "--symbol", {"symbol": "lmn"}, CALL),
        ("root,strike,type\nLMN,32.5,C", "--expiry", {"expiry": dt.date(2025, 4, 17)}, CALL),
        ("root;expiry;strike;type\nLMN;250417;32,500;C", "--decimal", {"decimal": "comma"}, CALL),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(save, text, flag, options, series):
    with pytest.raises(AmbiguousChain, match=f"add {flag}"):
        read_chain(save(text))
    assert list(quotes(save(text), **options)) == [series]


def test_a_symbol_shows_whether_the_day_comes_first(save):
    text = "symbol,expiry,date,bid,ask\nLMN250403C00040000,03/04/2025,02/01/2025,1,2\n"
    assert read_chain(save(text)).date == dt.date(2025, 1, 2)


def test_a_date_order_that_the_file_contradicts_is_refused(save):
    with pytest.raises(OutcryError, match="not day_first: it has '04/17/2025'"):
        quotes(save(HEAD + "LMN,04/17/2025,40,C,1,2"), date_order="day_first")


def test_barcharts_own_date_is_month_first_even_with_no_break_spaces(save):
    footer = "Downloaded from Barchart.com as of 03-04-2025 10:05am CST".replace(" ", "\u00a0")
    assert read_chain(save(f"{HEAD}LMN,250417,40,C,1,2\n{footer},x\n")).date == dt.date(2025, 3, 4)


@pytest.mark.parametrize("heading", ["quote_date", "timestamp"])
def test_one_of_several_quote_dates_must_be_chosen(save, heading):
    path = save(f"symbol,{heading},bid,ask\n{CALL},2025-03-13,1,2\n{CALL},2025-03-14,3,4\n")
    with pytest.raises(AmbiguousChain, match="2 quote dates: 2025-03-13, 2025-03-14: add --quote-date"):
        read_chain(path)
    with pytest.raises(AmbiguousChain, match="no quotes of 2025-03-12"):
        quotes(path, quote_date=dt.date(2025, 3, 12))
    chain = read_chain(path, ChainOptions(quote_date=dt.date(2025, 3, 13)))
    assert (chain.date, chain.classes[0].quotes) == (dt.date(2025, 3, 13), {CALL: (100, 200)})
    assert chain.notes == ("Skipped 1 row: a quote date other than 2025-03-13 (line 3).",)


@pytest.mark.parametrize(
    ("rows", "strikes"),
    [
        (["32500,C,8.6,8.9,41.2"], [32_500]),  # far above the underlying
        (["32500,C,8.6,8.9,32000"], [32_500_000]),
        (["32500,C,1,2,", "125000,C,1,2,"], [32_500, 125_000]),  # no symbol could hold $125,000
        (["32500,C,8.6,8.9,", "45000,P,4,4.2,"], [32_500, 45_000]),  # both would be worth thousands
        (["1000,P,9.7,10.1,"], [1_000_000]),  # a 1.00 put is not worth 9.70
        (["5000,C,1,2,", "5005,C,1,2,"], [5_000_000, 5_005_000]),
    ],
)
def test_prices_show_whether_strikes_are_in_thousandths(save, rows, strikes):
    text = "root,expiry,strike,type,bid,ask,spot\n" + "".join(f"LMN,250417,{row}\n" for row in rows)
    assert [int(series[-8:]) for series in quotes(save(text))] == strikes


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("LMN,250417,forty,C,1,2\n", "unreadable strike (line 4: 'forty')"),
        ("LMN,250417,,C,1,2\n", "no strike (line 4)"),
        ("LMN,2025-02-30,40,C,1,2\n", "unreadable expiry (line 4: '2025-02-30')"),
        ("LMN,250417,40,future,1,2\n", "unreadable call or put (line 4: 'future')"),
        ("LMN,250417,40,C,\x1b[2J,2\n", "unreadable bid (line 4: '\\x1b[2J')"),
        ("LMN,250417,40,C,1,50,2,10\n", "more cells than the header (line 4)"),
        ('LMN,"250417,40,C,1,2\n', "too few cells (line 4)"),
        ("LMN,250417,40,C,1.", "the file ends in the middle of it (line 4)"),
        ("LMN,250417,32.5,C,1,2\n", "a later row has the same series (line 2)"),
    ],
)
def test_a_skipped_row_is_counted_and_shown(save, row, note):
    chain = read_chain(save(HEAD + "LMN,250417,32.5,C,1,2\nLMN,250417,35,C,1,2\n" + row))
    assert list(chain.classes[0].quotes) == [CALL, "LMN250417C00035000"]
    assert chain.notes == (f"Skipped 1 row: {note}.",)


def test_a_fraction_of_a_cent_is_rounded_and_noted(save):
    chain = read_chain(save(f"symbol,bid,ask\n{CALL},0.29,1.155\n"))
    assert chain.classes[0].quotes == {CALL: (29, 116)}
    assert chain.notes == ("Prices such as '1.155' (line 2) were rounded to the nearest cent.",)


@pytest.mark.parametrize(
    "content",
    ["", "Forbidden", "null", "[]", '{"error": "limit"}', '{"data": [{"opt', "<html>403</html>", HEAD],
)
def test_a_failed_download_lists_nothing_and_says_so(save, content):
    with pytest.raises(OutcryError, match=r"chain\.json: .*download"):
        read_chain(save(content, "chain.json"))
