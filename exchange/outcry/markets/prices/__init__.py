"""A user's own history of a stock's price, as vendors and spreadsheets write it."""

from outcry.markets.prices.reader import PriceFile, read_prices

__all__ = ["PriceFile", "read_prices"]
