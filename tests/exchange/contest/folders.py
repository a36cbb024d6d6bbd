"""A small market, and folders of bots to trade in it."""

import json
import textwrap

from tests.wire.server import run_outcry

CALL = "XYZ300118C00050000"
MARKET = f"""\
date = 2029-12-03
classes = [{{ symbol = "XYZ", close = "50.00", series = ["{CALL}"], stock = true, hal = false }}]
members = [
  {{ id = "MM1", role = "market_maker", appointments = ["XYZ"] }},
  {{ id = "B1", role = "broker" }},
]
"""
HEAD = f"""\
import os, random, signal, subprocess, sys, time
from outcry.clients.bots import Bot, Maker
from outcry.protocol.commands import Quote, QuoteEntry
CALL = "{CALL}"
"""


def starting(*lines):
    """A bot whose `on_start` is these lines."""
    return "class Entry(Bot):\n    def on_start(self):\n" + textwrap.indent("\n".join(lines), " " * 8)


def later(expression):
    return starting(f"self.after(1, lambda: {expression})")


def write(folder, bots):
    """Returns the command's first arguments."""
    (folder / "bots").mkdir(parents=True)
    (folder / "market.toml").write_text(MARKET)
    for name, source in bots.items():
        (folder / "bots" / f"{name}.py").write_text(f"{HEAD}{source}\n")
    return ["contest", folder / "market.toml", folder / "bots"]


def standings(folder, bots, *flags):
    done = run_outcry(*write(folder, bots), "--seeds", 1, "--minutes", 0.1, "--json", *flags)
    assert (done.returncode, done.stderr) == (0, "")
    return {each["name"]: each for each in json.loads(done.stdout)["standings"]}
