"""What a report is made of. It holds no markup: each layout escapes every string itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from relang.analysis.review_diagram import Box

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone: TypeAlias = Literal["pass", "fail", "plain"]


class Styled(NamedTuple):
    style: Literal["code", "strong", "quiet", "pass", "fail"]
    text: str


@dataclass(frozen=True)
class Bar:
    """Stretches of a cell's width, from 0 to 1."""

    stretches: Sequence[tuple[float, float, Literal["share", "down", "up"]]]
    mark: float | None = None
    """Where a line crosses the cell: a limit, or the nominal value."""


Text: TypeAlias = str | Styled | list[str | Styled]
Cell: TypeAlias = Text | Bar


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: Text
    is_note: bool = False
    is_key: bool = False
    """Whether it explains colours or lines, which Markdown does not have."""


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]
    is_numbered: bool = False


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    right: Sequence[int] = ()
    is_dense: bool = False


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[[Figure], None]
    height: float
    """In inches."""


@dataclass(frozen=True)
class Drawing:
    box: Box


Element: TypeAlias = Heading | Paragraph | Items | Table | Plot | Drawing
PLOT_WIDTH = 8.4


class Section(NamedTuple):
    title: str
    elements: Sequence[Element]


@dataclass(frozen=True)
class Document:
    title: str
    lead: str
    tone: Tone
    verdict: str
    detail: Text
    first_page: Sequence[Element]
    sections: Sequence[Section]
    footer: str


def code(text: str) -> Styled:
    return Styled("code", text)


def quiet(text: str) -> Styled:
    return Styled("quiet", text)


def note(*parts: str | Styled) -> Paragraph:
    return Paragraph(list(parts), is_note=True)


def key(text: str) -> Paragraph:
    return Paragraph(text, is_note=True, is_key=True)


def share_bar(share: float, mark: float | None = None) -> Bar:
    return Bar([(0.0, min(max(share, 0.0), 1.0), "share")], mark)


def spans(text: Text) -> list[str | Styled]:
    return text if isinstance(text, list) else [text]
