"""One self-contained HTML page: no scripts, and nothing fetched."""

import datetime as dt
from html import escape
from typing import Final, NamedTuple

from outcry.protocol.terms import SECOND
from outcry.records.report.figures import Report
from outcry.records.report.tables import MECHANISMS, Table, number, tables

_STYLE: Final = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #f5f6f8; margin: 0 }
main { max-width: 1040px; margin: auto; padding: 32px 24px }
h1 { margin: 0; font-size: 28px } h2 { font-size: 15px; margin: 0 0 10px }
p { color: #566072; margin: 4px 0 20px }
.row { display: grid; grid-template-columns: repeat(auto-fit, minmax(var(--least), 1fr)); gap: 0 16px }
section { background: #fff; border: 1px solid #dfe3ea; border-radius: 8px; padding: 16px 20px;
  margin-bottom: 16px; overflow-x: auto }
section b { display: block; font-size: 26px; font-weight: 600 }
section span { color: #566072; font-size: 13px }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: right; border-bottom: 1px solid #eceef3 }
.label { text-align: left }
th { color: #566072; font-size: 13px; font-weight: 500 }
svg { width: 100%; font-size: 13px } text { fill: #1c2430; dominant-baseline: middle }
rect { fill: #3573c4 } rect.under { fill: #d1693a } line { stroke: #1c2430 } line.zero { stroke: #b5bcc9 }
"""
_LEFT: Final = 130
_WIDTH: Final = 250
_ROW: Final = 26


class Bar(NamedTuple):
    label: str
    value: float
    text: str
    margin: float = 0.0  # half of a confidence interval


def chart(title: str, bars: list[Bar]) -> str:
    if not bars:
        return ""
    low = min(0.0, *(bar.value - bar.margin for bar in bars))
    span = max(0.0, *(bar.value + bar.margin for bar in bars)) - low or 1.0

    def x(value: float) -> float:
        return round(_LEFT + _WIDTH * (value - low) / span, 1)

    shapes = [f'<line class="zero" x1="{x(0)}" x2="{x(0)}" y1="0" y2="{_ROW * len(bars)}"/>']
    for row, bar in enumerate(bars):
        y, kind = _ROW * row + _ROW // 2, ' class="under"' if bar.value < 0 else ""
        left, width = x(min(0, bar.value)), abs(x(bar.value) - x(0))
        shapes += [
            f'<text x="{_LEFT - 10}" y="{y}" text-anchor="end">{escape(bar.label[:20])}</text>',
            f'<rect{kind} x="{left}" y="{y - 8}" width="{width:.1f}" height="16" rx="2"/>',
            f'<line x1="{x(bar.value - bar.margin)}" x2="{x(bar.value + bar.margin)}" y1="{y}" y2="{y}"/>',
            f'<text x="{_LEFT + _WIDTH + 85}" y="{y}" text-anchor="end">{escape(bar.text)}</text>',
        ]
    size = f"{_LEFT + _WIDTH + 90} {_ROW * len(bars)}"
    frame = f'<svg viewBox="0 0 {size}" role="img" aria-label="{escape(title)}">'
    return f"<section><h2>{escape(title)}</h2>{frame}{''.join(shapes)}</svg></section>"


def table(content: Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        kinds = [' class="label"'] * content.labels + [""] * len(cells)
        marked = (f"<{tag}{kind}>{escape(cell)}</{tag}>" for kind, cell in zip(kinds, cells, strict=False))
        return f"<tr>{''.join(marked)}</tr>"

    body = row(content.columns, "th") + "".join(row(cells, "td") for cells in content.rows)
    return f"<section><h2>{escape(content.title)}</h2><table>{body}</table></section>"


def side_by_side(sections: list[str], least: int = 420) -> str:
    return f'<div class="row" style="--least: min({least}px, 100%)">{"".join(sections)}</div>'


def document(title: str, subtitle: str, body: str) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>"
        f"<main><h1>{escape(title)}</h1><p>{escape(subtitle)}</p>{body}</main></html>\n"
    )


def report_body(report: Report) -> str:
    quality, outcomes = report.customers, report.customer_outcomes
    headlines = [
        (number(quality.improvement_cents, ".2f") + "¢", "customers' price improvement, a contract"),
        (number(quality.effective_over_quoted, ".0%"), "of the quoted spread paid"),
        (number(quality.seconds_to_fill, ".2f") + " s", "to fill"),
        (number(outcomes.stepped_up, ".1%"), "stepped up to in a flash"),
    ]
    rows = [
        (f"{each.class_} {MECHANISMS[via]}", q)
        for each in report.classes
        for via, q in each.mechanisms.items()
    ]
    makers = [(f"{each.class_} {maker.member}", maker) for each in report.classes for maker in each.makers]
    charts = [
        chart(
            "Price improvement, in cents a contract",
            [Bar(n, q.improvement_cents or 0, number(q.improvement_cents, ".2f")) for n, q in rows],
        ),
        chart(
            "Seconds to fill",
            [Bar(n, q.seconds_to_fill or 0, number(q.seconds_to_fill, ".2f")) for n, q in rows],
        ),
        chart("Market-makers' shares", [Bar(n, each.share, f"{each.share:.1%}") for n, each in makers]),
        chart(
            "Marked profit, in dollars", [Bar(n, each.profit, f"{each.profit:,.0f}") for n, each in makers]
        ),
    ]
    cards = [
        f"<section><b>{escape(figure)}</b><span>{escape(words)}</span></section>"
        for figure, words in headlines
    ]
    return (
        side_by_side(cards, 200)
        + side_by_side(charts)
        + "".join(table(each) for each in tables(report) if each.rows)
    )


def report_page(report: Report) -> str:
    start, end = (dt.datetime.fromtimestamp(each // SECOND, dt.UTC) for each in (report.start, report.end))
    subtitle = (
        f"{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S} UTC. Prices are against the NBBO at arrival."
    )
    return document("Execution quality", subtitle, report_body(report))
