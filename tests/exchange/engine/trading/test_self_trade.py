"""Rule 14.2: self-trade prevention."""

import pytest

from tests.exchange.engine.harness import SPREAD, S, T


@pytest.mark.parametrize("how", ["order", "replace"])
@pytest.mark.parametrize(
    ("mode", "cancelled", "sold"),
    [
        ("allow", [], {"B1": "5@1.10"}),
        ("cancel_resting", ["old"], {"B2": "5@1.15"}),
        ("cancel_incoming", ["new"], {}),
        ("cancel_both", ["old", "new"], {}),
    ],
)
def test_14_2_the_modes(market, how, mode, cancelled, sold):
    xyz = market(members={"B1": {"self_trade": mode}}, hal=False)
    xyz.offer("B1", "5@1.10", id="old")
    xyz.offer("B2", "5@1.15")
    out = xyz.buy("B1", "5@1.15" if how == "order" else "5@1.00", id="new")
    if how == "replace":
        out = xyz.replace("B1", "new", "5@1.15")
    assert (out.cancelled, out.sold) == (dict.fromkeys(cancelled, (5, "self_trade")), sold)


@pytest.mark.parametrize("start", ["open", "pre_open"])
def test_14_2_a_market_maker_is_protected_by_default(market, start):
    xyz = market(hal=False, start=start)
    xyz.offer("MM1", "5@1.10", id="old")
    assert xyz.quote("MM1", "5@1.10").cancelled == {"old": (5, "self_trade")}
    assert xyz.sell("MM1", "5@1.10").one("quote_adjusted", qty=0).reason == "self_trade"
    xyz.phase("open")
    assert xyz.log.sales == []


def test_14_2_nor_does_it_meet_its_own_flash(market):
    xyz = market()
    xyz.buy("MM1", "5@1.10", id="old")
    assert xyz.sell("MM1", "5@1.10").cancelled == {"old": (5, "self_trade")}


@pytest.mark.parametrize("mode", ["cancel_resting", "cancel_incoming", "cancel_both"])
@pytest.mark.parametrize("instrument", [{}, {"legs": SPREAD}])
def test_14_2_fok_that_would_need_its_own_members_order_does_nothing(market, mode, instrument):
    xyz = market(members={"B1": {"self_trade": mode}}, hal=False)
    xyz.quote("MM1", "10@0.50", "10@0.60", series=T)
    xyz.offer("B2", "5@1.10")
    xyz.offer("B1", "5@1.15")
    out = xyz.buy("B1", 10, tif="fok", id="a", **instrument)
    assert (out.sales, out.cancelled) == ([], {"a": (10, "fok")})


def test_14_2_sam_stays_all_or_none(market):
    xyz = market(members={"B1": {"self_trade": "cancel_incoming"}}, hal=False)
    xyz.cross("sam", "500@1.15")
    xyz.offer("B1", "100@1.10", id="own")
    xyz.respond("MM1", "400@1.10")
    out = xyz.finish()
    assert (out.cancelled["own"], out.sales) == ((100, "self_trade"), ["500@1.15"])


@pytest.mark.parametrize(
    ("mode", "cancelled"),
    [
        ("cancel_resting", [("package", 5)]),
        ("cancel_incoming", [("leg", 1)]),
        ("cancel_both", [("package", 5), ("leg", 1)]),
    ],
)
def test_14_2_a_resting_package_is_the_resting_side_and_is_cancelled_whole(quoted_legs, mode, cancelled):
    xyz = quoted_legs(members={"B1": {"self_trade": mode}})
    xyz.buy("B1", "5@0.70", legs=SPREAD, id="package")
    out = xyz.sell("B1", "1@1.20", id="leg")
    assert ([(each.id, each.qty) for each in out.all("cancelled")], out.sales) == (cancelled, [])


def test_14_2_an_aim_leaves_its_members_order_at_a_price_that_it_does_not_reach(quoted_legs):
    xyz = quoted_legs(members={"B1": {"self_trade": "cancel_resting"}})
    xyz.sell("B1", "10@1.20")
    xyz.cross("aim", "100@1.20")
    xyz.respond("MM2", "100@1.10")
    assert list(xyz.wait(3).cancelled) == ["contra"]


def test_14_2_a_quote_goes_on_to_the_others_at_its_members_price(market):
    xyz = market(hal=False)
    xyz.offer("MM1", "5@1.10", id="own")
    xyz.offer("B2", "5@1.10")
    out = xyz.quote("MM1", "10@1.10")
    assert (out.cancelled, out.sold) == ({"own": (5, "self_trade")}, {"B2": "5@1.10"})


def test_14_2_fok_does_not_count_what_lies_beyond_the_order_that_would_stop_it(market):
    xyz = market(members={"B1": {"self_trade": "cancel_incoming"}}, hal=False)
    for member, price in (("B2", "1.10"), ("B1", "1.15"), ("B3", "1.20")):
        xyz.offer(member, f"5@{price}")
    assert xyz.buy("B1", 10, tif="fok", id="a").cancelled == {"a": (10, "fok")}


@pytest.mark.parametrize(
    ("mode", "qty", "cancelled", "packages"),
    [
        ("cancel_resting", 12, {"own": 5}, [5, 7]),
        ("cancel_incoming", 12, {"package": 7}, [5]),
        ("cancel_both", 12, {"own": 5, "package": 7}, [5]),
        ("cancel_resting", 5, {}, [5]),
    ],
)
def test_14_2_an_arriving_package_meets_its_member_in_a_leg(quoted_legs, mode, qty, cancelled, packages):
    xyz = quoted_legs(members={"B1": {"self_trade": mode}})
    xyz.offer("B2", "5@1.20")
    xyz.offer("B1", "5@1.25", id="own")
    out = xyz.buy("B1", f"{qty}@0.80", legs=SPREAD, tif="ioc", id="package")
    assert out.cancelled == {id: (size, "self_trade") for id, size in cancelled.items()}
    assert [each.qty for each in out.all("last_sale", series=S)] == packages


def test_14_2_a_packages_aim_leaves_its_members_order_at_a_net_that_it_does_not_reach(quoted_legs):
    xyz = quoted_legs(members={"B1": {"self_trade": "cancel_resting"}})
    xyz.sell("B1", "10@0.65", legs=SPREAD)
    xyz.cross("aim", "50@0.65", legs=SPREAD)
    xyz.respond("MM2", "50@0.60")
    assert list(xyz.wait(3).cancelled) == ["contra"]


def test_14_2_size_that_a_halt_brings_back_from_a_flash_does_not_rest_against_its_member(market):
    xyz = market(members={"B2": {"self_trade": "cancel_resting"}})
    xyz.offer("B2", "20@1.20", id="lender")
    xyz.buy("B1", "10@1.15")
    xyz.respond("B2", "20@1.15", for_order="lender")
    xyz.set_class(hal=False)
    xyz.bid("B2", "5@1.20", id="own")
    assert xyz.phase("halted").cancelled == {"own": (5, "self_trade")}


def test_14_2_a_package_that_the_legs_fill_leaves_its_members_package_at_the_same_net(quoted_legs):
    xyz = quoted_legs(members={"B1": {"self_trade": "cancel_resting"}})
    xyz.sell("B1", "5@0.80", legs=SPREAD)
    out = xyz.buy("B1", "5@0.80", legs=SPREAD)
    assert (out.sales, out.cancelled) == (["5@1.30", "5@0.50"], {})


def test_14_2_cancel_incoming_applies_before_the_opening_too(market):
    xyz = market(start="pre_open", members={"B1": {"self_trade": "cancel_incoming"}})
    xyz.offer("B1", "5@1.10")
    assert xyz.buy("B1", "5@1.10", id="new").cancelled == {"new": (5, "self_trade")}
