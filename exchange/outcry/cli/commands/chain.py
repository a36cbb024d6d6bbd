"""`outcry chain`: what a chain file holds."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.chain_options import with_chain_options
from outcry.cli.terminal import say
from outcry.markets.chains import Chain, ChainClass, ChainOptions, read_chain
from outcry.protocol.prices import dollars
from outcry.protocol.symbols import Series, parse_series


@with_chain_options
def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="An option chain: CSV, JSON, a workbook, Parquet or an archive."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print every series, as JSON.")] = False,
    *,
    options: ChainOptions,
) -> None:
    """Show what an option chain file holds."""
    chain = read_chain(file, options)
    print(_json(chain) if as_json else _summary(chain))
    for note in chain.notes:
        say(note, file=sys.stderr if as_json else sys.stdout)


def _price(amount: int | None) -> str | None:
    return dollars(amount) if amount else None


def _json(chain: Chain) -> str:
    classes = [
        {
            "symbol": each.symbol,
            "close": _price(each.close),
            "series": [
                {"series": series, "bid": _price(bid), "ask": _price(ask)}
                for series, (bid, ask) in each.quotes.items()
            ],
        }
        for each in chain.classes
    ]
    return json.dumps({"date": chain.date.isoformat() if chain.date else None, "classes": classes})


def _summary(chain: Chain) -> str:
    return "\n\n".join([f"Date: {chain.date or 'not given'}", *map(_class_summary, chain.classes)])


def _class_summary(chain: ChainClass) -> str:
    expiries: dict[tuple[str, str], list[Series]] = {}
    for series in map(parse_series, chain.quotes):
        expiries.setdefault((series.expiry.isoformat(), series.root), []).append(series)
    close = _price(chain.close) or "not given"
    lines = [
        f"{chain.symbol}: {len(chain.quotes):,} series, close {close}, ticks {chain.ticks}",
        "  expiry      root    series  quoted  strikes",
    ]
    for (expiry, root), listed in sorted(expiries.items()):
        quoted = sum(any(chain.quotes[str(series)]) for series in listed)
        strikes = [series.strike_mills for series in listed]
        span = f"{_strike(min(strikes))} to {_strike(max(strikes))}"
        lines.append(f"  {expiry}  {root:<6}  {len(listed):>6,}  {quoted:>6,}  {span}")
    return "\n".join(lines)


def _strike(mills: int) -> str:
    return f"{mills // 1000}.{mills % 1000:03d}".rstrip("0").rstrip(".")
