"""The frame and styles of a self-contained page, with no scripts and nothing fetched. Text is escaped."""

from html import escape
from typing import Final

from outcry.records.report.tables import Table
from outcry.records.text import printable

COLOURS: Final = 8  # --c0 and up
_SERIES: Final = "".join(f"svg .serie-{each} {{ --own: var(--c{each}) }}" for each in range(COLOURS))
_STYLE: Final = """
:root { color-scheme: light dark; --page: #f4f5f7; --paper: #fff; --ink: #19212e; --muted: #5b6678;
  --line: #e3e6ec; --c0: #2f6bc4; --c1: #1d9a86; --c2: #e2a12c; --c3: #8a63c9; --c4: #d5673b; --c5: #c2548f;
  --c6: #6f9a2f; --c7: #a9b2c1 }
@media (prefers-color-scheme: dark) { :root { --page: #10141b; --paper: #191f29; --ink: #e6eaf1;
  --muted: #9aa5b6; --line: #2a3240; --c0: #5b95ea; --c7: #596476 } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--page); margin: 0 }
header { background: #141c2b; color: #fff; border-bottom: 3px solid var(--c2) }
header > div, main { max-width: 1080px; margin: auto; padding: 28px 24px }
header small { color: var(--c2); font-weight: 600; letter-spacing: .14em; text-transform: uppercase }
header p { color: #b4bed0; margin: 2px 0 0 }
h1 { margin: 0; font-size: 30px; letter-spacing: -.01em }
h2 { font-size: 20px; margin: 24px 0 0 } h2:first-child { margin-top: 0 }
h2 + p { color: var(--muted); margin: 0 0 14px }
h3 { font-size: 14px; margin: 0 0 12px }
.row { display: grid; grid-template-columns: repeat(auto-fit, minmax(var(--least), 1fr)); gap: 0 16px }
section { background: var(--paper); border: 1px solid var(--line); border-radius: 10px; padding: 16px 20px;
  margin-bottom: 16px; overflow-x: auto; break-inside: avoid }
section b { display: block; font-size: 30px; font-weight: 600; letter-spacing: -.02em }
section span { color: var(--muted); font-size: 13px }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: right; white-space: nowrap; border-top: 1px solid var(--line) }
th { color: var(--muted); font-size: 13px; font-weight: 500; border: 0 }
.label { text-align: left } td:first-child { font-weight: 600 }
dl { display: grid; grid-template-columns: auto 1fr; gap: 6px 20px; margin: 0; font-size: 14px }
dt { font-weight: 600 } dd { margin: 0; color: var(--muted) }
svg { display: block; width: 100%; overflow: visible; font-size: 12px } svg.wide { min-width: 760px }
svg.narrow { max-width: 500px } svg text { fill: var(--ink) } svg .background { fill: none }
svg .axis.x text { text-anchor: middle } svg .axis.y text { text-anchor: end }
svg path { fill: none; stroke: var(--line) } svg .series .ci path { stroke: var(--ink); stroke-width: 1 }
svg .axis.x path, svg .horizontal-graph .axis path { stroke: none }
svg .series path { stroke: var(--own); stroke-width: 2; stroke-linejoin: round }
svg .series circle { fill: var(--own) }
section p, section code { display: block; margin: 8px 0 0; overflow-wrap: anywhere }
section code { font-size: 12px; color: var(--muted) }
svg:has(.ci) .axis.x .guides path { stroke: var(--muted); stroke-dasharray: 2 3 }
pre { font-size: 12px; overflow-x: auto } summary { cursor: pointer; overflow-wrap: anywhere }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin-top: 10px }
.legend i { display: inline-block; width: 9px; height: 9px; border-radius: 2px; margin-right: 5px }
@media (max-width: 500px) { header > div, main { padding: 20px 10px } section { padding: 12px }
  table, th { font-size: 12px } th, td { padding: 4px } th, td:first-child { white-space: normal } }
"""


def document(title: str, subtitle: str, body: str) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}{_SERIES}</style>"
        f"<header><div><small>Outcry</small><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></div></header>"
        f"<main>{body}</main></html>\n"
    )


def heading(title: str, words: str) -> str:
    return f"<h2>{escape(title)}</h2><p>{escape(words)}</p>"


def panel(title: str, markup: str) -> str:
    return f"<section><h3>{escape(title)}</h3>{markup}</section>"


def legend(colours: dict[str, int]) -> str:
    keys = (
        f'<span><i style="background: var(--c{colour})"></i>{escape(label)}</span>'
        for label, colour in colours.items()
    )
    return f'<div class="legend">{"".join(keys)}</div>'


def card(figure: str, words: str) -> str:
    return f"<section><b>{escape(figure)}</b><span>{escape(words)}</span></section>"


def side_by_side(sections: list[str], least: int = 420) -> str:
    return f'<div class="row" style="--least: min({least}px, 100%)">{"".join(sections)}</div>'


def table(content: Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        kinds = [' class="label"'] * content.labels + [""] * len(cells)
        marked = (f"<{tag}{kind}>{escape(cell)}</{tag}>" for kind, cell in zip(kinds, cells, strict=False))
        return f"<tr>{''.join(marked)}</tr>"

    body = row(content.columns, "th") + "".join(row(cells, "td") for cells in content.rows)
    notes = "".join(f"<code>{escape(printable(each))}</code>" for each in content.notes)
    return panel(content.title, f"<table>{body}</table>{notes}")


def paragraphs(title: str, texts: list[str]) -> str:
    return panel(title, "".join(f"<p>{escape(printable(each))}</p>" for each in texts))


def folded(title: str, summary: str, lines: list[str]) -> str:
    """The lines are shown, as they are, when the summary is clicked."""
    text = escape("\n".join(map(printable, lines)))
    return panel(
        title, f"<details><summary>{escape(printable(summary))}</summary><pre>{text}</pre></details>"
    )


def glossary(title: str, meanings: dict[str, str]) -> str:
    entries = (f"<dt>{escape(term)}</dt><dd>{escape(words)}</dd>" for term, words in meanings.items())
    return panel(title, f"<dl>{''.join(entries)}</dl>")
