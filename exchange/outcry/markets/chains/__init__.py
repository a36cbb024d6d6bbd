"""Option chain files, as vendors and spreadsheets write them."""

from outcry.markets.chains.model import BidAsk, Chain, ChainClass, ChainOptions, Unsettled
from outcry.markets.chains.reader import read_chain

__all__ = ["BidAsk", "Chain", "ChainClass", "ChainOptions", "Unsettled", "read_chain"]
