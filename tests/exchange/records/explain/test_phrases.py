"""What has no wording of its own is still told, so that a new order type or auction needs none."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS, AuctionWording, Wording
from outcry.records.explain import arrival, auctions, phrases
from tests.wire import S


class PeggedOrder(c.Order, kw_only=True, tag="pegged_order"):
    peg: str | None = None
    direct: bool = False


class Elected(e.OrderEvent, tag="stop_elected"):
    last_price: str
    rule: str


def accepted(command, **fields):
    return e.Accepted("a", command, 1, S, "buy", 10, "1.05", **fields)


def cross(mechanism):
    terms = {"series": S, "side": "buy", "qty": 10, "price": "1.05"}
    return c.Cross(id="a", mechanism=mechanism, contra_id="b", contra_origin="firm", **terms)


def fill(via, rule):
    return e.Fill("a", 1, S, "buy", 10, "1.05", 10, 0, 1, via, rule)


def test_an_orders_other_fields_are_listed_if_they_were_given():
    order = PeggedOrder(id="a", series=S, side="buy", qty=10, price="1.05", peg="1.00", direct=True)
    _, text = arrival.opening(accepted("order"), order)
    assert text == f"A customer day order arrived to buy 10 {S} at 1.05, with peg 1.00, direct."


def test_an_event_is_told_by_its_name_and_fields():
    event = Elected("a", 1, 10, "1.00", "15.1", class_="XYZ", time=5, seq=3)
    assert phrases.sentence(event) == "Stop elected: qty 10, last price 1.00."


def test_a_reason_is_told_in_its_own_words():
    assert phrases.sentence(e.Cancelled("a", 1, 10, 0, "lost_peg")) == "10 cancelled because of lost peg."


def test_an_unknown_rule_gives_no_reason():
    assert phrases.fill(fill("book", "15.2"), False) == f"Bought 10 {S} at 1.05 on our book."
    assert phrases.booked(e.Booked("a", 1, 10, "1.05", "15.3")) == "10 booked at 1.05."


def test_an_auction_needs_only_its_entry_in_the_table(monkeypatch):
    wording = AuctionWording(
        name="toy", label="Toy", place="in the toy auction", noun="toy auction",
        start_rule="16.1", response_rule="16.2", sharing_rule="16.3", sharing="The oldest takes all",
    )  # fmt: skip
    monkeypatch.setitem(MECHANISMS, "toy", wording)
    monkeypatch.setitem(AUCTIONS, "toy", wording)
    rule, text = arrival.opening(accepted("cross", auction=4), cross("toy"))
    assert (rule, text) == ("16.1", f"Toy auction 4 began for a customer order to buy 10 {S} at 1.05.")
    assert phrases.fill(fill("toy", "16.3"), False) == f"Bought 10 {S} at 1.05 in the toy auction."
    ended = auctions.ended(e.AuctionEnded(4, "toy", "a_better_package", 10, "16.4"), is_own=True)
    assert ended.text == "The toy auction ended because of a better package: 10 traded in it."


def test_a_cross_may_have_no_auction(monkeypatch):
    monkeypatch.setitem(MECHANISMS, "toy", Wording(name="toy", label="Toy", place="in a toy cross"))
    _, text = arrival.opening(accepted("cross"), cross("toy"))
    assert text == f"A cross (toy) arrived for a customer order to buy 10 {S} at 1.05."
