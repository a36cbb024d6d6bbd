"""The manual holds together: its links lead somewhere, and it explains its acronyms."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
INDEX, GLOSSARY = ROOT / "docs/README.md", ROOT / "docs/glossary.md"
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])

ACRONYM = re.compile(r"\b(?:[A-Z]/[A-Z]|[A-Z]{2,}\d*)(?=s?\b)")
LINK = re.compile(r"\[([^\]]*)\]\(([^)\s]+)\)")
# Capitals that are only names: the examples' members and stocks, companies, a country, a file, a filing.
NAMES = re.compile(r"\b(?:MM\d|FB\d|XYZ|SPXW|AMD|EPYC|ORATS|US|README|SR-CBOE)\b")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def outside_blocks(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def prose(page):
    """The page without its code, the addresses of its links, and names in capitals."""
    text = re.sub(r"`[^`]*`", "", outside_blocks(page))
    return NAMES.sub("", LINK.sub(r"[\1](...)", text))


def links(page):
    """The file and the anchor of each relative link."""
    for _, target in LINK.findall(outside_blocks(page)):
        if "://" not in target:
            file, _, anchor = target.partition("#")
            yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)$", outside_blocks(page), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def acronyms_defined(text):
    return set(ACRONYM.findall(" ".join(re.findall(r"\*\*(.+?)\*\*", text))))


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        (file.name, anchor)
        for file, anchor in links(page)
        if not (file.exists() and (not anchor or anchor in anchors(file)))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    assert set(ROOT.glob("docs/*.md")) - {file for file, _ in links(INDEX)} == {INDEX}


@each_page
def test_every_acronym_is_in_the_glossary(page):
    assert set(ACRONYM.findall(prose(page))) - acronyms_defined(GLOSSARY.read_text()) == set()


@each_page
def test_a_trading_acronym_is_spelled_out_or_linked_where_a_page_first_uses_it(page):
    trading = acronyms_defined(GLOSSARY.read_text().split("\n## ")[1])
    assert {"HAL", "P/A", "NBBO"} <= trading
    text = re.sub(r"^#.*", "", prose(page), flags=re.M)
    explained = [*LINK.finditer(text), *re.finditer(rf"\({ACRONYM.pattern}\)", text)]
    first_uses = {use[0]: use.start() for use in reversed(list(ACRONYM.finditer(text))) if use[0] in trading}
    bare = [name for name, at in first_uses.items() if not any(x.start() <= at < x.end() for x in explained)]
    assert page == GLOSSARY or bare == []
