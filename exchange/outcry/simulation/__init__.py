"""The bots, the away venues and the real engine together, on a virtual clock."""

from outcry.simulation.library import simulate
from outcry.simulation.result import Result

__all__ = ["Result", "simulate"]
