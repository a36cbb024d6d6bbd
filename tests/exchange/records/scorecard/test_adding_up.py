"""The parts of the profit add up to the engine's own account, on random days."""

import math
import random
import zlib

import pytest
from msgspec.structs import astuple, replace

from outcry.protocol import events as e
from outcry.protocol.black_scholes import greeks
from outcry.protocol.prices import money
from outcry.protocol.revisions import FIRST, LATEST
from outcry.protocol.settings import Market, read_class, read_member
from outcry.protocol.symbols import is_stock
from outcry.records.scorecard import ScorecardBuilder, scorecard_html, scorecard_tables
from outcry.simulation.result import run_once
from outcry.simulation.run import Setup
from tests.exchange.engine.flows import random_flow, random_market
from tests.exchange.records.journals import Journal, random_journal
from tests.exchange.records.scorecard.scoring import scored
from tests.wire import S, T

# Days with stocks, odd multipliers and fees; days with none of them; and days by the first rules.
DAYS = [(seed, LATEST, True) for seed in range(12)] + [(12, LATEST, False), (13, LATEST, False)]
DAYS += [(14, FIRST, False), (15, FIRST, False)]


def cents_of_parts(card):
    parts = [round(each * 100) for each in astuple(card.parts)]
    assert [each / 100 for each in parts] == list(astuple(card.parts))
    return sum(parts)


def day_with_minis(seed):
    rng = random.Random(seed)
    market = random_market(rng, accounts=True)
    xyz = market.classes[0]
    xyz = replace(xyz, series=tuple(each.replace("XYZ1", "XYZ7") for each in xyz.series), multipliers={})
    market = replace(market, classes=(xyz, *market.classes[1:]))
    return Journal(market, 20).play(random_flow(rng, market, 400)).finish()


@pytest.fixture(scope="module")
def days():
    made = [
        random_journal(seed, 400, revisions=(revision,), accounts=has, all_kinds=has and seed % 2 > 0)
        for seed, revision, has in DAYS
    ]
    return [*made, day_with_minis(16), day_with_minis(17)]


def test_the_days_have_what_is_hard_to_add_up(days):
    events = [event for day in days for step in day.steps() for _, event in step.events]
    fills = [each for each in events if type(each) is e.Fill]
    assert {each.via for each in fills} >= {"book", "hal", "linkage", "aim", "complex", "opening"}
    assert {each.via for each in fills} >= {"coa", "qcc", "customer"}
    assert any(is_stock(each.series) and each.net for each in fills)
    assert any(is_stock(each.series) for each in fills)
    assert {each.series[:-15] for each in fills} >= {"XYZ1", "XYZ7"}
    expiries = [each for each in events if type(each) is e.Expired]
    assert {each.outcome for each in expiries} >= {"exercised", "assigned", "lapsed"}
    assert {bool(each.shares) for each in expiries if each.outcome == "exercised"} == {True, False}


def test_the_parts_add_up_to_the_exchanges_pnl(days):
    for day in days:
        for member, card in scored(day.steps()).result().items():
            account = day.account(member)
            assert cents_of_parts(card) == money(account.pnl) == round(card.pnl * 100), member
            assert round(card.parts.fees * 100) == -money(account.fees)
            assert not card.history or card.history[-1].pnl == card.pnl


def test_every_way_of_sharing_out_the_fills_counts_each_once(days):
    for day in days:
        for card in scored(day.steps()).result().values():
            *in_options, in_stock = astuple(card.markouts)
            assert [sum(each.qty for each in by.values()) for by in in_options] == [card.contracts] * 3
            assert sum(each.qty for each in in_stock.values()) == card.shares
            assert 2 <= len(card.verdict) <= 3


class Wandering:
    def value(self, series, now):
        return (5000 if is_stock(series) else 150) + 40 * math.sin(now / 3e6 + zlib.crc32(series.encode()))

    def appraise(self, series, now):
        inputs = (self.value("XYZ", now), 5000, 0.1 + 0.01 * math.cos(now / 1e7), 0.3, True)
        return None if is_stock(series) else (inputs, greeks(*inputs)._replace(price=self.value(series, now)))


def test_with_a_truth_they_add_up_to_the_account_at_its_values(days):
    truth = Wandering()
    for day in days:
        builder, end = scored(day.steps(), truth=truth), day.now + 1_234_567
        for member, card in builder.result(end).items():
            account = day.account(member)
            worth = sum(
                each.qty * round(truth.value(each.series, end)) * _size(each.series)
                for each in account.positions
            )
            assert cents_of_parts(card) == money(account.cash) + worth == round(card.pnl * 100)


def _size(series):
    return 1 if is_stock(series) else {"1": 15, "7": 10}.get(series[3], 100)


def test_a_card_is_the_same_alone_and_however_often_it_is_asked_for(days):
    steps, builder = days[0].steps(), ScorecardBuilder(["MM1"])
    for place, step in enumerate(steps):
        builder.add(*step)
        if place % 20 == 0:
            builder.result()
    assert builder.result() == {"MM1": scored(steps).result()["MM1"]}
    assert builder.result()["MM1"].contracts > 0


def test_every_card_can_be_shown(days):
    for card in scored(days[1].steps()).result().values():
        assert f"Scorecard of {card.member}" in scorecard_html(card)
        assert scorecard_tables(card)[-1].notes


def test_in_a_simulation_they_add_up_to_the_account_at_the_worlds_values():
    table = {"symbol": "XYZ", "close": "50.00", "stock": True, "fees": "maker_taker", "series": [S, T]}
    members = [{"id": "MM1", "role": "market_maker", "appointments": ["XYZ"]}, {"id": "B1", "role": "broker"}]
    market = Market(classes=(read_class(table),), members=tuple(map(read_member, members)))
    result = run_once(Setup(market, {}, {}, 30), seed=1, scored=["MM1", "B1"])
    for member, card in result.scorecards.items():
        assert card.parts.price_moves != 0
        assert cents_of_parts(card) == round(result.accounts[member].pnl * 100)
