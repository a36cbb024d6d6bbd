"""What a column's heading means. Case, spaces and punctuation do not count."""

import re
from functools import lru_cache
from typing import Final, Literal

from msgspec import Struct

from outcry.markets.downloads.names import Right

Meaning = Literal[
    "bid", "ask", "strike", "expiry", "right", "root", "underlying", "label",
    "date", "stamp", "spot", "spot_bid", "spot_ask"
]  # fmt: skip

_OWN: Final = "(?:option|opt|contract|details|attributes)*"
_PRICE: Final = r"(?:price|px|prc|last|close|closing|eod|usd|current|market|mid|mark|value|level|\d{4})"
_QUOTE: Final = f"(?:{_PRICE}|option|opt|best|nbbo|latest|quote)*"
_STOCK: Final = (
    "(?:active|adjusted|unadjusted)?(?:underlying|underlier|under|undl|und|ul|stock|stk|spot|index)"
)
_NO_PRICE: Final = (
    "(?!.*(?:size|sz|qty|quant|iv|vol|exch|time|date|spread|cond|count|ch(?:an)?g|under|stock))"
)
_OF_QUOTES: Final = (
    "(?:quote|data|asof|snapshot|snap|pricing|price|business|valuation|obs|observation|file|effective"
    "|report|market|session|eod|cob)"
)
_NAME: Final = "(?:symbol|sym|ticker)"

# The earlier a pattern stands, the more a column that fits it is trusted.
_PATTERNS: Final[tuple[tuple[Meaning, str], ...]] = (
    ("bid", f"{_QUOTE}bid{_QUOTE}|latestquotebp"),
    ("ask", f"{_QUOTE}(?:ask|offer){_QUOTE}|latestquoteap"),
    ("strike", f"{_OWN}(?:strikes?|strk|exercise|k)(?:{_PRICE}|x?1000)*"),
    ("expiry", f"{_OWN}(?:expiration|expiry|expires?|expir|exp|maturity)(?:date|dt|day|on|at)?|exdate"),
    (
        "right",
        f"{_OWN}(?:type|right|kind|side|class|(?:c|call|p|put)(?:or)?(?:c|call|p|put))(?:flag|ind|type)?",
    ),
    ("root", f"{_OWN}root{_NAME}?"),
    ("spot_bid", f"{_STOCK}bid{_PRICE}*"),
    ("spot_ask", f"{_STOCK}(?:ask|offer){_PRICE}*"),
    ("spot", f"{_PRICE}*{_STOCK}(?:asset)?{_PRICE}+|{_PRICE}+{_STOCK}(?:asset)?|spot"),
    ("underlying", f"(?!index$){_STOCK}(?:asset)?{_NAME}?"),
    ("underlying", f"(?:act|base|chain)?{_NAME}"),
    ("label", f"(?:{_STOCK}|company|security|issuer|asset|product)(?:name|code|id)?|name|secid"),
    ("date", f"{_OF_QUOTES}(?:date|dt|day)|asof"),
    ("date", "(?:trade|trading|t)?date|quotedatetime"),
    ("stamp", "(?:quote|bid|lastquote|latestquote)(?:read)?(?:time|timestamp|date|t|timeinlong|lastupdated)"),
    (
        "stamp",
        "(?:date)?time(?:stamp)?|(?:last)?updated?(?:at)?|(?:last)?trade(?:date|time|datetime)(?:e[ds]?t)?",
    ),
    ("bid", f"{_NO_PRICE}(?!.*ask|.*offer)(?:bid.*|.*bid{_PRICE}*)"),
    ("ask", f"{_NO_PRICE}(?!.*bid)(?:(?:ask|offer).*|.*(?:ask|offer){_PRICE}*)"),
    ("strike", "(?!.*(?:dist|pct|percent|count|interval|number|range|strikes)).*strike.*"),
    ("expiry", "(?!.*(?:days|type|timeto|code|style)).*(?:expir|matur).*|lasttradedateorcontractmonth"),
)
_COMPILED: Final = tuple((meaning, re.compile(pattern)) for meaning, pattern in _PATTERNS)
_FIRST_LOOSE: Final = len(_PATTERNS) - 4
_LONGEST: Final = 60
_X_OF_Y: Final = re.compile(r"(.{1,30}?)(?<![Aa][Ss])(?:(?i:[ _]of[ _](?:the[ _])?)|Of(?=[A-Z]))(.{1,30})")
_SIDES: Final[tuple[tuple[Right, str], ...]] = (
    *(("C", "calls?"), ("P", "puts?")),
    *(("C", "^ce|ce$"), ("P", "^pe|pe$"), ("C", "^c|c$"), ("P", "^p|p$")),
)

# JSON gives some facts once, outside the records. They become columns under this prefix.
OUTER: Final = "(outer) "


class Heading(Struct, frozen=True):
    meaning: Meaning
    rank: int  # lower is surer
    right: Right | None = None  # for a column of calls only, or puts only


def normalise_heading(text: str) -> str:
    """`Date of Expiry` is `expirydate`. pandas tells a repeated heading apart as `Bid.1`, which is `bid`."""
    if turned := _X_OF_Y.fullmatch(text):
        text = turned[2] + turned[1]
    return re.sub(r"\.\d$|[^a-z0-9]", "", text.lower())


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    if text.startswith(OUTER):
        inner = read_heading(text.replace(OUTER, ""))
        return inner and Heading(inner.meaning, len(_PATTERNS))
    name = normalise_heading(text)
    if len(name) > _LONGEST:
        return None
    plain = _match(name)
    if plain and plain.rank < _FIRST_LOOSE:
        return plain
    for right, marker in _SIDES:
        rest, removed = re.subn(marker, "", name, count=1)
        sided = _match(rest) if removed else None
        if sided and sided.meaning in ("bid", "ask") and (sided.rank < _FIRST_LOOSE or "|" not in marker):
            return Heading(sided.meaning, sided.rank, right)
    return plain


def _match(name: str) -> Heading | None:
    for rank, (meaning, pattern) in enumerate(_COMPILED):
        if pattern.fullmatch(name):
            return Heading(meaning, rank)
    return None
