"""The sections that put a review on record: departures, the model's notes, methods and files."""

from __future__ import annotations

from collections.abc import Iterator

from relang.analysis.review import Review
from relang.report.review import phrases
from relang.report.review.document import (
    Cell,
    Element,
    Heading,
    Items,
    Paragraph,
    Table,
    code,
    note,
    quiet,
)
from relang.semantics.graph import Param
from relang.semantics.model import Named
from relang.semantics.parts import Block, Device
from relang.version import VERSION

_MOST_ROWS = 100
_METHODS = (
    "The structure is solved exactly, with no rare-event approximation. Parts fail independently, "
    "but for declared common causes and standbys. Only availability allows for repair.",
    "Where conditions vary, the hazard is averaged, never the input. Integrals over time, over "
    "spreads and through standbys are adaptive, to a relative error of 1e-6.",
    "A mean rate is −ln R over the life. One FIT is one failure in 1e9 h, and a year is 8760 h.",
    "A share is the part of the system’s cumulative hazard that a mode adds as all hazards grow "
    "in step from zero. It is taken at the end of life, or without a life at B10.",
    "The results are those of the model: they are no better than its data, and leave out every "
    "cause of failure that it leaves out.",
)


def departures(review: Review) -> Iterator[Element]:
    overrides = {
        (row.chain.name, link.name): link
        for row in review.parts
        for link in row.chain.links
        if link.overridden
    }
    rows: list[list[Cell]]
    if review.changes:
        yield Heading("Inputs changed from the file")
        rows = [[code(c.address), c.written or "a formula", c.value] for c in review.changes]
        yield Table(["Input", "In the file", "In this report"], rows, (1, 2))
    if overrides:
        yield Heading("Overridden factors")
        rows = [
            [code(device), name, code(phrases.clipped(link.formula)), link.value.text()]
            for (device, name), link in list(overrides.items())[:_MOST_ROWS]
        ]
        yield Table(["Device", "Factor", "The model has", "Used instead"], rows, [3])
        yield from phrases.left_out(len(overrides) - _MOST_ROWS, "overrides", "relang eval --csv")
    if review.remarks:
        yield Heading("Warnings")
        rows = [[code(r.place), phrases.message(r.message)] for r in review.remarks[:_MOST_ROWS]]
        yield Table(["Place", "Warning"], rows)
        yield from phrases.left_out(
            len(review.remarks) - _MOST_ROWS, "warnings", "relang eval --json"
        )
    if not (review.changes or overrides or review.remarks):
        yield Paragraph(
            "No input was changed from the file, no factor is overridden, and there is no warning."
        )


def notes(review: Review, lead: str) -> Iterator[Element]:
    """`lead` is what the first page has shown of the file's own text."""
    model = review.model
    texts = paragraphs(model.doc)
    yield from (Paragraph(text) for text in texts if text != lead)
    values = [v for v in model.values.values() if v.doc or isinstance(v.node, Param)]
    documented: list[Block | Device | Named] = [
        *model.blocks.values(),
        *model.devices.values(),
        *model.outputs,
    ]
    rows: list[list[Cell]] = [
        [code(each.name), code(phrases.clipped(each.expression.text)), each.doc]
        for each in values[:_MOST_ROWS]
    ]
    if rows:
        yield Table(["Value", "As written", "Note"], rows, is_dense=True)
    said = [(each.name or "", each.doc) for each in documented if each.doc]
    said = [(each.text, each.doc) for each in model.requirements if each.doc] + said
    if said:
        rows = [[code(phrases.clipped(name)), doc] for name, doc in said[:_MOST_ROWS]]
        yield Table(["Declaration", "Note"], rows, is_dense=True)
    if rest := len(values[_MOST_ROWS:]) + len(said[_MOST_ROWS:]):
        yield note(f"Not shown: {rest:,} more, which are in the model’s files.")


def methods(review: Review) -> Iterator[Element]:
    yield Items(_METHODS)
    yield Heading(f"Made by relang {VERSION} from these files")
    rows: list[list[Cell]] = [
        [[each.name, *[quiet(" library")] * each.is_library], code(each.sha256)]
        for each in review.files
    ]
    yield Table(["File", "SHA-256"], rows, is_dense=True)


def paragraphs(doc: str) -> list[str]:
    return [" ".join(text.split()) for text in doc.split("\n\n") if text.strip()]
