"""Compiles the engine with mypyc where it can. Without a compiler, the same source installs as it is."""

import os
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext

ROOTS = [Path("protocol"), Path("clients"), Path("exchange")]
ENGINE = Path("exchange/outcry/engine")
ALSO = [
    "protocol/outcry/protocol/prices.py",
    "protocol/outcry/protocol/addresses.py",
    "exchange/outcry/journal/recorder.py",
]
# What seldom runs is not worth the time that it takes to compile.
SELDOM = {"__init__", "admin", "day", "exchange", "listing", "opening", "prices", "queries", "withdrawals"}
SELDOM |= {"snapshot_format", "snapshot_load", "snapshot_save"}


def packages():
    found = [path.parent.relative_to(root) for root in ROOTS for path in root.glob("outcry/**/__init__.py")]
    return ["outcry", *sorted(".".join(path.parts) for path in found)]


def extensions():
    # Not in an editable install, where compiled modules would hide every edit to their source.
    if os.environ.get("OUTCRY_PURE") or not {"bdist_wheel", "build_ext"} & set(sys.argv):
        return []
    engine = [path for path in sorted(ENGINE.rglob("*.py")) if path.stem not in SELDOM]
    modules = [*map(str, engine), *ALSO]
    try:
        from mypyc.build import mypycify

        return mypycify(modules, opt_level="1", debug_level="0", group_name="outcry_engine")
    except (Exception, SystemExit) as error:
        print(f"outcry: mypyc failed ({error!r}), so the engine stays pure Python", file=sys.stderr)
        return []


class AllOrNothing(build_ext):
    def run(self):
        try:
            super().run()
        except Exception as error:
            print(f"outcry: compiling failed ({error}), so the engine stays pure Python", file=sys.stderr)
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []


setup(packages=packages(), ext_modules=extensions(), cmdclass={"build_ext": AllOrNothing})
