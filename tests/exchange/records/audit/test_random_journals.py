"""No false alarms on honest journals, and no crash on tampered ones. AUDIT_FLOWS sets how many are played."""

import os
from collections import Counter
from itertools import pairwise

import pytest

from outcry.journal.batch import steps
from outcry.journal.directory import DirectoryReader
from outcry.protocol import events as e
from outcry.protocol.revisions import CORRECTED, FIRST, LATEST
from outcry.records.audit import audit, read_snapshots
from tests.exchange.records.audit.forgery import Forgery
from tests.exchange.records.journals import random_journal

FLOWS = int(os.environ.get("AUDIT_FLOWS", "40"))
REVISIONS = [(LATEST,), (FIRST, LATEST), (LATEST,), (FIRST,), (LATEST,), (CORRECTED, LATEST), (CORRECTED,)]


def test_honest_journals_pass_and_every_check_has_work(tmp_path):
    examined = Counter()
    for seed in range(FLOWS):
        revisions = REVISIONS[seed % len(REVISIONS)]
        all_kinds = revisions == (LATEST,) and seed % 5 > 0
        journal = random_journal(seed, 250, revisions=revisions, accounts=seed % 3 > 0, all_kinds=all_kinds)
        reader = DirectoryReader(journal.write(tmp_path / str(seed), snapshot=True))
        findings = audit(reader.read(), read_snapshots(reader))
        assert findings.sums.snapshots == [findings.batches]
        assert (findings.violations, findings.revisions) == ([], [*revisions]), f"seed {seed}"
        examined.update(findings.examined)
    assert examined.pop("immediate_crosses") > 10
    assert min(examined.values()) > 50


def test_an_order_that_an_older_flash_uses_up_need_not_respond_to_a_newer_one():
    assert audit(random_journal(982, 250, revisions=(CORRECTED,)).batches()).violations == []


@pytest.mark.parametrize("kind", [e.Fill, e.LastSale, e.Booked, e.Cancelled, e.Routed, e.Flashed, e.Lent])
def test_one_contract_more_in_any_event_is_noticed(kind):
    for seed in (1, 2, 3):
        journal = Forgery(random_journal(seed, 150).steps())
        events = [event for step in journal.steps for _, event in step.events if type(event) is kind]
        for event in events[:2]:
            event.qty += 1
            assert journal.findings().violations, f"seed {seed}: {event}"
            event.qty -= 1


def test_two_classes_trades_of_one_number_are_told_apart(tmp_path):
    """In this flow, a flash in XYZ ends straight after a lock in ABC, and each makes its class's trade 2."""
    journal = random_journal(944, 250, revisions=(CORRECTED,), accounts=True)
    reader = DirectoryReader(journal.write(tmp_path / "data"))
    events = [event for batch in reader.read() for step in steps(batch) for _, event in step.events]
    fills = [(type(each) is e.Fill and each.trade, each.class_) for each in events]
    assert ((2, "ABC"), (2, "XYZ")) in pairwise(fills)
    assert audit(reader.read()).violations == []
