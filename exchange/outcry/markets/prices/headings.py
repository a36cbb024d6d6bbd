"""What a heading in a price file means. Case, digits and punctuation do not count."""

import re
from typing import Final

from outcry.markets.downloads.names import read_ticker
from outcry.protocol.errors import shown

_PRICE: Final = "(?:price|px|prc|value)?(?:usd)?"
# The earlier a pattern stands, the more a column that fits it is trusted.
_PATTERNS: Final = (
    *(("open", f"(?:open|opening|first){_PRICE}"), ("high", f"high{_PRICE}"), ("low", f"low{_PRICE}")),
    ("close", f"(?:close|closing|closelast){_PRICE}"),
    (
        "close",
        f"(?:last|lasttrade|trade|stock|share|spot|underlying|index|mid|midpoint|mark){_PRICE}|ltp|pxlast",
    ),
    ("close", "(?:price|px|prc|value|level)(?:usd)?"),
    ("adjusted", f"adj(?:usted)?(?:close)?{_PRICE}|closeadj(?:usted)?"),
    *(("bid", f"(?:best)?bid(?:close)?{_PRICE}|bp"), ("ask", f"(?:best)?(?:ask|offer)(?:close)?{_PRICE}|ap")),
    ("ticker", "(?:stock|underlying)?(?:symbol|ticker)s?|sym|tic|stock|instrument|security|code|name|s|t"),
    ("strike", "(?:option|call|put)?strikes?(?:price|px)?"),
    ("time", "(?!last|exp|ex?div).*(?:date|time|stamp).*|t|ts|dt|day|ts(?:event|recv)|windowstart|elapsed.*"),
    ("time", "sec(?:ond)?s?|ms|millis.*|min(?:ute)?s?|(?:ms|seconds?)ofday|epoch.*|unix.*"),
    (
        "other",
        ".*(?:vol|size|qty|quant|shares|count|trades|turnover|change|chg|return|pct|percent|yield|divid).*",
    ),
)
_LETTERS: Final = {"o": "open", "h": "high", "l": "low", "c": "close", "p": "close"}


def _name(heading: str) -> str:
    """`4. close`, `<CLOSE>` and `Close ($)` are all `close`."""
    return re.sub(r"(?<=\w) ?\(.*\)|[^a-z]", "", heading[:60].lower())


def rank_of(heading: str) -> tuple[int, str]:
    if "%" in heading:
        return len(_PATTERNS), "other"
    name = _name(heading)
    fits = (
        (rank, meaning) for rank, (meaning, pattern) in enumerate(_PATTERNS) if re.fullmatch(pattern, name)
    )
    return (0, "time") if heading == "t" else next(fits, (len(_PATTERNS), _LETTERS.get(heading, "")))


def meaning_of(heading: str) -> str:
    return rank_of(heading)[1]


def ticker_of(text: str) -> str:
    return read_ticker(text.rstrip(".")) or (text.upper() if text.isprintable() else shown(text))[:40]
