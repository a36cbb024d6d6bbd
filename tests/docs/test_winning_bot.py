"""The pages that quote the example quoters show their real code, and what they really print."""

import re
from functools import cache
from pathlib import Path

import pytest

from tests.wire import run_outcry

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples/quoter"
TUTORIAL, README = ((ROOT / name).read_text() for name in ("docs/winning-bot.md", "README.md"))
RUNS = re.findall(r"```console\n\$ outcry (simulate .*?)\n(.*?)```", TUTORIAL, re.S)


@cache
def printed(line):
    result = run_outcry(*line.split(), cwd=EXAMPLES)
    assert result.returncode == 0, result.stderr
    return " ".join(result.stdout.split())


def test_the_tutorial_shows_every_example_as_it_is():
    shown = dict(re.findall(r"`(\w+\.py)`:\n\n```python\n(.*?)```", TUTORIAL, re.S))
    assert shown == {path.name: path.read_text() for path in EXAMPLES.glob("*.py")}


def test_the_readme_shows_the_first_run():
    assert "".join(f"{part}\n" for part in RUNS[0]).removesuffix("\n") in README


@pytest.mark.parametrize(
    ("line", "shown"),
    [pytest.param(*run, id=run[0], marks=[pytest.mark.long] * ("--seeds" in run[0])) for run in RUNS],
)
def test_each_run_prints_what_the_tutorial_shows(line, shown):
    for excerpt in shown.split("...\n"):
        assert " ".join(excerpt.split()) in printed(line)


def test_each_step_mends_the_fault_that_was_named_first_and_earns_more():
    cards = [shown for line, shown in RUNS if "--seeds" not in line]
    profits = [float(re.search(r"^Profit +(\S+)", card, re.M)[1].replace(",", "")) for card in cards]
    assert profits == sorted(profits)
    assert profits[0] < 0 < profits[-1]
    verdicts = [" ".join(card.split()) for card in cards]
    for step, fault in enumerate(["were stale", "risk unhedged", "auctions unanswered"]):
        assert fault in verdicts[step]
        assert fault not in verdicts[step + 1]
