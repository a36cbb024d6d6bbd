"""The durable server beside a bare echo. UMA, customer priority and HAL are on."""

import asyncio
import os
import sqlite3
import statistics
import time
from collections import defaultdict
from contextlib import closing

import uvloop

from benchmarks.rig import cpu_seconds, echo, exchange, load, login, medians, scratch, series, show
from outcry.clients.load import orders, quotes
from outcry.clients.load.socket import BareSocket, text_frame
from outcry.protocol import commands as c
from outcry.protocol.codec import encode

ROUNDS = 5
PRICES = dict.fromkeys(series(20), 200)
SINGLY = {"commands": 50_000, "per_frame": 1, "in_flight": 200}
BATCHED = {"commands": 200_000, "per_frame": 50, "in_flight": 2000}


def throughput(yardstick):
    busy = defaultdict(list)  # the server's share of a core, and the client's

    def rate(server, script, member=None, **plan):
        before = cpu_seconds(server.pid)
        report = load(server, script, member, **plan)
        shares = (cpu_seconds(server.pid) - before) / report.seconds, report.client_cpu
        busy[f"{'echo' if server is yardstick else 'Outcry'}, {plan['in_flight']} in flight"].append(shares)
        return report.per_second

    def orders_rate(plan):
        with exchange() as server:
            return rate(server, orders(PRICES), "B1", **plan)

    def quotes_rate():
        with exchange(1000) as server:
            script = quotes("XYZ", dict.fromkeys(series(1000), 200))
            return 50 * rate(server, script, "MM0", commands=5000, per_frame=1, in_flight=40)

    echo_1, ours_1, echo_50, ours_50, quoted = medians(
        ROUNDS,
        lambda: rate(yardstick, orders(PRICES), **SINGLY),
        lambda: orders_rate(SINGLY),
        lambda: rate(yardstick, orders(PRICES), **BATCHED),
        lambda: orders_rate(BATCHED),
        quotes_rate,
    )
    show("1 order to a frame", f"{ours_1:,.0f} a second; echo {echo_1:,.0f}", ours_1 / echo_1, at_least=0.6)
    show(
        "50 orders to a frame",
        f"{ours_50:,.0f} a second; echo {echo_50:,.0f}",
        ours_50 / echo_50,
        at_least=0.15,
    )
    show("50 quotes to a message", f"{quoted:,.0f} series a second", quoted / echo_50, at_least=0.2)
    for run, shares in busy.items():
        server, client = map(statistics.median, zip(*shares, strict=True))
        show(run, f"the server used {server:.0%} of a core, the load client {client:.0%}")


def commit_ms():
    with scratch() as folder, closing(sqlite3.connect(folder / "db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (body BLOB)")
        times, body = [], os.urandom(4000)
        for _ in range(2000):
            began = time.perf_counter()
            db.execute("INSERT INTO t VALUES (?)", (body,))
            times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times)


def round_trip(yardstick):
    def trip(server, member=None):
        return load(server, orders(PRICES), member, commands=3000, in_flight=1).latency_ms.p50

    with exchange() as server:
        bare, commit, ours = medians(ROUNDS, lambda: trip(yardstick), commit_ms, lambda: trip(server, "B1"))
    show(
        "round trip",
        f"{ours:.3f} ms; echo {bare:.3f} and commit {commit:.3f}",
        ours / (bare + commit),
        at_most=1.5,
    )


async def fan_out(url, is_exchange):
    """Milliseconds from sending an order until the last of 100 sockets has the notice."""
    loop, arrived = asyncio.get_running_loop(), {"count": 0}

    def on_messages(messages):
        arrived["count"] += sum(b'"type":"auction"' in each or b"snapshot_end" in each for each in messages)
        if arrived["count"] == 100:
            arrived["count"] = 0
            arrived["all"].set_result(None)

    sender, makers = BareSocket(url, lambda _: None), [BareSocket(url, on_messages) for _ in range(100)]
    for each in [sender, *makers]:
        await each.open()
    if is_exchange:
        arrived["all"] = loop.create_future()
        sender.write(text_frame(encode(login("B1"))))
        for number, maker in enumerate(makers):
            maker.write(text_frame(encode([login(f"MM{number}"), c.Subscribe(channel="auctions")])))
        await arrived["all"]
    times = []
    for number, symbol in enumerate(series(200)):  # an order in an empty series is flashed
        frame = text_frame(encode(c.Order(id=str(number), series=symbol, side="buy", qty=10, price="1.10")))
        arrived["all"], began = loop.create_future(), time.perf_counter()
        sender.write(frame)
        await arrived["all"]
        times.append(time.perf_counter() - began)
    for each in [sender, *makers]:
        each.close()
    return 1000 * statistics.median(times)


def flash(yardstick):
    def ours():
        with exchange(200, makers=100, hal_exposure=1.5) as server:
            return uvloop.run(fan_out(server.url.replace("http", "ws") + "/v1/ws", True))

    bare, mine = medians(
        ROUNDS, lambda: uvloop.run(fan_out(yardstick.url.replace("http", "ws") + "/fan", False)), ours
    )
    show("a flash to 100 makers", f"{mine:.2f} ms; echo {bare:.2f}", mine / bare, at_most=1.5)


def main():
    with echo() as yardstick:
        throughput(yardstick)
        round_trip(yardstick)
        flash(yardstick)
