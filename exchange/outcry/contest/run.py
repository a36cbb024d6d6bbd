"""One run of a contest, from one seed."""

import hashlib
import os
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Final, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from outcry.clients.bots import Bot, Scenario
from outcry.contest.entrant import Entrant
from outcry.contest.exchange import ContestExchange
from outcry.contest.messages import Limits, Start
from outcry.contest.process import BotProcess
from outcry.journal.batch import Entry
from outcry.markets.roster import LIMITS
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import read_member
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND
from outcry.simulation.parallel import OnProgress
from outcry.simulation.participants import Guest
from outcry.simulation.run import Run, Setup
from outcry.simulation.virtual_exchange import Addressed

MOST_BOTS: Final = 200
_LONGEST_REASON: Final = 500


class Contest(NamedTuple):
    setup: Setup
    files: Sequence[Path]
    limits: Limits = Limits()


class Outcome(Struct, omit_defaults=True):
    """One bot's, in one run. `pnl` is in dollars, and `dropped_at` in seconds from the start."""

    seed: int
    pnl: float
    contracts: int
    refusals: dict[str, int]  # by reason
    fault: str | None = None
    dropped_at: float | None = None
    traceback: str = ""
    printed: str = ""  # the end of it


def bot_files(folder: Path) -> list[Path]:
    try:
        named = [each for each in folder.iterdir() if each.suffix == ".py" and each.name[0] not in "_."]
    except OSError as error:
        raise OutcryError(f"{folder}: cannot be read as a folder of bots: {error.strerror}") from None
    files = sorted(each for each in named if not each.is_dir())
    if not files:
        raise OutcryError(
            f"{folder}: it has no bots: put each in a .py file whose name does not start with _"
        )
    if len(files) > MOST_BOTS:
        raise OutcryError(f"{folder}: it has {len(files):,} bots, and the limit is {MOST_BOTS}")
    return files


def members_for(files: Sequence[Path], seed: int) -> dict[str, Path]:
    """A member's id decides its bot's luck, so it comes from the seed and the content, not the name."""
    members: dict[str, Path] = {}
    copies: Counter[bytes] = Counter()
    for path in random.Random(f"copies/{seed}").sample(files, len(files)):
        content = b""
        with suppress(OSError):  # its own process will say what is wrong
            content = path.read_bytes() if path.is_file() else b""
        copies[content] += 1
        digest = hashlib.blake2b(f"{seed}/{copies[content]}/".encode() + content, digest_size=6)
        members[f"BOT_{digest.hexdigest().upper()}"] = path
    return dict(sorted(members.items()))


class _ContestRun(Run):
    exchange_type = ContestExchange

    def __init__(
        self, contest: Contest, seed: int, files: Mapping[str, Path], entrants: Mapping[str, Entrant]
    ):
        self._contest, self._files, self._entrants = contest, files, entrants
        self._contracts: Counter[str] = Counter()
        market = contest.setup.market
        terms = {"role": "market_maker", "appointments": [each.symbol for each in market.classes], **LIMITS}
        members = [read_member({"id": id, "latency": contest.limits.latency, **terms}) for id in files]
        setup = contest.setup._replace(
            market=replace(market, members=(*market.members, *members)),
            guests=dict.fromkeys(files, Guest(Entrant)),
        )
        super().__init__(setup, seed, self._count)

    def _make_guest(self, member: str, scenario: Scenario) -> Bot:
        path, quotes = os.fsencode(self._files[member]), dict(self._contest.setup.quotes)
        self._entrants[member].load(Start(path, member, scenario.seed, quotes, self._contest.limits))
        return self._entrants[member]

    def _count(self, _: Entry, events: Addressed) -> None:
        for member, event in events:
            if type(event) is e.Fill and not is_stock(event.series):
                self._contracts[member] += event.qty

    def outcome(self, member: str, seed: int) -> Outcome:
        entrant = self._entrants[member]
        refusals = dict(entrant.refusals.most_common())
        outcome = Outcome(seed, self._pnl(member) / 100, self._contracts[member], refusals)
        outcome.printed = entrant.printed
        if failure := entrant.failure:
            outcome.fault, outcome.traceback = failure.reason[:_LONGEST_REASON], failure.traceback
            outcome.dropped_at = max(0, failure.time - self.start) / SECOND
        return outcome

    def _pnl(self, member: str) -> int:
        """Positions count at the world's own values where it has them, since no quote can move those."""
        pnl = 0
        for option_class in self.exchange.engine.state.classes.values():
            if (own := option_class.members.get(member)) is not None:
                pnl += own.account.balance.cash
                for series, qty in own.account.positions.items():
                    book, value = option_class.book_of(series), self.mark(series)
                    assert book is not None
                    pnl += (
                        qty
                        * book.multiplier
                        * (option_class.marks.value(book) if value is None else round(value))
                    )
        return pnl


def run_seed(contest: Contest, seed: int, on_progress: OnProgress) -> list[Outcome]:
    """The outcomes are in the order of the files."""
    files = members_for(contest.files, seed)
    with ExitStack() as stack:
        entrants = {
            member: Entrant(
                member, stack.enter_context(closing(BotProcess(contest.limits, lambda: on_progress(0))))
            )
            for member in files
        }
        for entrant in entrants.values():  # all first, so that none is timed while the others start
            entrant.await_start()
        run = _ContestRun(contest, seed, files, entrants)
        run.play(on_progress)
        for entrant in entrants.values():
            entrant.end()
    outcomes = {path: run.outcome(member, seed) for member, path in files.items()}
    return [outcomes[path] for path in contest.files]
