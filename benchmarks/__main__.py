import argparse
import importlib
import os
import platform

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
parts = parser.parse_args().parts or PARTS
if unknown := set(parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(unknown)}")

build = "pure Python" if book.__file__.endswith(".py") else "compiled"
print(f"Python {platform.python_version()}, {build} engine, {os.cpu_count()} cores, {platform.machine()}")
for part in parts:
    module = importlib.import_module(f"benchmarks.{part}")
    print(f"\n{module.__doc__.splitlines()[0]}", flush=True)
    module.main()
