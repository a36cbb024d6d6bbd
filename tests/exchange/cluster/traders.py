"""Members who trade through a fault and keep their own books, and the check of those against the journal."""

import asyncio
import itertools
import random
from collections import Counter
from contextlib import suppress

import websockets

from outcry.cluster.connection.address import parse_address
from outcry.cluster.connection.bus import connected
from outcry.cluster.journal.journal import Journal
from outcry.journal.batch import decode_entries
from tests.wire import S, eventually, market_text, order, quote

A = "ABC300118C00050000"
SERIES = {1: S, 2: A}
CLASSES = {1: "XYZ", 2: "ABC"}
IN_FLIGHT = 40


def two_units(second=2, **more):
    return market_text([{"symbol": "ABC", "series": [A], "unit": second, "hal": False}], hal=False, **more)


async def stored_batches(url, unit):
    async with connected(parse_address(url)) as bus:
        return [batch async for batch in Journal(bus, unit).batches(0)]


class Trader:
    """Keeps commands in flight to one unit. If its gateway goes, it resumes on the next."""

    def __init__(self, member, unit, gateways):
        self.member, self.unit, self.gateways = member, unit, gateways
        self.events = []  # its own from that unit, and refusals
        self.answers = {}  # by id
        self.unanswered = {}
        self.restarts = self.logins = 0
        self.is_sending = True
        self._random = random.Random(f"{member}{unit}")
        self._ids = (f"{member}-{unit}-{n}" for n in itertools.count())
        self.task = asyncio.create_task(self._run())

    def _command(self):
        series = SERIES[self.unit]
        if self.member.startswith("MM"):  # a quote's id may repeat, so the engine would take one twice
            return quote("0.95", "1.15", 20, [series], next(self._ids), CLASSES[self.unit])
        side, price = self._random.choice(["buy", "sell"]), self._random.choice(["0.95", "1.05", "1.15"])
        return order(next(self._ids), side, self._random.randint(1, 9), price, series=series)

    def seqs(self):
        return [event["seq"] for event in self.events if "seq" in event]

    def accepted(self):
        return [id for id, answer in self.answers.items() if answer["type"] == "accepted"]

    async def _run(self):
        for gateway in itertools.cycle(self.gateways):
            with suppress(websockets.WebSocketException, OSError):
                peer = await gateway.login(self.member, resume={self.unit: max(self.seqs(), default=0)})
                self.logins += 1
                await self._trade(peer)
            await asyncio.sleep(0.05)

    async def _trade(self, peer):
        await peer.expect("resumed")
        self._take(peer.events)
        self.unanswered = {id: each for id, each in self.unanswered.items() if each["type"] == "order"}
        if self.unanswered:
            await peer.send(list(self.unanswered.values()))
        sending = asyncio.create_task(self._send(peer))
        try:
            while True:
                self._take(await peer.read())
                peer.events.clear()
                peer.unread.clear()
        finally:
            sending.cancel()

    async def _send(self, peer):
        with suppress(websockets.ConnectionClosed):
            while self.is_sending:
                if len(self.unanswered) < IN_FLIGHT:
                    commands = [self._command() for _ in range(4)]
                    self.unanswered |= {each["id"]: each for each in commands}
                    await peer.send(commands)
                await asyncio.sleep(0.01)

    def _take(self, events):
        for event in events:
            self.restarts += event["type"] == "unit_restarted" and event["unit"] == self.unit
            if event["type"] in ("resumed", "unit_restarted") or event.get("unit", self.unit) != self.unit:
                continue
            self.events.append(event)
            if event["type"] in ("accepted", "rejected") and "id" in event:
                assert event["id"] not in self.answers, (event, self.answers[event["id"]])
                self.answers[event["id"]] = event
                self.unanswered.pop(event["id"], None)

    async def until(self, condition):
        await eventually(lambda: self.task.done() or condition())
        if self.task.done():
            self.task.result()

    async def trades_on(self):
        """Wait until it has had more accepted than could have been on their way."""
        enough = len(self.accepted()) + 2 * IN_FLIGHT
        await self.until(lambda: len(self.accepted()) >= enough)


async def settle_and_check(url, traders):
    """Each command was carried out once or refused, as its sender was told, and each `seq` came once."""
    for trader in traders:
        trader.is_sending = False
    for trader in traders:
        await trader.until(lambda trader=trader: not trader.unanswered)
    for unit in {trader.unit for trader in traders}:
        batches = await stored_batches(url, unit)
        assert [batch.number for batch in batches] == list(range(1, len(batches) + 1))
        entries = [entry for batch in batches for entry in decode_entries(batch.commands)]
        last = {member: seq for batch in batches for member, seq in batch.seqs.items()}
        for trader in (each for each in traders if each.unit == unit):
            count = last[trader.member]
            await trader.until(lambda trader=trader, count=count: len(trader.seqs()) >= count)
            assert trader.seqs()[:count] == list(range(1, count + 1))
            own = [each.command for each in entries if each.sender == trader.member]
            assert Counter(each.id for each in own if hasattr(each, "id")) == Counter(trader.accepted())
            assert {each.get("reason") for each in trader.answers.values()} <= {None, "unit_down"}
    for trader in traders:
        trader.task.cancel()
