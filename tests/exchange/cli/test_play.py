"""`outcry play`, on the examples in docs/examples.md and on bad scripts."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[3] / "docs" / "examples.md").read_text()
SECTIONS = dict(re.findall(r"^## (.+?)\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))
COLUMNS = ("at", "to", "id", "side", "qty", "price", "via", "rule")
ORDER = '"type": "order", "id": "a", "series": "XYZ300118C00050000", "side": "buy", "qty": 1'


def block(text, language):
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.fixture
def python(tmp_path):
    (tmp_path / "market.toml").write_text(block(PAGE, "toml"))
    return lambda *words: subprocess.run(
        [sys.executable, *words], cwd=tmp_path, capture_output=True, text=True
    )


@pytest.fixture
def play(python, tmp_path):
    def run(script, *flags, encoding="utf-8"):
        (tmp_path / "script.jsonl").write_bytes(script.encode(encoding))
        return python("-m", *block(PAGE, "sh").split(), *flags)

    return run


def events(result):
    assert (result.returncode, result.stderr) == (0, "")
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize(
    "title", ["HAL", "A maker's order in a flash", "AIM", "SAM", "A complex order", "SizeQuote"]
)
def test_an_example_gives_the_fills_in_its_table(play, title):
    printed = events(play(block(SECTIONS[title], "jsonl")))
    table = [
        line.replace("|", " ").split() for line in SECTIONS[title].splitlines() if re.match(r"\| \d", line)
    ]
    assert table
    assert [[str(each[key]) for key in COLUMNS] for each in printed if each["type"] == "fill"] == table
    assert [each for each in printed if each["type"] == "rejected" or each["to"] == "record"] == []


def test_the_library_example_prints_what_the_page_says(python):
    assert python("-c", block(PAGE, "python")).stdout == block(PAGE, "text")


def test_records_adds_the_working_and_a_script_may_come_from_windows(play):
    script = block(SECTIONS["HAL"], "jsonl").replace("\n", "\r\n")
    printed = events(play(script, "--records", encoding="utf-16"))
    assert [each["type"] for each in printed if each["to"] == "record"] == ["printed"]


def test_a_bad_command_is_rejected_and_the_script_goes_on(play):
    printed = events(play(f'{{"from": "B1", {ORDER}, "prize": 1}}\n{{"from": "B1", {ORDER}}}'))
    assert [each.get("reason") for each in printed] == ["unknown_field", None, "no_market"]


@pytest.mark.parametrize(
    ("line", "word"),
    [("{oops", "JSON"), ('{"from": "B9"}', "B9"), ('{"from": "B1", "at": 1}', "at is 1"), ("{}", "from")],
)
def test_a_bad_line_is_named_and_nothing_is_played(play, line, word):
    result = play(f'{{"at": 2, "from": "B1", {ORDER}}}\n\n{line}\n')
    assert (result.returncode != 0, result.stdout) == (True, "")
    assert "line 3" in result.stderr
    assert word in result.stderr
    assert "Traceback" not in result.stderr
