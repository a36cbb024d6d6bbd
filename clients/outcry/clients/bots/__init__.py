"""Bots: the class to build one on, the bundled ones, and the means to run them."""

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.broker import Broker
from outcry.clients.bots.live import run_bot
from outcry.clients.bots.loading import load_bot, make_bot
from outcry.clients.bots.maker import Maker
from outcry.clients.bots.pricing import Scenario

__all__ = ["Bot", "Broker", "Maker", "Scenario", "load_bot", "make_bot", "run_bot"]
