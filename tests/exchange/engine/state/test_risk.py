"""Rule 14.1: the risk monitor."""

import pytest

from tests.exchange.engine.harness import SPREAD, S, T, U, entry


@pytest.fixture
def monitored(market):
    """MM1 offers 30 at 1.20 in S and bids 30 at 0.50 in T."""

    def build(**limits):
        xyz = market(members={"MM1": limits}, hal=False)
        xyz.send("MM1", "quote", quotes=[entry(ask="30@1.20"), entry("30@0.50", series=T)])
        return xyz

    return build


@pytest.mark.parametrize("limit", [{"risk_contracts": 30}, {"risk_percent": 100}])
def test_14_1_a_breach_pulls_every_quote_in_the_class_until_a_reset(monitored, limit):
    xyz = monitored(**limit)
    assert (xyz.buy("B1", 10) + xyz.sell("B1", 10, series=T)).all("quotes_pulled") == []
    assert xyz.buy("B1", 10).one("quotes_pulled", reason="risk").sides == 2
    assert (xyz.top(), xyz.top(T)) == ("- -", "- -")
    assert xyz.quote("MM1", ask="30@1.20").refusal == "risk_tripped"
    xyz.send("MM1", "reset_risk")
    xyz.quote("MM1", ask="30@1.20")
    assert xyz.buy("B1", 29).all("quotes_pulled") == []


@pytest.mark.parametrize(("gap", "trips"), [(0.999999, True), (1, False)])
def test_14_1_the_window_rolls(monitored, gap, trips):
    xyz = monitored(risk_contracts=20)
    xyz.buy("B1", 10)
    xyz.wait(gap)
    assert bool(xyz.buy("B1", 10).all("quotes_pulled")) is trips


def test_14_1_the_order_in_hand_is_finished_so_fok_stays_whole(monitored):
    out = monitored(risk_contracts=1).buy("B1", "30@0.70", legs=SPREAD, tif="fok")
    assert (out.sold["MM1"], out.bought["MM1"]) == ("30@1.20", "30@0.50")


def test_14_1_a_breach_stops_the_rest_of_the_makers_own_message(monitored):
    xyz = monitored(risk_contracts=10)
    xyz.offer("B1", "10@1.00", series=T)
    xyz.offer("B1", "10@1.00", series=U)
    out = xyz.send("MM1", "quote", quotes=[entry("10@1.00", series=T), entry("10@1.00", series=U)])
    assert out.sales == ["10@1.00"]
    assert out.one("quote_adjusted", series=U).reason == "risk_tripped"


def test_14_1_a_breach_comes_between_two_resting_packages(monitored):
    xyz = monitored(risk_contracts=10)
    xyz.bid("B1", "5@0.65", legs=SPREAD)
    xyz.bid("B2", "5@0.65", legs=SPREAD)
    assert xyz.quote("MM1", ask="30@1.15").sold["MM1"] == "5@1.15"


def test_14_1_a_tripped_makers_lent_size_does_not_come_back(monitored):
    xyz = monitored(risk_contracts=5)
    xyz.send("OPS", "set_class", settings={"hal": True})
    xyz.buy("B1", "10@1.10")
    xyz.quote("MM1", ask="10@1.10")
    xyz.respond("MM2", "10@1.10")
    xyz.quote("MM3", "10@1.10")
    assert xyz.finish().sold == {"MM1": "5@1.10", "MM2": "5@1.10"}


@pytest.mark.parametrize("phase", ["halted", "closed"])
def test_14_1_a_tripped_monitor_pulls_quotes_between_the_aims_that_a_halt_concludes(market, phase):
    xyz = market(aim_min_quoters=1, members={"MM1": {"risk_contracts": 10}})
    for series in (S, T, U):
        xyz.quote("MM1", "100@1.00", "100@1.20", series=series)
        xyz.cross("aim", "100@1.20", series=series, id=series, contra_id=f"contra-{series}")
    assert xyz.phase(phase).sold["MM1"] == "50@1.20"


def test_14_1_a_lent_fill_is_a_share_of_the_size_quoted_even_once_the_quote_is_replaced(quoted_legs):
    xyz = quoted_legs(hal=True, members={"MM2": {"risk_percent": 11}})
    xyz.buy("B1", "10@1.15")
    xyz.quote("MM2", ask="100@1.15")
    xyz.quote("MM2", ask="100@1.20")
    out = xyz.wait(1)
    assert (out.sold, out.all("quotes_pulled")) == ({"MM2": "10@1.15"}, [])


def test_14_1_a_reset_lets_the_maker_quote_and_starts_the_count_again(monitored):
    xyz = monitored(risk_contracts=10)
    xyz.buy("B1", 10)
    xyz.send("MM1", "reset_risk")
    xyz.quote("MM1", ask="30@1.20")
    assert xyz.buy("B1", 9).sales == ["9@1.20"]
    assert xyz.buy("B1", 1).one("alert", to="OPS", kind="risk").member == "MM1"


def test_14_1_a_breach_in_one_opening_pulls_the_quotes_before_the_next_series_opens(market):
    xyz = market(start="pre_open", members={"MM1": {"risk_contracts": 10}})
    for series in (S, T):
        xyz.quote("MM1", ask="10@1.20", series=series)
        xyz.bid("B1", "10@1.20", series=series)
    assert xyz.phase("open").one("last_sale").series == S


def test_14_1_what_is_left_of_a_flash_no_longer_sees_the_quotes_of_a_maker_that_it_tripped(market):
    xyz = market(members={"MM1": {"risk_contracts": 5}})
    xyz.quote("AW1", ask="50@1.15")
    xyz.cross("sam", "500@1.10")
    xyz.buy("B2", "30@1.20")
    xyz.quote("MM1", ask="5@1.15")
    xyz.quote("MM1", ask="50@1.20")
    xyz.quote("AW1", ask="50@1.20")
    out = xyz.wait(0.5)  # had it reached MM1's offer, it would have ended the SAM (rule 7.3)
    assert (out.routed, out.ended) == (["AW1 P/A 25@1.20"], {2: "timer"})


def test_14_1_a_breach_comes_before_the_cancel_all_whose_fade_caused_it(monitored):
    xyz = monitored(risk_contracts=5)
    xyz.set_class(hal=True)
    xyz.quote("AW1", ask="1@1.15")
    xyz.buy("B1", "10@1.20")
    out = xyz.send("MM1", "cancel_all")
    assert (out.sales, out.one("quotes_pulled", sides=2).reason) == (["9@1.20"], "risk")


def test_14_1_a_side_that_is_refused_for_a_breach_that_it_caused_fades_like_any_refused_side(monitored):
    xyz = monitored(risk_contracts=5)
    xyz.set_class(hal=True)
    xyz.quote("AW1", ask="1@1.10")
    xyz.buy("B1", "10@1.20")
    xyz.quote("MM1", ask="30@1.15")
    xyz.buy("B2", "10@1.15")
    out = xyz.quote("MM1", ask="30@1.20")  # worse than the second flash found, but not than the first did
    assert (out.sales, out.one("quote_adjusted").reason) == (["9@1.15"], "risk_tripped")
    assert out.ended == {2: "quote_faded", 1: "quote_faded"}


def test_14_1_the_window_rolls_for_the_percentage_too(monitored):
    xyz = monitored(risk_percent=50)
    xyz.buy("B1", 10)
    xyz.wait(1)
    assert xyz.buy("B1", 10).all("quotes_pulled") == []


def test_14_1_a_breach_in_the_opening_trade_leaves_no_quote_to_lock(market):
    xyz = market(start="pre_open", members={"MM1": {"risk_contracts": 10}})
    xyz.quote("AW1", ask="1@1.05")
    xyz.quote("MM1", bid="30@1.30")
    xyz.quote("MM2", ask="10@1.20")
    xyz.offer("B1", "10@1.05")
    assert (xyz.phase("open").sales, xyz.top()) == (["10@1.05"], "- 10@1.20")


def test_14_1_a_breach_by_a_lifted_order_pulls_the_quotes_before_the_next_series_opens(market):
    xyz = market(start="pre_open", members={"MM1": {"risk_contracts": 10}})
    xyz.quote("AW1", ask="1@1.15")
    for series in (S, T):
        xyz.quote("MM1", ask="10@1.20", series=series)
        xyz.bid("B1", "11@1.20", series=series)
    assert xyz.phase("open").one("last_sale").series == S


def test_14_1_a_breach_in_an_auction_that_a_leg_ends_pulls_the_quotes_at_once(quoted_legs):
    xyz = quoted_legs(members={"MM1": {"risk_contracts": 10}})
    xyz.cross("aim", "100@0.80", legs=SPREAD)
    xyz.respond("MM2", "5@0.45")
    out = xyz.buy("B2", "1@1.05")  # the legs now bid 0.45 for the package
    assert (list(out.ended), out.one("quotes_pulled", to="MM1").reason) == ([1], "risk")
