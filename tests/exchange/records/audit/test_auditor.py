"""The journal's own order: its batches, times and sequence numbers."""

import pytest

from outcry.journal.batch import JournalError
from outcry.protocol import events as e
from outcry.records.audit import audit
from outcry.records.audit.findings import KEPT


def test_a_gap_in_seq(traded):
    traded.one(e.Booked).seq += 1
    (violation,) = traded.findings(renumber=False).violations
    assert (violation.kind, violation.text) == ("seq", "B1's seq went from 2 to 4")


def test_time_goes_back(traded):
    traded.one(e.Booked).time -= 1
    assert traded.broken() == {"time"}


def test_a_command_is_stamped_before_the_last(day):
    day.disconnect("B1")
    journal = day.forge()
    journal.steps[-1].entry.time -= 1
    assert journal.broken() == {"time"}


def test_only_so_many_violations_are_kept_but_all_are_counted(day):
    for number in range(KEPT + 20):
        day.buy("B1", f"o{number}", "1@0.50")
    journal = day.forge()
    journal.change(journal.all(e.Accepted, command="order"), ask="1.25")
    findings = journal.findings()
    assert (len(findings.violations), findings.found) == (KEPT, {"market": KEPT + 20})


def test_missing_batches_are_refused(day):
    day.buy("B1", "a", "1@0.50")
    first, second, third = day.batches()
    with pytest.raises(JournalError, match="starts at batch 2"):
        audit([second, third])
    with pytest.raises(JournalError, match="from batch 1 to batch 3"):
        audit([first, third])


@pytest.mark.parametrize("damage", ["spare event", "missing stream", "short stream"])
def test_a_batch_that_does_not_hang_together_is_refused(day, damage):
    first, second = day.batches()
    if damage == "spare event":
        second.order.append("MM1")
    else:
        second.streams = {"MM1": b"[]"} if damage == "short stream" else {}
    with pytest.raises(JournalError, match="batch 2"):
        audit([first, second])
