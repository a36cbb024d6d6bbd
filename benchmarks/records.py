"""Simulation's speed, and `explain`, the scorecard and `export` on a long journal."""

import subprocess
import sys
import time

from benchmarks.rig import OUTCRY, exchange, load, medians, show
from benchmarks.scaling import BULK
from benchmarks.wire import PRICES
from outcry.clients.load import orders
from outcry.journal.batch import decode_entries
from outcry.journal.directory import DirectoryReader

# Linux counts a parent's memory in its child's peak, so a small process stands between the two.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime, usage.ru_maxrss)
"""


def seconds(*arguments):
    began = time.perf_counter()
    subprocess.run([*OUTCRY, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def show_memory(what, *arguments, at_most=None):
    began = time.perf_counter()
    measured = subprocess.check_output([sys.executable, "-c", _MEASURE, *OUTCRY, *arguments])
    cpu, kibibytes = map(float, measured.split())
    figures = f"2 million orders, in {time.perf_counter() - began:.0f} s ({cpu:.0f} s of CPU)"
    show(f"{what}, MB at its peak", figures, kibibytes * 1024 / 1e6, at_most=at_most)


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
