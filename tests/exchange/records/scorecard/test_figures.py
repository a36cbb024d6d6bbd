import shlex
import subprocess
import tracemalloc

import pytest

from outcry.cli.commands import explain
from outcry.records.scorecard import ScorecardBuilder
from outcry.records.scorecard.figures import Auctions, Markout
from tests.exchange.records.journals import random_journal
from tests.exchange.records.scorecard.scoring import card_of, scored, wait
from tests.exchange.records.small_market import journal
from tests.wire import S, T, command, order, quote


def test_markouts_follow_the_mark():
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10))  # MM1 sells at 1.20, with the mark at 1.10
    for at, bid, ask in [
        (0.5, "1.05", "1.25"),
        (9, "1.15", "1.35"),
        (59, "1.30", "1.50"),
        (61, "2.00", "2.20"),
    ]:
        day.send("MM1", quote(bid, ask), at=at)
    card, expected = card_of(day, "MM1"), Markout(10, 10, 5, -5, -20, dollars=-200)
    assert (card.markouts.by_mechanism, card.markouts.by_counterparty, card.markouts.by_liquidity) == (
        {"book": expected}, {"retail": expected}, {"added": expected},
    )  # fmt: skip
    (worst,) = card.worst_trades
    assert (worst.side, worst.qty, worst.price, worst.at_trade, worst.after_60s) == (
        "sell",
        10,
        1.2,
        100,
        -200,
    )
    assert worst.explain == f"outcry explain DIR MM1 q --series {S} --at {day.start}"


def test_a_counterparty_is_known_by_its_trader_or_else_its_origin():
    day = journal(hal=False, stock=True, limits={"B2": {"trader": "informed"}, "AW1": {"trader": "stock"}})
    day.send("MM1", quote("1.00", "1.20", 500))
    for qty, origin in enumerate(["customer", "broker_dealer", "firm", "away_market_maker"], 1):
        day.send("B1", order(origin, "buy", qty, origin=origin))
    day.send("B2", order("a", "buy", 5))
    day.send("OPS", {"type": "set_member", "id": "s", "member": "B2", "settings": {"trader": "fast"}})
    day.send("B2", order("b", "buy", 6))
    day.send("AW1", quote("49.99", "50.01", 500, ["XYZ"]))
    day.send("MM1", order("hedge", "buy", 70, series="XYZ"))
    markouts = card_of(day, "MM1").markouts
    assert {kind: each.qty for kind, each in markouts.by_counterparty.items()} == {
        "retail": 1, "institution": 2, "firm": 3, "market_maker": 4, "informed": 5, "fast": 6,
    }  # fmt: skip
    assert markouts.in_stock == {"stock": Markout(70, -1, -1, -1, -1, dollars=-0.7)}


def test_a_takers_fill_is_shared_among_those_that_it_met():
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B2", order("rests", "sell", 3, "1.20"))
    day.send("B1", order("a", "buy", 10))
    cards = scored(day.steps()).result()
    assert {kind: each.qty for kind, each in cards["B1"].markouts.by_counterparty.items()} == {
        "retail": 3, "market_maker": 7,
    }  # fmt: skip
    assert [cards[each].share_of_volume for each in ("B1", "B2", "MM1", "MM2")] == [1, 0.3, 0.7, 0]
    assert len(cards["B1"].worst_trades) == 1


def test_a_package_keeps_its_origin_for_every_leg():
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20", series=[S, T]))
    legs = [{"series": S, "side": "buy"}, {"series": T, "side": "sell"}]
    day.send("B1", order("a", "buy", 5, "0.20", series=None, legs=legs, origin="broker_dealer"))
    assert {kind: each.qty for kind, each in card_of(day, "MM1").markouts.by_counterparty.items()} == {
        "institution": 10
    }


def test_time_at_the_nbbo_counts_quotes_orders_and_other_exchanges():
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20"))  # both sides are the best for 100 s
    day.send("AW1", quote("0.95", "1.15"), at=100)  # then its bid only, for 100 s
    day.send("B1", order("a", "buy", 1, "1.05"), at=200)  # then neither, for 200 s
    day.send("B1", command("cancel", "a"), at=400)  # and then its bid again, for 100 s
    wait(day, 100)
    cards = scored(day.steps()).result()
    assert cards["MM1"].time_at_nbbo == pytest.approx((100 + 50 + 50) / 500, abs=0.005)
    assert (cards["B1"].time_at_nbbo, cards["MM2"].time_at_nbbo) == (1, None)


def test_auctions_offered_answered_and_won():
    day = journal()
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("1.05", "1.15"))  # the mark is 1.10
    day.send("B1", order("a", "buy", 10))
    day.send("MM2", command("respond", "r", auction=1, qty=10, price="1.15"))
    cards = scored(day.finish().steps()).result()
    assert cards["MM2"].auctions == {"hal": Auctions(1, 1, 1, 0)}
    assert cards["MM1"].auctions == {"hal": Auctions(1, 0, 0, missed_edge=50)}


def test_refusals_by_reason():
    day = journal(hal=False)
    day.send("MM1", order("a", "buy", 1, "1.01"))
    day.send("MM1", order("b", "buy", 1, "1.02"))
    day.send("MM1", quote("1.03", "1.20"))
    card = card_of(day, "MM1")
    assert [(each.reason, each.command, each.count) for each in card.refusals] == [
        ("off_tick", "order", 2), ("off_tick", "quote side", 1),
    ]  # fmt: skip
    assert "1.01" in card.refusals[0].text
    assert (card.commands, card.quote_sides) == (3, 2)


@pytest.mark.parametrize("id", ["a b", "-x", "$(false)'", "é\x1b[2J\n"])
def test_a_shell_gives_explain_the_very_id(id):
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order(id, "buy", 1))
    line = scored(day.steps()).result(data="my data")["B1"].worst_trades[0].explain
    assert line.isprintable()
    echoed = subprocess.run(
        ["bash", "-c", f"outcry() {{ printf '%s\\0' \"$@\"; }}; {line}"], capture_output=True
    )
    names, options = ["my data", "B1", id], ["--class", "XYZ", "--at", str(day.start)]
    expected = [*options, "--", *names] if id == "-x" else [*names, *options]
    assert echoed.stdout.decode().split("\0")[1:-1] == expected


@pytest.mark.parametrize("seed", range(3))
def test_explain_tells_of_each_worst_trade(seed, tmp_path, capsys):
    day = random_journal(seed, 300, accounts=True)
    cards = scored(day.steps()).result(data=str(day.write(tmp_path)))
    trades = [each for card in cards.values() for each in card.worst_trades]
    assert trades
    for trade in trades:
        _, _, data, member, id, flag, where, _, at = shlex.split(trade.explain)
        explain.command(
            data, member, id, at=at, as_json=True, **{"series" if flag == "--series" else "class_": where}
        )
        assert f"{trade.price:.2f}" in capsys.readouterr().out, trade


def test_memory_does_not_grow_with_the_fills():
    day = journal(hal=False, batch_size=100)
    day.send("MM1", quote("1.00", "1.20", 5000))
    for number in range(1000):
        day.send("B1", order(f"o{number}", "buy", 1), at=number / 10_000)
    steps, builder = day.steps(), ScorecardBuilder()
    for step in steps[:500]:
        builder.add(*step)
    tracemalloc.start()
    for step in steps[500:]:
        builder.add(*step)
    grown = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert builder.result()["B1"].contracts == 1000
    assert grown < 16 * 500  # a tuple for each would be more
