"""Compiles the engine with mypyc where it can. Without a compiler, the same source installs as it is."""

import os
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path

from setuptools import find_namespace_packages, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext
from setuptools.command.editable_wheel import editable_wheel

ROOTS = [Path("protocol"), Path("clients"), Path("exchange")]
ENGINE = Path("exchange/outcry/engine")
ALSO = [
    "protocol/outcry/protocol/prices.py",
    "protocol/outcry/protocol/addresses.py",
    "protocol/outcry/protocol/marks.py",
    "protocol/outcry/protocol/user_text.py",
    "protocol/outcry/protocol/vocabulary.py",
    "exchange/outcry/journal/recorder.py",
]
BOTS = "class_quotes estimate first_look following pricing schedule"
REPORT = "accounts builder marks orders sums"
# What a simulation spends its time in. No class that a user's bot may subclass or change belongs here.
SIMULATION = [
    "protocol/outcry/protocol/black_scholes.py",
    "protocol/outcry/protocol/contracts.py",
    "exchange/outcry/simulation/virtual_exchange.py",
    *(f"clients/outcry/clients/bots/{name}.py" for name in BOTS.split()),
    *(f"exchange/outcry/records/report/{name}.py" for name in REPORT.split()),
]
FIX = Path("exchange/outcry/server/fix")
# An order's way through the FIX gateway. A module that defines a msgspec struct cannot be compiled.
FIX_MODULES = """
    application event_queue incoming instruments message_reader outgoing session/identity session/layer
    trading/codes trading/memory trading/orders trading/quotes trading/reading trading/reports
    trading/requests trading/trading wire/formats wire/framing wire/message wire/parser wire/shapes
    wire/writing
"""
# What seldom runs is not worth the time that it takes to compile. Nothing here may subclass what is compiled.
SELDOM = {"__init__", "admin", "day", "snapshot", "exchange", "queries", "accounts", "leg_prices"}
# Hidden functions call each other directly, and can be inlined.
C_FLAGS = ["-fvisibility=hidden", "-fno-plt", "-include", "struct_fields.h"]
C_FLAGS += ["-ffp-contract=off"]  # floats must round as Python's do, or a seed's results would differ


def packages():
    return sorted({name for root in ROOTS for name in find_namespace_packages(root)})


def extensions():
    # Not in an editable install, where compiled modules would hide every edit to their source.
    if os.environ.get("OUTCRY_PURE") or not {"bdist_wheel", "build_ext"} & set(sys.argv):
        return []
    names = {path: path.relative_to(ENGINE).with_suffix("").parts for path in sorted(ENGINE.rglob("*.py"))}
    engine = [path for path, parts in names.items() if SELDOM.isdisjoint(parts)]
    modules = [*map(str, engine), *ALSO, *SIMULATION, *(f"{FIX / name}.py" for name in FIX_MODULES.split())]
    try:
        from mypyc.build import mypycify

        compiled = mypycify(modules, opt_level="2", debug_level="0", group_name="outcry_engine")
    except (Exception, SystemExit) as error:
        print(f"outcry: mypyc failed ({error!r}), so the engine stays pure Python", file=sys.stderr)
        return []
    if os.name == "posix":
        library = compiled[0]  # the rest are stubs that load it
        library.extra_compile_args = [*library.extra_compile_args, *C_FLAGS]
    return compiled


class AllOrNothing(build_ext):
    def run(self):
        try:
            super().run()
        except Exception as error:
            print(f"outcry: compiling failed ({error}), so the engine stays pure Python", file=sys.stderr)
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []


class FreshBuild(build):
    def run(self):
        # pip builds in the source tree, and would pack the modules that an earlier version left there.
        shutil.rmtree(self.build_lib, ignore_errors=True)
        super().run()


class PathFile(nullcontext):
    def __call__(self, wheel, files, mapping):
        wheel.writestr("__editable__.outcry.pth", "".join(f"{root.resolve()}\n" for root in ROOTS))


class EditableByPath(editable_wheel):
    """Left to itself, setuptools would install an import hook, which mypy and editors cannot follow."""

    def _select_strategy(self, *_):
        return PathFile()


setup(
    packages=packages(),
    ext_modules=extensions(),
    cmdclass={"build": FreshBuild, "build_ext": AllOrNothing, "editable_wheel": EditableByPath},
)
