import datetime as dt

from outcry.engine import Exchange
from outcry.protocol.events import Accepted, Fill
from outcry.protocol.settings import Market, read_class, read_member
from outcry.protocol.terms import Leg
from tests.wire import S, T, command, order


def exchange(**settings):
    roles = {"MM1": "market_maker", "B1": "broker", "OPS": "operator"}
    members = [
        read_member({"id": id, "role": role, "appointments": ["XYZ"] * (id == "MM1")})
        for id, role in roles.items()
    ]
    table = read_class({"symbol": "XYZ", "series": [S, T], **settings})
    return Exchange(Market(classes=(table,), members=tuple(members)), dt.date(2026, 12, 18))


def test_a_change_of_settings_does_not_stretch_a_running_flash():
    market = exchange(hal_exposure=1.5, hal_allocation=0.5)
    market.send("B1", order("a", "buy", 10, "1.10"))
    market.send(
        "OPS", command("set_class", "s", settings={"hal_exposure": 0.1, "hal_allocation": 2.9}), at=1.4
    )
    market.send("MM1", command("respond", "r", auction=1, qty=10, price="1.10"))
    assert {at for at, _, event in market.finish() if isinstance(event, Fill)} == {1.9}


def test_a_response_to_a_package_is_accepted_with_its_legs():
    market, legs = exchange(aim_min_quoters=0), [Leg(S, "sell"), Leg(T, "buy")]
    terms = {"legs": legs, "side": "buy", "qty": 60, "price": "1.00", "contra_origin": "firm"}
    market.send("B1", command("cross", "a", mechanism="aim", contra_id="c", **terms))
    told = market.send("MM1", command("respond", "r", auction=1, qty=10, price="0.99"))
    assert [(event.side, event.legs) for _, _, event in told if isinstance(event, Accepted)] == [
        ("sell", legs)
    ]
