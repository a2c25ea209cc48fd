"""Every relative link in the README and the docs leads to a file, and to a heading in it."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


@cache
def anchors(page):
    """As GitHub makes them from the headings."""
    parsed = tokens(page)
    headings = [parsed[at + 1] for at, token in enumerate(parsed) if token.type == "heading_open"]
    titles = ["".join(piece.content for piece in heading.children) for heading in headings]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def resolves(page, link):
    target = page.parent / link.path if link.path else page
    return target.exists() and (not link.fragment or link.fragment in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_links_on_a_page_resolve(page):
    pieces = [piece for token in tokens(page) for piece in token.children or ()]
    written = {piece.attrs.get("href") or piece.attrs.get("src") for piece in pieces} - {None}
    relative = [link for link in map(urlsplit, sorted(written)) if not link.scheme]
    assert [link.geturl() for link in relative if not resolves(page, link)] == []
