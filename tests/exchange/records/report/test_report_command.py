import csv
import json
import re

import pytest

from outcry.cli.commands import report
from outcry.journal.directory import DirectoryReader
from outcry.protocol.errors import OutcryError
from tests.exchange.records.small_market import journal
from tests.wire import order, quote, run_outcry


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_prints_tables_and_writes_a_page_and_sheets(day, tmp_path):
    data = day.write(tmp_path / "data")
    html, trades, orders = tmp_path / "page.html", tmp_path / "trades.csv", tmp_path / "orders.csv"
    run = run_outcry("report", data, "--html", html, "--trades", trades, "--orders", orders)
    assert re.search(r"Flash +10 +5.00 +100% +0% +33% +0.500", run.stdout)
    assert max(map(len, run.stdout.splitlines())) <= 80
    assert "<b>1.25¢</b>" in html.read_text()
    assert "<svg" in html.read_text()
    assert not any(word in html.read_text() for word in ("<script", "http", "src="))
    assert [(row["id"], row["qty"]) for row in rows(trades) if row["member"] == "B1"] == [
        ("'=1+1", "10"),
        ("flashed", "10"),
        ("flashed", "20"),
    ]
    assert [(row["id"], row["average_price"], row["status"]) for row in rows(orders)] == [
        ("'=1+1", "1.0000", "filled"),
        ("r", "1.1000", "filled"),
        ("flashed", "1.1333", "filled"),
        ("rests", "", "open"),
    ]


def test_a_trade_ends_with_its_liquidity_and_fee(tmp_path):
    day = journal(hal=False, fees="maker_taker")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10))
    report.command(str(day.write(tmp_path / "data")), trades=tmp_path / "trades.csv")
    assert [list(row.items())[-2:] for row in rows(tmp_path / "trades.csv")] == [
        [("liquidity", "removed"), ("fee", "8.50")],
        [("liquidity", "added"), ("fee", "-7.30")],
    ]


def test_no_id_becomes_a_formula(tmp_path):
    ids = {
        "@x": "'@x", " -1": "' -1", "\t=1": "\\t=1", "a\r\n=1": "a\\r\\n=1", "a;=1": "a;'=1",
        '"=1': "'\"=1", "\uff1d1": "'\uff1d1", "a,=1": "a,=1", "a-1é": "a-1é",
    }  # fmt: skip
    day = journal(hal=False)
    for id in ids:
        day.send("B1", order(id, "buy", 1, "1.00"))
    report.command(str(day.write(tmp_path / "data")), orders=tmp_path / "orders.csv")
    assert [row["id"] for row in rows(tmp_path / "orders.csv")] == list(ids.values())


def test_units_are_merged_in_order_of_time(tmp_path, monkeypatch, capsys):
    readers = []
    for name, times in [("first", (1, 3)), ("second", (2, 4))]:
        day = journal(hal=False)
        day.send("MM1", quote("1.00", "1.20"))
        for at in times:
            day.send("B1", order(f"at{at}", "buy", 1), at=at)
        readers.append(DirectoryReader(day.write(tmp_path / name)))
    monkeypatch.setattr(report, "open_journals", lambda _: readers)
    report.command("", trades=tmp_path / "trades.csv", as_json=True)
    assert json.loads(capsys.readouterr().out)["customers"]["contracts"] == 4
    assert [row["id"] for row in rows(tmp_path / "trades.csv")[::2]] == ["at1", "at2", "at3", "at4"]


def test_an_empty_journal_says_so(tmp_path, capsys):
    report.command(str(journal().write(tmp_path / "data")), html=tmp_path / "page.html")
    assert "no orders or trades yet" in capsys.readouterr().out
    assert "no orders or trades yet" in (tmp_path / "page.html").read_text()


def test_an_output_that_would_lose_something_is_refused(day, tmp_path):
    data = day.write(tmp_path / "data")
    for outputs, words in [
        ({"html": tmp_path / "no/page.html"}, "cannot be written"),
        ({"trades": tmp_path / "a.csv", "orders": tmp_path / "a.csv"}, "given twice"),
        ({"trades": data / "journal.sqlite"}, "part of a journal"),
    ]:
        with pytest.raises(OutcryError, match=words):
            report.command(str(data), **outputs)
    assert DirectoryReader(data).last() == len(day.batches())


def test_an_earlier_output_outlasts_a_failure_and_is_replaced_by_a_success(day, tmp_path):
    data, earlier, new = str(day.write(tmp_path / "data")), tmp_path / "earlier.csv", tmp_path / "new.csv"
    earlier.write_text("x" * 100_000)
    with pytest.raises(OutcryError, match="no member"):
        report.command(data, trades=earlier, members=["NOBODY"])
    assert earlier.read_text() == "x" * 100_000
    for path in (earlier, new):
        report.command(data, trades=path)
    assert earlier.read_bytes() == new.read_bytes()
