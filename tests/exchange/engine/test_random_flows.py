"""What must hold in any flow. `ledger.py` has the checks, and a failure's seed reproduces it."""

import random
from collections import Counter

import msgspec
from hypothesis import given, settings
from hypothesis import strategies as st

from outcry.engine import Exchange
from outcry.protocol import events as e
from tests.exchange.engine.flows import BROKERS, MAKERS, VENUES, play_step, random_flow, random_market
from tests.exchange.engine.ledger import Ledger, amount

seeds = st.integers(0, 2**32)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def make(seed, length=200, order_types=None, crosses=False):
    rng = random.Random(seed)
    market = random_market(rng, accounts=seed % 2 == 1)
    order_types = seed % 3 > 0 if order_types is None else order_types
    return market, random_flow(rng, market, length, order_types, crosses)


def check_flow(market, flow):
    exchange, ledger = Exchange(market), Ledger(market)
    for step in flow:
        ledger.enter(None, exchange.advance(step[0]))
        ledger.enter(step[2], play_step(exchange, step))
    ledger.enter(None, exchange.finish())
    ledger.settle()
    for member in MAKERS + BROKERS + VENUES:
        account = exchange.account(member)
        assert (amount(account.cash), amount(account.fees)) == (ledger.cash[member], ledger.fees[member])
        assert Counter({each.series: each.qty for each in account.positions}) == ledger.positions[member]
    assert sum(amount(exchange.account(each.id).pnl) for each in market.members) == -ledger.fees.total()
    for member in MAKERS + BROKERS + VENUES:
        ledger.enter(None, exchange.send(member, {"type": "cancel_all", "id": "last"}))
    assert [key for key, account in ledger.orders.items() if account.leaves] == []
    assert [top for top in ledger.tops.values() if top.bid_qty or top.ask_qty] == []


def events_of(market, flow):
    exchange = Exchange(market, records=True)
    return [exchange.advance(step[0]) + play_step(exchange, step) for step in flow] + [exchange.finish()]


@seeded(50)
@given(seeds)
def test_the_ledger_balances_and_everything_can_be_cancelled(seed):
    check_flow(*make(seed, crosses=seed % 5 < 2))


@seeded(6)
@given(seeds)
def test_the_same_commands_give_the_same_events(seed):
    market, flow = make(seed)
    assert events_of(market, flow) == events_of(market, flow)


def check_refusals(market, flow):
    exchange, kept, expected = Exchange(market, records=True), [], []
    for step in flow:
        expected += exchange.advance(step[0])
        deliveries = play_step(exchange, step)
        if any(isinstance(each.event, e.Rejected) for each in deliveries):
            assert [each.to for each in deliveries] == [step[1]]
        else:
            kept.append(step)
            expected += deliveries
    expected += exchange.finish()
    replayed = [each for deliveries in events_of(market, kept) for each in deliveries]
    assert list(map(without_seq, replayed)) == list(map(without_seq, expected))


def without_seq(delivery):
    return delivery.to, msgspec.to_builtins(delivery.event) | {"seq": None}


@seeded(12)
@given(seeds)
def test_a_refused_command_leaves_no_trace(seed):
    check_refusals(*make(seed, crosses=seed % 5 < 2))


def test_the_flows_reach_every_way_to_trade_and_to_end_an_auction():
    events = [
        each.event for seed in range(30) for step in events_of(*make(seed, 200, False)) for each in step
    ]
    vias = {event.via for event in events if isinstance(event, e.Fill)}
    assert vias == {"book", "opening", "hal", "linkage", "aim", "sam", "size_quote", "complex"}
    assert {event.reason for event in events if isinstance(event, e.AuctionEnded)} >= {
        "timer", "cancelled", "executed", "halt", "close", "restart", "same_side_order", "quote_faded",
        "opposite_side_order", "marketable_order", "better_order", "response_matched_quote", "quote_lock",
    }  # fmt: skip
    assert {each.outcome for each in events if isinstance(each, e.Expired)} == {
        "exercised",
        "assigned",
        "lapsed",
    }
    rules = {event.rule for event in events if isinstance(event, e.Rejected | e.Alert)}
    assert rules >= {"14.6", "14.7"}


def test_the_flows_reach_the_rules_of_section_17():
    events = [each.event for seed in range(3) for step in events_of(*make(seed, 200, True)) for each in step]
    assert {getattr(each, "rule", None) for each in events} >= {"17.1", "17.2", "17.3", "17.4", "17.8"}


def test_the_flows_reach_the_rules_of_sections_18_to_20():
    flows = [make(seed, crosses=True) for seed in (1, 3, 5, 7)]
    events = [each.event for flow in flows for step in events_of(*flow) for each in step]
    fills = [each for each in events if isinstance(each, e.Fill)]
    assert {each.via for each in fills} >= {"qcc", "customer", "coa"}
    assert any(each.net and each.series == each.class_ for each in fills)
