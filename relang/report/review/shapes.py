"""The pieces of a drawn block diagram, and its simplest one: a box."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from relang import display
from relang.analysis.review_diagram import Box
from relang.diagnostics import display_width
from relang.report.plain import counted
from relang.report.wording import share_text

SHADE_STEPS = (0.01, 0.05, 0.15, 0.4)
LETTER = 7.3
"""The width of a letter of a name, which is set in a fixed-width font."""
SMALL_LETTER = 6.2
_LONGEST_NAME = 22
_STACK = 3


class Shape(NamedTuple):
    tag: str
    attributes: dict[str, str | int]
    text: str = ""
    """What a text shows, or a rectangle's tooltip."""


@dataclass
class Piece:
    """Wires join it on the left at the height `entry`, and on the right at `exit`."""

    width: int = 0
    height: int = 0
    entry: int = 0
    exit: int = 0
    shapes: list[Shape] = field(default_factory=list)
    children: list[tuple[int, int, Piece]] = field(default_factory=list)

    def wire(self, path: str, style: str = "") -> None:
        self.shapes.append(Shape("path", {"class": f"wire {style}".strip(), "d": path}))

    def rect(self, x: int, y: int, width: int, height: int, style: str, tip: str = "") -> None:
        place: dict[str, str | int] = {"x": x, "y": y, "width": width, "height": height}
        self.shapes.append(Shape("rect", {"class": style, **place, "rx": 5}, tip))

    def text(self, x: int, y: int, text: str, style: str) -> None:
        self.shapes.append(Shape("text", {"class": style, "x": x, "y": y}, text))

    def place(self, x: int, y: int, child: Piece) -> None:
        self.children.append((x, y, child))


def tile(
    box: Box, detail: str | None = None, is_stack: bool | None = None, least_width: int = 0
) -> Piece:
    """`detail` replaces the line under the name."""
    name = shortened(title(box))
    if detail is None:
        detail = "  ·  ".join(filter(None, [f"×{box.copies:,}" * (box.copies != 1), share(box)]))
    lines = [line for line in (detail, remark(box)) if line]
    widths = [LETTER * display_width(name), *(SMALL_LETTER * len(line) for line in lines)]
    width, height = max(round(max(64, *widths)) + 18, least_width), 26 + 14 * len(lines)
    is_stack = box.copies > 1 if is_stack is None else is_stack
    behind = 2 * _STACK * is_stack
    middle = behind + height // 2
    piece = Piece(width + behind, height + behind, middle, middle)
    shade = "unshaded" if box.share is None else f"s{bisect_right(SHADE_STEPS, box.share)}"
    style = " ".join(["box", shade, *["rest"] * (box.kind == "rest"), *["shared"] * box.is_shared])
    for offset in range(behind, -1, -_STACK):
        piece.rect(offset, behind - offset, width, height, style, "" if offset else title(box))
    piece.text(width // 2, behind + 17, name, f"name {shade}")
    for number, line in enumerate(lines):
        piece.text(width // 2, behind + 32 + 14 * number, line, f"detail {shade}")
    return piece


def title(box: Box) -> str:
    return f"{box.size:,} more" if box.kind == "rest" else box.name


def share(box: Box) -> str:
    return "" if box.share is None else share_text(box.share) + " †" * box.counts_others


def remark(box: Box) -> str:
    return ", ".join(filter(None, [arrangement(box), "shared" * box.is_shared]))


def arrangement(box: Box) -> str:
    if box.kind in ("device", "rest"):
        return ""
    if box.kind == "kofn":
        return f"{box.k:,} of {box.size:,} needed"
    return f"{box.kind} of {box.size:,}" if box.size > 1 else counted(box.size, "member")


def standby_settings(box: Box) -> str:
    given = {"switch": box.switch, "dormant": box.dormant}
    return ", ".join(f"{k} {display.percent(v, 6)}" for k, v in given.items() if v is not None)


def common_cause(box: Box) -> str:
    return "" if box.beta is None else f"common cause, β = {display.percent(box.beta)}"


def shortened(name: str, most: int = _LONGEST_NAME) -> str:
    """The end of a name tells most, so the middle goes."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2 - 2]}…{name[-most // 2 - 1 :]}"
