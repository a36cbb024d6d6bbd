import datetime as dt
import re
from pathlib import Path

import pytest
from msgspec.structs import fields

from outcry.markets.market_file import CHAIN_KEYS, load_market
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import ClassSettings, Hours, Market, MemberSettings

CLASS = '[[classes]]\nsymbol = "LMN"\n'
LISTED = CLASS + 'close = "41.20"\n'
CHAINED = CLASS + 'chain = "chain.csv"\n'
HOURS = LISTED + '[hours]\ntimezone = "America/Chicago"\n'
CALL = "LMN250417C00040000"
CHAIN = f"symbol,date,spot,bid,ask\n{CALL},2025-03-14,41.2,0,2.11\n"
DOCS = Path(__file__).parents[3] / "docs"


@pytest.fixture
def load(save):
    return lambda text: load_market(save(text, "market.toml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_class_with_only_a_close_is_left_to_be_listed_by_rule(load, encoding):
    loaded = load((CLASS + "close = 41.2\n").replace("\n", "\r\n").encode(encoding))
    assert loaded.market == Market(classes=(ClassSettings(symbol="LMN", close="41.20"),))
    assert (loaded.quotes, loaded.notes) == ({}, [])


@pytest.mark.parametrize(
    ("space", "encoding"),
    [("\u00a0", "utf-8"), ("\u00a0", "cp1252"), ("\u3000", "utf-16"), (" \u200b", "utf-8")],
)
def test_what_looks_like_a_space_is_one(load, space, encoding):
    text = f"```toml\n # Léa's market\n {LISTED}```\n".replace(" ", space)
    assert load(text.encode(encoding)) == load(LISTED)


def test_a_chains_name_is_taken_exactly_or_not_at_all(load, save):
    save(CHAIN, "é\u00a0.csv")
    text = CHAINED.replace("chain.csv", "é\u00a0.csv")
    assert list(load(text).quotes) == [CALL]
    with pytest.raises(OutcryError, match="legacy code page: save this file as UTF-8"):
        load(text.encode("cp1252"))


@pytest.mark.parametrize("setting", ['ticks = "é"', 'overlays = ["# é"]', '"é" = 1'])
def test_a_code_page_outside_comments_is_named(load, setting):
    with pytest.raises(OutcryError, match=r"line 5 .*legacy code page"):
        load(f"# Léa\n{LISTED}{setting}\n".encode("cp1252"))


def test_a_chain_beside_the_market_file_gives_series_and_defaults(load, save):
    save(CHAIN + "oops,2025-03-14,41.2,1,2\n")
    loaded = load(CHAINED)
    listed = ClassSettings(symbol="LMN", close="41.20", series=(CALL,), ticks="penny")
    assert loaded.market == Market(date=dt.date(2025, 3, 14), classes=(listed,))
    assert loaded.quotes == {CALL: (None, 211)}
    assert loaded.notes == ["chain.csv: Skipped 1 row: unreadable option symbol (line 3: 'oops')."]


def test_the_market_file_overrides_the_chain(load, save):
    save(CHAIN)
    market = load(f'date = 2025-03-17\n{CHAINED}close = "40.00"\nticks = "standard"\n').market
    assert (market.date.day, market.classes[0].close, market.classes[0].ticks) == (17, "40.00", "standard")


def test_each_class_takes_its_own_series_from_a_shared_chain(load, save):
    save(CHAIN + "OPQ250417P00010000,2025-03-14,9.5,1,2\n")
    lmn, opq = load(CHAINED + CHAINED.replace("LMN", "OPQ")).market.classes
    assert (lmn.series, opq.series, opq.close) == ((CALL,), ("OPQ250417P00010000",), "9.50")


def test_a_doubt_in_a_chain_names_the_key_that_settles_it(load, save):
    save("expiry,strike,type\n04/03/2025,40,C\n")  # no ticker either, so the class gives the root
    with pytest.raises(OutcryError, match='add chain_date_order = "month_first" or chain_date_order'):
        load(CHAINED)
    assert load(CHAINED + 'chain_date_order = "day_first"').market.classes[0].series == (
        "LMN250304C00040000",
    )


def test_chains_of_different_days_need_a_date(load, save):
    save(CHAIN)
    save(CHAIN.replace("LMN", "OPQ").replace("03-14", "03-13"), "other.csv")
    text = CHAINED + '[[classes]]\nsymbol = "OPQ"\nchain = "other.csv"\n'
    with pytest.raises(OutcryError, match=r"different days \(2025-03-13, 2025-03-14\): set date"):
        load(text)
    assert load("date = 2025-03-14\n" + text).market.date == dt.date(2025, 3, 14)


def test_hours_are_times_or_strings(load):
    hours = load(HOURS + 'pre_open = "7:30"\nopen = "08:30"\nclose = 15:00:00\n').market.hours
    assert (hours.pre_open, hours.open, hours.close) == (dt.time(7, 30), dt.time(8, 30), dt.time(15))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there are no [[classes]]"),
        (CLASS + "close = \n", "line 3"),
        (CLASS + "close = \u201c41.20\u201d\n", "use straight quotes"),
        ("[[clases]]\n", "unknown key 'clases' (did you mean classes?)"),
        ('[classes]\nsymbol = "LMN"\n', "[[classes]], in double brackets"),
        ('date = "soon"\n' + LISTED, "date:"),
        (LISTED + 'chian = "x"\n', "class 'LMN': unknown key 'chian' (did you mean chain?)"),
        (LISTED + "hal_exposure = 2.0\n", "class 'LMN': hal_exposure:"),
        (LISTED + 'dpm = "MM9"\n', "dpm 'MM9' is not a market-maker"),
        (LISTED + '[[members]]\nid = "A"\nrole = "boss"\n', "member 'A': role:"),
        (LISTED + 'chain_decimal = "comma"\n', "chain must name a file"),
        (CHAINED + "series = []\n", "give series or chain, not both"),
        (CHAINED + 'chain_decimal = "dot"\n', "chain_decimal:"),
        (CHAINED.replace("chain.csv", "absent.csv"), "absent.csv: there is no such file"),
        (CHAINED.replace("LMN", "OPQ"), "holds LMN, not 'OPQ'"),
        (
            HOURS.replace("Chicago", "Gotham") + 'open = "08:30"\nclose = "15:00"',
            "'America/Gotham' is unknown",
        ),
        (HOURS + 'open = "15:00"\nclose = "15:00"', "must be before close"),
        (HOURS + 'pre_open = "09:00"\nopen = "08:30"\nclose = "15:00"', "must not be after open"),
        (HOURS + 'open = "08:30:00Z"\nclose = "15:00"', "open is a local time"),
        (HOURS + 'open = "25:00"\nclose = "15:00"', "hours: open:"),
    ],
)
def test_an_error_names_the_file_and_the_key_or_line(load, save, text, message):
    save(CHAIN)
    with pytest.raises(OutcryError, match=rf"market\.toml: .*{re.escape(message)}"):
        load(text)


def test_the_manual_has_a_row_for_every_setting():
    rows = re.findall(r"^\| `(\w+)` \|", (DOCS / "market-file.md").read_text(), re.M)
    kinds = (Market, ClassSettings, MemberSettings, Hours)
    assert sorted([*rows, "pinned"]) == sorted(
        [*CHAIN_KEYS, *(each.name for kind in kinds for each in fields(kind))]
    )


def test_the_manuals_example_loads(load, save):
    save(re.search(r"```csv\n(.*?)```", (DOCS / "chains.md").read_text(), re.S)[1], "lmn.csv")
    market = load(re.search(r"```toml\n(.*?)```", (DOCS / "market-file.md").read_text(), re.S)[1]).market
    assert [each.symbol for each in market.classes] == ["XYZ", "LMN"]
    assert market.date == dt.date(2025, 3, 14)
