"""What each role may send and see."""

from outcry.protocol.commands import MemberCommand, name_of
from tests.wire import S, command, order, quote

# What each role may send and see, written out afresh from docs/protocol.md.
TRADER = {"order", "cancel", "replace", "cancel_all", "respond", "release", "kill"}
OWN = {"/v1/orders", "/v1/fills", "/v1/positions", "/v1/account", "/v1/explain/XYZ", "/v1/explain/XYZ/x"}
DESK = {"/v1/held", "/v1/members", "/v1/alerts", "/v1/account"}
OPERATOR = {"list_series", "set_phase", "add_class", "set_class", "set_member", "reinstate"}
MAY = {
    "MM1": (TRADER | {"quote", "reset_risk", "subscribe"}, OWN),
    "B1": (TRADER | {"cross", "subscribe"}, OWN),
    "FB": (TRADER | {"cross", "size_quote", "size_quote_execute", "subscribe"}, OWN),
    "AW1": ({"quote", "cancel_all", "linkage_report", "raise_alert"}, OWN),
    "OPS": (OPERATOR | {"cancel", "cancel_all", "release", "kill"}, DESK),
    "WATCH": (set(), set()),
}
TERMS = {"series": S, "side": "buy", "qty": 1, "price": "1.00"}
COMMANDS = [
    order("x", "buy", 1),
    quote("1.00", "1.20", id="x"),
    command("cancel", "x"),
    command("replace", "x", qty=1, price="1.00"),
    command("cancel_all", "x"),
    command("reset_risk", "x"),
    command("respond", "x", auction=1, qty=1, price="1.00"),
    command("cross", "x", mechanism="aim", contra_id="c", contra_origin="firm", **TERMS),
    command("size_quote", "x", contras=[], **TERMS),
    command("size_quote_execute", "x", increments=0),
    command("linkage_report", "x", linkage=1, qty=0),
    command("raise_alert", "x", text="a late fill"),
    command("release", "x"),
    command("list_series", "x", series=S),
    command("set_phase", "x", phase="open"),
    command("add_class", "x", settings={}),
    command("set_class", "x", settings={}),
    {"type": "set_member", "id": "x", "member": "B2", "settings": {}},
    {"type": "reinstate", "id": "x", "member": "B2"},
    {"type": "kill", "id": "x"},
    {"type": "subscribe", "channel": "auctions"},
]


async def answer_to(peer, sent):
    await peer.send(sent)
    while True:
        for event in await peer.read():
            if event.get("command") == sent["type"] or event["type"] == "snapshot_end":
                return event


async def test_every_role_against_every_command_and_route(exchange):
    assert {each["type"] for each in COMMANDS} == {*map(name_of, MemberCommand.__args__), "subscribe"}
    paths = exchange.get("/openapi.json").json()["paths"]
    guarded = {
        path.format_map({"class": "XYZ", "id": "x"})
        for path, each in paths.items()
        if each["get"]["security"]
    }
    assert guarded <= OWN | DESK
    assert {exchange.get(path).status_code for path in guarded} == {401}
    for member, (commands, routes) in MAY.items():
        peer = await exchange.login(member)
        answers = {each["type"]: await answer_to(peer, each) for each in COMMANDS}
        assert {
            kind for kind, answer in answers.items() if answer.get("reason") != "not_permitted"
        } == commands
        assert {path for path in guarded if exchange.get(path, member).status_code != 403} == routes & guarded
