"""Charts, drawn by pygal as inline SVG, each in a panel. One with nothing to show is the empty string."""

import math
from html import escape
from typing import Any, Final, NamedTuple
from xml.etree import ElementTree

from outcry.protocol.terms import SECOND
from outcry.records.report.markup import COLOURS, legend, panel
from outcry.records.report.tables import moment
from outcry.records.text import printable

GAIN: Final = 0
LOSS: Final = 4
_NARROW: Final = 420  # pixels, which a phone can show with little shrinking
_WIDE: Final = 1036
_ROW: Final = 26
_LETTER: Final = 7  # about
_LONGEST_LABEL: Final = 20


class Bar(NamedTuple):
    label: str
    value: float
    text: str
    margin: float = 0.0  # half of a confidence interval
    colour: int | None = None  # of the page's; by default, one for gains and one for losses


def sideways(title: str, bars: list[Bar]) -> str:
    """Bars that run sideways from zero, each with its figure after its label."""
    if not bars:
        return ""
    low = min(0.0, *(bar.value - bar.margin for bar in bars))
    high = max(0.0, *(bar.value + bar.margin for bar in bars))
    shows_zero = any(bar.margin for bar in bars)  # to see whether an interval reaches it
    return panel(
        title,
        _draw(
            "HorizontalBar",
            title,
            [[_point(bar) for bar in reversed(bars)]],  # pygal starts from the bottom
            height=_ROW * (len(bars) + shows_zero),
            x_labels=[f"{_short(bar.label)}: {bar.text}" for bar in reversed(bars)],
            range=(low, high if high > low else 1),
            y_labels=[0],
            show_x_labels=shows_zero,
        ),
    )


def stacked(title: str, rows: dict[str, list[Bar]]) -> str:
    """Each row's parts as shares of the row, with a legend. Parts with one label have one colour."""
    parts = {name: {bar.label: bar for bar in bars if bar.value > 0} for name, bars in reversed(rows.items())}
    parts = {name: row for name, row in parts.items() if row}
    if not parts:
        return ""
    shown = {label for row in parts.values() for label in row}
    colours = {bar.label: _colour(bar) for bars in rows.values() for bar in bars if bar.label in shown}

    def share(row: dict[str, Bar], label: str) -> dict[str, Any] | None:
        total = sum(bar.value for bar in row.values())
        return _point(row[label]) | {"value": row[label].value / total} if label in row else None

    svg = _draw(
        "HorizontalStackedBar",
        title,
        [[share(row, label) for row in parts.values()] for label in colours],
        height=_ROW * len(parts),
        x_labels=list(map(_short, parts)),
        y_labels=[0],
        show_x_labels=False,
    )
    return panel(title, svg + legend(colours))


def upright(title: str, bars: list[Bar], is_wide: bool = False) -> str:
    """Upright bars of counts, with as many labels as fit. A wide chart has a scale for its figures."""
    if not any(bar.value > 0 for bar in bars):
        return ""
    width = _WIDE if is_wide else _NARROW
    room = _LETTER * sum(len(bar.label) + 2 for bar in bars)
    svg = _draw(
        "Bar",
        title,
        [[_point(bar) for bar in bars]],
        width=width,
        height=160,
        x_labels=[_short(bar.label) for bar in bars],
        x_labels_major_every=math.ceil(room / width),
        show_minor_x_labels=False,
        value_formatter="{:,.0f}".format,
        show_y_labels=is_wide,
        print_values=not is_wide,
        print_values_position="top",
        print_zeroes=False,
        min_scale=2,
        max_scale=4,
        order_min=0,
        margin_top=8,
        margin_right=24 if is_wide else 0,
    )
    return panel(title, svg)


def lines(title: str, labels: list[str], values: dict[str, list[float]]) -> str:
    """A line for each name, with a value at each label."""
    return _lines("Line", title, values, list(values.values()), x_labels=labels, dots_size=3)


def over_time(title: str, times: list[int], values: dict[str, list[float]]) -> str:
    """A line for each name, with a value at each time."""
    if len(set(times)) < 2:
        return ""
    span = times[-1] - times[0]
    form = "%H:%M:%S" if span < 3600 * SECOND else "%H:%M" if span < 86_400 * SECOND else "%m-%d %H:%M"
    ticks = [span * step // 3 for step in range(4)]
    labels = [{"value": tick, "label": f"{moment(times[0] + tick):{form}}"} for tick in ticks]
    points = [[(time - times[0], y) for time, y in zip(times, each, strict=True)] for each in values.values()]
    return _lines("XY", title, values, points, x_labels=labels, show_dots=False)


def _lines(
    kind: str, title: str, values: dict[str, list[float]], series: list[list[Any]], **options: object
) -> str:
    if not any(map(any, values.values())):
        return ""
    svg = _draw(
        kind, title, series, _NARROW, height=190, include_x_axis=True, min_scale=3, max_scale=6, margin_top=8,
        margin_right=30, value_formatter=lambda value: f"{value:z,.10g}", **options,
    )  # fmt: skip
    return panel(title, svg + legend({_short(name): place % COLOURS for place, name in enumerate(values)}))


def _short(label: str) -> str:
    label = printable(label)
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _colour(bar: Bar) -> int:
    return bar.colour % COLOURS if bar.colour is not None else LOSS if bar.value < 0 else GAIN


def _point(bar: Bar) -> dict[str, Any]:
    point = {
        "value": bar.value,
        "tooltip": printable(f"{bar.label}: {bar.text}"),
        "style": f"fill: var(--c{_colour(bar)})",
    }
    interval = {"low": bar.value - bar.margin, "high": bar.value + bar.margin}
    return point | {"ci": interval} if bar.margin else point


def _draw(kind: str, title: str, series: list[list[Any]], width: int = _NARROW, **options: object) -> str:
    """`kind` and `options` are pygal's. The page styles the result, so that it follows dark mode."""
    import pygal  # here, so that only a page waits for it

    chart = getattr(pygal, kind)(
        width=width,
        style=pygal.style.Style(label_font_size=12),
        margin=0,
        show_legend=False,
        truncate_label=-1,
        no_prefix=True,
        **options,
    )
    for values in series:
        chart.add("", values)
    # Only the drawing is kept: the rest is pygal's script, styles and address.
    drawing = ElementTree.fromstring(chart.render()).findall("{*}g")[0]
    for element in drawing.iter():
        element.tag = element.tag.rpartition("}")[2]
        element[:] = [each for each in element if not each.tag.endswith("desc")]
    size = f'class="{"wide" if width > _NARROW else "narrow"}" viewBox="0 0 {width} {chart.config.height}"'
    shapes = ElementTree.tostring(drawing, "unicode")
    return f'<svg {size} role="img" aria-label="{escape(title)}">{shapes}</svg>'
