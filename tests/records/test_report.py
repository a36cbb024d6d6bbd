import csv
import json

import pytest

from outcry.records.report.figures import Maker, Outcomes, Quality
from outcry.records.report.meter import Meter
from tests.records.stories import journal
from tests.wire import command, order, quote, run_outcry


@pytest.fixture
def day():
    """The NBBO is 1.00 - 1.15 as each order arrives, so the quoted spread is 15 cents."""
    day = journal()
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("0.95", "1.15"))
    day.send("B1", order("=1+1", "sell", 10), at=1)  # 10 at our bid of 1.00
    day.send("B1", order("flashed", "buy", 30), at=2)  # 10 at 1.10 after 0.5 s, and 20 away at 1.15 after 1 s
    day.send("MM2", command("respond", "r", auction=1, qty=10, price="1.10"), at=2)
    day.send("AW1", command("linkage_report", "x", linkage=1, qty=20), at=3)
    day.send("B2", order("rests", "buy", 60, "0.90", origin="firm"), at=4)
    day.send("MM1", quote("1.10", "1.30"), at=5)  # the mark is 1.20
    return day.finish()


def test_the_measures_of_a_small_day(day):
    meter = Meter()
    for step in day.steps():
        meter.add(*step)
    report = meter.result()
    [xyz] = report.classes
    assert xyz.volume == 20
    assert xyz.mechanisms == {
        "book": Quality(10, 0.0, 1.0, 0.0),
        "hal": Quality(10, 5.0, pytest.approx(5 / 15, abs=1e-6), 0.5),
        "linkage": Quality(20, 0.0, 1.0, 1.0),
    }
    assert report.customers == xyz.overall == Quality(40, 1.25, pytest.approx(500 / 600, abs=1e-6), 0.625)
    assert xyz.outcomes == Outcomes(3, 100, filled=0.4, flashed=0.3, stepped_up=0.1, routed=0.2, booked=0.6)
    assert report.customer_outcomes == Outcomes(2, 40, 1.0, 0.75, 0.25, 0.5, 0.0)
    assert xyz.makers == [Maker("MM1", 10, 0.5, 200.0), Maker("MM2", 10, 0.5, -100.0)]


def test_the_command_prints_tables_and_writes_a_page_and_sheets(day, tmp_path):
    data = day.write(tmp_path / "data")
    page, trades, orders = tmp_path / "page.html", tmp_path / "trades.csv", tmp_path / "orders.csv"
    run = run_outcry("report", data, "--html", page, "--trades", trades, "--orders", orders)
    assert "Flash" in run.stdout
    assert "<svg" in page.read_text()
    assert not any(word in page.read_text() for word in ("<script", "http", "src="))
    fills, ended = (
        list(csv.DictReader(each.read_text("utf-8-sig").splitlines())) for each in (trades, orders)
    )
    assert [(row["id"], row["qty"]) for row in fills if row["member"] == "B1"] == [
        ("'=1+1", "10"),
        ("flashed", "10"),
        ("flashed", "20"),
    ]
    assert [(row["id"], row["average_price"], row["status"]) for row in ended] == [
        ("'=1+1", "1.0000", "filled"),
        ("flashed", "1.1333", "filled"),
        ("rests", "", "open"),
    ]
    assert json.loads(run_outcry("report", data, "--json").stdout)["customers"]["contracts"] == 40
    assert "cannot be written" in run_outcry("report", data, "--html", tmp_path / "no/page.html").stderr
