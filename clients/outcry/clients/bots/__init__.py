"""Bots: the class to build one on, the bundled ones, and the means to run them."""

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.broker import Broker
from outcry.clients.bots.live import run_bot
from outcry.clients.bots.loading import load_bot, make_bot
from outcry.clients.bots.maker import Maker
from outcry.clients.bots.model import Scenario
from outcry.clients.bots.quoting import QuotingBot, TwoSided
from outcry.clients.bots.responses import answer_auction
from outcry.clients.bots.risk import Risk, risk_of
from outcry.clients.bots.surface import Option, Outlook

__all__ = [
    "Bot",
    "Broker",
    "Maker",
    "Option",
    "Outlook",
    "QuotingBot",
    "Risk",
    "Scenario",
    "TwoSided",
    "answer_auction",
    "load_bot",
    "make_bot",
    "risk_of",
    "run_bot",
]
