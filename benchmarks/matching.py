"""The engine alone, beside other matching engines, in commands a second.

One series by price and time: 58% limit orders near the touch and 42% cancels. Each engine gets its commands
ready-made, builds its events, and must trade the same volume. HAL is off, as the others have nothing like it.
"""

import datetime as dt
import gc
import importlib.util
import random
import time

from benchmarks.rig import medians, series, show
from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol import commands as c
from outcry.protocol.events import LastSale
from outcry.protocol.prices import dollars
from outcry.protocol.record import Adopt
from outcry.protocol.settings import ClassSettings, Market, MemberSettings

COMMANDS = 200_000
BATCH = 200  # events are handed on after this many commands, as a server would
ROUNDS = 15  # each is so short that a slow spell on the machine can cover several
[SERIES] = series(1)


def flow():
    """(number, is_buy, cents, qty), with no qty for a cancel. Some cancels come after their order filled."""
    chance, uncancelled = random.Random(1), []
    for number in range(1, COMMANDS + 1):
        if uncancelled and chance.random() < 0.42:
            yield uncancelled.pop(-chance.randint(1, min(len(uncancelled), 200)))
        else:
            is_buy, behind = chance.random() < 0.5, chance.randint(-1, 8)
            uncancelled.append((number, is_buy, 0, 0))
            yield number, is_buy, 200 + (-behind if is_buy else behind), chance.randint(1, 20)


def timed(commands, run_batch):
    """The rate, and the volume traded. Counting the volume is not timed."""
    seconds = volume = 0
    for start in range(0, len(commands), BATCH):
        batch, began = commands[start : start + BATCH], time.perf_counter()
        count_volume = run_batch(batch)
        seconds += time.perf_counter() - began
        volume += count_volume()
    return len(commands) / seconds, volume


def price_time_engine():
    engine = Engine()
    settings = ClassSettings(
        symbol="XYZ", series=(SERIES,), algorithm="price_time", ticks="all_penny", hal=False
    )
    market = Market(classes=(settings,), members=(MemberSettings(id="B1", role="broker"),))
    engine.apply(0, EXCHANGE, 0, Adopt(market, dt.date(2029, 1, 1)))
    return engine


def outcry(steps):
    engine = price_time_engine()
    commands = [
        c.Order(
            id=str(number), series=SERIES, side="buy" if is_buy else "sell", qty=qty, price=dollars(price)
        )
        if qty
        else c.Cancel(id=str(number), class_="XYZ")
        for number, is_buy, price, qty in steps
    ]

    def run(batch):
        apply = engine.apply
        for command in batch:
            apply(1, "B1", 1, command)
        _, events = engine.take_events()
        return lambda: sum(event.qty for event in events if type(event) is LastSale)

    return timed(commands, run)


def matching_engine(steps):
    from matching_engine import CancelOrder, NewOrder, SequencedCommand, Side
    from matching_engine.engine import MatchingEngine
    from matching_engine.events import Trade

    engine = MatchingEngine()
    commands = [  # buyers and sellers are two accounts, so that its self-trade prevention does not step in
        SequencedCommand(
            seq, 1,
            NewOrder(number, int(is_buy), Side.BUY if is_buy else Side.SELL, price, qty)
            if qty else CancelOrder(number, int(is_buy)),
        )
        for seq, (number, is_buy, price, qty) in enumerate(steps, 1)
    ]  # fmt: skip

    def run(batch):
        events = []
        for command in batch:
            events += engine.process(command)
        return lambda: sum(event.qty for event in events if type(event) is Trade)

    return timed(commands, run)


def orderly_chaos(steps):
    from orderly_chaos import LimitOrderBook, Side, UnknownOrderIdError

    trades = []
    book = LimitOrderBook(on_trade=trades.append)

    def run(batch):
        trades.clear()
        for number, side, price, qty in batch:
            if qty:
                book.limit(side, number, qty, price)
            else:
                try:  # noqa: SIM105
                    book.cancel(number)
                except UnknownOrderIdError:
                    pass
        return lambda: sum(trade.quantity for trade in trades)

    return timed([(n, Side.BUY if is_buy else Side.SELL, price, qty) for n, is_buy, price, qty in steps], run)


def liquibook(steps):
    import liquibook as lb

    events = []

    class Listener(lb.OrderListener):
        def on_fill(self, resting, incoming, qty, cost):
            events.append(qty)

        def on_other(self, *_):
            events.append(0)

        on_accept = on_reject = on_cancel = on_cancel_reject = on_other

    book, listener = lb.DepthOrderBook(), Listener()
    book.set_order_listener(listener)
    orders = {number: lb.SimpleOrder(is_buy, price, qty) for number, is_buy, price, qty in steps if qty}

    def run(batch):
        events.clear()
        for action, order in batch:
            action(order)
        return lambda: sum(events)

    return timed([(book.add if qty else book.cancel, orders[number]) for number, _, _, qty in steps], run)


def main():
    steps, volumes = list(flow()), set()
    targets = {liquibook: 1, orderly_chaos: 1, matching_engine: 1.2}
    peers = [peer for peer in targets if importlib.util.find_spec(peer.__name__)]

    def measure(engine):
        gc.collect()
        gc.disable()  # for all alike: it would mostly walk the ready-made commands
        rate, volume = engine(steps)
        gc.enable()
        volumes.add(volume)
        return rate

    ours, *theirs = medians(ROUNDS, *[lambda engine=engine: measure(engine) for engine in (outcry, *peers)])
    if len(volumes) != 1:
        raise SystemExit(f"the engines traded different volumes: {volumes}")
    show("outcry", f"{ours:,.0f}, trading {volumes.pop():,} contracts")
    for peer in targets:
        if peer in peers:
            rate = theirs[peers.index(peer)]
            show(peer.__name__, f"{rate:,.0f}", ours / rate, at_least=targets[peer])
        else:
            show(peer.__name__, "not installed on this Python, so not measured")
