import datetime as dt
import json

import pytest

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.codec import decode_events, decode_frame, encode, split_array
from outcry.protocol.terms import Leg

ORDER = {"type": "order", "id": "a", "series": "XYZ300118C00050000", "side": "buy", "qty": 1}


@pytest.mark.parametrize(
    ("change", "reason", "hint"),
    [
        ({"prize": "1.00"}, "unknown_field", "price"),
        ({"side": "long"}, "bad_field", "buy, sell"),
        ({"qty": 0}, "bad_field", "qty"),
        ({"qty": 1.5}, "bad_field", "qty"),
        ({"type": "ordre"}, "unknown_command", "order"),
    ],
)
def test_a_bad_command_is_told_what_to_change_and_its_neighbours_stand(change, reason, hint):
    before, bad, after = decode_frame(json.dumps([ORDER, ORDER | change, ORDER]))
    assert (type(before), type(after), bad.id, bad.reason) == (c.Order, c.Order, "a", reason)
    assert hint in bad.text


@pytest.mark.parametrize("frame", ["", "[", "[]", "7", "[null]", b"\xff", "\ud800", "[" * 5000], ids=range(8))
def test_a_frame_that_holds_no_command_is_malformed(frame):
    assert [each.reason for each in decode_frame(frame)] == ["malformed"]


def test_a_frame_holds_10000_commands_at_most():
    assert len(list(decode_frame(encode([ORDER] * 10_000)))) == 10_000
    assert [each.reason for each in decode_frame(encode([ORDER] * 10_001))] == ["too_many_commands"]


def test_every_price_can_be_a_json_number():
    quote = {"type": "quote", "id": "q", "class": "XYZ", "quotes": [{"series": "S", "bid": 1.1, "ask": 1.25}]}
    close = {"type": "set_phase", "id": "p", "class": "XYZ", "phase": "closed", "close": 50.5}
    order, quote, close = decode_frame(json.dumps([ORDER | {"price": 1.15}, quote, close]))
    entry = quote.quotes[0]
    assert (order.price, entry.bid, entry.ask, close.close) == ("1.15", "1.1", "1.25", "50.5")


def test_a_login_never_shows_its_key():
    assert "secret" not in repr(c.Login(member="B1", key="secret"))


def test_a_client_passes_over_events_and_fields_that_it_does_not_know():
    frame = '[{"type": "novelty"}, {"type": "resumed", "unit": 1, "seq": 7, "extra": true}]'
    assert decode_events(frame) == [e.Resumed(1, 7)]


def test_a_client_keeps_an_event_with_a_value_that_it_does_not_know():
    legs = [Leg("A", "buy", 10**9), Leg("B", "sell")]
    events = [
        e.Fill("a", 1, "A", "buy", 2, "1.10", 2, 0, 7, "telepathy", "99.1", class_="XYZ", seq=3),
        e.Accepted("a", "cross", legs=legs, contras=[e.ContraOrder("b", 2, 5, "robot")], mechanism="raffle"),
        e.ClassStatus("siesta", dt.date(2030, 1, 18), {"hal": True}),
    ]
    assert decode_events(encode(events)) == events


@pytest.mark.parametrize("fields", ['"count": "many"', '"count": 1.5', '"class": "XYZ"'])
def test_an_event_with_a_field_missing_or_of_another_type_is_passed_over(fields):
    assert decode_events(f'[7, {{"type": "missed", "channel": "gossip", {fields}}}]') == []


@pytest.mark.parametrize("limit", [40, 74, 75, 76, 1000])
def test_a_long_array_is_split_within_the_limit_and_loses_nothing(limit):
    events = [e.Resumed(1, seq) for seq in range(20)]
    frames = split_array(encode(events), limit)
    assert max(map(len, frames)) <= limit
    assert [event for frame in frames for event in decode_events(frame)] == events


@pytest.mark.parametrize("fields", ['"resume": {"1": 7.0}', '"resume": {"1": 7}, "vocabulary": 2.0'])
def test_a_login_may_write_its_whole_numbers_with_a_point(fields):
    [login] = decode_frame(f'{{"type": "login", "member": "B1", "key": "k", {fields}}}')
    assert login.resume == {1: 7}
