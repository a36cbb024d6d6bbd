"""What the demo shows: the tape and prices, from the public feed, and counts, from the metrics."""

import asyncio
import contextlib
import urllib.request
from abc import ABC, abstractmethod
from collections import Counter, deque
from http.client import HTTPException
from typing import Final

from prometheus_client.parser import text_string_to_metric_families
from rich.console import Group
from rich.text import Text

from outcry.cli.demo.tape import phase_line, tape_line
from outcry.clients import View
from outcry.protocol.events import ClassStatus, Event, LastSale, Top
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.symbols import is_stock

_TAPE_LINES: Final = 10
_WITH_OWN_LINE: Final = ("book", "complex", "hal", "linkage")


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


class Display(ABC):
    def __init__(self) -> None:
        self.tape: deque[Text] = deque(maxlen=_TAPE_LINES)

    @abstractmethod
    def summary(self) -> Text: ...

    def render(self, height: int) -> Group:
        """The summary, under as much of the tape as fits in `height` lines."""
        summary = self.summary()
        room = max(1, min(_TAPE_LINES, height - len(summary.split()) - 1))
        lines = [Text()] * room + list(self.tape)
        return Group(*lines[-room:], Text(), summary)


class Activity(Display):
    def __init__(self, view: View) -> None:
        super().__init__()
        self.counts: Counter[str] = Counter()
        self.contracts = 0  # since the demo began to watch
        self.prefix = ""  # of its lines on the tape
        self._view = view
        self._quoted: set[str] = set()
        self._stock_prices: dict[str, str] = {}
        self._phases = {symbol: listing.phase for symbol, listing in view.classes.items()}

    @property
    def stocks(self) -> list[str]:
        return sorted(symbol for symbol, listing in self._view.classes.items() if listing.settings.stock)

    @property
    def stock_prices(self) -> str:
        return ", ".join(map(self._stock, self.stocks))

    @property
    def listed(self) -> int:
        return sum(len(listing.series) for listing in self._view.classes.values())

    @property
    def all_quoted(self) -> bool:
        return len(self._quoted) >= self.listed

    async def read_counts(self, address: str) -> None:
        with contextlib.suppress(OSError, HTTPException):  # if the exchange has gone, its process says why
            self.counts = await asyncio.to_thread(_fetch_counts, address)

    def note_quote(self, top: Top) -> None:
        if top.bid or top.ask:
            self._quoted.add(top.series)

    def note(self, event: Event) -> Text | None:
        """Returns the line that the event adds to the tape. A stock trades too often to be shown there."""
        match event:
            case LastSale() if is_stock(event.series):
                self._stock_prices[event.series] = event.price
                return None
            case LastSale():
                self.contracts += event.qty
                line = tape_line(event)
            case ClassStatus() if self._phases.setdefault(event.class_, event.phase) != event.phase:
                self._phases[event.class_] = event.phase
                line = phase_line(event)
            case _:
                return None
        self.tape.append(Text(self.prefix) + line if self.prefix else line)
        return self.tape[-1]

    def _stock(self, symbol: str) -> str:
        """Its last sale, and the change since the close."""
        price, close = self._stock_prices.get(symbol), self._view.classes[symbol].settings.close
        if price is None:
            return f"{symbol} not traded yet"
        return f"{symbol} {price}" + (f" ({float(price) / float(close) - 1:+z.1%})" if close else "")

    def summary(self) -> Text:
        def auctions(mechanism: str) -> int:
            return self.counts[f"outcry_auctions_total/{mechanism}"]

        def trades(via: str) -> int:
            return self.counts[f"outcry_trades_total/{via}"]

        rest = {via: wording.name for via, wording in MECHANISMS.items() if via not in _WITH_OWN_LINE}
        held = [f"{auctions(via):,} {name}" for via, name in rest.items() if via in AUCTIONS]
        others = [
            f"{trades(via):,} {name}" for via, name in rest.items() if via not in AUCTIONS and trades(via)
        ]
        routed = self.counts["outcry_linkage_orders_total"]
        lines = {
            "Stocks": self.stock_prices,
            "Halted": ", ".join(sorted(each for each, phase in self._phases.items() if phase == "halted")),
            "Series": f"{self.listed:,} listed, {len(self._quoted):,} quoted",
            "Book": f"{trades('book'):,} trades, {trades('complex'):,} in spreads",
            "HAL": f"{auctions('hal'):,} flashes, {trades('hal'):,} step-ups",
            "Linkage": f"{routed:,} orders, {trades('linkage'):,} away fills",
            "Auctions": ", ".join(held),
            "Others": f"{', '.join(others)} trades" if others else "",
        }
        return Text("\n".join(f"{title:<10}{text}" for title, text in lines.items() if text))
