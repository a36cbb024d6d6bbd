"""Several runs' output as one, in which each number is a range."""

import re

_NUMBER = re.compile(r"([0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?)")
_VERDICT = re.compile(r"(?<=: )(met|MISSED)(?=\)$)")


def ranges(runs):
    return "\n".join(map(_merged, zip(*(run.splitlines() for run in runs), strict=True)))


def _merged(lines):
    misses = sum(line.endswith("MISSED)") for line in lines)
    verdict = f"MISSED in {misses} of {len(lines)}" if misses else "met"
    pieces = [_NUMBER.split(re.sub("  +", "  ", _VERDICT.sub("?", line))) for line in lines]
    if len({tuple(each[::2]) for each in pieces}) > 1:  # they differ in more than their numbers
        return "\n".join(lines)
    return "".join(map(_span, zip(*pieces, strict=True))).replace(": ?)", f": {verdict})")


def _span(texts):
    if len(set(texts)) == 1:
        return texts[0]
    lowest, *_, highest = sorted(texts, key=lambda text: float(text.replace(",", "")))
    return f"{lowest} to {highest}"
