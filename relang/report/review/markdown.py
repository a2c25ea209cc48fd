"""A document as Markdown. Its plots are data addresses at the end, out of the reader's way."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Iterator

from relang.analysis.review_diagram import Box
from relang.report.figures import rendered
from relang.report.markdown import escaped
from relang.report.review import shapes
from relang.report.review.document import (
    PLOT_WIDTH,
    Bar,
    Cell,
    Document,
    Drawing,
    Element,
    Heading,
    Items,
    Paragraph,
    Plot,
    Styled,
    Table,
    Text,
    code,
    spans,
)
from relang.semantics.parts import END, START

_BAR_WIDTH = 16
_BAR_MARKS = {"share": "█", "down": "░", "up": "█"}
_PLAIN_CODE = re.compile(r"[\w .,;()%*^/=+±~-]+")
_OPENS_A_BLOCK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])")


def markdown(document: Document) -> str:
    plots: list[Plot] = []
    blocks = [f"# Reliability review: {escaped(document.title)}", _line(document.lead)]
    blocks.append(f"> **{escaped(document.verdict)}.** {_inline(document.detail)}")
    blocks += [_element(element, plots, "##") for element in document.first_page]
    for section in document.sections:
        blocks.append(f"## {section.title}")
        blocks += [_element(element, plots, "###") for element in section.elements]
    for number, plot in enumerate(plots, 1):
        image = b64encode(rendered(plot.draw, "png", (PLOT_WIDTH, plot.height))).decode()
        blocks.append(f"[figure {number}]: data:image/png;base64,{image}")
    return "\n\n".join(filter(None, blocks)) + "\n"


def _element(element: Element, plots: list[Plot], heading: str) -> str:
    match element:
        case Heading():
            return f"{heading} {escaped(element.text)}"
        case Paragraph():
            return "" if element.is_key else _line(element.text)
        case Items():
            return "\n".join(
                f"{f'{number}.' if element.is_numbered else '-'} {_line(item)}"
                for number, item in enumerate(element.items, 1)
            )
        case Table():
            rule = ["---:" if n in element.right else "---" for n in range(len(element.header))]
            header, *body = ([*map(_cell, row)] for row in (element.header, *element.rows))
            return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *body))
        case Plot():
            plots.append(element)
            return f"![{escaped(element.title)}][figure {len(plots)}]"
        case Drawing():
            return "\n".join(_outline(element.box, ""))


def _outline(box: Box, indent: str) -> Iterator[str]:
    """A diagram as nested lists, which every viewer shows."""
    facts = [shapes.remark(box), shapes.standby_settings(box), shapes.common_cause(box)]
    said = ", ".join(filter(None, [*facts, shapes.share(box)]))
    copies = f"{box.copies:,} × " * (box.copies != 1)
    yield f"{indent}- {_line([copies, code(shapes.title(box)), f': {said}' * bool(said)])}"
    for member in box.members:
        yield from _outline(member, indent + "  ")
    if box.links:
        names = {START: "start", END: "end"} | {n: m.name for n, m in enumerate(box.members)}
        yield f"{indent}  - links: " + escaped(
            "; ".join(f"{names[a]} → {names[b]}" for a, b in box.links)
        )


def _cell(cell: Cell) -> str:
    if not isinstance(cell, Bar):
        return _inline(cell)
    marks = ["·"] * _BAR_WIDTH
    for start, end, kind in cell.stretches:
        low, high = sorted(round(_BAR_WIDTH * place) for place in (start, end))
        marks[low:high] = _BAR_MARKS[kind] * (high - low)
    return f"`{''.join(marks)}`"


def _line(text: Text) -> str:
    return _OPENS_A_BLOCK.sub(r"\1\\\2", _inline(text))


def _inline(text: Text) -> str:
    return "".join(map(_span, spans(text))).strip()


def _span(span: str | Styled) -> str:
    style, text = span if isinstance(span, Styled) else ("quiet", span)
    if not text.strip():
        return " " * bool(text)
    if style == "code" and _PLAIN_CODE.fullmatch(text):
        return f"`{text}`"
    marks = "**" * (style in ("strong", "fail"))
    return " " * text[0].isspace() + marks + escaped(text) + marks + " " * text[-1].isspace()
