"""A realistic half minute: 3,716 series with UMA, HAL and auctions, the bots, and five subscribers."""

import asyncio
import datetime as dt
import subprocess
import time
from collections import Counter
from contextlib import ExitStack

import uvloop

from benchmarks.rig import OUTCRY, cpu_seconds, scratch, serving, show, status
from benchmarks.timers import lateness
from outcry.clients.load import Latency
from outcry.clients.load.socket import BareSocket, text_frame
from outcry.journal.batch import steps
from outcry.journal.directory import DirectoryReader
from outcry.markets.starter import write_starter
from outcry.protocol import commands as c
from outcry.protocol.codec import encode

WARM_UP, SECONDS = 10, 30
BOTS = [["bot", "maker", "--set", "budget=2000"], ["away"], ["bot", "broker", "--set", "rate=50"]]


def chain():
    expiries = [dt.date(2030, 1, 4) + dt.timedelta(weeks=week) for week in range(12)]
    symbols = [
        f"XYZ{day:%y%m%d}{right}{strike * 1000:08d}"
        for day in expiries
        for strike in range(423, 578)
        for right in "CP"
    ]
    return "symbol,underlying_price,quote_date\n" + "".join(
        f"{each},500,2030-01-02\n" for each in symbols[:3716]
    )


async def watch(server, key):
    """The server's share of a core, and the market data that each subscriber got."""
    received = Counter()
    url = server.url.replace("http", "ws") + "/v1/ws"
    sockets = [
        BareSocket(url, lambda messages: received.update(bytes=sum(map(len, messages)))) for _ in range(5)
    ]
    for each in sockets:
        await each.open()
        opening = [
            c.Login(member="WATCH", key=key),
            c.Subscribe(channel="top"),
            c.Subscribe(channel="last_sale"),
        ]
        each.write(text_frame(encode(opening)))
    await asyncio.sleep(WARM_UP)
    received.clear()
    start, cpu = time.time_ns() // 1000, cpu_seconds(server.pid)
    await asyncio.sleep(SECONDS)
    for each in sockets:
        each.close()
    return start, (cpu_seconds(server.pid) - cpu) / SECONDS, received["bytes"] / len(sockets) / SECONDS


def main():
    with scratch() as folder:
        (folder / "chain.csv").write_text(chain())
        home = folder / "market"
        starter = write_starter(home, folder / "chain.csv")
        with serving(home) as server, ExitStack() as running:
            for bot in BOTS:
                line = [*OUTCRY, *bot, "--url", server.url, "--keys", home / "keys"]
                running.callback(
                    running.enter_context(subprocess.Popen(line, stderr=subprocess.DEVNULL)).kill
                )
            start, busy, data_rate = uvloop.run(watch(server, starter.keys["WATCH"]))
            memory = status(server.pid, "VmRSS")
        counts = Counter()
        for batch in DirectoryReader(home / "data").read():
            for entry, events in steps(batch):
                if start <= entry.time < start + SECONDS * 10**6:
                    counts.update(
                        commands=bool(entry.sender), quoted=len(getattr(entry.command, "quotes", ()))
                    )
                    counts.update(type(event).__name__ for _, event in events)
        late = Latency.of(lateness(home / "data", start)).p99
    rate = {name: f"{count / SECONDS:,.0f}" for name, count in counts.items()}
    show("in, a second", f"{rate['commands']} commands, quoting {rate['quoted']} series")
    show("out, a second", f"{rate['LastSale']} sales and {rate['AuctionNotice']} auctions")
    show("the server", f"{busy:.0%} of a core and {memory / 1e6:.0f} MB; timers' p99 {late:.1f} ms late")
    show("each subscriber", f"{data_rate / 1e3:,.0f} kB a second")
