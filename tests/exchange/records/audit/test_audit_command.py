"""`outcry audit`, as a user runs it."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from outcry.records.audit import Finding, Findings
from outcry.records.audit.findings import EXAMINES
from outcry.records.audit.summary import summary
from tests.exchange.records.audit.forgery import Day
from tests.exchange.records.journals import rebatch, write_batches

PAGE = (Path(__file__).parents[4] / "docs" / "audit.md").read_text()
AUDIT = [sys.executable, "-m", "outcry", "audit"]


def run(*words):
    return subprocess.run([*AUDIT, *map(str, words)], capture_output=True, text=True)


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture
def day():
    day = Day()
    day.quote("AW1", "50@0.90", "50@1.30")
    day.quote("MM1", "50@1.00", "50@1.20")
    day.wait(1.5)
    day.buy("B1", "a", "10@1.20")
    return day


@pytest.fixture
def traded_through(day, tmp_path):
    journal = day.forge()
    journal.move_away("AW1", ask="1.15")
    return write_batches(tmp_path / "data", rebatch(journal.steps))


def test_a_violation_is_reported_as_the_manual_shows(traded_through):
    result = run(traded_through)
    assert (result.returncode, result.stdout, result.stderr) == (1, block("text"), "")


def test_json(traded_through):
    result = run(traded_through, "--json")
    report = json.loads(result.stdout)
    (journal,) = report["journals"]
    assert (result.returncode, report["passed"], journal["found"]) == (1, False, {"trade_through": 1})
    assert journal["violations"] == [json.loads(block("json"))]


def test_the_manuals_library_example(traded_through, monkeypatch, capsys):
    monkeypatch.chdir(traded_through.parent)
    exec(block("python"), {})
    assert capsys.readouterr().out.startswith("3.1 trade 1 ")


def test_the_manual_describes_every_check():
    assert [check for check in EXAMINES if f"| `{check}` |" not in PAGE] == []


def test_alerts_alone_pass_and_a_demos_folder_will_do(day, tmp_path):
    day.size_quote()
    day.respond("MM2", "r", "250@1.10", side="sell")
    day.do("FB1", "cancel", "request")
    day.buy("FB1", "again", "10@1.20")
    result = run(day.write(tmp_path / "data").parent)
    assert result.returncode == 0
    assert "size_quote, rule 11.6: FB1's order 'again'" in result.stdout
    assert result.stdout.endswith("Passed: 0 violations, 1 alert.\n")


def test_an_unreadable_journal(day, tmp_path):
    (tmp_path / "junk").mkdir()
    (tmp_path / "junk" / "journal.sqlite").write_text("not a database at all")
    write_batches(tmp_path / "archived", day.batches()[2:])
    for folder, problem in [
        ("none", "holds no journal"),
        ("junk", "cannot read"),
        ("archived", "at batch 3"),
    ]:
        result = run(tmp_path / folder)
        assert (result.returncode, result.stdout) == (2, "")
        assert problem in result.stderr and "Traceback" not in result.stderr


def test_a_terminal_gets_a_progress_bar(traded_through):
    screen, terminal = pty.openpty()
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*AUDIT, traded_through], stdout=subprocess.PIPE, stderr=terminal, env=env
    ) as audit:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        assert audit.stdout.read().decode() == block("text")
    assert b"Auditing" in shown


def test_a_journals_text_cannot_drive_the_terminal():
    finding = Finding("seq", 0, 1, None, "\x1b[2J[red]")
    assert "seq: \\x1b[2J[red]\n" in summary(Findings(found={"seq": 1}, violations=[finding]))
