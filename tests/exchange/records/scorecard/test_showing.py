import json
import re

import pytest

from outcry.cli.commands import report
from outcry.protocol.errors import OutcryError
from tests.exchange.records.small_market import journal
from tests.wire import order, quote, run_outcry

MARKUP = "<i>[bold]\x1b[2J"


@pytest.fixture
def data(tmp_path):
    """B1 buys 10 at 1.20, with the mark at 1.10, and the mark falls to 1.05."""
    day = journal(hal=False, close="50.00", fees="maker_taker")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("<b>[red]", "buy", 10))
    day.send("B1", order("b", "buy", 10, series=MARKUP))
    day.send("MM1", quote("0.95", "1.15"), at=5)
    return str(day.write(tmp_path / "data"))


def test_the_report_lists_profits_and_says_how_to_learn_more(data, capsys):
    report.command(data)
    out = capsys.readouterr().out
    assert re.search(r"MM1 +10 +0 +-7.30 +157.30\nB1 +10 +0 +8.50 +-158.50\n", out)
    assert "--member" in out


def test_scorecards_in_the_terminal_and_on_a_page(data, tmp_path):
    page = tmp_path / "page.html"
    out = run_outcry("report", data, "--member", "MM1", "--member", "B1", "--html", page).stdout
    assert re.search(r"Edge at the trade +-100.00\nPrice moves +-50.00\n", out)
    assert f"outcry explain {data} B1 '<b>[red]' --class XYZ" in out
    assert "<i>[bold]" in out
    assert "\x1b" not in out
    assert out.split("Where the money went\n")[-1].startswith("B1 lost $158")
    html = page.read_text()
    assert "Scorecard of MM1" in html
    assert "&lt;b&gt;[red]" in html
    assert 'aria-label="Profit and drawdown, in dollars"' in html
    assert not any(word in html for word in ("<b>[", "<i>[", "\x1b", "<script", "http", "src="))


def test_json_has_every_account_and_the_scorecards_asked_for(data, capsys):
    report.command(data, as_json=True, members=["B1"])
    figures = json.loads(capsys.readouterr().out)
    assert figures["accounts"]["B1"] == {
        "pnl": -158.5,
        "cash": -1208.5,
        "fees": 8.5,
        "contracts": 10,
        "shares": 0,
    }
    assert figures["accounts"]["B2"]["pnl"] == 0
    assert {member: card["pnl"] for member, card in figures["scorecards"].items()} == {"B1": -158.5}


def test_an_unknown_member_is_named(data):
    with pytest.raises(OutcryError, match=r"no member .*b1.*: try .*B1"):
        report.command(data, members=["b1"])
