"""`simulate`, for a notebook or a test."""

import os
import tempfile
import warnings
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Final, Literal

from outcry.clients.bots import Bot
from outcry.clients.world.scenarios import Name
from outcry.markets.market_file import MarketFile, load_market
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.settings import Market
from outcry.records.export.columns import COLUMNS
from outcry.simulation.histories import load_histories
from outcry.simulation.participants import Guest
from outcry.simulation.result import Result, run_once, scored_members
from outcry.simulation.run import Setup

AnyPath = str | os.PathLike[str]
AnyMarket = AnyPath | MarketFile | Market | None
LONGEST: Final = 1440  # minutes


def simulate(
    market: AnyMarket = None,
    bots: Mapping[str, type[Bot] | str] | None = None,
    *,
    seed: int = 1,
    minutes: float = 5,
    settings: Mapping[str, Mapping[str, object]] | None = None,
    scenario: Name = "normal",
    prices: AnyPath | None = None,
    latency: float | Mapping[str, float] | None = None,
    data: AnyPath | None = None,
    score: Collection[str] = (),
    tables: Collection[str] = tuple(COLUMNS),
    on_fault: Literal["raise", "drop"] = "raise",
) -> Result:
    """Run a market on a virtual clock, in this process. Without a `market`, it is that of `outcry init`.

    `bots` and their `settings` are by member. `latency` is in seconds each way, for the bots or by member.
    `prices` is a file for the stock to follow, and `data` a directory in which to keep the journal.
    `score` names further members that get a scorecard, and `tables` those of the result's that are wanted.
    A bot's exception ends the run, unless `on_fault` is "drop": then the others go on without that bot.
    """
    loaded, guests = any_market(market), _guests(bots or {}, settings or {})
    if not (isinstance(minutes, int | float) and 0 < minutes <= LONGEST):
        raise OutcryError(f"minutes must be over 0 and {LONGEST} at most, not {shown(minutes)}")
    if on_fault not in ("raise", "drop"):
        raise OutcryError(f'on_fault is "raise" or "drop", not {shown(on_fault)}')
    score, tables = ([each] if isinstance(each, str) else each for each in (score, tables))
    if unknown := [name for name in tables if name not in COLUMNS]:
        raise OutcryError(f"there is no table {shown(unknown[0])}: try {', '.join(COLUMNS)}")
    if latency is not None and not isinstance(latency, Mapping):
        if not guests:
            raise OutcryError('say whose latency that is, as in latency={"MM1": 0.2}')
        latency = dict.fromkeys(guests, latency)
    seconds = 60 * minutes
    histories, notes = load_histories(Path(prices), loaded.market, seconds) if prices else ({}, [])
    for note in notes:
        warnings.warn(note, stacklevel=2)
    setup = Setup(
        loaded.market, loaded.quotes, guests, seconds, scenario, histories, latency or {}, on_fault == "drop"
    )
    scored = scored_members(setup, score)
    return run_once(setup, seed, scored=scored, tables=tables, data=None if data is None else Path(data))


def any_market(market: AnyMarket) -> MarketFile:
    if market is None:
        return _starter()
    if isinstance(market, Market):
        return MarketFile(market, {}, [])
    if isinstance(market, str | os.PathLike):
        return load_market(Path(market))
    if not isinstance(market, MarketFile):
        raise OutcryError(f"the market must be a path or what load_market returns, not {shown(market)}")
    return market


@cache
def _starter() -> MarketFile:
    with tempfile.TemporaryDirectory() as directory:
        return load_market(write_starter(Path(directory)).market_path)


def _guests(
    bots: Mapping[str, type[Bot] | str], settings: Mapping[str, Mapping[str, object]]
) -> dict[str, Guest]:
    if not isinstance(bots, Mapping):
        raise OutcryError('bots are by member, as in bots={"GUEST": MyBot}')
    for member, own in settings.items():
        if member not in bots or not isinstance(own, Mapping):
            raise OutcryError(
                f"settings has {shown(member)}, but they are by the member of a bot, "
                f'as in settings={{"{next(iter(bots), "GUEST")}": {{"edge": 0.5}}}}'
            )
    return {member: Guest(bot, settings.get(member, {})) for member, bot in bots.items()}
