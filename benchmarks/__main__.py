import argparse
import importlib
import os
import platform
import subprocess
import sys

from benchmarks.ranges import ranges
from outcry.engine.book import book

PARTS = [
    "matching",
    "wire",
    "fix",
    "timers",
    "scaling",
    "depth",
    "memory",
    "day",
    "records",
    "restart",
    "cluster",
    "contest",
]

parser = argparse.ArgumentParser(prog="make bench ARGS=", description="Run the benchmarks, on loopback.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default: all")
parser.add_argument("--runs", type=int, default=1, help="run each part so many times, and show the ranges")
arguments = parser.parse_args()
parts = arguments.parts or PARTS
if unknown := set(parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(unknown)}")

if arguments.runs > 1:
    runs = []
    for _ in range(arguments.runs):  # each in a process of its own, with the other parts in between
        line = [sys.executable, "-m", "benchmarks", *parts]
        runs.append(subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True).stdout)
        print(runs[-1], flush=True)
    print(f"The ranges over {arguments.runs} runs\n\n{ranges(runs)}")
    raise SystemExit

build = "pure Python" if book.__file__.endswith(".py") else "compiled"
print(f"Python {platform.python_version()}, {build} engine, {os.cpu_count()} cores, {platform.machine()}")
for part in parts:
    module = importlib.import_module(f"benchmarks.{part}")
    print(f"\n{module.__doc__.splitlines()[0]}", flush=True)
    module.main()
