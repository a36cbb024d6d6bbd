"""`outcry simulate --exchanges`, and the report on several exchanges."""

import json
from pathlib import Path

import pytest

from outcry.journal.batch import steps
from outcry.journal.directory import DirectoryReader
from outcry.markets.market_file import load_market
from outcry.protocol import events as e
from outcry.records.audit import audit
from tests.exchange.simulation.small import MARKET
from tests.wire import run_outcry

ROUTER = Path(__file__).parents[4] / "examples/router.py"
NAMES = ["EX1", "EX2", "EX3"]


def simulate(*flags):
    return run_outcry("simulate", "--minutes", 0.3, *flags)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("national")
    (folder / "small.toml").write_text(MARKET)
    flags = [folder / "small.toml", "--exchanges", 3, "--bot", ROUTER, "--latency", "EX2=0.01", "--json"]
    result = simulate(*flags, "--data", folder, "--html", folder / "page.html")
    assert result.returncode == 0, result.stderr
    return folder, flags, json.loads(result.stdout)


def events(directory, kind):
    batches = DirectoryReader(directory).read()
    return [(to, x) for batch in batches for step in steps(batch) for to, x in step.events if type(x) is kind]


def test_the_same_seed_gives_the_same_figures(run):
    _, flags, figures = run
    assert json.loads(simulate(*flags).stdout) == figures


@pytest.mark.parametrize("name", NAMES)
def test_each_journal_passes_the_audit(run, name):
    assert audit(DirectoryReader(run[0] / name).read()).violations == []


def test_every_routed_fill_was_made_elsewhere(run):
    folder, _, figures = run
    fills = {name: events(folder / name, e.Fill) for name in NAMES}
    for name in NAMES:
        made = sum(fill.qty for to, fill in fills[name] if to in NAMES)
        assert made == sum(fill.qty for each in fills.values() for _, fill in each if fill.venue == name)
        assert made == figures["exchanges"][name]["from_linkage"]
    assert any(each["from_linkage"] for each in figures["exchanges"].values())


def test_shares_are_of_the_last_sales_and_a_routed_order_is_counted_once(run):
    folder, _, figures = run
    sales = {
        name: sum(x.qty for _, x in events(folder / name, e.LastSale) if x.series != "XYZ") for name in NAMES
    }
    for name, each in figures["exchanges"].items():
        assert each["share"] == pytest.approx(sales[name] / sum(sales.values()), abs=1e-6)
        orders = [
            x.qty
            for to, x in events(folder / name, e.Accepted)
            if (x.command, x.origin) == ("order", "customer")
            and x.series not in (None, "XYZ")
            and to not in NAMES
        ]
        assert each["report"]["customer_outcomes"]["orders"] == len(orders)
    assert "Share of the volume" in (folder / "page.html").read_text()


def test_the_routers_account_is_added_up_over_the_exchanges(run):
    *_, figures = run
    own = [each["report"]["accounts"]["GUEST"]["contracts"] for each in figures["exchanges"].values()]
    assert sum(own) == figures["accounts"]["GUEST"]["contracts"] > max(own)


def test_report_compares_the_journals(run):
    folder, _, figures = run
    rows = [
        line.split() for line in run_outcry("report", *(folder / name for name in NAMES)).stdout.splitlines()
    ]
    assert NAMES in rows
    assert ["Contracts", *(f"{each['volume']:,}" for each in figures["exchanges"].values())] in rows


def test_a_bot_that_raises_is_dropped_and_the_rest_go_on(small, tmp_path):
    (tmp_path / "bad.py").write_text(
        "from outcry.clients.national import MultiBot\n"
        "class Bad(MultiBot):\n"
        "    def on_start_at(self, exchange):\n"
        "        assert exchange != 'west', 'not there'\n"
    )
    for name in ("east", "west"):
        (tmp_path / f"{name}.toml").write_text(MARKET)
    files = [tmp_path / "east.toml", tmp_path / "west.toml"]
    result = simulate(*files, "--bot", tmp_path / "bad.py", "--minutes", 0.1, "--json")
    assert (result.returncode, "AssertionError: not there" in result.stderr) == (1, True)
    assert all(each["volume"] for each in json.loads(result.stdout)["exchanges"].values())


@pytest.mark.long
def test_mistakes_are_named(small, tmp_path):
    (tmp_path / "plain.toml").write_text(MARKET.replace("stock = true", ""))
    (tmp_path / "later.toml").write_text(MARKET.replace("2027-01-04", "2027-01-05"))
    for flags, words in [
        ([tmp_path / "plain.toml", "--exchanges", 2], "give XYZ stock = true"),
        ([small, tmp_path / "later.toml"], "different days"),
        ([small, small], "two are called small"),
        ([small, "--exchanges", 2, "--seeds", 2], "are for one exchange"),
    ]:
        result = simulate(*flags)
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr


def test_init_writes_a_market_for_each_exchange(tmp_path):
    assert "--url EX3=127.0.0.1:8752" in run_outcry("init", tmp_path, "--exchanges", 3).stdout
    markets = [load_market(tmp_path / f"{name}.toml").market for name in NAMES]
    rules = [{(each.algorithm, each.hal, each.fees) for each in market.classes} for market in markets]
    assert rules == [
        {("uma", True, "customer_priority")},
        {("pro_rata", False, "customer_priority")},
        {("price_time", False, "maker_taker")},
    ]
    assert [each.id for each in markets[1].members if each.role == "away"] == ["STOCK", "EX1", "EX3"]
    assert all(each.key_sha256 for market in markets for each in market.members)
