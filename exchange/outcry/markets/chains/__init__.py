"""Option chain files, as vendors and spreadsheets write them."""

from outcry.markets.chains.model import AmbiguousChain, BidAsk, Chain, ChainClass, ChainOptions
from outcry.markets.chains.reader import read_chain

__all__ = ["AmbiguousChain", "BidAsk", "Chain", "ChainClass", "ChainOptions", "read_chain"]
