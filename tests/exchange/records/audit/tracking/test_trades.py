"""Each trade has its last sale, and each last sale its trade."""

import pytest

from outcry.protocol import events as e
from outcry.protocol import record
from tests.exchange.engine.harness import T


@pytest.mark.parametrize(
    "change", [{"qty": 11}, {"price": "1.25"}, {"series": T}, {"via": "aim"}, {"trade": 2}]
)
def test_a_last_sale_differs_from_its_fills(traded, change):
    traded.change([traded.one(e.LastSale)], **change)
    assert traded.broken() == {"last_sales"}


def test_a_trade_is_not_published(traded):
    traded.drop(traded.one(e.LastSale))
    assert traded.broken() == {"last_sales"}


def test_a_last_sale_with_no_trade(traded):
    traded.drop(*traded.all(e.Fill))
    assert "last_sales" in traded.broken()


def test_a_print_is_never_allocated(lent):
    journal = lent.forge()
    journal.drop(*journal.all(e.Fill))
    assert "last_sales 4.5" in journal.broken()


def test_a_print_given_up_after_an_engine_fault_is_an_alert(lent):
    lent.apply("", record.Restart(abandon=True))
    findings = lent.findings()
    assert findings.violations == []
    assert [(each.kind, each.rule) for each in findings.alerts] == [
        ("engine_fault", "4.5"),
        ("engine_fault", None),
    ]
