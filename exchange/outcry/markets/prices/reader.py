"""A price file to the path of each stock in it. So far: seconds and dollars, in order."""

import math
from pathlib import Path

from msgspec import Struct

from outcry.markets.text import read_text
from outcry.protocol.errors import OutcryError, shown


class PriceFile(Struct, frozen=True):
    paths: dict[str, list[tuple[float, float]]]  # (seconds of trading, cents), by ticker or under ""
    notes: tuple[str, ...] = ()  # what was inferred, sorted, merged or skipped, a sentence each


def read_prices(path: Path) -> PriceFile:
    """Each path has two points or more, starts at 0.0 and moves forward. Every price is above zero."""
    points: list[tuple[float, float]] = []
    for line, row in enumerate(read_text(path).splitlines(), 1):
        try:
            time, price = map(float, row.split(","))
        except ValueError:
            if line == 1:
                continue
            raise OutcryError(f"{path}: line {line}: {shown(row)} is not seconds and a price") from None
        if not (0 < price < math.inf and (points[-1][0] if points else -1) < time < math.inf):
            raise OutcryError(f"{path}: line {line}: times must rise, and prices be above zero")
        points.append((time, price * 100))
    if len(points) < 2:
        raise OutcryError(f"{path}: a history needs two prices or more")
    return PriceFile({"": [(time - points[0][0], price) for time, price in points]})
