"""A journal's `rules` commands, as the audit, explain and report meet them."""

import json

import pytest

from outcry.journal.directory import DirectoryReader
from outcry.protocol import record
from outcry.protocol.revisions import FIRST, LATEST
from outcry.records.audit import audit, auditor
from outcry.records.audit.checks import flash_times
from outcry.records.audit.summary import summary
from outcry.records.explain import StoryQuery, explain
from outcry.records.report.builder import ReportBuilder
from tests.exchange.records.journals import rebatch, rules_step, write_batches
from tests.exchange.records.small_market import journal
from tests.wire import order, quote, run_outcry


@pytest.fixture
def steps():
    """Two orders are flashed and booked, one after the other."""
    day = journal()
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10, "1.05"), at=1)
    day.wait(5)
    day.send("B1", order("b", "buy", 10, "1.10"))
    return [step for step in day.finish().steps() if not isinstance(step.entry.command, record.Rules)]


def with_rules(steps, revision, before):
    return [*steps[:before], rules_step(revision, steps[before].entry.time), *steps[before:]]


def before_second_order(steps):
    return next(at for at, step in enumerate(steps) if getattr(step.entry.command, "id", None) == "b")


@pytest.fixture
def newer(monkeypatch):
    monkeypatch.setattr(auditor, "LATEST", LATEST + 1)
    return LATEST + 1


def test_a_journal_that_names_no_revision_ran_under_the_first(steps):
    assert audit(rebatch(steps)).revisions == [FIRST]


def test_a_journal_that_begins_with_a_revision_ran_under_no_other(steps, newer):
    findings = audit(rebatch(with_rules(with_rules(steps, newer, 2), newer, 0)))
    assert (findings.revisions, findings.violations) == ([newer], [])


def test_a_check_sees_the_revision_in_force(steps, newer, monkeypatch):
    seen, check_start = [], flash_times.check_start

    def watched(market, *rest):
        seen.append(market.revision)
        check_start(market, *rest)

    monkeypatch.setattr(flash_times, "check_start", watched)
    findings = audit(rebatch(with_rules(steps, newer, before_second_order(steps))))
    assert seen == findings.revisions == [FIRST, newer]
    assert f"The journal ran under revisions {FIRST}, {newer} of the rules." in summary(findings)


def test_the_command_gives_the_revisions_as_json(steps, tmp_path):
    run = run_outcry("audit", write_batches(tmp_path, rebatch(with_rules(steps, LATEST, 0))), "--json")
    assert json.loads(run.stdout)["journals"][0]["revisions"] == [LATEST]


def test_the_command_refuses_a_revision_that_it_does_not_know(steps, tmp_path):
    run = run_outcry("audit", write_batches(tmp_path, rebatch(with_rules(steps, LATEST + 1, 2))))
    assert (run.returncode, run.stdout) == (2, "")
    assert f"from batch 3 the journal ran under revision {LATEST + 1}" in " ".join(run.stderr.split())


def test_stories_and_reports_are_the_same_with_rules_commands_anywhere(steps, tmp_path):
    def told(steps, folder):
        builder, reader = ReportBuilder(), DirectoryReader(write_batches(tmp_path / folder, rebatch(steps)))
        for step in steps:
            builder.add(*step)
        return builder.result(), [explain([reader], StoryQuery("B1", id), True) for id in "ab"]

    marked = [each for step in steps for each in (step, rules_step(LATEST, step.entry.time))]
    assert told([rules_step(LATEST, steps[0].entry.time - 1), *marked], "marked") == told(steps, "plain")
