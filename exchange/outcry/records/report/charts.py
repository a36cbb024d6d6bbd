"""Charts in inline SVG, each in a panel. One with nothing to show is the empty string."""

from html import escape
from typing import Final, NamedTuple

from outcry.records.report.markup import panel

_PANEL: Final = 490  # the width of half a page
_LETTER: Final = 8  # about
_LONGEST_LABEL: Final = 22
_ROW: Final = 26


class Bar(NamedTuple):
    label: str
    value: float
    text: str
    margin: float = 0.0  # half of a confidence interval
    colour: int | None = None  # of the frame's eight; by default, one for gains and one for losses


def _svg(title: str, width: int, height: int, shapes: list[str]) -> str:
    kind = "wide" if width > _PANEL else "narrow"
    frame = f'<svg class="{kind}" viewBox="0 0 {width} {height}" role="img" aria-label="{escape(title)}">'
    return f"{frame}{''.join(shapes)}</svg>"


def _text(x: float, y: float, words: str, anchor: str = "end", kind: str = "plain") -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def _rect(x: float, y: float, width: float, height: float, bar: Bar) -> str:
    colour = bar.colour if bar.colour is not None else 4 if bar.value < 0 else 0
    box = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" rx="2"'
    return f'<rect {box} fill="var(--c{colour})"><title>{escape(f"{bar.label}: {bar.text}")}</title></rect>'


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _room(words: list[str]) -> int:
    return _LETTER * max(len(_short(each)) for each in words) + 16


def chart(title: str, bars: list[Bar]) -> str:
    """Bars that run sideways from zero."""
    if not bars:
        return ""
    left = _room([bar.label for bar in bars])
    width = _PANEL - left - _room([bar.text for bar in bars])
    low = min(0.0, *(bar.value - bar.margin for bar in bars))
    span = max(0.0, *(bar.value + bar.margin for bar in bars)) - low or 1.0

    def x(value: float) -> float:
        return round(left + width * (value - low) / span, 1)

    shapes = [f'<line class="zero" x1="{x(0)}" x2="{x(0)}" y1="0" y2="{_ROW * len(bars)}"/>']
    for row, bar in enumerate(bars):
        y = _ROW * row + _ROW // 2
        shapes += [
            _text(0, y, _short(bar.label), "start"),
            _rect(x(min(0, bar.value)), y - 8, abs(x(bar.value) - x(0)), 16, bar),
            _text(_PANEL, y, bar.text),
        ]
        if bar.margin:
            ends = f'x1="{x(bar.value - bar.margin)}" x2="{x(bar.value + bar.margin)}"'
            shapes.append(f'<line {ends} y1="{y}" y2="{y}"/>')
    return panel(title, _svg(title, _PANEL, _ROW * len(bars), shapes))


def stacked(title: str, rows: dict[str, list[Bar]]) -> str:
    """Each row's parts as shares of the row, with a legend."""
    rows = {name: [bar for bar in bars if bar.value > 0] for name, bars in rows.items()}
    rows = {name: bars for name, bars in rows.items() if bars}
    if not rows:
        return ""
    left, shapes = _room(list(rows)), []
    for row, (name, bars) in enumerate(rows.items()):
        x, y, total = float(left), _ROW * row + _ROW // 2, sum(bar.value for bar in bars)
        shapes.append(_text(0, y, _short(name), "start"))
        for bar in bars:
            width = (_PANEL - left) * bar.value / total
            shapes.append(_rect(x, y - 8, max(width - 1, 0.5), 16, bar))
            x += width
    colours = {bar.colour or 0: bar.label for bars in rows.values() for bar in bars}
    legend = "".join(
        f'<span><i style="background: var(--c{colour})"></i>{escape(label)}</span>'
        for colour, label in sorted(colours.items())
    )
    return panel(title, _svg(title, _PANEL, _ROW * len(rows), shapes) + f'<div class="legend">{legend}</div>')


def columns(title: str, bars: list[Bar], is_wide: bool = False) -> str:
    """Upright bars, with as many of their labels as fit, and their figures if all fit."""
    top = max((bar.value for bar in bars), default=0)
    if top <= 0:
        return ""
    width, floor, height = (2 * _PANEL + 56 if is_wide else _PANEL), 126, 106
    has_figures = _room([bar.text for bar in bars]) * len(bars) <= width + 8 * len(bars)
    peak = next(bar for bar in bars if bar.value == top)
    left = 0 if has_figures else _room([peak.text])
    step = (width - left) / len(bars)
    every = int((_room([bar.label for bar in bars]) - 16) // step) + 1
    shapes = [f'<line class="zero" x1="{left}" x2="{width}" y1="{floor}" y2="{floor}"/>']
    if not has_figures:
        shapes.append(
            f'<line class="grid" x1="{left}" x2="{width}" y1="{floor - height}" y2="{floor - height}"/>'
        )
        shapes.append(_text(left - 8, floor - height, peak.text, kind="muted"))
    for index, bar in enumerate(bars):
        middle, tall, thick = left + step * (index + 0.5), height * bar.value / top, min(0.8 * step, 56)
        shapes.append(_rect(middle - thick / 2, floor - tall, thick, tall, bar))
        if has_figures and bar.value:
            shapes.append(_text(middle, floor - tall - 9, bar.text, "middle", "muted"))
        if index % every == 0 and middle + 3 * len(bar.label) <= width:
            shapes.append(_text(middle, floor + 14, bar.label, "middle", "muted"))
    return panel(title, _svg(title, width, floor + 24, shapes))
