"""The orders of sections 17 to 20. Our quote is 1.00 to 1.20."""

from outcry.records.export import TableBuilder
from outcry.records.report.builder import ReportBuilder
from tests.exchange.engine.harness import S, legs
from tests.exchange.records.audit.markets import quoted
from tests.exchange.records.report.test_accounts import fed


def test_a_stop_is_measured_against_the_market_that_it_met_when_it_was_elected():
    day = quoted()
    day.buy("B1", "a", "10", stop="1.10")
    day.wait(30)
    day.quote("MM1", "50@1.10", "50@1.25")
    customers = fed(ReportBuilder(), day).result().customers
    assert (customers.contracts, customers.improvement_cents, customers.seconds_to_fill) == (10, 0, 0)
    orders = fed(TableBuilder(), day).tables()["orders"]
    assert [orders[each] for each in ("stop", "national_bid", "national_ask")] == [[1.1], [1.1], [1.25]]


def test_an_orders_terms_are_exported():
    day = quoted()
    day.buy("B1", "a", "10@1.20", tif="ioc", min_qty=5)
    day.buy("B1", "b", "10@1.05", display=2, post_only=True, sweep=True)
    orders = fed(TableBuilder(), day).tables()["orders"]
    terms = [orders[each] for each in ("min_qty", "display", "flags")]
    assert terms == [[5, None], [None, 2], [None, "post_only sweep"]]


def test_new_mechanisms_count_contracts_and_a_professional_is_no_customer():
    day = quoted(stock=True, coa=True)
    day.quote("MM1", "500@49.99", "500@50.01", series="XYZ")
    day.cross("qcc", "1000@1.10")
    day.buy("B2", "buy-write", "2@49.10", legs=legs((100, "XYZ"), (-1, S)))
    day.buy("B3", "professional", "5", origin="professional")
    report = fed(ReportBuilder(), day.finish()).result()
    (xyz,) = report.classes
    assert (xyz.volumes, xyz.stock_volume) == ({"book": 5, "coa": 2, "qcc": 1000}, 200)
    assert (report.accounts["B2"].contracts, report.accounts["B2"].shares) == (2, 200)
    assert (xyz.mechanisms["qcc"].improvement_cents, report.customers.contracts) == (10, 0)
