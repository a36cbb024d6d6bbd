"""What a member did besides trade: its answers to auctions, and its commands that were refused."""

from collections import defaultdict
from dataclasses import dataclass

from msgspec.structs import replace

from outcry.protocol import events as e
from outcry.protocol.mechanisms import AUCTIONS
from outcry.records.scorecard.figures import Auctions, Refusals


@dataclass(slots=True)
class _Running:
    mechanism: str
    crowd: list[str]
    is_answered: bool = False
    is_won: bool = False
    crowds_edge: int = 0  # cents


class Conduct:
    def __init__(self) -> None:
        self.commands = self.quote_sides = 0
        self._refusals: dict[tuple[str, str], Refusals] = {}
        self._auctions: defaultdict[str, Auctions] = defaultdict(Auctions)
        self._running: dict[tuple[str, int | None], _Running] = {}  # by class and number

    def on_refusal(self, reason: str, command: str, text: str) -> None:
        self._refusals.setdefault((reason, command), Refusals(reason, command, 0, text)).count += 1

    def on_notice(self, notice: e.AuctionNotice, crowd: list[str]) -> None:
        self._running[notice.class_, notice.auction] = _Running(notice.mechanism, crowd)
        self._auctions[notice.mechanism].offered += 1

    def on_response(self, class_: str, auction: int | None) -> None:
        if (running := self._running.get((class_, auction))) and not running.is_answered:
            running.is_answered = True
            self._auctions[running.mechanism].answered += 1

    def on_auction_fill(self, member: str, fill: e.Fill, edge: int, is_own: bool) -> None:
        running = self._running.get((fill.class_, fill.auction))
        if running is None or member not in running.crowd:
            return
        if not is_own:
            running.crowds_edge += edge
        elif running.is_answered and not running.is_won:
            running.is_won = True
            self._auctions[running.mechanism].won += 1

    def on_ended(self, ended: e.AuctionEnded) -> None:
        running = self._running.pop((ended.class_, ended.auction), None)
        if running is not None and not running.is_answered:
            sums = self._auctions[running.mechanism]
            sums.missed_edge = round(sums.missed_edge + running.crowds_edge / 100, 2)

    def auctions(self) -> dict[str, Auctions]:
        return {via: replace(self._auctions[via]) for via in AUCTIONS if via in self._auctions}

    def refusals(self) -> list[Refusals]:
        return sorted(map(replace, self._refusals.values()), key=lambda each: -each.count)
