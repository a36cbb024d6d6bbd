"""Chains in workbooks, Parquet files and archives."""

import bz2
import datetime as dt
import gzip
import io
import lzma
import sys
import tarfile
import zipfile
from decimal import Decimal

import lz4.frame
import openpyxl
import pyarrow.parquet
import pytest

from outcry.markets.chains import AmbiguousChain, ChainClass, ChainOptions, read_chain
from outcry.markets.market_file import load_market
from outcry.markets.starter import write_starter
from outcry.markets.text import MAX_FILE_BYTES
from outcry.protocol.errors import OutcryError

CALL, PUT = "LMN250417C00032500", "LMN250417P00045000"
QUOTES = {CALL: (860, 890), PUT: (None, 430)}
DAY, APRIL = dt.date(2025, 3, 14), dt.datetime(2025, 4, 17)
HEADER = ["Ticker", "Date", "Expiry", "Strike", "Type", "Ask", "Bid"]
ROWS = [["LMN", DAY, APRIL, 32.5, "Call", 8.9, 8.6], ["LMN", DAY, APRIL, 45, "Put", 4.3, None]]
CSV = f"symbol,date,bid,ask\n{CALL},2025-03-14,8.6,8.9\n{PUT},2025-03-14,,4.3\n".encode()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(content):
    data, member = io.BytesIO(), tarfile.TarInfo("day/lmn.csv")
    member.size = len(content)
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def workbook(sheets):
    data, book = io.BytesIO(), openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def parquet(columns):
    data = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), data)
    return data.getvalue()


BOOK = workbook({"Chain": [["Saved from my broker"], [], HEADER, *ROWS]})
PARQUET = parquet({name: [row[place] for row in ROWS] for place, name in enumerate(HEADER)})
PACKED = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "lz4": lz4.frame.compress(CSV),
    "zip from a Mac": zipped({"lmn.csv": CSV, "__MACOSX/._lmn.csv": b"\0\5"}),
    "tar": tarred(CSV),
    "workbook": BOOK,
    "text pasted into one column": workbook({"A": [[line] for line in CSV.decode().splitlines()]}),
    "zipped workbook": zipped({"lmn.xlsx": BOOK}),
    "parquet": PARQUET,
    "parquet of other types": parquet(
        {
            "symbol": pyarrow.array([CALL, PUT]).dictionary_encode(),
            "date": pyarrow.array([1741982400 * 10**9 + 1] * 2, pyarrow.timestamp("ns", "UTC")),
            "quote": [{"bid": Decimal("8.60")}, {"bid": None}],
            "ask": pyarrow.array([8.9, 4.3], "float32"),
            "flags": [[1], []],
        }
    ),
}


@pytest.mark.parametrize("kind", PACKED)
def test_the_content_shows_the_kind_whatever_the_name(save, kind):
    chain = read_chain(save(PACKED[kind], "download.csv"))
    assert (chain.classes, chain.date, chain.notes) == ((ChainClass("LMN", None, QUOTES),), DAY, ())


@pytest.mark.parametrize("kind", PACKED)
def test_a_file_that_is_cut_short_says_so(save, kind):
    with pytest.raises(OutcryError, match="damaged or cut short"):
        read_chain(save(PACKED[kind][:-12]))


@pytest.mark.parametrize(
    ("content", "module", "extra"),
    [(BOOK, "openpyxl", "xlsx"), (PARQUET, "pyarrow.parquet", "parquet")],
    ids=lambda each: each if isinstance(each, str) else "file",
)
def test_a_missing_extra_is_named_with_its_command(save, monkeypatch, content, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(OutcryError, match=rf"pip install '\.\[{extra}\]'"):
        read_chain(save(content))


def test_parts_with_no_chain_are_passed_over_with_a_note(save):
    files = {"columns.csv": "name,meaning\nstrike,x\nbid,y\n", "lmn.csv": CSV, "terms\x1b.pdf": "%PDF-1.7"}
    chain = read_chain(save(zipped(files)))
    assert chain.classes[0].quotes == QUOTES
    assert chain.notes == ("Read lmn.csv. No chain was found in columns.csv, terms?.pdf.",)


def test_a_members_name_may_give_the_ticker_and_expiry(save):
    files = {"x/lmn-options-exp-2025-04-17-monthly.csv": "Strike,Type,Bid,Ask\n32.5,Call,8.6,8.9\n"}
    assert read_chain(save(zipped(files))).classes[0].quotes == {CALL: (860, 890)}


def test_of_several_chains_the_user_takes_one_or_all(save, tmp_path):
    head = ["Ticker", "Expiry", "Strike", "Bid", "Ask"]
    calls, puts = ["LMN", APRIL, 32.5, 8.6, 8.9], ["LMN", APRIL, 45, 0, 4.3]
    path = save(workbook({"Calls": [head, calls], "Puts": [head, puts]}), "lmn.xlsx")
    with pytest.raises(AmbiguousChain, match=r"2 chains \(Calls, Puts\).*add --part Calls or --part '\*'"):
        read_chain(path)
    with pytest.raises(OutcryError, match="no part 'Sheet1', only Calls, Puts"):
        read_chain(path, ChainOptions(part="Sheet1"))
    assert read_chain(path, ChainOptions(part="Puts")).classes[0].quotes == {PUT: (None, 430)}
    starter = write_starter(tmp_path / "new", path, ChainOptions(part="*"))
    assert load_market(starter.market_path).quotes == QUOTES


def test_parts_that_are_read_together_keep_their_own_titles(save):
    text = "Options for {}\nLast: {}\nExpires 2025-04-17\nStrike,Type,Bid,Ask\n32.5,Call,8.6,8.9\n"
    path = save(zipped({"a.csv": text.format("LMN", 41.2), "b.csv": text.format("OPQ", 40.9)}))
    classes = read_chain(path, ChainOptions(part="*")).classes
    assert [(each.symbol, each.close) for each in classes] == [("LMN", 4120), ("OPQ", 4090)]


def test_what_a_file_expands_to_is_bounded(save):
    half = bytes(MAX_FILE_BYTES // 2 + 1)
    archive = zipped({"a": half, "b": half, "lmn.csv": CSV})
    repeated = pyarrow.DictionaryArray.from_arrays([0] * 1000, ["x" * 100_000])
    for content in (gzip.compress(half) * 2, archive, parquet({"symbol": repeated})):
        with pytest.raises(OutcryError, match="expands to more than the limit of 50 MB"):
            read_chain(save(content))
    assert read_chain(save(archive), ChainOptions(part="lmn.csv")).classes[0].quotes == QUOTES


def test_archives_nest_only_so_deep(save):
    content = CSV
    for _ in range(6):
        content = gzip.compress(content)
    with pytest.raises(OutcryError, match="too many archives within archives"):
        read_chain(save(content))
