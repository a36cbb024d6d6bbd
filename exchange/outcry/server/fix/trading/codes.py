"""FIX's codes for Outcry's words."""

from typing import Final

from outcry.protocol.commands import CrossMechanism
from outcry.protocol.terms import Origin, Side, TimeInForce

SIDES: Final[dict[str, Side]] = {"1": "buy", "2": "sell"}
TIMES_IN_FORCE: Final[dict[str, TimeInForce]] = {"0": "day", "1": "gtc", "3": "ioc", "4": "fok"}
SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
TIME_IN_FORCE_CODES: Final = {tif: code for code, tif in TIMES_IN_FORCE.items()}

# OrdType (40), by whether the order has a limit and whether it has a stop.
ORDER_TYPES: Final = {"1": (False, False), "2": (True, False), "3": (False, True), "4": (True, True)}
ORDER_TYPE_CODES: Final = {terms: code for code, terms in ORDER_TYPES.items()}

CUSTOMER_OR_FIRM: Final[dict[str, Origin]] = {
    "0": "customer", "1": "firm", "2": "broker_dealer", "3": "away_market_maker",
}  # fmt: skip
CAPACITIES: Final[dict[str, Origin]] = {
    "A": "customer", "I": "customer", "P": "firm", "G": "firm", "W": "broker_dealer",
}  # fmt: skip
CROSS_TYPES: Final[dict[str, CrossMechanism]] = {"1": "sam", "2": "aim"}

# OrdRejReason (103). Any other is 0 in 4.2 and 99 in 4.4, as is 11 in 4.2.
REJECT_REASONS: Final = {
    **dict.fromkeys(["unknown_series", "unknown_class", "bad_series", "expired"], 1),
    **dict.fromkeys(["closed", "not_open"], 2),
    **dict.fromkeys(["too_large", "too_valuable", "too_many_orders", "position_limit", "rate_limited"], 3),
    "unknown_order": 5,
    "duplicate_id": 6,
    "unsupported": 11,
}
