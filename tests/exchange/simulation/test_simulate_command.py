import json
import os
from pathlib import Path

import pytest

from tests.wire import run_outcry

STUDY = Path(__file__).parents[3] / "docs/study.toml"
TALKER = """
from outcry.clients.bots import Bot

class Talker(Bot):
    def __init__(self, member, scenario, word: str = ""):
        super().__init__(member, scenario)
        self.word = word

    def on_start(self):
        print(self.word)

class Waiter(Bot):
    async def on_start(self):
        pass
"""
OWN_BOT = """
from outcry.clients.bots import Bot

class Whale(Bot):
    def on_start(self):
        self.after(5, lambda: self.order("XYZ270219C00049000", "buy", 100_000, "0.01"))
"""


def simulate(*arguments, hash_seed="0", **options):
    run = run_outcry(
        "simulate",
        STUDY,
        "--minutes",
        0.4,
        *arguments,
        env=os.environ | {"PYTHONHASHSEED": hash_seed},
        **options,
    )
    assert "Traceback" not in run.stderr, run.stderr
    return run.stdout or run.stderr


def test_a_seed_gives_the_same_bytes_and_another_seed_does_not():
    first = simulate("--seed", 7, "--json")
    assert first == simulate("--seed", 7, "--json", hash_seed="1") != simulate("--seed", 8, "--json")
    assert json.loads(first)["classes"][0]["volume"] > 0


def test_a_bot_of_ones_own_joins_in(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_BOT)
    report = json.loads(simulate("--bot", "mine:Whale", "--json", cwd=tmp_path))
    assert report["customer_outcomes"]["contracts"] > 100_000


def test_a_bot_takes_settings_and_what_it_prints_stays_out_of_the_json(tmp_path):
    (tmp_path / "mine.py").write_text(TALKER)
    line = ["simulate", STUDY, "--minutes", 0.02, "--json", "--bot"]
    run = run_outcry(*line, "mine:Talker", "--set", "word=hello", cwd=tmp_path)
    assert ("classes" in json.loads(run.stdout), run.stderr) == (True, "hello\n")
    assert "must not be async" in run_outcry(*line, "mine:Waiter", cwd=tmp_path).stderr


def test_vary_compares_the_values_in_the_terminal_and_on_a_page(tmp_path):
    page = tmp_path / "page.html"
    on, off = json.loads(simulate("--vary", "hal=true,false", "--seeds", 2, "--json", "--html", page))["arms"]
    assert on["measures"]["stepped_up"]["mean"] > 0 == off["measures"]["stepped_up"]["mean"]
    assert off["differences"]["stepped_up"]["mean"] == -on["measures"]["stepped_up"]["mean"]
    assert off["measures"]["routed"]["mean"] > 0  # with no flash, PAR is worked
    assert "false less true" in page.read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "hall=true,false"], "did you mean hal"),
        (["--vary", "hal"], "two or more"),
        (["--vary", "hal=on,off"], "true or false"),
        (["--vary", "hal=true,false", "--vary", "aim=true,false"], "one setting at a time"),
        (["--bot", "maker", "--member", "X Y"], "id must be"),
    ],
)
def test_a_bad_flag_is_explained(arguments, words):
    assert words in simulate(*arguments)
