"""The legs of common spreads, written as the buyer holds them. Sell the package to hold the reverse."""

from outcry.protocol.errors import Refusal
from outcry.protocol.prices import CONTRACT_SIZE
from outcry.protocol.symbols import Series, is_stock, parse_series
from outcry.protocol.terms import Leg, Side


def vertical(buy: str, sell: str) -> list[Leg]:
    """Two strikes of one expiry and right."""
    long, short = _one_expiry_and_right("vertical", buy, sell)
    _require(long != short, "a vertical needs two different strikes")
    return [Leg(str(long), "buy"), Leg(str(short), "sell")]


def calendar(near: str, far: str) -> list[Leg]:
    """Sell the near expiry and buy the far one, at one strike."""
    short, long = parse_series(near), parse_series(far)
    alike = (short.right, short.strike_mills) == (long.right, long.strike_mills)
    _require(alike and short.expiry < long.expiry, "a calendar has one strike and right, near expiry first")
    return [Leg(str(short), "sell"), Leg(str(long), "buy")]


def straddle(series: str) -> list[Leg]:
    """The call and the put at the strike and expiry of `series`, which may be either."""
    one = parse_series(series)
    call, put = (Series(one.root, one.expiry, right, one.strike_mills) for right in ("C", "P"))
    return [Leg(str(call), "buy"), Leg(str(put), "buy")]


def strangle(put: str, call: str) -> list[Leg]:
    """A put, and a call of the same expiry at a higher strike."""
    low, high = parse_series(put), parse_series(call)
    shaped = (low.right, high.right) == ("P", "C") and low.strike_mills < high.strike_mills
    _require(shaped and low.expiry == high.expiry, "a strangle is a put, then a higher call of its expiry")
    return [Leg(str(low), "buy"), Leg(str(high), "buy")]


def butterfly(low: str, middle: str, high: str) -> list[Leg]:
    """Buy the wings and sell two of the middle strike."""
    left, body, right = _one_expiry_and_right("butterfly", low, middle, high)
    _require(left < body < right, "a butterfly's strikes go from low to high")
    return [Leg(str(left), "buy"), Leg(str(body), "sell", 2), Leg(str(right), "buy")]


def iron_condor(low_put: str, put: str, call: str, high_call: str) -> list[Leg]:
    """Buy the inner strangle and sell the outer one: a debit. The usual credit trade sells this package."""
    strangle(put, call)
    strangle(low_put, high_call)
    strikes = [parse_series(each).strike_mills for each in (low_put, put, call, high_call)]
    _require(strikes == sorted(set(strikes)), "an iron condor's strikes go from low to high")
    return vertical(put, low_put) + vertical(call, high_call)


def buy_write(stock: str, call: str, shares: int = CONTRACT_SIZE) -> list[Leg]:
    """Buy the stock, which its class's symbol names, and sell a call on those shares."""
    return [_shares(stock, shares), _option(call, "sell", "C", "a buy-write sells a call")]


def protective_put(stock: str, put: str, shares: int = CONTRACT_SIZE) -> list[Leg]:
    """Buy the stock, and a put on those shares."""
    return [_shares(stock, shares), _option(put, "buy", "P", "a protective put buys a put")]


def collar(stock: str, put: str, call: str, shares: int = CONTRACT_SIZE) -> list[Leg]:
    """Buy the stock and a put, and sell a call of the same expiry at a higher strike."""
    floor, cap = parse_series(put), parse_series(call)
    shaped = (floor.right, cap.right) == ("P", "C") and floor.strike_mills < cap.strike_mills
    _require(shaped and floor.expiry == cap.expiry, "a collar has a put, then a higher call of its expiry")
    return [*protective_put(stock, put, shares), Leg(str(cap), "sell")]


def _shares(stock: str, shares: int) -> Leg:
    _require(is_stock(stock), "the stock comes first, and is named by its class's symbol, such as XYZ")
    return Leg(stock, "buy", shares)


def _option(symbol: str, side: Side, right: str, problem: str) -> Leg:
    series = parse_series(symbol)
    _require(series.right == right, problem)
    return Leg(str(series), side)


def _one_expiry_and_right(spread: str, *symbols: str) -> list[Series]:
    series = [parse_series(symbol) for symbol in symbols]
    kinds = {(each.root, each.expiry, each.right) for each in series}
    _require(len(kinds) == 1, f"a {spread} is all calls or all puts, of one root and expiry")
    return series


def _require(holds: bool, text: str) -> None:
    if not holds:
        raise Refusal("bad_legs", text)
