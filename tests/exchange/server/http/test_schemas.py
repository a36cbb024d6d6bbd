"""The published schemas, held against what the exchange really takes and sends."""

import json
import re
import sys
from contextlib import closing
from functools import reduce
from itertools import product
from operator import getitem
from typing import get_args

import pytest
from jsonschema import Draft7Validator

from outcry.engine import Exchange
from outcry.markets.market_file import load_market
from outcry.protocol import commands, events
from outcry.protocol.codec import decode_frame, encode
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents
from outcry.server.http.asyncapi import describe_websocket
from outcry.server.http.json_schemas import commands_schema, events_schema
from tests.exchange.cluster.rig import OneUnit
from tests.exchange.engine.flows import play_step
from tests.exchange.engine.test_random_flows import make
from tests.exchange.server.sessions.test_roles import COMMANDS, MAY
from tests.wire import OUTCRY, ROLES, Peer, S, T, command, market_text, order, quote
from tests.wire.every_message import SETTINGS, send_every_command
from tests.wire.new_values import SPREAD

COMMAND_FRAME, EVENT_FRAME = Draft7Validator(commands_schema()), Draft7Validator(events_schema())
DEFINITIONS = EVENT_FRAME.schema["definitions"]
EVENTS = {kind.__struct_config__.tag: DEFINITIONS[kind.__name__] for kind in get_args(events.WireEvent)}
COMMAND_TYPES = {*map(commands.name_of, get_args(commands.SessionCommand | commands.MemberCommand))}
CHANNELS = ("classes", "top", "depth", "last_sale", "complex")
ALWAYS_BEHIND = """
from outcry.cli import main
from outcry.server.market_data import conflation
conflation.BEHIND_BYTES = 0
main()
"""


@pytest.fixture
def frames(monkeypatch):
    """The frames that any peer sends, and those that it reads."""
    sent, read = [], []

    async def sending(peer, frame, send=Peer.send):
        sent.append(frame)
        await send(peer, frame)

    async def reading(peer, receive=Peer.read):
        read.append(await receive(peer))
        return read[-1]

    monkeypatch.setattr(Peer, "send", sending)
    monkeypatch.setattr(Peer, "read", reading)
    return sent, read


def check_described(value, schema):
    """The schemas let any other field pass, so validating alone would not show one that they lack."""
    for name, each in value.items():
        field = schema["properties"][name]
        if name != "rule" and isinstance(each, str) and re.fullmatch(r"-?\d+\.\d\d", each):
            assert "pattern" in field, name
        if reference := field.get("items", {}).get("$ref"):
            for item in each:
                check_described(item, DEFINITIONS[reference.rpartition("/")[2]])


def check_served(exchange):
    assert exchange.get("/schemas/commands.json").json() == COMMAND_FRAME.schema
    assert exchange.get("/schemas/events.json").json() == EVENT_FRAME.schema
    document = exchange.get("/asyncapi.json").json()
    server, channel = document["servers"]["exchange"], document["channels"]["session"]
    assert f"{server['protocol']}://{server['host']}{channel['address']}" == exchange.url


async def listen_to_a_server(exchange):
    """Return the sessions of each vocabulary. Between them they get each event."""
    listeners = {1: [], 2: []}
    for vocabulary, peers in listeners.items():
        peers += [await exchange.login(member, vocabulary=vocabulary) for member in ("MM2", "B1", "B2")]
        for channel in (*CHANNELS, "auctions"):
            await peers[0].subscribe(channel)
        await peers[0].subscribe("complex", series="XYZ")
    await send_every_command(exchange)
    for vocabulary, peers in listeners.items():
        for member in ("FB", "AW1", "OPS"):
            peers.append(await exchange.login(member, vocabulary=vocabulary, resume={"1": 0}))
            await peers[-1].expect("resumed")
        for channel in (*CHANNELS, "account"):
            await peers[1].subscribe(channel)
        await peers[1].send([{"type": "unsubscribe", "channel": "account"}, command("reset_risk", "no")])
        await peers[1].expect("rejected", reason="not_permitted")
    for peer in exchange.peers:
        await peer.sync()
    return listeners


async def listen_to_a_gateway(gateway):
    """Only a gateway's sessions outlast an engine. This one takes every reader for a slow one."""
    listeners = {vocabulary: await gateway.login("B1", vocabulary=vocabulary) for vocabulary in (1, 2)}
    for peer in listeners.values():
        await peer.subscribe("last_sale")
    await (await gateway.login("MM1")).do(quote("1.00", "1.20"))
    await listeners[1].do(order("a", "buy", 1), "fill")
    for peer in listeners.values():
        await peer.expect("missed")
    gateway.engine.stop()
    gateway.start_engine()
    for peer in listeners.values():
        await peer.expect("unit_restarted")
    return listeners


async def test_every_frame_of_real_traffic_is_valid(serve, nats, frames, tmp_path):
    exchange = serve(**SETTINGS)
    check_served(exchange)
    listeners = await listen_to_a_server(exchange)
    with closing(OneUnit(tmp_path / "gateway", market_text(), nats.new_url(), (), OUTCRY)) as gateway:
        gateway.launcher = [sys.executable, "-c", ALWAYS_BEHIND]
        check_served(gateway.start())
        for vocabulary, peer in (await listen_to_a_gateway(gateway)).items():
            listeners[vocabulary].append(peer)

    sent, read = frames
    assert {each["type"] for frame in sent for each in as_list(frame)} == COMMAND_TYPES
    for peers in listeners.values():
        assert {event["type"] for peer in peers for event in peer.events} == EVENTS.keys()
    exact = {name for frame in read for event in frame for name in event if name.startswith("exact_")}
    assert exact == {name for each in EVENTS.values() for name in each["properties"] if "exact_" in name}
    for frame in sent:
        COMMAND_FRAME.validate(frame)
    for frame in {json.dumps(each): each for each in read}.values():
        EVENT_FRAME.validate(frame)
        for event in frame:
            check_described(event, EVENTS[event["type"]])


def as_list(frame):
    return frame if isinstance(frame, list) else [frame]


@pytest.mark.parametrize("seed", [1, *(pytest.param(each, marks=pytest.mark.long) for each in range(2, 12))])
def test_the_events_of_a_random_flow_are_valid(seed):
    market, flow = make(seed, order_types=True, crosses=True)
    exchange = Exchange(market)
    delivered = [each.event for step in flow for each in play_step(exchange, step)]
    assert len(delivered) > len(flow)
    for event in json.loads(encode(delivered)):
        EVENT_FRAME.evolve(schema=EVENTS[event["type"]]).validate(event)  # faster than trying every type
        check_described(event, EVENTS[event["type"]])


ORDER = order("a", "buy", 1, "1.10")
LOGIN = {"type": "login", "member": "B1", "key": "k"}


def is_read(frame):
    return not any(isinstance(each, events.Rejected) for each in decode_frame(json.dumps(frame)))


@pytest.mark.parametrize(
    "frame",
    [
        [], [[ORDER]], "order", {}, [ORDER, 7], ORDER | {"type": "buy"}, ORDER | {"prise": "1.10"},
        ORDER | {"qty": 0}, ORDER | {"qty": 1.5}, ORDER | {"qty": "1"}, ORDER | {"qty": 1_000_001},
        ORDER | {"side": "long"}, ORDER | {"tif": None}, ORDER | {"origin": "me"}, ORDER | {"price": True},
        ORDER | {"id": ""}, ORDER | {"id": "x" * 65}, ORDER | {"series": None, "legs": SPREAD[:1]},
        ORDER | {"series": None, "legs": [SPREAD[0], SPREAD[1] | {"qty": 1}]},
        {"type": "cancel", "id": "a"}, command("quote", "q", quotes=[{"series": S, "size": 1}]),
        command("respond", "r", auction=1, qty=1, price=None),
        command("set_phase", "p", phase="open", date="21/12/2026"),
        LOGIN | {"resume": {"one": 1}}, LOGIN | {"vocabulary": 0},
    ],
)  # fmt: skip
def test_a_frame_that_the_exchange_cannot_read_is_invalid(frame):
    assert (is_read(frame), COMMAND_FRAME.is_valid(frame)) == (False, False)


@pytest.mark.parametrize(
    ("change", "is_good"),
    [
        ({"price": 1.1}, True), ({"price": 1}, True), ({"price": "1.100"}, True), ({"price": "11e-1"}, True),
        ({"price": None}, True), ({"qty": 10.0}, True), ({"series": f"XYZ   {S[3:]}"}, True),
        ({"legs": None, "origin": None}, True), ({"series": None, "legs": SPREAD, "price": "-0.05"}, True),
        ({"price": "1.105"}, False), ({"price": "$1"}, False), ({"price": ""}, False),
        ({"price": 1_000_000}, False), ({"price": "1000000"}, False), ({"stop": "1,10"}, False),
        ({"series": None}, False), ({"legs": SPREAD}, False),
    ],
)  # fmt: skip
def test_the_schema_and_the_engine_agree_on_the_forms_of_an_order(change, is_good, tmp_path):
    (tmp_path / "market.toml").write_text(market_text())
    answer = Exchange(load_market(tmp_path / "market.toml").market).send("B1", ORDER | change)[0].event
    assert (isinstance(answer, events.Accepted), COMMAND_FRAME.is_valid(ORDER | change)) == (is_good, is_good)


def is_price(text):
    try:
        cents(text)
    except Refusal:
        return False
    return True


def test_the_pattern_of_a_price_takes_what_the_exchange_takes():
    pattern = COMMAND_FRAME.schema["definitions"]["Order"]["properties"]["price"]["pattern"]
    wholes = ["", "0", "7", "999999", "1000000", "000000999999", "0000000000001", "x"]
    fractions = ["", ".", ".5", ".05", ".005", ".050", ".5".ljust(25, "0"), ".5".ljust(26, "0"), ",5", " "]
    for text in map("".join, product(["", "-", "+"], wholes, fractions, ["", "e"])):
        assert bool(re.search(pattern, text)) == is_price(text), text


STAMP = {"class": "XYZ", "time": 1}
SALE = {"type": "last_sale", "series": T, "qty": 1, "price": "1.10", "trade": 1, "via": "book", **STAMP}
NOTICE = {"type": "auction", "auction": 1, "mechanism": "aim", "qty": 1, "ends": 2, **STAMP}
PULLED = {"type": "quotes_pulled", "reason": "risk", "sides": 2, "unit": 1, **STAMP}


@pytest.mark.parametrize(
    ("frame", "is_valid"),
    [
        ([SALE, PULLED | {"seq": 1}], True), ([SALE | {"later": 1}], True), ([{"type": "later"}], True),
        ([NOTICE | {"legs": [leg | {"later": 1} for leg in SPREAD]}], True),
        (SALE, False), ([{}], False), ([{"type": "last_sale"}], False), ([PULLED], False),
        ([SALE | {"price": 1.1}], False), ([SALE | {"price": "1.1"}], False),
        ([SALE | {"side": None}], False), ([SALE | {"via": "post"}], False),
        ([SALE | {"exact_via": "post"}], False),
    ],
)  # fmt: skip
def test_events_may_gain_types_and_fields_but_not_change(frame, is_valid):
    assert EVENT_FRAME.is_valid(frame) == is_valid


def test_the_asyncapi_document_has_the_same_schemas_and_says_who_may_send_what():
    document = describe_websocket("127.0.0.1:8750", True)
    assert document["servers"]["exchange"]["protocol"] == "wss"
    for reference in re.findall(r'"\$ref": "#/([^"]+)"', json.dumps(document)):
        assert reduce(getitem, reference.split("/"), document)
    for validator, prefix in ((COMMAND_FRAME, "command."), (EVENT_FRAME, "event.")):
        Draft7Validator.check_schema(validator.schema)
        moved = json.dumps(validator.schema["definitions"]).replace(
            "definitions/", f"components/schemas/{prefix}"
        )
        for name, schema in json.loads(moved).items():
            assert document["components"]["schemas"][prefix + name] == schema

    messages = document["channels"]["session"]["messages"]
    assert messages.keys() == COMMAND_TYPES | {"commands", "events"}
    for frame in COMMANDS:
        Draft7Validator(messages[frame["type"]]["payload"] | {"components": document["components"]}).validate(
            frame
        )
    for member, (allowed, _) in MAY.items():
        in_some_cases = {"order", "cancel", "replace"} if member == "AW1" else set()
        listed = {name for name, each in messages.items() if ROLES[member] in each.get("x-roles", ())}
        assert listed == allowed | in_some_cases | {"login", "subscribe", "unsubscribe"}
