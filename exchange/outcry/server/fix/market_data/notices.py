"""Auction notices for one request: an X as each auction starts, and another as it ends."""

from collections.abc import Iterable
from functools import partial

from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.server.fix.market_data.books import DELETE, NEW, SIDES, Send, incremental
from outcry.server.fix.market_data.pages import Page, Pages
from outcry.server.fix.market_data.requests import Request, Target
from outcry.server.fix.wire.message import FIX44
from outcry.server.fix.wire.writing import timestamp, written


class Notices:
    def __init__(self, request: Request, send: Send, version: str) -> None:
        self.request = request
        self.is_open = True
        self._send = send
        self._has_legs = version == FIX44
        self.running: dict[tuple[str, int], e.AuctionNotice] = {}  # those that the client has been told of

    async def send_snapshot(self, target: Target, pages: Pages) -> None:
        for each in pages.classes_in(target):
            try:
                await pages.snapshot("auctions", each, use=partial(self._send_page, each))
            except Refusal as refusal:
                if refusal.reason != "unit_down" or not self.request.streams:  # its notices come later
                    raise
        is_last = target == self.request.targets[-1]
        if is_last and self.is_open and not self.request.streams and not self.running:
            self._send("X", incremental(self.request.id, []))  # or the request would have no answer

    def _send_page(self, target: Target, page: Page) -> None:
        if not self.is_open:
            return
        notices = {each.auction: each for each in page.events if isinstance(each, e.AuctionNotice)}
        for (class_, number), notice in list(self.running.items()):
            if number not in notices and target in ((class_, None), (class_, notice.series)):
                self._end(class_, number, None)  # its ending was lost in a restart
        for notice in notices.values():
            self._start(notice)

    def take(self, updates: Iterable[tuple[Target, e.Event]]) -> None:
        for _, event in updates:
            if isinstance(event, e.AuctionNotice):
                self._start(event)
            elif isinstance(event, e.AuctionEnded):
                self._end(event.class_, event.auction, event.reason)

    def _start(self, notice: e.AuctionNotice) -> None:
        if (notice.class_, notice.auction) in self.running:
            return
        self.running[notice.class_, notice.auction] = notice
        terms = written(
            (270, notice.price), (271, notice.qty), (336, notice.mechanism), (126, timestamp(notice.ends))
        )
        if notice.legs and not self._has_legs:
            terms += written((58, ", ".join(f"{leg.side} {leg.ratio} {leg.series}" for leg in notice.legs)))
        self._send_entry(NEW, notice, terms)

    def _end(self, class_: str, number: int, reason: str | None) -> None:
        if (notice := self.running.pop((class_, number), None)) is not None:
            self._send_entry(DELETE, notice, written((336, notice.mechanism), (58, reason)))

    def _send_entry(self, action: int, notice: e.AuctionNotice, rest: str) -> None:
        """One to a message, because an entry without 55 would be read as having that of the one before."""
        side, name = notice.side and SIDES[notice.side], f"{notice.class_}-{notice.auction}"
        entry = written((279, action), (269, side), (278, name), (55, notice.series))
        if notice.legs and self._has_legs:
            entry += written((555, len(notice.legs)))
            for leg in notice.legs:
                entry += written((600, leg.series), (623, leg.ratio), (624, 1 if leg.side == "buy" else 2))
        self._send("X", incremental(self.request.id, [entry + rest]))
