import json

import pytest

from outcry.markets.script import read_script
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, MemberSettings

MARKET = Market(members=(MemberSettings(id="B1", role="broker"),))
LINE = '{"from": "B1", "type": "cancel", "id": "ID"}'


@pytest.fixture
def ids(save):
    def ids(content, encoding=None):
        lines = read_script(save(content, "script.jsonl"), MARKET, encoding)
        return [json.loads(line.command)["id"] for line in lines]

    return ids


@pytest.mark.parametrize(
    ("name", "encoding"), [("café", "cp1252"), ("заказ", "cp1251"), ("表示", "shift_jis")]
)
def test_a_code_page_is_never_guessed(ids, name, encoding):
    content = f"{LINE}\n{LINE.replace('ID', name)}".encode(encoding)
    with pytest.raises(OutcryError, match=r"line 2: .*not UTF-8.*--encoding"):
        ids(content)
    assert ids(content, encoding) == ["ID", name]


@pytest.mark.parametrize(
    ("encoding", "message"), [("klingon", "not the name of an"), ("ascii", "not in ascii")]
)
def test_a_wrong_encoding_is_named(ids, encoding, message):
    with pytest.raises(OutcryError, match=message):
        ids(LINE.replace("ID", "é"), encoding)


def test_comments_are_skipped_whatever_their_code_page(ids):
    assert ids(f"```jsonl\n# Société\n  // it's next\n{LINE}\n```\n".encode("cp1252")) == ["ID"]


def test_odd_spaces_count_as_spaces_except_in_an_id(ids):
    line = LINE.replace(" ", "\u00a0").replace("ID", "a\u00a0b")
    assert ids(f"{line}\u200b\n\ufeff{LINE}") == ["a\u00a0b", "ID"]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("", "the script is empty"),
        ("# nothing yet\n\n", "the script is empty"),
        (f"[{LINE}]", "one command on each line"),
        (LINE.replace(", ", ",\n"), "on one line"),
        (LINE + ",", "leave out the comma"),
        (LINE + " # why", "a line of its own"),
        (LINE.replace('"', "'"), "straight double quotes"),
        (LINE.replace('"ID"', "\u201cID\u201d"), "straight double quotes"),
        (LINE.replace('"ID"', "NaN"), "no NaN"),
        ("-- a remark", "a comment with #"),
    ],
)
def test_a_fault_comes_with_its_remedy(ids, content, advice):
    with pytest.raises(OutcryError, match=advice):
        ids(content)
