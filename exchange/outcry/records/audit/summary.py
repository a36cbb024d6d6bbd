"""An audit's findings as text for a person."""

import datetime as dt
from collections.abc import Iterator

from outcry.protocol.prices import dollars
from outcry.records.audit.findings import EXAMINES, KEPT, Finding, Findings, Sums
from outcry.records.text import printable


def summary(findings: Findings) -> str:
    return "\n".join(_lines(findings))


def _lines(findings: Findings) -> Iterator[str]:
    yield (
        f"Read {_count(findings.commands, 'command')} and {_count(findings.events, 'event')} "
        f"in {_count(findings.batches, 'batch', 'batches')}."
    )
    if revisions := findings.revisions:
        which = f"revision{'s' * (len(revisions) > 1)} {', '.join(map(str, revisions))}"
        yield f"The journal ran under {which} of the rules."
    yield ""
    yield f"{'Check':<18} {'Violations':>10} {'Examined':>12}"
    for check, what in EXAMINES.items():
        yield f"{check:<18} {findings.found.get(check, 0):>10,} {findings.examined[check]:>12,} {what}"
    if findings.sums.accounts:
        yield from ("", *_sums(findings.sums))
    for title, listed in (("Violations", findings.violations), ("Alerts", findings.alerts)):
        if listed:
            yield from ("", f"{title} (times are UTC)")
            yield from map(_line, listed)
    violations = sum(count for kind, count in findings.found.items() if kind in EXAMINES)
    alerts = sum(findings.found.values()) - violations
    yield ""
    if any(count > KEPT for count in findings.found.values()):
        yield f"Only the first {KEPT} of each kind are listed."
    verdict = "Failed" if violations else "Passed"
    yield f"{verdict}: {_count(violations, 'violation')}, {_count(alerts, 'alert')}."


def _sums(sums: Sums) -> Iterator[str]:
    cash, fees, total = map(dollars, (sums.cash, sums.fees, sums.cash + sums.fees))
    yield f"Summed {_count(sums.accounts, 'account')}: cash of {cash} and fees of {fees} make {total}."
    yield "They are long {:,} contracts and short {:,}, and long {:,} shares and short {:,}.".format(
        *sums.contracts, *sums.shares
    )
    if sums.snapshots:
        batches = " and ".join(f"batch {each:,}" for each in sums.snapshots)
        yield f"They were compared with the exchange's own, in its snapshot after {batches}."
    else:
        yield "There was no snapshot with the exchange's own accounts to compare them with."


def _line(finding: Finding) -> str:
    rule = f", rule {finding.rule}" if finding.rule else ""
    return f"{_when(finding.time)}  batch {finding.batch}  {finding.kind}{rule}: {printable(finding.text)}"


def _when(time: int) -> str:
    try:
        return f"{dt.datetime(1970, 1, 1) + dt.timedelta(microseconds=time):%Y-%m-%d %H:%M:%S.%f}"
    except OverflowError:
        return f"time {time}"


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
