import csv
import datetime as dt
import sys

import pandas
import pyarrow.parquet
import pytest

from outcry.cli.commands import export, report
from outcry.journal.batch import JournalError
from outcry.protocol.errors import OutcryError
from outcry.records.export import TableBuilder, parquet
from tests.exchange.records.journals import random_journal
from tests.exchange.records.small_market import journal
from tests.wire import S, command, order, quote, run_outcry

TABLES = ["accounts", "fills", "orders", "quotes", "sales"]
ONE_SECOND_IN = dt.datetime(2026, 12, 18, 0, 0, 1, tzinfo=dt.UTC)


@pytest.fixture
def day():
    day = journal(hal=False, fees="maker_taker")
    day.send("MM1", quote("1.00", "1.20", 50))
    day.send("B1", order("=1+1", "buy", 10), at=1)
    day.send("B1", order("rests", "buy", 5, "0.90"), at=2)
    return day


def rows(path):
    if path.suffix == ".parquet":
        return pyarrow.parquet.read_table(path).to_pylist()
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_writes_five_typed_tables(day, tmp_path):
    out = tmp_path / "new/out"
    assert "fills.parquet" in run_outcry("export", day.write(tmp_path / "data"), out).stdout
    assert sorted(each.name for each in out.iterdir()) == [f"{name}.parquet" for name in TABLES]
    assert rows(out / "fills.parquet")[0] == {
        "time": ONE_SECOND_IN, "class": "XYZ", "trade": 1, "series": S, "member": "B1", "id": "=1+1",
        "order_id": rows(out / "orders.parquet")[0]["order_id"], "side": "buy", "qty": 10,
        "price": 1.2, "via": "book", "rule": "3.1", "auction": None, "venue": None, "liquidity": "removed",
        "fee": 8.5,
    }  # fmt: skip
    assert str(pyarrow.parquet.read_schema(out / "fills.parquet").field("auction").type) == "int64"
    orders = [(each["id"], each["average_price"], each["status"]) for each in rows(out / "orders.parquet")]
    assert orders == [("=1+1", 1.2, "filled"), ("rests", None, "open")]
    assert [list(each.values())[4:] for each in rows(out / "quotes.parquet")] == [[S, 1.0, 50, 1.2, 50]]
    assert [list(each.values()) for each in rows(out / "sales.parquet")] == [
        [ONE_SECOND_IN, "XYZ", 1, S, 10, 1.2, "book", "buy"]
    ]
    accounts = {each["member"]: list(each.values())[1:] for each in rows(out / "accounts.parquet")}
    assert accounts["B1"] == ["broker", -108.5, -1208.5, 8.5, 10, 0]  # the mark is 1.10


def test_csv_is_what_report_writes(day, tmp_path):
    data = str(day.write(tmp_path / "data"))
    export.command(data, tmp_path, export.Format.CSV)
    report.command(data, trades=tmp_path / "t.csv", orders=tmp_path / "o.csv")
    assert (tmp_path / "fills.csv").read_bytes() == (tmp_path / "t.csv").read_bytes()
    assert (tmp_path / "orders.csv").read_bytes() == (tmp_path / "o.csv").read_bytes()
    assert rows(tmp_path / "sales.csv")[0]["time"] == "2026-12-18T00:00:01.000000Z"


def test_nothing_in_a_quote_becomes_a_formula(day, tmp_path):
    entries = [{"series": S, "bid": "=B2", "bid_qty": 1, "ask": 2, "ask_qty": 1}]
    day.send("MM2", command("quote", "@q", quotes=entries))
    export.command(str(day.write(tmp_path / "data")), tmp_path, export.Format.CSV)
    assert list(rows(tmp_path / "quotes.csv")[-1].values())[3:] == ["'@q", S, "", "1", "2.00", "1"]


def test_files_written_in_groups_hold_the_tables_that_are_kept_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_ROWS_IN_GROUP", 7)
    day, builder = random_journal(3, 300, accounts=True, all_kinds=True), TableBuilder()
    export.command(str(day.write(tmp_path / "data")), tmp_path)
    for step in day.steps():
        builder.add(*step)
    tables = builder.tables()
    assert tables == builder.tables()
    assert tables == {
        name: pyarrow.parquet.read_table(tmp_path / f"{name}.parquet").to_pydict() for name in TABLES
    }
    assert pyarrow.parquet.read_metadata(tmp_path / "fills.parquet").num_row_groups > 1
    fills, sales = pandas.DataFrame(tables["fills"]), pandas.DataFrame(tables["sales"])
    assert fills[fills.via != "linkage"].qty.sum() == 2 * sales.qty.sum() > 0


def test_an_empty_journal_gives_tables_with_no_rows(tmp_path):
    export.command(str(journal().write(tmp_path / "data")), tmp_path)
    fills = pyarrow.parquet.read_table(tmp_path / "fills.parquet")
    assert (fills.num_rows, fills.num_columns) == (0, 16)


def test_without_pyarrow_it_says_what_to_do(day, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, parquet.__name__)
    with pytest.raises(OutcryError, match=r"\[parquet\].*--format csv"):
        export.command(str(day.write(tmp_path / "data")), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_failure_leaves_what_was_there(day, tmp_path, monkeypatch):
    data, out = str(day.write(tmp_path / "data")), tmp_path / "out"
    export.command(data, out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    with pytest.raises(OutcryError, match="must be a directory"):
        export.command(data, out / "fills.parquet")

    def damaged(readers):
        yield day.steps()[0]
        raise JournalError("batch 2 is damaged")

    monkeypatch.setattr(export, "read_steps", damaged)
    with pytest.raises(JournalError):
        export.command(data, out)
    assert {path: path.read_bytes() for path in out.iterdir()} == before
