"""The words of the market file that `outcry init` writes."""

import datetime as dt
import json
from collections.abc import Mapping
from typing import Final

from msgspec.structs import asdict

from outcry.markets.chains import Chain, ChainClass, ChainOptions
from outcry.markets.roster import LIMITS
from outcry.protocol.keys import hash_key
from outcry.protocol.limits import MAX_CENTS
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Role

MEMBERS: Final[dict[str, Role]] = {
    "MM1": "market_maker",
    "MM2": "market_maker",
    "MM3": "market_maker",
    "B1": "broker",
    "B2": "broker",
    "FB1": "floor_broker",
    "AWAY1": "away",
    "AWAY2": "away",
    "AWAY3": "away",
    "STOCK": "away",
    "INF1": "broker",
    "FAST1": "broker",
    "OPS": "operator",
    "WATCH": "observer",
    "GUEST": "broker",
    "GUEST_MM": "market_maker",
}

# What else the bundled traders' tables say.
_TRADERS: Final = {
    "MM1": "latency = 0.001                 # seconds each way, in a simulation\n",
    "MM2": "latency = 0.002\n",
    "MM3": "latency = 0.01\n",
    "STOCK": 'trader = "stock"                # supplies the stock\'s book\n',
    "INF1": 'trader = "informed"             # knows where prices are going\n',
    "FAST1": 'trader = "fast"                 # takes stale quotes\nlatency = 0.003\n',
}

_LEAST_QUOTE_WIDTH: Final = 500

_HEAD: Final = """\
# An Outcry market. Start it with:  outcry serve market.toml --data data
# Prices are dollars and times are seconds. docs/market-file.md lists every setting.
"""

_HOURS: Final = """\
# Without [hours], classes trade until the operator closes them.
# [hours]
# timezone = "America/Chicago"
# pre_open = "07:30"
# open = "08:30"
# close = "15:00"
"""

_MADE_UP: Final = {
    "XYZ": """\
close = "48.50"                 # strikes and expiries are listed around this
ticks = "standard"              # 0.05 steps, and 0.10 from 3.00
algorithm = "uma"               # shares a trade partly by head and partly by size
overlays = ["customer", "entitlement"]  # customers first, then the DPM's share
dpm = "MM1"
fees = "customer_priority"      # customers trade free, and others pay
""",
    "ACME": """\
close = "126.00"
ticks = "penny"                 # 0.01 steps, and 0.05 from 3.00
algorithm = "pro_rata"          # shares a trade by size
overlays = ["customer", "turner"]  # customers first, then whoever first showed the price
turner_percent = 50
fees = "customer_priority"
""",
    "ZED": """\
close = "23.75"
ticks = "all_penny"             # 0.01 steps at every price
algorithm = "price_time"        # first come, first served
overlays = []
fees = "maker_taker"            # a rebate for resting, and a fee for taking
""",
}

_CHAIN_RULES: Final = """\
algorithm = "uma"               # or price_time, pro_rata
overlays = ["customer"]         # who comes first at a price: customer, entitlement, turner
fees = "customer_priority"      # or maker_taker, none
"""

_EVERY_CLASS: Final = """\
stock = true                    # the underlying trades too, under the class's symbol
# rulebook = "2008"             # the auctions and periods of an era: 2005, 2008 or today
max_order_qty = 10000
price_band = "2.00"             # how far through the national best an order may go:
price_band_percent = 50         # the greater of these two
max_quote_width = "{width}"
"""

_MEMBERS_HEAD: Final = """\
# Each member's key is in keys/ID.key; this file holds only its SHA-256.
# GUEST and GUEST_MM are for bots of your own.
"""

_CONTESTANTS_HEAD: Final = """\
# The contestants, all with the same limits. Anyone can read their names and profits in the standings.
# With trader = "none", no bundled bot trades in their place.
"""


def made_up_market(keys: dict[str, str], names: Mapping[str, str]) -> str:
    classes = [_class(symbol, rules, _LEAST_QUOTE_WIDTH) for symbol, rules in _MADE_UP.items()]
    return "\n".join([_HEAD, _HOURS, *classes, *_members(keys, names, list(_MADE_UP))])


def chain_market(
    keys: dict[str, str],
    names: Mapping[str, str],
    chain: Chain,
    name: str,
    options: ChainOptions,
    date: dt.date | None,
) -> str:
    head = _HEAD + (f"\ndate = {date}  # the chain has no date: this is its first expiry\n" if date else "")
    source = "# The chain gives the series, and the defaults for close, ticks and the trading date.\n"
    source += f"chain = {_quoted(name)}\n"
    source += "".join(f"chain_{key} = {_quoted(value)}\n" for key, value in asdict(options).items() if value)
    classes = [_class(each.symbol, source + _CHAIN_RULES, _quote_width(each)) for each in chain.classes]
    return "\n".join(
        [head, _HOURS, *classes, *_members(keys, names, [each.symbol for each in chain.classes])]
    )


def _quote_width(chain: ChainClass) -> int:
    """Twice the chain's widest quote, in whole dollars, which leaves room for prices to move."""
    widest = max((ask - (bid or 0) for bid, ask in chain.quotes.values() if ask), default=0)
    return min(max(_LEAST_QUOTE_WIDTH, 2 * widest + -2 * widest % 100), MAX_CENTS)


def _class(symbol: str, rules: str, width: int) -> str:
    return f'[[classes]]\nsymbol = "{symbol}"\n{rules}{_EVERY_CLASS.format(width=dollars(width))}'


def _members(keys: dict[str, str], names: Mapping[str, str], symbols: list[str]) -> list[str]:
    """`names` are the contestants', by id."""
    tables = [_MEMBERS_HEAD]
    for member, role in MEMBERS.items():
        table = _member(member, role, keys[member])
        if role == "market_maker":
            table += f"appointments = {json.dumps(symbols)}\n"
            table += "risk_contracts = 5000           # trading this many in a second pulls its quotes\n"
        elif role == "broker" and member not in _TRADERS:
            table += "sam_disclosure = true           # may send solicitation auctions\n"
        tables.append(table + _TRADERS.get(member, ""))
    tables += [_CONTESTANTS_HEAD] if names else []
    for member, name in names.items():
        table = _member(member, "market_maker", keys[member])
        table += f'contestant = {_quoted(name)}\nappointments = {json.dumps(symbols)}\ntrader = "none"\n'
        tables.append(table + "".join(f"{key} = {limit}\n" for key, limit in LIMITS.items()))
    return tables


def _member(id: str, role: Role, key: str) -> str:
    return f'[[members]]\nid = "{id}"\nrole = "{role}"\nkey_sha256 = "{hash_key(key)}"\n'


def _quoted(value: object) -> str:
    # A JSON string is a TOML string, except that TOML also wants DEL escaped.
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")
