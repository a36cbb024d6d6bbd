"""Reports on random flows of every mechanism, held to the arithmetic that FIX asks of them."""

import random
from collections import Counter, defaultdict
from decimal import ROUND_HALF_UP, Decimal

import pytest

from outcry.engine import Exchange
from outcry.protocol import events as e
from outcry.protocol.codec import decode_events, encode
from outcry.server.fix.trading.memory import Memory, quote_key
from outcry.server.fix.trading.reading import Reader
from outcry.server.fix.trading.reports import Reports
from outcry.server.fix.trading.rows import Request
from outcry.server.fix.trading.trading import Trading
from outcry.server.fix.wire.message import FIX44
from outcry.server.router import Router
from tests.exchange.engine.flows import play_step, random_flow, random_market

SEEDS = [pytest.param(seed, marks=() if seed < 4 else pytest.mark.long) for seed in range(100)]


class Follower:
    def __init__(self, is_drop_copy):
        self.memory, self.reports = Memory(), []
        reports = Reports(FIX44, "epoch", self.keep, lambda: 0)
        self.trading = Trading(self.memory, Reader(Router(), False, None), reports, None, is_drop_copy)

    def keep(self, type, body):
        if type == "8":
            self.reports.append({int(tag): value for tag, _, value in self.fields(body)})

    def fields(self, body):
        return [each.partition("=") for each in body.split("\x01")[:-1]]


def play(seed, is_drop_copy):
    """Each member's fills, and a follower of its events. A session is taken to have sent the quotes."""
    rng = random.Random(seed)
    market = random_market(rng, accounts=True)
    exchange, fills = Exchange(market), defaultdict(list)
    followers = defaultdict(lambda: Follower(is_drop_copy))
    for step in random_flow(rng, market, 400, order_types=True, crosses=True):
        _, member, command = step
        if not is_drop_copy and isinstance(command, dict) and command["type"] == "quote":
            entries = {each["series"]: f"{command['id']} {each['series']}" for each in command["quotes"]}
            followers[member].memory.pending.put(
                quote_key(command["id"]), Request(0, "quote", entries=entries)
            )
        for _, to, event in play_step(exchange, step):
            if isinstance(event, e.MemberEvent):
                followers[to].trading.follow(event)
            if isinstance(event, e.Fill):
                fills[to].append(event)
    return [(follower.reports, fills[member]) for member, follower in followers.items()]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_drop_copy_has_each_fill_once_and_its_totals_add_up(seed):
    for reports, fills in play(seed, is_drop_copy=True):
        trades = [
            (each[55], int(each[32]), each[31]) for each in reports if 32 in each and each.get(442) != "3"
        ]
        assert trades == [(each.series, each.qty, each.price) for each in fills]
        assert len({each[17] for each in reports}) == len(reports)
        filled, cost = Counter(), Counter()
        for report in reports:
            if report[37] == "NONE":
                continue
            key = report[37], report[55], report.get(442)
            filled[key] += int(report.get(32, 0))
            cost[key] += int(report.get(32, 0)) * Decimal(report.get(31, 0))
            average = (cost[key] / (filled[key] or 1)).quantize(Decimal("0.000001"), ROUND_HALF_UP)
            assert (int(report[14]), Decimal(report[6])) == (filled[key], average), report
            assert int(report[151]) == (0 if report[39] == "4" else int(report[38]) - filled[key]), report
            assert (report[151] == "0") == (report[39] in "24"), report


@pytest.mark.parametrize("seed", SEEDS)
def test_a_session_has_every_fill_of_its_quotes_under_the_entry_that_traded(seed):
    for reports, fills in play(seed, is_drop_copy=False):
        wanted = [(f"{each.id} {each.series}", each.qty) for each in fills if each.order_id is None]
        assert [(each[11], int(each[32])) for each in reports] == wanted


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_the_engine_leaves_its_events_as_their_json_reads(seed):
    """A session is given the structs, and may report on them long after the engine has moved on."""
    rng = random.Random(seed)
    market = random_market(rng, accounts=True)
    exchange, structs, decoded = Exchange(market), [], []
    for step in random_flow(rng, market, 400, order_types=True, crosses=True):
        events = [event for _, _, event in play_step(exchange, step) if isinstance(event, e.MemberEvent)]
        structs += events
        decoded += decode_events(encode(events))
    assert any(isinstance(event, e.Fill) for event in structs)
    assert list(map(repr, structs)) == list(map(repr, decoded))  # `==` would take True for 1
