"""What a scorecard's figures are called, in its tables, charts and sentences."""

from typing import Final

from outcry.protocol.mechanisms import MECHANISMS
from outcry.records.report.tables import number

PARTS: Final = {
    "edge": "Edge at the trade",
    "price_moves": "Price moves",
    "volatility": "Volatility",
    "time_decay": "Time decay",
    "hedging_cost": "Hedging cost",
    "fees": "Fees",
}
COUNTERPARTIES: Final = {
    "retail": "retail customers",
    "institution": "institutions",
    "firm": "brokers' own firms",
    "market_maker": "market-makers",
    "informed": "informed traders",
    "fast": "fast traders",
    "stock": "the stock's provider",
    "venue": "other exchanges",
}
VIAS: Final[dict[str, str]] = {via: each.label for via, each in MECHANISMS.items()}


def usd(amount: float) -> str:
    """With cents only where they matter."""
    figure = number(abs(amount), ",.0f" if abs(amount) >= 100 else ",.2f")
    return f"-${figure}" if amount < 0 else f"${figure}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
