"""Rule numbers are for people: with all but two of them changed, the records find the same."""

import pytest

from outcry.protocol import events as e
from outcry.records.audit import audit
from outcry.records.citations import cited
from outcry.records.report.builder import ReportBuilder
from tests.exchange.records.journals import random_journal, rebatch


def findings_and_report(steps):
    builder = ReportBuilder()
    for step in steps:
        builder.add(*step)
    return audit(rebatch(steps)), builder.result()


@pytest.mark.parametrize("seed", range(6))
def test_the_audit_and_the_report_do_not_go_by_rule_numbers(seed):
    journal = random_journal(seed, 250, all_kinds=seed % 2 > 0)
    renumbered = journal.steps()
    for _, event in [each for step in renumbered for each in step.events]:
        if hasattr(event, "rule") and not (isinstance(event, e.Booked | e.Fill) and cited(event)):
            event.rule = "99.9"
    assert findings_and_report(renumbered) == findings_and_report(journal.steps())
