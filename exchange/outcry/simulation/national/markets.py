"""Which exchanges a simulation has."""

from collections.abc import Sequence
from pathlib import Path

from outcry.markets.market_file import MarketFile, load_market
from outcry.markets.national import derive, linked
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, read_member
from outcry.simulation.library import any_market


def read_markets(paths: Sequence[Path], count: int) -> tuple[MarketFile, dict[str, Market]]:
    """The first market, with every file's prices and notes. And if there are several, each by its name."""
    if len(paths) < 2:
        loaded = any_market(paths[0] if paths else None)
        return loaded, derive(loaded.market, count) if count > 1 else {}
    if count not in (1, len(paths)):
        raise OutcryError(
            f"there are {len(paths)} market files, one for each exchange: leave out --exchanges"
        )
    names, files = [path.stem for path in paths], [load_market(path) for path in paths]
    markets = {}
    for path, name, file in zip(paths, names, files, strict=True):
        try:
            read_member({"id": name, "role": "away"})
            if names.count(name) > 1:
                raise OutcryError(f"two are called {name}")
        except OutcryError as error:
            raise OutcryError(f"{path}: an exchange is named after its file, so rename it: {error}") from None
        markets[name] = linked(file.market, name, names)
    quotes = {series: each for file in files for series, each in file.quotes.items()}
    return MarketFile(files[0].market, quotes, [note for file in files for note in file.notes]), markets
