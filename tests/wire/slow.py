"""An exchange in which some commands take long, as a large opening does."""

import sys

_SLOWED = """
import os, time
from outcry.cli import main
from outcry.engine.engine import Engine

def apply(engine, at, sender, session, command, apply=Engine.apply):
    id = getattr(command, "id", "")
    if id == "fatal":
        os._exit(1)
    until = time.monotonic() + ({seconds} if id.startswith("slow") else 0)
    while time.monotonic() < until:
        pass
    return apply(engine, at, sender, session, command)

Engine.apply = apply
main()
"""


def slowed(seconds):
    """A launcher. A command whose id starts with `slow` takes so long, and `fatal` ends the process."""
    return [sys.executable, "-c", _SLOWED.format(seconds=seconds)]
