"""Simulation's speed, and `explain`, the scorecard and `export` on a long journal."""

import os
import subprocess
import time

from benchmarks.rig import OUTCRY, exchange, load, medians, show
from benchmarks.scaling import BULK
from benchmarks.wire import PRICES
from outcry.clients.load import orders
from outcry.journal.batch import decode_entries
from outcry.journal.directory import DirectoryReader


def seconds(*arguments):
    began = time.perf_counter()
    subprocess.run([*OUTCRY, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def show_memory(what, *arguments, at_most=None):
    began = time.perf_counter()
    with subprocess.Popen([*OUTCRY, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{what} failed")
    figures = f"2 million orders, in {time.perf_counter() - began:.0f} s ({usage.ru_utime:.0f} s of CPU)"
    show(f"{what}, MB at its peak", figures, usage.ru_maxrss * 1024 / 1e6, at_most=at_most)


def long_journal():
    with exchange() as server:
        load(server, orders(PRICES), "B1", commands=2_000_000, **BULK)
        early = decode_entries(next(DirectoryReader(server.data).read(10)).commands)[-1].command.id
        [taken] = medians(3, lambda: seconds("explain", server.data, "B1", early))
        show("explain, in seconds", "2 million orders, process start included", taken, at_most=1)
        show_memory("scorecard", "report", server.data, "--member", "B1", at_most=500)
        show_memory("export", "export", server.data, server.data.parent / "export")


def main():
    [taken] = medians(3, lambda: seconds("simulate", "--minutes", "10"))
    show(
        "simulate, times real time",
        "10 minutes of init's market, process start included",
        600 / taken,
        at_least=300,
    )
    long_journal()
