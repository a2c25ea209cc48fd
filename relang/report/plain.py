"""Aligned columns for a terminal."""

from __future__ import annotations

from collections.abc import Sequence

from relang.diagnostics import display_width, printable


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = (), indent: int = 2) -> list[str]:
    """Lines of a table; the columns numbered in `right` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]

    def padded(number: int, cell: str) -> str:
        gap = " " * (widths[number] - display_width(cell))
        return gap + cell if number in right else cell + gap

    return [(" " * indent + "  ".join(map(padded, range(len(row)), row))).rstrip() for row in cells]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
