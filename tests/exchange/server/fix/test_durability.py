"""What a session is owed after a logout, a crash, or a move to another gateway."""

import asyncio
import os
import random
from collections import Counter
from decimal import Decimal

import pytest

from tests.wire import S, eventually, run_outcry
from tests.wire import order as ws_order
from tests.wire.fix import FIX42, FIX44, FixPeer, order, stamp

FIX = ["--fix-port", 0]


def replace(id, previous, qty, price):
    return order(id, qty=qty, price=price, more=f"41={previous}|")


async def sell(exchange, id, qty, price):
    await (await exchange.login("B2")).do(ws_order(id, "sell", qty, price), "fill")


@pytest.mark.parametrize("version", [FIX42, FIX44])
@pytest.mark.parametrize("crashes", [False, True])
async def test_a_fill_made_while_away_arrives_once_with_its_id_and_average(serve, version, crashes):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1", version).log_on(exchange.fix_port)
    await client.ask("D", order("a", qty=10, price="1.00"))
    await sell(exchange, "s1", 2, "1.00")
    await client.expect("8")
    await client.ask("G", replace("b", "a", 10, "1.10"))
    await client.log_out()
    await sell(exchange, "s2", 1, "1.10")
    if crashes:
        exchange.restart()

    await client.log_on(exchange.fix_port)
    (fill,) = await client.sync()
    assert fill.pick(34, 43, 11, 32, 31, 14, 151, 6) == ("7", None, "b", "1", "1.10", "3", "7", "1.033333")
    await client.log_out()
    if crashes:
        exchange.restart()
    await client.log_on(exchange.fix_port)
    assert await client.sync() == []
    stale = await client.ask("F", f"41=a|11=c|55={S}|54=1|60={stamp()}|", "9")
    assert stale[58].startswith("stale_id")
    assert (await client.ask("D", order("b"))).pick(39, 103) == ("8", "6")


async def test_a_reset_of_the_numbers_loses_no_fill_that_was_made_while_away(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    await client.log_out()
    await sell(exchange, "s", 10, "1.00")
    client.number = 1
    await client.log_on(exchange.fix_port, "141=Y|")
    assert [each.pick(34, 11, 39) for each in await client.sync()] == [("2", "a", "2")]


async def test_a_known_order_that_is_sent_again_is_not_entered_again(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    exchange.restart()
    await client.log_on(exchange.fix_port)
    client.send("D", order("a"), header="97=Y|")
    client.send("D", order("a"), header=f"43=Y|122={stamp(-1)}|")
    client.send("D", order("new"), header="97=Y|")
    assert [each.pick(11, 39) for each in await client.sync()] == [("new", "0")]


async def test_an_order_sent_just_before_the_socket_closes_is_entered_and_reported_later(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    client.send("D", order("a"))
    client.writer.write_eof()
    await eventually(lambda: exchange.items("/v1/orders", "B1"))
    while await client.read():
        pass
    await client.log_on(exchange.fix_port)
    await client.sync()
    client.send("2", "7=1|16=0|")
    assert [each.pick(11, 39) for each in await client.sync() if each[35] == "8"] == [("a", "0")]


async def test_a_new_drop_copy_knows_the_orders_that_are_already_open(serve):
    exchange = serve(FIX, hal=False)
    broker = await exchange.login("B1")
    await broker.do(ws_order("a", "buy", 10, "1.00"))
    await sell(exchange, "s1", 4, "1.00")
    await broker.do({"type": "replace", "id": "a", "class": "XYZ", "qty": 10, "price": "1.10"}, "replaced")
    copy = await FixPeer("B1", target="OUTCRY-DROP").log_on(exchange.fix_port)
    assert await copy.sync() == []
    await sell(exchange, "s2", 6, "1.10")
    assert (await copy.expect("8")).pick(11, 38, 14, 6, 39) == ("a", "10", "10", "1.06", "2")


class Recovering(FixPeer):
    """A client that recovers as the standard says. `reports` has each 8 that it has taken in turn."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.reports, self.orders, self.expected = [], {}, 1
        self.has_asked = False

    def place(self, *terms):
        self.orders[self.number] = order(*terms)
        self.send("D", self.orders[self.number])

    async def come_back(self, port):
        await self.connect(port)
        self.has_asked = False
        self.send("A", self.logon())

    async def step(self):
        """Deal with one message, and say if there was one."""
        if (message := await self.read()) is None:
            return False
        number = int(message[34])
        assert message[35] not in "35j", message
        assert number >= self.expected or message.get(43) == "Y", message
        if message[35] == "2":
            self.resend(int(message[7]))
        if number > self.expected and not self.has_asked:
            self.has_asked = True
            self.send("2", f"7={self.expected}|16=0|")
        elif number == self.expected:
            self.expected = int(message.get(36, number + 1))
            self.reports += [message] if message[35] == "8" else []
        return True

    def resend(self, first):
        again = f"43=Y|122={stamp(-1)}|"
        for number in range(first, self.number):
            if number in self.orders:
                self.send("D", self.orders[number], number, again)
            else:
                self.send("4", f"36={number + 1}|123=Y|", number, again)

    async def follow(self):
        while await self.step():
            pass

    def told(self, kind):
        return [each for each in self.reports if each[150] in kind]


async def test_kill_9_under_load_reports_every_order_and_fill_exactly_once(serve, back_end):
    """`KILL_ROUNDS=50` runs it long."""
    exchange = serve(FIX, hal_exposure=0.02, hal_allocation=0.01)
    rng = random.Random(1)
    traders = [Recovering("B1", FIX44), Recovering("B2", FIX42)]
    copy = Recovering("B1", target="OUTCRY-DROP")
    clients = [copy, *traders]

    async def trade(client):
        while not client.writer.is_closing():
            for _ in range(20 if len(client.orders) - len(client.told("0")) < 200 else 0):
                price = f"1.{rng.randrange(0, 25, 5):02d}"
                client.place(f"o{client.number}", rng.choice("12"), rng.randint(1, 5), price)
            await asyncio.sleep(0.002)

    async def come_back():
        for client in clients:
            await client.come_back(exchange.fix_port)
            assert await client.step()
        return asyncio.gather(*(client.follow() for client in clients))

    for _ in range(int(os.environ.get("KILL_ROUNDS", 3))):
        following, before = await come_back(), len(traders[0].reports)
        trading = asyncio.gather(*map(trade, traders))
        await eventually(lambda: following.done() or len(traders[0].reports) > before + 50)  # noqa: B023
        await asyncio.sleep(rng.random() * 0.2)
        exchange.kill()
        await following
        trading.cancel()
        await asyncio.gather(trading, return_exceptions=True)
        exchange.start()

    following = await come_back()
    await eventually(lambda: following.done() or all(len(c.told("0")) >= len(c.orders) for c in traders))
    operator = await exchange.login("OPS")
    await operator.do({"type": "set_phase", "id": "p", "class": "XYZ", "phase": "closed"})
    await eventually(lambda: following.done() or not any(map(open_orders, clients)))
    for client in clients:
        client.close()
    await following

    for client in clients:
        check_against_journal(client, exchange.items("/v1/fills", client.member, limit=2000))
    for client in traders:
        assert Counter(each[11] for each in client.told("08")) == Counter(f"o{n}" for n in client.orders)
        assert not client.told("8")
    assert [each[17] for each in copy.reports] == [each[17] for each in traders[0].reports]
    exchange.stop()
    audit = run_outcry("audit", *exchange.journal())
    assert audit.returncode == 0, audit.stdout


def open_orders(client):
    return [id for id, leaves in {each[11]: each[151] for each in client.reports}.items() if leaves != "0"]


def check_against_journal(client, fills):
    assert fills
    assert len({each[17] for each in client.reports}) == len(client.reports)
    cost = Counter()
    for report, fill in zip(client.told("F12"), fills, strict=True):
        assert report.pick(11, 32, 31, 14) == (
            fill["id"],
            str(fill["qty"]),
            fill["price"],
            str(fill["filled"]),
        )
        cost[fill["id"]] += fill["qty"] * Decimal(fill["price"])
        assert abs(Decimal(report[6]) - cost[fill["id"]] / fill["filled"]) <= Decimal("0.0000005")
