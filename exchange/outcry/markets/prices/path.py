"""One stock's rows as a path: put in order, checked, and laid along the time in which it traded."""

from itertools import pairwise
from statistics import median_low
from typing import Final

from outcry.markets.downloads.doubts import Skipped, is_widespread
from outcry.markets.prices.times import DAY
from outcry.protocol.errors import OutcryError

SESSION: Final = 23_400_000  # milliseconds, from 09:30 to 16:00
_SESSIONS_IN_DAY: Final = 252 / 365.25
_STRAY: Final = 5  # times its neighbours' price
_SPLIT: Final = 1.45  # just under the smallest common split, three for two

Sample = tuple[int, int, tuple[float, ...]]  # its time, its line, and its cents: one price, or a bar's four
Points = list[tuple[float, float]]


class Remarks:
    """What the user is told. Each kind of note is given once, however many tickers it applies to."""

    def __init__(self) -> None:
        self.skipped = Skipped()
        self._notes: dict[str, str] = {}

    def add(self, note: str, kind: str = "") -> None:
        if note:
            self._notes.setdefault(kind or note, note)

    def notes(self) -> tuple[str, ...]:
        return (*self.skipped.notes(), *self._notes.values())


def make_path(samples: list[Sample], scale: str, remarks: Remarks, guessed: bool) -> Points:
    """`guessed` means that no heading vouches for the prices."""
    samples = _in_order(samples, scale, remarks)
    samples = _merged(_without_strays(samples, remarks), scale, remarks)
    if not samples or len(samples) * len(samples[0][2]) < 2:
        found = f"only one, at line {samples[0][1]}" if samples else "none"
        raise OutcryError(f"a history needs prices at two times or more, but there is {found}")
    _check_moves(samples, remarks, guessed)
    steps, usual = _trading_steps(samples, scale, remarks)
    points: Points = []
    now = 0
    for (_, _, prices), step in zip(samples, [*steps, usual], strict=True):
        if len(prices) == 1:
            points.append((now / 1000, prices[0]))
        else:
            opening, high, low, close = prices
            # The shorter way round is the likelier: a bar that rises has its low first.
            low_first = (close, high - opening) >= (opening, opening - low)
            quarter = min(step, usual) / 4
            points += (
                (now / 1000, opening),
                ((now + quarter) / 1000, low if low_first else high),
                ((now + 2 * quarter) / 1000, high if low_first else low),
                ((now + 3 * quarter) / 1000, close),
            )
        now += step
    return points


def _in_order(samples: list[Sample], scale: str, remarks: Remarks) -> list[Sample]:
    steps = [later[0] - sample[0] for sample, later in pairwise(samples)]
    if sum(step < 0 for step in steps) > sum(step > 0 for step in steps):
        remarks.add("The newest row comes first, so the file was read from the bottom up.")
        samples, steps = samples[::-1], [-step for step in reversed(steps)]
    back = [place for place, step in enumerate(steps, 1) if step < 0]
    if not back:
        return samples
    line = samples[back[0]][1]
    runs = list(pairwise([0, *back, len(samples)]))
    if (
        scale == "clock"
        and all(end - start > 1 for start, end in runs)
        and all(steps[place - 1] < -SESSION / 2 for place in back)
    ):
        remarks.add(
            f"There are no dates, so a new day starts where the clock goes back (line {line}).", "days"
        )
        return [
            (time + day * DAY, line, prices)
            for day, (start, end) in enumerate(runs)
            for time, line, prices in samples[start:end]
        ]
    remarks.add(f"The rows were out of order (first at line {line}), and were sorted by time.", "sorted")
    return sorted(samples, key=lambda sample: sample[0])


def _ratio(price: float, other: float) -> float:
    return price / other if price > other else other / price


def _without_strays(samples: list[Sample], remarks: Remarks) -> list[Sample]:
    if not samples or max(max(each[2]) for each in samples) < _STRAY * min(min(each[2]) for each in samples):
        return samples
    closes = [prices[-1] for _, _, prices in samples]
    kept, strays = [], []
    for place, sample in enumerate(samples):
        start = max(0, min(place - 2, len(samples) - 5))
        near = sorted(closes[start : start + 5])
        usual, high, low = near[len(near) // 2], max(sample[2]), min(sample[2])
        if len(near) < 3 or (high < usual * _STRAY and low > usual / _STRAY):
            kept.append(sample)
        else:
            odd = max(high, low, key=lambda price: _ratio(price, usual))
            strays.append((f"line {sample[1]}", f"{odd / 100:g} among prices near {usual / 100:g}"))
    if is_widespread(len(strays), len(samples)):
        raise OutcryError(f"{': '.join(strays[0])}, and many more like it. Is this one stock's price?")
    for stray in strays:
        remarks.skipped.add("a price far from those around it", *stray)
    return kept


def _merged(samples: list[Sample], scale: str, remarks: Remarks) -> list[Sample]:
    """Trades may share a time, but a stock has only one bar for it, and one close for a day."""
    repeats = [(sample, later) for sample, later in pairwise(samples) if sample[0] == later[0]]
    if not repeats:
        return samples
    are_trades = len(samples[0][2]) == 1 and (
        scale != "calendar" or any(time % DAY for time, _, _ in samples)
    )
    allowed = 1.02 if are_trades else 1
    clashes = [(one[1], other[1]) for one, other in repeats if _ratio(one[2][-1], other[2][-1]) > allowed]
    if is_widespread(len(clashes), len(samples)):
        raise OutcryError(
            "lines {} and {} have different prices for one time, as do many more. ".format(*clashes[0])
            + "If several stocks are mixed, head their column Symbol. If the time of day is missing, add it"
        )
    for sample, _ in repeats:
        remarks.skipped.add("another row has the same time", f"line {sample[1]}")
    return list({sample[0]: sample for sample in samples}.values())


def _check_moves(samples: list[Sample], remarks: Remarks, guessed: bool) -> None:
    moves = ((before[2][-1], prices[0], line) for before, (_, line, prices) in pairwise(samples))
    jumps = [move for move in moves if _ratio(move[0], move[1]) > _SPLIT]
    if all(min(prices) == max(prices) == samples[0][2][0] for _, _, prices in samples):
        remarks.add("The price never changes.")
    if not jumps:
        return
    before, after, line = max(jumps, key=lambda move: _ratio(move[0], move[1]))
    jump = f"he price goes from {before / 100:g} to {after / 100:g} at line {line}"
    if _ratio(before, after) >= _STRAY:
        raise OutcryError(
            f"t{jump}. Correct it, or if the stock split, use prices that are adjusted for that"
        )
    if len(jumps) > (2 if guessed else 20) and is_widespread(len(jumps), len(samples)):
        raise OutcryError(f"t{jump}, and often jumps so, as a volume would. Head the right column Price")
    remarks.add(f"T{jump}. If that is a split, use prices that are adjusted for it.", "split")


def _trading_steps(samples: list[Sample], scale: str, remarks: Remarks) -> tuple[list[int], int]:
    """The time of trading between each row and the next, and the usual one, which is a bar's length."""
    steps = [later[0] - sample[0] for sample, later in pairwise(samples)]
    if scale == "elapsed" and steps:
        return steps, median_low(steps)
    within = [step for step in steps if step <= SESSION]
    if within and 4 * len(within) >= len(steps):
        usual = median_low(within)
        if nights := len(steps) - len(within):
            remarks.add(f"Took out the time between sessions, of which there are {nights + 1:,}.", "nights")
        return [step if step <= SESSION else usual for step in steps], usual
    days = median_low(steps or [DAY]) / DAY
    sessions = 1 if days < 5.5 else 21 if 27 < days < 34 else round(days * _SESSIONS_IN_DAY)
    length = "one session" if sessions == 1 else f"{sessions:,} sessions"
    remarks.add(f"Each row was taken as {length} of 6.5 hours.", "sessions")
    for step, (_, line, _) in zip(steps, samples[1:], strict=True):
        if step > (2 * days + 5) * DAY:
            remarks.add(
                f"A gap of {step // DAY:,} days (line {line}) counts as one step, as any gap does.", "gap"
            )
    return [sessions * SESSION] * len(steps), sessions * SESSION
