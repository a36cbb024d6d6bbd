"""The rules, as a pure state machine: no I/O, no clock, no randomness. docs/rules.md numbers them."""

from outcry.engine.exchange import Delivery, Exchange

__all__ = ["Delivery", "Exchange"]
