"""A document as HTML with its styles and pictures inside."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from relang.diagnostics import printable
from relang.report.figures import rendered
from relang.report.review.document import (
    PLOT_WIDTH,
    Bar,
    Cell,
    Document,
    Items,
    Paragraph,
    Plot,
    Table,
    Text,
    spans,
)
from relang.report.review.layout import laid_out
from relang.report.review.shapes import SHADE_STEPS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHORT_CELL = 24
_LETTERS_A_LINE, _LINES_A_PAGE = 95, 33
# Matplotlib escapes every `<` in a text, so these match only its own markup.
_SVG_HEAD = re.compile(r'.*?<svg [^>]*(viewBox="[^"]*")[^>]*>', re.DOTALL)
_GROUP_ID = re.compile(r'<g id="[^"]*"')
_STYLE_SHEET = re.compile(r"<defs>\s*<style.*?</style>\s*</defs>", re.DOTALL)
_FONTS = re.compile(r"(<text [^>]*?)font-family: [^;\"]*;? ?")


def html(document: Document) -> str:
    environment = Environment(
        loader=PackageLoader("relang.report.review"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=_spelled_out,
    )
    environment.filters.update(kind=lambda item: type(item).__name__, spans=spans)
    environment.filters.update(svg=_svg, laid_out=laid_out, length_class=_length_class)
    template = environment.get_template("page.html")
    return template.render(
        document=document,
        is_crowded=_is_crowded(document),
        steps=[round(100 * step) for step in SHADE_STEPS],
    )


def _spelled_out(value: object) -> object:
    """Control characters could hide text or turn it round."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(re.sub(r"[\n\t]", " ", value))
    return value


def _length_class(cell: Text) -> str:
    """A short cell stays on one line, so that no number is broken."""
    return "whole" if _length(cell) <= _SHORT_CELL else "long"


def _length(cell: Cell) -> int:
    pieces = [] if isinstance(cell, Bar) else spans(cell)
    return sum(len(span if isinstance(span, str) else span.text) for span in pieces)


def _is_crowded(document: Document) -> bool:
    """Whether the first page needs smaller type to stay on one sheet, by a rough count of lines."""
    lengths = [len(document.lead), _length(document.detail)]
    for element in document.first_page:
        if isinstance(element, Table):
            lengths += [sum(map(_length, row)) for row in (element.header, *element.rows)]
        elif isinstance(element, Items):
            lengths += map(_length, element.items)
        else:
            lengths.append(_length(element.text) if isinstance(element, Paragraph) else 0)
    return sum(1 + length // _LETTERS_A_LINE for length in lengths) > _LINES_A_PAGE


def _svg(plot: Plot) -> Markup:
    from matplotlib import rcParams

    def draw(figure: Figure) -> None:
        # Letters stay letters, in the page's font. `rendered` puts the setting back.
        rcParams["svg.fonttype"] = "none"
        plot.draw(figure)

    svg = rendered(draw, "svg", (PLOT_WIDTH, plot.height)).decode()
    svg = _SVG_HEAD.sub(r"<svg \1>", svg, count=1)
    svg = _FONTS.sub(r"\1", _STYLE_SHEET.sub("", _GROUP_ID.sub("<g", svg)))
    return Markup(re.sub(r"\s*\n\s*", " ", svg))
