"""The durable server beside a bare echo. UMA, customer priority and HAL are on."""

import selectors
import statistics
import time
import timeit
from collections import defaultdict
from contextlib import ExitStack, closing

from benchmarks.client import frames, websocket
from benchmarks.rig import committer, cpu_seconds, echo, exchange, medians, series, show
from outcry.clients.load import orders, quotes
from outcry.clients.load.socket import text_frame
from outcry.protocol import commands as c
from outcry.protocol.codec import encode

ROUNDS = 5
PRICES = dict.fromkeys(series(20), 200)
SINGLY = {"commands": 50_000, "per_frame": 1, "in_flight": 200}
BATCHED = {"commands": 200_000, "per_frame": 50, "in_flight": 2000}
QUOTED = {"commands": 10_000, "per_frame": 1, "in_flight": 40}
_MOST_CLIENT_SHARE = 0.6


def throughput(yardstick):
    busy = defaultdict(list)  # the server's share of a core, and the client's

    def rate(server, member, messages, commands, per_frame, in_flight):
        with closing(websocket(server, member)) as link:
            before = cpu_seconds(server.pid)
            run = link.stream(messages, in_flight // per_frame, per_frame)
            shares = (cpu_seconds(server.pid) - before) / run.seconds, run.client_share
        busy[f"{'Outcry' if member else 'echo'}, {in_flight} in flight"].append(shares)
        return commands / run.seconds

    def ours(member, messages, plan, count=20):
        with exchange(count) as server:
            return rate(server, member, messages, **plan)

    singly, batched = (
        frames(orders(PRICES), each["commands"], each["per_frame"]) for each in (SINGLY, BATCHED)
    )
    quoting = frames(quotes("XYZ", dict.fromkeys(series(1000), 200)), QUOTED["commands"])
    echo_1, ours_1, echo_50, ours_50, quoted = medians(
        ROUNDS,
        lambda: rate(yardstick, None, singly, **SINGLY),
        lambda: ours("B1", singly, SINGLY),
        lambda: rate(yardstick, None, batched * 5, **BATCHED | {"commands": 5 * BATCHED["commands"]}),
        lambda: ours("B1", batched, BATCHED),
        lambda: 50 * ours("MM0", quoting, QUOTED, 1000),
    )
    show("1 order to a frame", f"{ours_1:,.0f} a second; echo {echo_1:,.0f}", ours_1 / echo_1, at_least=0.7)
    show(
        "50 orders to a frame",
        f"{ours_50:,.0f} a second; echo {echo_50:,.0f}",
        ours_50 / echo_50,
        at_least=0.2,
    )
    show("50 quotes to a message", f"{quoted:,.0f} series a second", quoted / echo_50, at_least=0.6)
    for run, shares in busy.items():
        server, client = map(statistics.median, zip(*shares, strict=True))
        show(
            run,
            f"the server used {server:.0%} of a core; the client's share",
            client,
            at_most=_MOST_CLIENT_SHARE,
        )


def commit_ms():
    with committer() as commit:
        return 1000 * statistics.median(timeit.repeat(commit, repeat=2000, number=1))


def round_trip(yardstick):
    def trip(server, member=None, **where):
        with closing(websocket(server, member, **where)) as link:
            return statistics.median(link.round_trips(frames(orders(PRICES), 3000)))

    with exchange() as server:
        bare, commit, both, ours = medians(
            ROUNDS,
            lambda: trip(yardstick),
            commit_ms,
            lambda: trip(yardstick, path="/durable"),
            lambda: trip(server, "B1"),
        )
    figures = f"{ours:.3f} ms; echo {bare:.3f} and commit {commit:.3f}"
    show("round trip", figures, ours / (bare + commit), at_most=1.3)
    show("an echo that commits", f"{both:.3f} ms, over the same sum", both / (bare + commit))


def fan_out(server, is_exchange):
    """Milliseconds from sending an order until the last of 100 sockets has the notice."""
    with ExitStack() as stack:
        sender, *makers = (
            stack.enter_context(
                closing(websocket(server, member) if is_exchange else websocket(server, path="/fan"))
            )
            for member in ["B1", *(f"MM{number}" for number in range(100))]
        )
        selector, times = stack.enter_context(selectors.DefaultSelector()), []
        for maker in makers:
            selector.register(maker.socket, selectors.EVENT_READ, maker)
            if is_exchange:
                maker.ask(text_frame(encode(c.Subscribe(channel="auctions"))), b"snapshot_end")
        for number, symbol in enumerate(series(200)):  # an order in an empty series is flashed
            frame = text_frame(
                encode(c.Order(id=str(number), series=symbol, side="buy", qty=10, price="1.10"))
            )
            arrived, began = 0, time.perf_counter()
            sender.socket.sendall(frame)
            while arrived < 100:
                if not (ready := selector.select(60)):
                    raise SystemExit("a notice did not come")
                arrived += sum(key.data.count(b'"type":"auction"') for key, _ in ready)
            times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times)


def flash(yardstick):
    def ours():
        with exchange(200, makers=100, hal_exposure=1.5) as server:
            return fan_out(server, True)

    bare, mine = medians(ROUNDS, lambda: fan_out(yardstick, False), ours)
    show("a flash to 100 makers", f"{mine:.2f} ms; echo {bare:.2f}", mine / bare, at_most=1.3)


def main():
    with echo() as yardstick:
        throughput(yardstick)
        round_trip(yardstick)
        flash(yardstick)
