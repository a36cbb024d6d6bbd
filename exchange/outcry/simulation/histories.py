"""Which classes follow a user's history of prices, and what the user should know about the fit."""

from collections.abc import Mapping
from pathlib import Path

from outcry.clients.world.process import History
from outcry.clients.world.scenarios import CONDITIONS, Name
from outcry.clients.world.world import history_scale
from outcry.markets.prices import read_prices
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.prices import cents, dollars
from outcry.protocol.settings import Market

_ADD_A_STOCK = "add stock = true to a class in the market file"


def check_scenario(scenario: Name, market: Market) -> None:
    if scenario not in CONDITIONS:
        raise OutcryError(f"there is no scenario {shown(scenario)}: try {', '.join(CONDITIONS)}")
    if scenario != "normal" and not any(each.stock for each in market.classes):
        raise OutcryError(f"the {scenario} scenario needs a stock to move: {_ADD_A_STOCK}")


def load_histories(
    path: Path, market: Market | None, seconds: float | None
) -> tuple[dict[str, History], list[str]]:
    """With notes for the user."""
    prices = read_prices(path)
    try:
        histories, notes = histories_for(prices.paths, market, seconds)
    except OutcryError as error:
        raise OutcryError(f"{path}: {error}") from None
    return histories, [f"{path}: {note}" for note in (*prices.notes, *notes)]


def histories_for(
    paths: Mapping[str, History], market: Market | None, seconds: float | None
) -> tuple[dict[str, History], list[str]]:
    """A path is for the class of its ticker. A lone one that is for no class is followed by them all."""
    histories, notes = dict(paths), []
    stocks = {} if market is None else {each.symbol: each.close for each in market.classes if each.stock}
    if market is not None and not stocks:
        raise OutcryError(f"there is no stock to follow it: {_ADD_A_STOCK}")
    if len(paths) == 1 and stocks.keys().isdisjoint(paths):
        histories = {"": next(iter(paths.values()))}
    elif stocks and stocks.keys().isdisjoint(paths):
        raise OutcryError(f"it holds {', '.join(list(paths)[:10])}, but the stocks are {', '.join(stocks)}")
    for symbol, close in stocks.items():
        history = histories.get(symbol) or histories.get("")
        if not history:
            notes.append(f"it has no prices for {symbol}, which moves at random")
            continue
        if close is not None and history_scale(history, cents(close)) != 1:
            start = dollars(round(history[0][1]))
            notes.append(f"it starts at {start}, so {symbol} makes the same moves in percent, from {close}")
        if seconds is not None and history[-1][0] < seconds:
            notes.append(f"it ends after {history[-1][0]:,.0f} s, and from there {symbol} moves at random")
    return histories, notes
