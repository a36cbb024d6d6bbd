"""Rule 16.3: what a fill costs. A negative fee is a rebate."""

from collections.abc import Mapping
from typing import Final, get_args

from outcry.protocol.errors import Refusal, shown
from outcry.protocol.prices import ROUND_LOT, cents, dollars
from outcry.protocol.terms import Liquidity, Origin

FeeTable = dict[str, dict[str, str]]  # dollars, by origin or `stock`, and then by liquidity
Schedule = dict[tuple[str, str], int]  # the same in cents, less the zeros

_STOCK: Final = "stock"
_ROWS: Final = (*get_args(Origin), _STOCK)
_COLUMNS: Final = get_args(Liquidity)
_LARGEST: Final = 10_000  # cents

# Added, removed, auction and routed: in a penny class, and in any other.
_PRESETS: Final = {
    "none": {},
    "customer_priority": {
        "market_maker": ((23, 23, 23, 23), (23, 23, 23, 23)),
        "firm": ((43, 43, 7, 43), (70, 70, 7, 70)),
        "broker_dealer": ((47, 47, 47, 47), (75, 75, 75, 75)),
        "away_market_maker": ((47, 47, 47, 47), (75, 75, 75, 75)),
        _STOCK: ((-20, 30, 10, 0), (-20, 30, 10, 0)),
    },
    "maker_taker": {
        "customer": ((-42, 43, 0, 43), (-80, 85, 0, 85)),
        "market_maker": ((-41, 50, 0, 50), (-73, 90, 0, 90)),
        "firm": ((-36, 50, 0, 50), (-65, 93, 0, 93)),
        "broker_dealer": ((-36, 50, 0, 50), (-65, 93, 0, 93)),
        "away_market_maker": ((-36, 50, 0, 50), (-65, 93, 0, 93)),
        _STOCK: ((-20, 30, 10, 0), (-20, 30, 10, 0)),
    },
}


def schedule(fees: str | FeeTable, ticks: str) -> Schedule:
    """From a class's `fees` and `ticks` settings. It is empty if nothing is charged."""
    if isinstance(fees, str):
        rows = {row: both[ticks == "standard"] for row, both in _PRESETS[fees].items()}
        rates = {row: dict(zip(_COLUMNS, rows[row], strict=True)) for row in rows}
    else:
        rates = {row: {key: cents(rate) for key, rate in fees[row].items()} for row in fees}
    rates.setdefault("professional", rates.get("broker_dealer", {}))  # rule 17.6
    return {(row, key): rate for row in rates for key, rate in rates[row].items() if rate}


def fee(rates: Schedule, origin: Origin, liquidity: Liquidity, qty: int, is_stock: bool) -> int:
    """In cents. For shares, a fraction of a cent goes to the exchange."""
    if is_stock:
        return -(-rates.get((_STOCK, liquidity), 0) * qty // ROUND_LOT)
    return rates.get((origin, liquidity), 0) * qty


def read_fees(value: object) -> str | FeeTable:
    """Check a `fees` setting, and write its amounts as text."""
    if isinstance(value, str) and value in _PRESETS:
        return value
    if not isinstance(value, Mapping):
        raise _bad(
            f"{shown(value)} is unknown: use {', '.join(_PRESETS)}, or a table by origin and liquidity"
        )
    return {row: _read_row(row, rates) for row, rates in value.items()}


def _read_row(row: str, rates: object) -> dict[str, str]:
    if row not in _ROWS:
        raise _bad(f"{shown(row)} is not an origin: use {', '.join(_ROWS)}")
    if not isinstance(rates, Mapping):
        raise _bad(f'{row} must be a table by liquidity, like {{ added = "-0.20", removed = "0.45" }}')
    return {key: _read_rate(row, key, rate) for key, rate in rates.items()}


def _read_rate(row: str, key: str, rate: object) -> str:
    if key not in _COLUMNS:
        raise _bad(f"{row}: {shown(key)} is not a liquidity: use {', '.join(_COLUMNS)}")
    unit = f"dollars for {ROUND_LOT} shares" if row == _STOCK else "dollars a contract"
    try:
        amount = cents(rate)
    except Refusal as refusal:
        raise _bad(f"{row}.{key}, in {unit}: {refusal.text.removeprefix('price ')}") from None
    if abs(amount) > _LARGEST:
        raise _bad(f"{row}.{key}, in {unit}: {dollars(amount)} is beyond the limit of {dollars(_LARGEST)}")
    return dollars(amount)


def _bad(problem: str) -> Refusal:
    return Refusal("bad_setting", f"fees: {problem}")
