"""Rules 16.1 to 16.4: cash, positions, fees and marks."""

import msgspec
import pytest
from msgspec.structs import replace

from outcry.engine.engine import EXCHANGE
from outcry.engine.snapshot import assembly
from outcry.engine.snapshot.rebuild import rebuild_accounts
from outcry.engine.views.accounts import account_view
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.settings import read_class
from tests.exchange.engine.harness import DATE, SPREAD, S, T, build_market
from tests.exchange.engine.unit import ExampleUnit

STOCK = {"series": "XYZ"}
MINI = "XYZ7300118C00050000"


def liquidity(outcome):
    return {fill.to: fill.liquidity for fill in outcome.all("fill")}


def test_a_fill_moves_cash_by_its_multiplier_and_its_fee(plain_market):
    xyz = plain_market(series=[S, MINI], stock=True, fees="maker_taker")
    for series, size in ((S, "10@1.20"), (MINI, "10@1.20"), ("XYZ", "200@50.01")):
        xyz.quote("MM1", ask=size, series=series)
        xyz.buy("B1", size, series=series)
    assert [fill.fee for fill in xyz.log.all("fill")] == ["8.50", "-7.30", "8.50", "-7.30", "0.60", "-0.40"]
    buyer, seller = xyz.account("B1"), xyz.account("MM1")  # 1,200 + 120 + 10,002 changed hands
    assert (buyer.cash, buyer.fees, buyer.pnl) == ("-11339.60", "17.60", "-17.60")
    assert (seller.cash, seller.fees, seller.pnl) == ("11337.00", "-15.00", "15.00")
    assert xyz.positions("B1") == {"XYZ": 200, S: 10, MINI: 10}


def test_an_operator_sets_a_table_of_fees(market):
    xyz = market()
    xyz.quote("MM1", ask="20@1.20")
    assert xyz.buy("B1", "10").one("fill", to="B1").fee == "0.00"
    status = xyz.set_class(fees={"customer": {"removed": 0.25}}).one("class_status")
    assert status.settings["fees"] == {"customer": {"removed": "0.25"}}
    assert [fill.fee for fill in xyz.buy("B1", "10").all("fill")] == ["2.50", "0.00"]


def test_a_trade_with_no_taker_counts_as_an_auction(three_makers):
    xyz = three_makers()
    xyz.cross("aim", "10@1.10")
    xyz.buy("B2", "5@1.10", series=T)
    xyz.respond("MM1", "5@1.10")
    xyz.quote("MM4", "3@1.20")
    xyz.finish()
    xyz.phase("halted")
    xyz.buy("B3", "1@1.20")
    xyz.phase("open")
    found = {(fill.via, fill.liquidity) for fill in xyz.log.all("fill")}
    assert found == {(via, "auction") for via in ("aim", "hal", "book", "opening")}


def test_a_package_removes_from_the_legs_and_adds_for_another_package(quoted_legs):
    xyz = quoted_legs()
    xyz.buy("B1", "5@0.60", legs=SPREAD)
    assert liquidity(xyz.sell("B2", "2@0.60", legs=SPREAD)) == {"B1": "added", "B2": "removed"}
    assert liquidity(xyz.quote("MM2", ask="9@1.10")) == {"B1": "removed", "MM1": "added", "MM2": "added"}


def test_the_venue_takes_the_other_side_of_a_linkage_fill(plain_market):
    xyz = plain_market(fees="maker_taker")
    xyz.quote("AW1", ask="10@1.15")
    xyz.buy("B1", "10@1.15")
    xyz.wait(1)
    assert liquidity(xyz.report("AW1", 1, "10@1.14")) == {"B1": "routed"}
    assert (xyz.account("B1").cash, xyz.account("AW1").cash) == ("-1148.50", "1140.00")
    assert xyz.positions("AW1") == {S: -10}


def test_a_multiplier_changes_only_while_nobody_has_the_root(plain_market):
    xyz = plain_market(series=[S, MINI], max_order_value=200)
    xyz.quote("MM1", "10@1.00", "10@1.20", series=MINI)
    assert xyz.buy("B1", "10@1.20", series=MINI).refusal is None  # it is worth 120
    assert xyz.set_class(multipliers={"XYZ7": 20}).refusal == "would_orphan"
    assert xyz.set_class(multipliers={"XYZ8": 20}).refusal == "bad_setting"
    assert xyz.set_class(multipliers={"XYZ": 150}).refusal is None
    xyz.quote("MM1", ask="1@1.00")
    xyz.buy("B2", "1")
    assert xyz.account("B2").cash == "-150.00"


# Marks


@pytest.fixture
def one_maker(plain_market):
    xyz = plain_market(hal=False, stock=True)
    xyz.quote("MM1", "100@1.00", "100@1.20")
    xyz.buy("B1", "10")
    return xyz


def mark(xyz):
    (position,) = xyz.account("B1").positions
    return position.mark


@pytest.mark.parametrize("maker", ["MM1", "MM2", "AW1"])
@pytest.mark.parametrize("quote", [(None, "1@9000"), ("1@1.00", "1@9000"), ("1@8999", "1@9000")])
def test_one_quote_does_not_move_the_mark(one_maker, maker, quote):
    one_maker.quote("MM1", "100@1.30", "100@1.50")
    one_maker.quote(maker, *quote)
    assert mark(one_maker) == "1.40"


def test_the_mark_follows_a_lone_maker_and_stays_when_it_leaves(one_maker):
    for bid in range(2, 9):
        one_maker.quote("MM1", f"9@{bid}.00", f"9@{bid}.20")
        assert mark(one_maker) == f"{bid}.10"
    one_maker.quote("MM1", "9@8.20", "9@8.40")
    one_maker.disconnect("MM1")
    one_maker.sell("B2", "1@9000")
    assert one_maker.buy("B2", "1@9000").sales == ["1@9000.00"]
    assert (mark(one_maker), one_maker.account("B1").pnl) == ("8.30", "7100.00")


@pytest.mark.parametrize("quoter", ["MM1", "AW1"])
@pytest.mark.parametrize("bid", ["9@0.70", None])
def test_the_mark_stays_when_a_quote_is_withdrawn(one_maker, quoter, bid):
    one_maker.disconnect("MM1")
    one_maker.quote(quoter, bid, "9@0.80")
    one_maker.quote(quoter)
    assert mark(one_maker) == ("0.75" if bid else "0.80")


def test_the_mark_stays_when_one_side_is_taken(one_maker):
    one_maker.quote("MM1", "9@0.70", "9@0.80")
    one_maker.buy("B2", "9")
    assert mark(one_maker) == "0.75"


def test_the_mark_stays_when_a_venue_leaves(one_maker):
    one_maker.disconnect("MM1")
    one_maker.quote("AW1", "9@1.30", "9@1.34")
    one_maker.disconnect("AW1")
    assert mark(one_maker) == "1.32"


@pytest.mark.parametrize("end", [lambda xyz: xyz.phase("closed"), lambda xyz: xyz.restart()])
def test_the_last_quote_to_be_pulled_does_not_set_the_mark(one_maker, end):
    one_maker.quote("MM2", "9@1.00", "9@1.20")
    one_maker.quote("AW2", "9@2.00", "9@2.20")
    end(one_maker)
    assert mark(one_maker) == "1.10"


def test_the_greeks_are_the_whole_positions(plain_market):
    series = "XYZ271217C00100000"  # a year and half a day away, at the money: as in test_black_scholes.py
    xyz = plain_market(series=[series], stock=True, close="90.00", ticks="all_penny")
    xyz.quote("MM1", "9@7.96", "9@7.98", series=series)
    xyz.quote("AW1", "900@99.99", "900@100.01", **STOCK)
    xyz.sell("B1", "2", series=series)
    xyz.buy("B1", "100", **STOCK)
    stock, option = xyz.account("B1").positions
    assert (stock.mark, stock.delta, stock.gamma, stock.volatility) == ("100.00", 100, 0, None)
    found = (option.volatility, option.delta, option.gamma, option.vega, option.theta)
    assert found == pytest.approx((0.2, -107.97, -3.97, -79.39, 2.175), rel=2e-3)


def test_there_are_no_greeks_without_a_price_for_the_underlying(one_maker):
    assert one_maker.account("B1").positions[0].delta is None


# The views, and old snapshots


@pytest.fixture
def routed():
    unit = ExampleUnit()
    unit.send("AW1", c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(S, ask="1.15", ask_qty=10)]))
    unit.order("B1", "a", "buy", "10@1.15")
    unit.send("OPS", c.Release(id="a", class_="XYZ", member="B1"))
    unit.engine.apply(0, "AW1", 1, c.LinkageReport(id="r", class_="XYZ", linkage=1, qty=10))
    unit.fills = [
        each for each in zip(*unit.engine.take_events(), strict=True) if isinstance(each[1], e.Fill)
    ]
    return unit


def test_the_account_channel_and_view(routed):
    def snapshot(member):
        (event,) = routed.ask("snapshot", channel="account", class_="XYZ", member=member)[0]
        return event["as_of"], event["cash"], event["positions"]

    assert (snapshot("B1"), snapshot("B2")) == ((4, "-1150.00", {S: 10}), (0, "0.00", {}))
    (view,) = routed.ask("account", member="B1")[0]
    assert (view["cash"], view["pnl"], view["positions"][0]["mark"]) == ("-1150.00", "0.00", "1.15")


def test_a_long_account_comes_in_pages(routed):
    held = routed.engine.state.classes["XYZ"].members["B1"].account.positions
    held.update({f"XYZ300118P{strike:08d}": 1 for strike in range(1, 2001)})
    (first,), reply = routed.ask("snapshot", channel="account", class_="XYZ", member="B1")
    (second,), reply = routed.ask("snapshot", channel="account", class_="XYZ", member="B1", after=reply.next)
    assert (first["positions"] | second["positions"], len(second["positions"]), reply.next) == (held, 1, None)


def test_cash_outlasts_its_class(routed):
    routed.order("B2", "b", "buy", "10@1.00")
    routed.order("B1", "b", "sell", "10")
    market = build_market(hal=False)
    members = tuple(replace(each, appointments=()) for each in market.members)
    other = read_class({"symbol": "ABC", "close": "9.00"})
    routed.adopt(replace(market, classes=(other,), members=members, date=DATE))
    events = routed.ask("snapshot", channel="account", class_="ABC", member="B1")[0]
    assert [(each["class"], each["cash"]) for each in events] == [("ABC", "0.00"), ("XYZ", "-150.00")]
    routed.adopt(market)
    assert routed.ask("account", member="B1")[0][0]["pnl"] == "-150.00"


def test_an_old_snapshots_accounts_are_rebuilt_from_the_fills(routed):
    saved = msgspec.msgpack.decode(msgspec.msgpack.encode(assembly.save(routed.engine)))
    assert not assembly.load(saved).state.lacks_cash
    del saved["lacks_cash"]
    for member in saved["shared"]["members"]["members"]:
        del member["balances"]
    saved["classes"][0]["members"]["AW1"]["positions"] = {}
    engine = assembly.load(saved)
    assert engine.state.lacks_cash
    rebuild_accounts(engine, routed.fills)
    views = [account_view(engine.state, engine.state.members.find(id)) for id in ("B1", "AW1")]
    assert [(each.cash, each.positions[0].qty) for each in views] == [("-1150.00", 10), ("1150.00", -10)]
    assert not engine.state.lacks_cash


def test_an_older_journals_refusal_of_a_newer_setting_stands():
    unit = ExampleUnit()
    unit.send(EXCHANGE, record.Rules(1))
    commands = [
        c.SetClass(id="a", class_="XYZ", settings={"fees": "maker_taker"}),
        c.AddClass(id="b", class_="ABC", settings={"close": "9.00", "stock": True}),
        c.SetMember(id="c", member="B1", settings={"max_position": 5}),
    ]
    assert [unit.send("OPS", each).refusal for each in commands] == ["bad_setting"] * 3
