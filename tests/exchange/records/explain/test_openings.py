"""How an opening's price was found."""

import pytest

from outcry.protocol.revisions import FIRST
from tests.exchange.records.audit.forgery import Day


def opened(**settings):
    """10 trade at any price from 1.10 to 1.20, and none is left over from 1.15."""
    day = Day(start="pre_open", **settings)
    day.quote("MM1", ask="10@1.10")
    day.buy("B1", "high", "10@1.20")
    day.buy("B2", "low", "4@1.10")
    day.do("OPS", "set_phase", "open", phase="open")
    return day


@pytest.mark.parametrize(("member", "id"), [("B1", "high"), ("MM1", "MM1"), ("B2", "low")])
def test_all_who_waited_are_told_how_the_price_was_found(tell, member, id):
    (step,) = [each for each in tell(opened(), member, id).steps if "opened at" in each.text]
    assert step.text.startswith(
        "The series opened at 1.15, where 10 traded. Of the ticks from 1.10 to 1.20, those from 1.15 to 1.20"
    )
    assert step.table.rows == [["1.10", "14", "10", "10", "4"], ["1.15", "10", "10", "10", "0"]]


def test_the_first_revision_kept_only_the_result(tell):
    story = tell(opened(revision=FIRST), "B1", "high")
    assert "The series opened at 1.15, where 10 traded. Under revision 1" in story.text
    assert story.tables == []
