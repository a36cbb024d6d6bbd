"""Seconds from starting the process until it takes logins, after 5 million commands and `kill -9`."""

import time

from benchmarks.rig import load, market_text, scratch, series, serving, show
from benchmarks.scaling import BULK, resting_orders
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import snapshot_files
from outcry.protocol import commands as c


def order_then_cancel(symbol):
    open_ids = []

    def script(id):
        if open_ids:
            return c.Cancel(id=open_ids.pop(), class_="XYZ", request_id=id)
        open_ids.append(id)
        return c.Order(id=id, series=symbol, side="buy", qty=1, price="0.50")

    return script


def restart(folder):
    began = time.perf_counter()
    with serving(folder) as server:
        seconds = time.perf_counter() - began
        server.terminate()
        server.wait()
    return seconds


def main():
    with scratch() as folder:
        (folder / "market.toml").write_text(market_text(200, hal=False))
        with serving(folder) as server:
            load(server, resting_orders(series(200)), "B2", commands=100_000, **BULK)
            for _ in range(7):
                load(server, order_then_cancel(series(1)[0]), "B1", commands=700_000, **BULK)
        tail = DirectoryReader(folder / "data").last() - int(snapshot_files(folder / "data")[0].stem)
        show(
            "after kill -9", f"100,000 resting orders; {tail:,} batches replayed", restart(folder), at_most=5
        )
        show("after a clean stop", "the same; every id of the day is still taken", restart(folder), at_most=5)
