"""Scripted clients that measure an exchange's throughput and latency."""

from outcry.clients.load.plan import Latency, Plan, Report
from outcry.clients.load.run import run_load
from outcry.clients.load.scripts import Script, orders, quotes

__all__ = ["Latency", "Plan", "Report", "Script", "orders", "quotes", "run_load"]
