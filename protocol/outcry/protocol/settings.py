"""A market's classes and members, as the market file and the operator's commands give them."""

import datetime as dt
import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, Final, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from outcry.protocol.addresses import PUBLIC, RECORD
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.fees import FeeTable, read_fees
from outcry.protocol.prices import TickTable, cents, dollars
from outcry.protocol.rulebooks import RULEBOOK_KEYS, RULEBOOKS, Rulebook
from outcry.protocol.symbols import parse_series, root_of
from outcry.protocol.terms import SECOND, Origin, Role

Overlay = Literal["customer", "entitlement", "turner"]
SelfTrade = Literal["allow", "cancel_resting", "cancel_incoming", "cancel_both"]
Trader = Literal["informed", "fast", "stock", "none"]
Percent = Annotated[int, Meta(ge=0, le=100)]
Seconds = Annotated[float, Meta(ge=0, le=3600)]
Period = Annotated[float, Meta(ge=0.001, le=3600)]
Count = Annotated[int, Meta(ge=1, le=10**9)]

MAX_SELECTED_CLASSES: Final = 60
LONGEST_NAME: Final = 100
_LARGEST_MULTIPLIER: Final = 10**4
_PRICE_KEYS: Final = ("close", "auction_increment", "price_band", "max_quote_width")
_TRADERS_ROLES: Final[dict[str | None, str]] = {"stock": "away", "informed": "broker", "fast": "broker"}
_CLASS_SYMBOL: Final = re.compile(r"[A-Z][A-Z0-9]{0,5}")
_MEMBER_ID: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,31}")


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class ClassSettings(Table, frozen=True, kw_only=True):
    symbol: str
    close: str | None = None
    series: tuple[str, ...] | None = None  # None: listed by rule around `close`
    unit: Annotated[int, Meta(ge=1, le=999)] = 1
    strike_program: Literal["none", "selected", "other_exchange"] = "none"
    start: Literal["open", "pre_open"] = "open"
    ticks: TickTable = "standard"

    rulebook: Rulebook | None = None  # `read_class` has already put its defaults in the other fields
    # No setting, but the keys that were given the value that they would have had anyway. Like the keys that
    # differ from their defaults, they outlast a change of rulebook.
    pinned: tuple[str, ...] = ()

    stock: bool = False
    index: bool | None = None  # None: known by its symbol
    multipliers: dict[str, int] = {}  # by root
    fees: Literal["none", "customer_priority", "maker_taker"] | FeeTable = "none"

    algorithm: Literal["uma", "price_time", "pro_rata"] = "uma"
    uma_parity_percent: Percent = 50
    overlays: tuple[Overlay, ...] = ("customer",)
    turner_percent: Percent = 100
    dpm: str | None = None
    lock_period: Seconds = 1.0

    hal: bool = True
    hal_exposure: Annotated[float, Meta(ge=0.001, le=1.5)] = 1.0
    hal_allocation: Seconds = 0.5
    auto_route: bool = False
    route_principal: bool = True
    trade_and_ship: bool = True
    linkage_timeout: Period = 3.0

    crossing_exposure: Seconds = 3.0
    auction_increment: str = "0.01"
    aim: bool = True
    aim_period: Period = 3.0
    aim_min_quoters: Annotated[int, Meta(ge=0, le=1000)] = 3
    aim_ignore_away: bool = False
    complex_aim_origins: tuple[Origin, ...] = ("customer", "broker_dealer", "firm", "away_market_maker")
    complex_aim_legs: tuple[Literal[2, 3, 4], ...] = (2, 3, 4)
    complex_aim_marketable: bool = True
    sam: bool = True
    sam_period: Period = 3.0
    sam_min_size: Annotated[int, Meta(ge=500, le=10**9)] = 500
    sam_protects_away: bool = False
    coa: bool = False
    coa_origins: tuple[Origin, ...] = ("customer", "broker_dealer", "professional")
    coa_period: Annotated[float, Meta(ge=0.001, le=3)] = 3.0
    qcc: bool = True
    size_quote: bool = True
    size_quote_period: Period = 5.0
    size_quote_min_size: Annotated[int, Meta(ge=250, le=10**9)] = 250
    width_relief: Annotated[int, Meta(ge=1, le=100)] = 1

    max_order_qty: Count | None = None
    max_order_value: Annotated[int, Meta(ge=1, le=10**15)] | None = None  # whole dollars
    price_band: str | None = None
    price_band_percent: Count | None = None
    max_quote_width: str | None = None


class MemberSettings(Table, frozen=True, kw_only=True):
    id: str
    role: Role
    appointments: tuple[str, ...] = ()
    key_sha256: str | None = None
    sam_disclosure: bool = False
    rate_limit: Annotated[int, Meta(ge=0, le=10**9)] = 50_000
    max_open_orders: Count = 1_000_000  # in each class
    self_trade: SelfTrade | None = None  # None: cancel_resting for a market-maker or a venue, else allow
    risk_contracts: Count | None = None
    risk_percent: Count | None = None
    risk_window: Period = 1.0
    max_position: Count | None = None  # contracts, in each class
    max_loss: Count | None = None  # whole dollars, in a day
    contestant: Annotated[str, Meta(min_length=1, max_length=LONGEST_NAME)] | None = None  # in the standings

    # For a simulation and the bundled bots. The exchange only keeps them.
    trader: Trader | None = None  # None: the usual one for its role
    latency: Annotated[float, Meta(ge=0, le=60)] | None = None  # seconds, each way


class Hours(Table, frozen=True, kw_only=True):
    """Local times at which every class changes phase, on weekdays other than `holidays`."""

    timezone: str
    pre_open: dt.time | None = None
    open: dt.time
    close: dt.time
    holidays: tuple[dt.date, ...] = ()


class Market(Table, frozen=True, kw_only=True):
    date: dt.date | None = None  # None: today
    classes: tuple[ClassSettings, ...] = ()
    members: tuple[MemberSettings, ...] = ()
    hours: Hours | None = None


T = TypeVar("T", bound=Table)
_SPELLINGS: Final = {
    msgspec.inspect.BoolType: "as true or false",
    msgspec.inspect.DateType: "like 2026-12-25",
    msgspec.inspect.TimeType: 'like "15:00", on the 24-hour clock',
}


@lru_cache(maxsize=1024)
def micros(seconds: float) -> int:
    return int(Decimal(str(seconds)) * SECOND)


def read_table(kind: type[T], table: Mapping[str, Any], where: str) -> T:
    """Type a table of settings. A refusal names the key; `None` stands for the default."""
    for key in table:
        if key not in kind.__struct_fields__:
            near = difflib.get_close_matches(key, kind.__struct_fields__, n=1)
            raise _bad(where, f"unknown key {shown(key)}" + (f" (did you mean {near[0]}?)" if near else ""))
    try:
        return msgspec.convert({k: v for k, v in table.items() if v is not None}, kind, strict=False)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at `$.")
        key = path.rstrip("`")
        if not key:
            raise _bad(where, problem.replace("Object missing required field", "missing key")) from None
        raise _bad(where, f"{key}: {problem}{choices(kind, key)}") from None


def choices(kind: type[Struct], path: str) -> str:
    """The values that a field allows, as the end of a message; nothing if that is plain from its type."""
    info = msgspec.inspect.type_info(kind)
    assert isinstance(info, msgspec.inspect.StructType)
    pending = [each.type for each in info.fields if each.encode_name == path.partition("[")[0]]
    for each in pending:
        if isinstance(each, msgspec.inspect.LiteralType):
            return f" (use one of: {', '.join(map(str, each.values))})"
        if type(each) in _SPELLINGS:
            return f" (write it {_SPELLINGS[type(each)]})"
        if isinstance(each, msgspec.inspect.UnionType):
            pending += each.types
        elif isinstance(each, msgspec.inspect.VarTupleType):
            pending.append(each.item_type)
    return ""


def read_class(table: Mapping[str, Any]) -> ClassSettings:
    where = f"class {shown(table.get('symbol', '?'))}"
    prices = {key: _price(table[key], key, where) for key in _PRICE_KEYS if table.get(key) is not None}
    tables = {
        "fees": _fees(table.get("fees"), where),
        "multipliers": _multipliers(table.get("multipliers"), where),
    }
    if not isinstance(table.get("pinned", ()), tuple):  # as it is only in a copy of another class's fields
        raise _bad(where, "unknown key 'pinned'")
    era = {"rulebook": str(table["rulebook"])} if type(table.get("rulebook")) is int else {}
    settings = _with_rulebook(read_table(ClassSettings, {**table, **prices, **tables, **era}, where), table)
    if not _CLASS_SYMBOL.fullmatch(settings.symbol):
        raise _bad(where, "symbol must be 1 to 6 capital letters or digits, starting with a letter")
    if micros(settings.hal_exposure) + micros(settings.hal_allocation) > 3 * SECOND:
        raise _bad(where, "hal_exposure and hal_allocation may total 3 seconds at most (rule 4.2)")
    _check_overlays(settings, where)
    if settings.series is None:
        if settings.close is None:
            raise _bad(where, "give series, a chain file, or a close to list strikes around")
        check_roots(settings.multipliers, {settings.symbol}, where)
        return settings
    try:
        series = tuple(dict.fromkeys(str(parse_series(symbol)) for symbol in settings.series))
    except Refusal as refusal:
        raise _bad(where, refusal.text) from None
    if series:
        check_roots(settings.multipliers, {settings.symbol, *map(root_of, series)}, where)
    return msgspec.structs.replace(settings, series=series)


def _defaults(settings: ClassSettings) -> dict[str, object]:
    """Those that depend on its rulebook."""
    if settings.rulebook is not None:
        return RULEBOOKS[settings.rulebook]
    plain = ClassSettings(symbol=settings.symbol)
    return {key: getattr(plain, key) for key in RULEBOOK_KEYS}


def _with_rulebook(settings: ClassSettings, table: Mapping[str, Any]) -> ClassSettings:
    defaults = _defaults(settings)
    left_out = {key: value for key, value in defaults.items() if table.get(key) is None}
    pinned = tuple(key for key in defaults if key not in left_out and getattr(settings, key) == defaults[key])
    return msgspec.structs.replace(settings, pinned=pinned, **left_out)


def as_given(settings: ClassSettings) -> dict[str, Any]:
    """A table that `read_class` reads back, with None for each key that was left to the rulebook."""
    table = msgspec.structs.asdict(settings)
    pinned = table.pop("pinned")
    defaults = _defaults(settings)
    return table | {key: None for key in defaults if table[key] == defaults[key] and key not in pinned}


def _fees(value: object, where: str) -> str | FeeTable | None:
    try:
        return None if value is None else read_fees(value)
    except Refusal as refusal:
        raise _bad(where, refusal.text) from None


def _multipliers(value: object, where: str) -> object:
    if value is not None and not isinstance(value, Mapping):
        raise _bad(where, "multipliers must be a table by root, like { XYZ1 = 150 }")
    for root, size in (value or {}).items():
        if not _CLASS_SYMBOL.fullmatch(str(root)):
            raise _bad(where, f"multipliers: {shown(root)} is not a root, the start of an OCC symbol")
        if type(size) is not int or not 1 <= size <= _LARGEST_MULTIPLIER:
            problem = f"{root} is {shown(size)}, but must be a whole number from 1 to {_LARGEST_MULTIPLIER}"
            raise _bad(where, f"multipliers: {problem}")
    return value


def check_roots(multipliers: Iterable[str], roots: Collection[str], where: str) -> None:
    for root in multipliers:
        if root not in roots:
            raise _bad(where, f"multipliers: no series has the root {root}: use {', '.join(sorted(roots))}")


def _price(value: object, key: str, where: str) -> str:
    try:
        amount = cents(value)
    except Refusal as refusal:
        raise _bad(where, f"{key}: {refusal.text}") from None
    if amount <= 0:
        raise _bad(where, f"{key} must be 0.01 or more")
    return dollars(amount)


def _check_overlays(settings: ClassSettings, where: str) -> None:
    overlays = settings.overlays
    if len(set(overlays)) < len(overlays):
        raise _bad(where, "overlays names one overlay twice")
    if "entitlement" in overlays:
        if "customer" not in overlays[: overlays.index("entitlement")]:
            raise _bad(where, "overlays: entitlement must follow customer (rule 2.6)")
        if settings.dpm is None:
            raise _bad(where, "overlays: entitlement needs a dpm, the market-maker who gets it")


def read_member(table: Mapping[str, Any]) -> MemberSettings:
    where = f"member {shown(table.get('id', '?'))}"
    settings = read_table(MemberSettings, table, where)
    if not _MEMBER_ID.fullmatch(settings.id) or settings.id in (PUBLIC, RECORD):
        raise _bad(where, f"id must be 1 to 32 letters, digits, _ . or -, and not {PUBLIC} or {RECORD}")
    if settings.appointments and settings.role != "market_maker":
        raise _bad(where, "appointments are for role market_maker only")
    if (role := _TRADERS_ROLES.get(settings.trader, settings.role)) != settings.role:
        raise _bad(where, f"trader {settings.trader} needs role {role}")
    if settings.key_sha256 is None:
        return settings
    if not re.fullmatch(r"[0-9a-fA-F]{64}", settings.key_sha256):
        raise _bad(where, "key_sha256 must be 64 hex digits: the SHA-256 of the key, not the key")
    return msgspec.structs.replace(settings, key_sha256=settings.key_sha256.lower())


def check_market(market: Market) -> None:
    """Check what no single table can: names that repeat, and names that point nowhere."""
    members: dict[str, MemberSettings] = {}
    for member in market.members:
        if members.setdefault(member.id, member) is not member:
            raise _bad(f"member {member.id}", "id is used twice")
    symbols: set[str] = set()
    owners: dict[str, str] = {}
    for settings in market.classes:
        where = f"class {settings.symbol}"
        if settings.symbol in symbols:
            raise _bad(where, "symbol is used twice")
        symbols.add(settings.symbol)
        for root in sorted({settings.symbol, *map(root_of, settings.series or ())}):
            if owners.setdefault(root, settings.symbol) != settings.symbol:
                raise _bad(where, f"series: root {root} belongs to class {owners[root]}")
        dpm = members.get(settings.dpm or "")
        if settings.dpm and (dpm is None or settings.symbol not in dpm.appointments):
            raise _bad(where, f"dpm {shown(settings.dpm)} is not a market-maker appointed to it")
    for member in market.members:
        for symbol in member.appointments:
            if symbol not in symbols:
                raise _bad(f"member {member.id}", f"appointments: there is no class {shown(symbol)}")
    if sum(each.strike_program == "selected" for each in market.classes) > MAX_SELECTED_CLASSES:
        raise _bad("strike_program", f"at most {MAX_SELECTED_CLASSES} classes may be selected (rule 12.3)")


def _bad(where: str, problem: str) -> Refusal:
    return Refusal("bad_setting", f"{where}: {problem}")
