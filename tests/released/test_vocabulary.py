"""Whatever is sent to a program of version 0.1.0 holds only values that it knows."""

import json
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import msgspec
import pytest

from outcry.protocol import events as e
from outcry.protocol.codec import encode
from outcry.protocol.terms import Leg
from outcry.protocol.vocabulary import has_new_values, translate
from outcry.server.http.endpoints import ENDPOINTS
from outcry.server.http.fills import fills_endpoint
from outcry.server.http.openapi import describe
from tests.released.surface import messages_and_settings, read_listing, replies
from tests.wire import S

RELEASED = read_listing((Path(__file__).parent / "0.1.0" / "surface.txt").read_text())
EVENTS = {kind.__struct_config__.tag: kind for kind in get_args(e.WireEvent)}
BUY_WRITE = [Leg("XYZ", "buy", 100), Leg(S, "sell")]


def new_values(prefix):
    """Each value that a released field has gained, with the field's path and its released values."""
    now = [*messages_and_settings(), *replies(describe([*ENDPOINTS, fills_endpoint()]))]
    return [
        pytest.param(name.removeprefix(prefix).split("."), value, known, id=f"{name}={value}")
        for kind, name, values in now
        if kind == "values" and name.startswith(prefix) and (known := RELEASED.get(f"values {name}"))
        for value in values
        if value not in known and not name.endswith(".channel")  # a channel is named only to its subscribers
    ]


def event_with(tag, **values):
    required = {field.name: None for field in msgspec.structs.fields(EVENTS[tag]) if field.required}
    return EVENTS[tag](**required | values)


def translated(*messages):
    return json.loads(translate(msgspec.json.encode(messages, enc_hook=vars)))


@pytest.mark.parametrize(("path", "value", "known"), new_values("event "))
def test_a_new_value_in_an_event_has_a_stand_in(path, value, known):
    tag, *within, field = path
    event = event_with(tag, **{within[0]: [SimpleNamespace(**{field: value})]} if within else {field: value})
    [sent] = translated(event)
    part = sent[within[0]][0] if within else sent
    assert has_new_values([event])
    assert part[field] in known
    assert part[f"exact_{field}"] == value


@pytest.mark.parametrize(("path", "value", "known"), new_values("reply "))
def test_a_new_value_in_a_route_has_a_stand_in(path, value, known):
    [row] = translated({path[-1]: value})
    assert row[path[-1]] in known
    assert row[f"exact_{path[-1]}"] == value


@pytest.mark.parametrize(("path", "value", "known"), new_values("settings market.classes."))
def test_a_new_value_in_a_list_of_settings_is_left_out(path, value, known):
    settings = {path[0]: [known[0], value]}
    status = event_with("class_status", settings=settings)
    [sent] = translated(status)
    assert has_new_values([status])
    assert (sent["settings"], sent["exact_settings"]) == ({path[0]: [known[0]]}, settings)


def test_a_package_with_a_stock_is_shown_only_to_its_own_member():
    events = [event_with(tag, legs=BUY_WRITE) for tag in ("auction", "accepted")]
    [accepted] = translated(*events)
    assert all(has_new_values([each]) for each in events)
    assert accepted["legs"] == [{"series": S, "side": "sell", "ratio": 1}]
    assert accepted["exact_legs"] == [{"series": "XYZ", "side": "buy", "ratio": 100}, *accepted["legs"]]


def test_old_values_are_left_alone():
    legs, contras = BUY_WRITE[1:], [e.ContraOrder("c", 2, 5, "customer")]
    events = [
        event_with("accepted", legs=legs, contras=contras, origin="firm", mechanism="aim"),
        event_with("fill", via="sam"),
        event_with("auction", legs=legs, mechanism="aim"),
        event_with("class_status", settings={"complex_aim_origins": ["customer"], "hal_exposure": 0.5}),
    ]
    assert not has_new_values(events)
    assert translate(encode(events)) == encode(events)
