"""Section 9: the Automated Improvement Mechanism."""

import pytest


@pytest.fixture
def xyz(three_makers):
    return three_makers()


def test_9_1_aim_needs_enough_makers_quoting(xyz):
    xyz.quote("MM3")
    assert xyz.cross("aim", "50@1.15").refusal == "too_few_quoters"


@pytest.mark.parametrize(
    ("size", "is_good"),
    [
        ("50@1.17", True),
        ("50@1.18", False),
        ("49@1.17", False),
        ("49@1.16", True),
        ("50@1.00", True),
        ("50@0.99", False),
    ],
)
def test_9_1_the_stop(xyz, size, is_good):
    xyz.quote("AW1", "10@1.05", "10@1.17")
    assert xyz.cross("aim", size).refusal == (None if is_good else "bad_stop")


def test_9_1_the_stop_must_better_a_customers_bid(xyz):
    xyz.bid("B2", "1@1.00")
    assert [xyz.cross("aim", size).refusal for size in ("50@1.00", "50@1.01")] == ["bad_stop", None]


def test_9_1_a_large_order_may_ignore_the_away_market(three_makers):
    xyz = three_makers(aim_ignore_away=True)
    xyz.quote("AW1", ask="10@1.10")
    sizes = ("499@1.20", "500@1.21", "500@1.20")
    assert [xyz.cross("aim", size).refusal for size in sizes] == ["bad_stop", "bad_stop", None]


def test_9_2_the_crowd_is_a_flashs(xyz):
    xyz.bid("B2", "1@1.00")
    assert xyz.cross("aim", "50@1.15").notified == {"MM1", "MM2", "MM3", "MM4", "B2"}
    real, unreal = (xyz.respond("B3", "5@9.99", auction=n).one("rejected") for n in (1, 2))
    assert (real.reason, real.text) == (unreal.reason, unreal.text)
    assert xyz.finish().one("last_sale").at == 3


@pytest.mark.parametrize(
    ("auto_match", "sold"),
    [
        (False, {"MM1": "10@1.11", "MM2": "40@1.12", "MM3": "50@1.13"}),
        # 10 each at 1.11. Twice 40 covers the 80 left, so 1.12 is final: half each.
        (True, {"MM1": "10@1.11", "B1": "10@1.11 40@1.12", "MM2": "40@1.12"}),
    ],
)
def test_9_3_best_price_first(xyz, auto_match, sold):
    xyz.cross("aim", "100@1.15", auto_match=auto_match)
    for maker, size in (("MM3", "100@1.13"), ("MM1", "10@1.11"), ("MM2", "40@1.12")):
        xyz.respond(maker, size)
    assert xyz.finish().sold == sold


def test_9_3_with_no_final_price_the_stop_is_final(xyz):
    xyz.cross("aim", "100@1.15", auto_match=True)
    xyz.respond("MM1", "49@1.12")
    assert xyz.finish().sold == {"MM1": "49@1.12", "B1": "49@1.12 2@1.15"}


@pytest.mark.parametrize(
    ("qty", "responses", "sold"),
    [
        (101, [("MM1", 101)], {"B1": 50, "MM1": 51}),
        (100, [("MM1", 50), ("MM1", 50)], {"B1": 50, "MM1": 50}),  # one member, however many responses
        (100, [("MM1", 100), ("MM2", 50)], {"B1": 40, "MM1": 40, "MM2": 20}),
        (100, [("MM1", 10), ("MM2", 10)], {"B1": 80, "MM1": 10, "MM2": 10}),
        (2, [("MM1", 2), ("MM2", 2)], {"B1": 1, "MM1": 1}),  # at least 1
    ],
)
def test_9_4_the_final_price(xyz, qty, responses, sold):
    xyz.cross("aim", f"{qty}@1.15")
    for maker, size in responses:
        xyz.respond(maker, f"{size}@1.15")
    assert xyz.finish().sold == {member: f"{size}@1.15" for member, size in sold.items()}


def test_9_4_customers_come_before_the_contra_side(xyz):
    xyz.offer("B2", "50@1.20")
    xyz.cross("aim", "100@1.20")
    assert xyz.finish().sold == {"B2": "50@1.20", "B1": "20@1.20"} | dict.fromkeys(
        ["MM1", "MM2", "MM3"], "10@1.20"
    )


def test_9_4_the_contra_sides_share_goes_on_record(xyz):
    xyz.cross("aim", "100@1.15")
    xyz.respond("MM1", "100@1.15")
    step = xyz.finish().all("allocation")[0].steps[0]
    assert (step.method, step.percent, step.shares[0].qty) == ("contra", 50, 50)


@pytest.mark.parametrize(
    ("response", "size", "price"),
    [(None, 10, "1.07"), (None, "10@1.10", "1.12"), ("1.12", "10@0.90", "1.06"), (None, "10@1.15", "1.15")],
)
def test_9_5_the_order_that_ends_it_trades_at_the_midpoint(xyz, response, size, price):
    xyz.cross("aim", "100@1.15")
    if response:
        xyz.respond("MM1", f"5@{response}")
    assert xyz.sell("B2", size).sold["B2"] == f"10@{price}"


@pytest.mark.parametrize("why", ["fok", "past its limit", "outside the NBBO"])
def test_9_5_when_there_is_no_midpoint_trade(xyz, why):
    xyz.cross("aim", "100@1.15")
    if why == "past its limit":
        xyz.respond("MM1", "5@1.04")
    if why == "outside the NBBO":
        xyz.quote("AW1", ask="10@1.11")
    out = xyz.sell("B2", "10@1.10", tif="fok" if why == "fok" else "ioc")
    assert (list(out.ended), out.all("fill", to="B2")) == ([1], [])
