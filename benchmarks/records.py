"""Simulation's speed, and `explain` on a long journal."""

import subprocess
import time
from pathlib import Path

from benchmarks.rig import OUTCRY, exchange, load, medians, show
from benchmarks.scaling import BULK
from benchmarks.wire import PRICES
from outcry.clients.load import orders
from outcry.journal.batch import decode_entries
from outcry.journal.directory import DirectoryReader

STUDY = Path(__file__).parents[1] / "docs/study.toml"


def seconds(*arguments):
    began = time.perf_counter()
    subprocess.run([*OUTCRY, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main():
    [taken] = medians(3, lambda: seconds("simulate", STUDY, "--minutes", "10"))
    show(
        "simulate, times real time",
        "10 minutes of 20 series, process start included",
        600 / taken,
        at_least=100,
    )
    with exchange() as server:
        load(server, orders(PRICES), "B1", commands=2_000_000, **BULK)
        early = decode_entries(next(DirectoryReader(server.data).read(10)).commands)[-1].command.id
        [taken] = medians(3, lambda: seconds("explain", server.data, "B1", early))
    show("explain, in seconds", "2 million orders, process start included", taken, at_most=1)
