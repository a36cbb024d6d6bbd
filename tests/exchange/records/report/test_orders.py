import pytest

from outcry.journal.batch import Entry
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.records.report.builder import ReportBuilder
from tests.wire import S


class Elected(e.OrderEvent, tag="elected"):
    pass


@pytest.mark.parametrize(("elected_at", "measured"), [(1, 10), (9, 0)])
def test_an_order_that_waited_unseen_is_counted_but_not_measured_against_a_stale_market(elected_at, measured):
    builder, then = ReportBuilder(), {"class_": "XYZ", "time": elected_at}
    for event in [
        e.Accepted("a", "order", 1, S, "buy", 10, bid="1.00", ask="1.20", class_="XYZ", time=1),
        Elected("a", 1, 10, **then),
        e.Fill("a", 1, S, "buy", 10, "1.20", 10, 0, 1, "book", "15.1", **then),
    ]:
        builder.add(Entry(event.time, "", 0, 1, record.Wake()), [("B1", event)])
    report = builder.result()
    assert (report.customers.contracts, report.customer_outcomes.filled) == (measured, 1)
