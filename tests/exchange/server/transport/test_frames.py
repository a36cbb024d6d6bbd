"""What a frame may hold, and the answers to one that is bad."""

import json

import pytest

from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES
from tests.wire import S, command, key_of, order, quote

DEEP = '{"type":"order","id":"x","series":"%s","side":"buy","qty":1,"price":%s}' % (S, "[" * 960 + "]" * 960)  # noqa: UP031
BAD = [
    ("not json", "malformed", "not JSON"),
    (b"\xff\xfe", "malformed", "not JSON"),
    ("[]", "malformed", "empty"),
    ("7", "malformed", "JSON object"),
    ("[" * 100_000, "malformed", "not JSON"),
    ({"type": "sell"}, "unknown_command", "order"),
    ({"type": "restart"}, "unknown_command", "order"),
    (order("x", "buy", 1, prise="1.00"), "unknown_field", "prise"),
    (order("x", "bid", 1), "bad_field", "buy, sell"),
    (order("x", "buy", 0), "bad_field", "qty"),
    (order("x", "buy", 1.5), "bad_field", "qty"),
    (order("x", "buy", 1_000_001), "bad_field", "1000000"),
    (order("x" * 65, "buy", 1), "bad_field", "64"),
    (order("x", "buy", 1, True), "bad_field", "price"),
    (order("x", "buy", 1, "cheap"), "bad_price", "cheap"),
    (order("x", "buy", 1, "NaN"), "bad_price", "NaN"),
    (order("x", "buy", 1, "-1.00"), "bad_price", "above zero"),
    (order("x", "buy", 1, "1000000.00"), "bad_price", "999999.99"),
    (order("x", "buy", 1, "3.05"), "off_tick", "try 3.00 or 3.10"),
    (order("x", "buy", 1, series="XYZ"), "bad_series", "OCC"),
    (order("x", "buy", 1, series="XYZ300118C00099000"), "unknown_series", "not listed"),
    (command("cancel", "x", **{"class": "NOPE"}), "unknown_class", "XYZ"),
    (quote("1.00", "1.20"), "not_permitted", "market_maker"),
    ({"type": "login", "member": "B2", "key": "k"}, "already_logged_in", "logged in"),
    ({"type": "subscribe", "channel": "top", "class": "NOPE"}, "unknown_class", "XYZ"),
    ({"type": "subscribe", "channel": "top", "series": "XYZ300118C00099000"}, "unknown_series", "not listed"),
    ([{}] * (MAX_COMMANDS_IN_FRAME + 1), "too_many_commands", str(MAX_COMMANDS_IN_FRAME)),
    (" " * (MAX_FRAME_BYTES + 1), "frame_too_large", str(MAX_FRAME_BYTES)),
]


async def test_bad_input_is_refused_by_name_and_the_session_stays_up(serve):
    exchange = serve(hal=False)
    broker = await exchange.login("B1")
    for frame, reason, words in BAD:
        await broker.send(frame)
        rejected = await broker.expect("rejected")
        assert (rejected["reason"], words in rejected["text"]) == (reason, True), rejected
    await broker.send(DEEP)
    await broker.expect("rejected")
    assert exchange.items("/v1/orders", "B1") == []
    await broker.do(order("x", "buy", 1, "1.00"), "booked")


async def test_one_bad_command_leaves_the_rest_of_its_frame_standing(serve):
    broker = await serve(hal=False).login("B1")
    await broker.send(
        [order("a", "buy", 1, "1.00"), order("b", "buy", 1, colour="red"), order("c", "buy", 1, "1.00")]
    )
    await broker.expect("rejected", id="b", command="order", reason="unknown_field")
    await broker.expect("booked", id="c")
    assert [each["id"] for each in broker.seen("booked")] == ["a", "c"]


@pytest.mark.parametrize("batched", [False, True])
async def test_a_json_number_is_read_as_its_decimal_text(serve, batched):
    exchange = serve(hal=False, ticks="all_penny")
    broker, maker = await exchange.login("B1"), await exchange.login("MM1")
    for number, expected in [
        ("0.29", "0.29"),
        ("1.15", "1.15"),
        ("4.35", "4.35"),
        ("2", "2.00"),
        ("1.155", None),
    ]:
        text = json.dumps(order(number, "buy", 1, "PRICE")).replace('"PRICE"', number)
        await broker.send(f"[{text}]" if batched else text)
        await broker.expect("booked" if expected else "rejected", id=number, price=expected)
    await maker.do(quote(4.4, 4.45))
    assert exchange.items("/v1/classes/XYZ/series")[0]["ask"] == "4.45"


async def test_a_padded_symbol_is_accepted_and_comes_back_without_padding(serve):
    broker = await serve(hal=False).login("B1")
    assert (await broker.do(order("a", "buy", 1, "1.00", series="XYZ   300118C00050000")))["series"] == S


async def test_the_frame_limit_is_in_bytes_and_holds_for_the_login_too(exchange):
    stranger = await exchange.connect()
    await stranger.send(json.dumps({"type": "login", "member": "B1", "key": key_of("B1")}) + " " * (1 << 20))
    await stranger.expect("rejected", reason="frame_too_large")
    broker = await exchange.login("B1")
    orders = [order("\N{GRINNING FACE}" * 60 + str(n), "buy", 1, "1.00") for n in range(4000)]
    frame = json.dumps(orders, ensure_ascii=False)
    assert len(frame) < 1 << 20 < len(frame.encode())
    await broker.send(frame)
    await broker.expect("rejected", reason="frame_too_large")
