import sys

import pytest

from outcry.clients.bots import Maker, Scenario, load_bot, make_bot
from outcry.protocol.errors import OutcryError

HEAD = "from outcry.clients.bots import Bot, Maker, QuotingBot\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my bots").mkdir()
    return tmp_path / "my bots"


def test_a_file_gives_its_one_bot_or_the_one_that_is_named(folder):
    (folder / "first_step.py").write_text(HEAD + "class Naive(Bot): pass\nAlias = Naive")
    (folder / "2-next.py").write_text("from first_step import Naive\nclass Better(Naive): pass")
    assert load_bot("my bots/first_step.py").__name__ == "Naive"
    assert load_bot("my bots/2-next.py").__name__ == "Better"
    assert load_bot(f"{folder}/2-next.py:Naive").__name__ == "Naive"


def test_a_file_with_a_modules_name_hides_nothing(folder):
    (folder / "colorsys.py").write_text(HEAD + "import colorsys\nclass Mine(Bot): of = colorsys.rgb_to_hls")
    assert load_bot("my bots/colorsys.py").__name__ == "Mine"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no bot: define a subclass"),
        ("class Half(QuotingBot): pass", "has no bot: its class lacks two_sided"),
        ("class A(Bot): pass\nclass B(Bot): pass", "has 2 bots, A and B: keep one, or choose as in"),
        ("\ndef f(:", "does not import: SyntaxError: invalid syntax\n  a.py, line 3: def f(:"),
        ("import nowhere", "No module named 'nowhere'\n  a.py, line 2: import nowhere"),
        ("import json\njson.loads('x')", "a.py, line 3: json.loads('x')"),
        ("raise SystemExit(4)", "does not import: SystemExit: 4\n  a.py, line 2"),
        ("\0", "does not import"),
    ],
)
def test_a_file_that_will_not_do_is_named(folder, text, words):
    (folder / "a.py").write_text(HEAD + text)
    for _ in range(2):  # a failure leaves nothing half imported
        with pytest.raises(OutcryError, match=r"^my bots/a\.py ") as raised:
            load_bot("my bots/a.py")
        assert words in str(raised.value)


def test_a_missing_file_and_a_module_that_fails_are_named(tmp_path):
    with pytest.raises(OutcryError, match=r"gone\.py: there is no such file"):
        load_bot("gone.py")
    (tmp_path / "broken_bot.py").write_text("import nowhere")
    with pytest.raises(OutcryError, match=r"(?s)broken_bot does not import.*line 1: import nowhere"):
        load_bot("broken_bot:Mine")


def test_a_constructor_that_hands_on_its_settings_takes_those_of_its_base():
    class Mine(Maker):
        def __init__(self, *arguments, patience=1.0, **settings):
            super().__init__(*arguments, **settings)
            self.given = {"patience": patience, **settings}

    assert make_bot(Mine, "A", Scenario(), {"patience": "2", "size": "5"}).given == {"patience": 2, "size": 5}
