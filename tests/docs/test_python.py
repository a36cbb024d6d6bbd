"""The examples in python.md run."""

import re
from pathlib import Path

from pytest_outcry import outcry_exchange  # noqa: F401

PAGE = Path(__file__).parents[2] / "docs/python.md"


def test_the_examples_run(outcry_exchange):  # noqa: F811
    names = {}
    for example in re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), re.M | re.S):
        exec(example, names)
    names["test_it_logs_in"](outcry_exchange)
    assert len(names["fills"]) > 0
    assert names["info"]["pnl"] != 0
