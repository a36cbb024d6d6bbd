"""What the demo shows: the tape, from the public feed, and counts, from the exchange's metrics."""

import asyncio
import contextlib
import datetime as dt
import urllib.request
from collections import Counter, deque
from http.client import HTTPException
from typing import Final

from prometheus_client.parser import text_string_to_metric_families
from rich.console import Group
from rich.text import Text

from outcry.clients import View
from outcry.protocol.events import LastSale, Top
from outcry.protocol.symbols import parse_series
from outcry.protocol.terms import SECOND

_TAPE_LINES: Final = 10
_VIA: Final = {
    "book": ("book", ""),
    "opening": ("opening", ""),
    "hal": ("flash", "yellow"),
    "aim": ("AIM", "cyan"),
    "sam": ("SAM", "magenta"),
    "size_quote": ("SizeQuote", "green"),
    "complex": ("spread", "blue"),
}


def _fetch_counts(address: str) -> Counter[str]:
    """Each sample of `/metrics`, under its name and under `name/label` for its mechanism or route."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{address}/metrics", timeout=10) as response:
        text = response.read().decode()
    counts: Counter[str] = Counter()
    for family in text_string_to_metric_families(text):
        for sample in family.samples if family.type == "counter" else ():
            label = sample.labels.get("mechanism") or sample.labels.get("via")
            counts[f"{sample.name}/{label}" if label else sample.name] += int(sample.value)
    return counts


def tape_line(sale: LastSale) -> Text:
    terms = parse_series(sale.series)
    via, colour = _VIA.get(sale.via, (sale.via, ""))
    clock = dt.datetime.fromtimestamp(sale.time // SECOND)
    right = "call" if terms.right == "C" else "put"
    option = f"{terms.root:<6} {terms.expiry:%d %b %y} {terms.strike_mills / 1000:>8.2f} {right:<4}"
    return Text(f"{clock:%H:%M:%S}  {option} {sale.qty:>5} @ {sale.price:>7}  {via}", style=colour)


class Board:
    def __init__(self, view: View) -> None:
        self.counts: Counter[str] = Counter()
        self.tape: deque[LastSale] = deque(maxlen=_TAPE_LINES)
        self._view = view
        self._quoted: set[str] = set()

    @property
    def listed(self) -> int:
        return sum(len(listing.series) for listing in self._view.classes.values())

    @property
    def all_quoted(self) -> bool:
        return len(self._quoted) >= self.listed

    async def count(self, address: str) -> None:
        with contextlib.suppress(OSError, HTTPException):  # if the exchange has gone, its process says why
            self.counts = await asyncio.to_thread(_fetch_counts, address)

    def note(self, top: Top) -> None:
        if top.bid or top.ask:
            self._quoted.add(top.series)

    def summary(self) -> Text:
        def auctions(mechanism: str) -> str:
            return f"{self.counts[f'outcry_auctions_total/{mechanism}']:,}"

        def trades(via: str) -> str:
            return f"{self.counts[f'outcry_trades_total/{via}']:,}"

        routed = self.counts["outcry_linkage_orders_total"]
        return Text(
            f"Series    {self.listed:,} listed, {len(self._quoted):,} quoted\n"
            f"Book      {trades('book')} trades, {trades('complex')} in spreads\n"
            f"HAL       {auctions('hal')} flashes, {trades('hal')} step-ups\n"
            f"Linkage   {routed:,} orders, {trades('linkage')} away fills\n"
            f"Auctions  {auctions('aim')} AIM, {auctions('sam')} SAM, {auctions('size_quote')} SizeQuote"
        )

    def picture(self, height: int) -> Group:
        """The summary, under as much of the tape as fits in `height` lines."""
        summary = self.summary()
        room = max(1, min(_TAPE_LINES, height - len(summary.split()) - 1))
        lines = [Text()] * room + [tape_line(sale) for sale in self.tape]
        return Group(*lines[-room:], Text(), summary)
