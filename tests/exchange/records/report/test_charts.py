import subprocess
import sys
from xml.etree import ElementTree

import pytest

from outcry.records.report import markup
from outcry.records.report.charts import Bar, sideways, stacked, upright
from outcry.records.report.tables import Table


def sizes(panel, dimension):
    """Of each bar, by the words that show when it is pointed at."""
    bars = ElementTree.fromstring(panel).iterfind(".//g[@class='bar']")
    return {bar.findtext("title"): float(bar.find("rect").get(dimension, 0)) for bar in bars}


def test_bars_are_in_proportion():
    bars = [Bar("a", 10, "ten"), Bar("b", 30, "thirty")]
    for drawn in (
        sizes(sideways("", bars), "width"),
        sizes(upright("", bars), "height"),
        sizes(stacked("", {"row": bars}), "width"),
    ):
        assert drawn["b: thirty"] == pytest.approx(3 * drawn["a: ten"])


def test_stacked_rows_are_as_long_as_each_other():
    drawn = sizes(stacked("", {"small": [Bar("a", 1, "1")], "large": [Bar("b", 900, "900")]}), "width")
    assert drawn["a: 1"] == pytest.approx(drawn["b: 900"])


def test_only_a_bar_with_a_margin_has_an_interval():
    assert sideways("", [Bar("a", -1, "", margin=2), Bar("b", 0, "")]).count('class="ci"') == 1


def test_nothing_to_show_is_no_chart():
    nothing = [Bar("a", 0, "0")]
    assert sideways("", []) == upright("", nothing) == stacked("", {"row": nothing}) == ""
    assert sizes(sideways("", nothing), "width") == {"a: 0": 0}


def test_text_stays_text_in_a_page_that_fetches_and_runs_nothing():
    text = '"><u>\x01'
    bars = [Bar(text, 1, "1")]
    charts = sideways(text, bars) + upright(text, bars) + stacked(text, {text: bars})
    page = markup.document(text, text, charts + markup.table(Table(text, [text], [[text]])))
    assert "&lt;u&gt;" in charts
    assert not any(word in page for word in ("<u>", "<script", "http", "href"))


def test_the_libraries_load_only_when_they_are_used():
    check = "import sys, outcry.simulation.comparison_output; print({'pygal', 'mpmath'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"
