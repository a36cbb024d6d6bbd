"""docs/rules.md explains every rule number that an event can carry."""

import ast
import re
from collections import Counter
from pathlib import Path

import outcry.engine

RULEBOOK = (Path(__file__).parents[3] / "docs" / "rules.md").read_text()
NUMBERS = re.findall(r"^\*\*(\d+\.\d+) ", RULEBOOK, re.MULTILINE)


def test_every_rule_number_in_the_engine_is_in_the_rulebook():
    sources = [path.read_text() for path in Path(outcry.engine.__file__).parent.rglob("*.py")]
    constants = [
        node.value for text in sources for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Constant)
    ]
    emitted = {
        each for each in constants if isinstance(each, str) and re.fullmatch(r"[1-9]\d?\.[1-9]\d?", each)
    }
    assert {"1.1", "4.10", "14.5"} <= emitted <= set(NUMBERS)


def test_the_rules_are_numbered_without_a_gap():
    counts = Counter(int(number.partition(".")[0]) for number in NUMBERS)
    assert [f"{section}.{n + 1}" for section in sorted(counts) for n in range(counts[section])] == NUMBERS
