"""A member's account as the exchange gives it, and as its fills add up."""

from collections import Counter
from decimal import Decimal


def account_of(exchange, member):
    """Cash, fees and positions."""
    account = exchange.get("/v1/account", member).json()
    return account["cash"], account["fees"], {each["series"]: each["qty"] for each in account["positions"]}


def sum_of(fills):
    """The same, if every contract is for 100 shares and none has expired."""
    cash, fees, positions = Decimal("0.00"), Decimal("0.00"), Counter()
    for fill in fills:
        bought = fill["qty"] if fill["side"] == "buy" else -fill["qty"]
        positions[fill["series"]] += bought
        cash -= bought * Decimal(fill["price"]) * (1 if fill["series"] == fill["class"] else 100)
        fees += Decimal(fill.get("fee", 0))
    return str(cash - fees), str(fees), {series: qty for series, qty in positions.items() if qty}
