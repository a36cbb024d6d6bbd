"""Who hears of an auction, and who may respond."""

import pytest

from outcry.protocol import events as e
from outcry.protocol.addresses import PUBLIC, audience

MAKERS = ["MM1", "MM2", "MM3", "MM4"]


@pytest.mark.parametrize(
    "to",
    [
        audience([*MAKERS, "B2", "B3"]),  # its order is behind our best bid
        audience([*MAKERS, "B2", "B4"]),  # its order is there, but is no agency order
        audience([*MAKERS, "B2", "MMX"]),  # not appointed
        audience([*MAKERS, "B2", "B1"]),  # the sender
        audience(MAKERS),  # B2 is left out
        PUBLIC,
    ],
)
def test_a_flash_notice_goes_to_the_wrong_members(flash_day, to):
    flash_day.buy("B2", "at the top", "1@1.00")
    flash_day.buy("B3", "behind", "1@0.95")
    flash_day.buy("B4", "firm", "1@1.00", origin="firm")
    flash_day.buy("B1", "a", "10@1.10")
    journal = flash_day.forge()
    journal.readdress(journal.one(e.AuctionNotice), to)
    assert journal.broken() == {"notices 4.1"}


@pytest.mark.parametrize("kind", [e.AuctionNotice, e.AuctionEnded])
@pytest.mark.parametrize(
    ("mechanism", "crowd", "outsider", "rule"),
    [
        ("aim", MAKERS, "B2", "9.2"),
        ("sam", [*MAKERS, "MMX", "B2", "B3", "B4", "FB1", "FB2"], "AW1", "7.2"),
        ("size_quote", [*MAKERS, "FB2"], "B2", "11.2"),
    ],
)
def test_an_outsider_hears_of_an_auction(flash_day, kind, mechanism, crowd, outsider, rule):
    if mechanism == "size_quote":
        flash_day.size_quote()
    else:
        flash_day.cross(mechanism, "500@1.10")
    journal = flash_day.forge()
    journal.readdress(journal.one(kind), audience([*crowd, outsider]))
    (violation,) = journal.findings().violations
    assert (violation.kind, violation.rule) == ("notices", rule)
    assert violation.text.endswith(f" {outsider}, not entitled")


@pytest.mark.parametrize("change", [{"qty": 11}, {"side": "sell"}, {"auction": 2}])
def test_a_notice_misleads(flash_day, change):
    flash_day.buy("B1", "a", "10@1.10")
    journal = flash_day.forge()
    journal.change([journal.one(e.AuctionNotice)], **change)
    assert journal.broken() == {"notices 4.1"}


def test_an_outsider_responds(flash_day):
    flash_day.buy("B1", "a", "10@1.10")
    flash_day.respond("MM2", "r", "10@1.10")
    journal = flash_day.forge()
    journal.steps[-2].entry.sender = "MMX"
    for event in journal.all(e.Accepted, id="r") + journal.all(e.Fill, id="r"):
        journal.readdress(event, "MMX")
    assert journal.broken() == {"notices 4.1"}


def test_a_size_quote_keeps_its_side_and_result_from_the_crowd(flash_day):
    flash_day.size_quote()
    journal = flash_day.forge()
    journal.one(e.AuctionNotice).side = "buy"
    journal.readdress(journal.one(e.SizeQuoteResult), "MM1")
    assert journal.broken() == {"notices 11.2", "notices 11.3"}
