"""Lays a network out in columns, by the number of links from its start."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean

from relang.report.review.shapes import Piece
from relang.semantics.parts import END, START

_GUTTER = 44
_ROW_GAP = 30
_LANE = 8
_OFF_CENTRE = 8


def network(tiles: Sequence[Piece], links: Sequence[tuple[int, int]]) -> Piece:
    columns = _columns(len(tiles), links)
    pitch = max(each.height for each in tiles) + _ROW_GAP
    height = max(map(len, columns)) * pitch - _ROW_GAP
    whole = Piece(0, height, height // 2, height // 2)
    # The left, right, middle, column and row of each member, and of the two terminals.
    spots = {START: (0, 0, height // 2, -1, 0)}
    x = _GUTTER
    for number, column in enumerate(columns):
        width = max(tiles[member].width for member in column)
        for row, member in enumerate(column):
            tile = tiles[member]
            middle = height // 2 + (2 * row + 1 - len(column)) * pitch // 2
            whole.place(x + (width - tile.width) // 2, middle - tile.entry, tile)
            spots[member] = x, x + width, middle, number, row
        x += width + _GUTTER
    whole.width = x
    spots[END] = x, x, height // 2, len(columns), 0

    distinct = dict.fromkeys(link for link in links if link[0] != link[1])
    for source, target in distinct:
        is_two_way = (target, source) in distinct
        if not is_two_way or spots[source][3:] < spots[target][3:]:
            path = _path(whole, tiles, spots, source, target)
            whole.wire(path, "two-way" if is_two_way else "" if target == END else "one-way")
    return whole


def _path(
    whole: Piece,
    tiles: Sequence[Piece],
    spots: dict[int, tuple[int, int, int, int, int]],
    source: int,
    target: int,
) -> str:
    def edges(member: int) -> tuple[int, int]:
        left, right = spots[member][:2]
        inset = (right - left - tiles[member].width) // 2 if member >= 0 else 0
        return left + inset, right - inset

    (left, right, y, column, row), (to_left, to_right, to_y, to_column, to_row) = (
        spots[source],
        spots[target],
    )
    bend = _GUTTER // 2
    if to_column == column + 1:
        curve = f"C{right + bend} {y} {to_left - bend - 6} {to_y} {to_left - 6} {to_y}"
        return f"M{edges(source)[1]} {y}H{right}{curve}H{edges(target)[0]}"
    if to_column == column and abs(to_row - row) == 1:
        down = to_row - row
        start, end = y + down * tiles[source].height // 2, to_y - down * tiles[target].height // 2
        return f"M{(left + right) // 2} {start}V{end}"
    if to_column == column - 1 and min(source, target) >= 0:
        line = f"L{to_right + 6} {to_y + _OFF_CENTRE}"
        return f"M{edges(source)[0]} {y + _OFF_CENTRE}H{left}{line}H{edges(target)[1]}"
    # Any other link goes round beneath the members, in a lane of its own.
    whole.height += _LANE
    shift = 6 + whole.height // _LANE % 3 * 4
    out, back = (y, to_y) if min(source, target) < 0 else (y + _OFF_CENTRE, to_y + _OFF_CENTRE)
    lane = f"H{right + shift}V{whole.height + 2}H{to_left - shift - 4}V{back}"
    return f"M{edges(source)[1]} {out}{lane}H{edges(target)[0]}"


def _columns(count: int, links: Sequence[tuple[int, int]]) -> list[list[int]]:
    """In each, the members are ordered by where their links come from."""
    columns, previous, waiting = [], [START], list(range(count))
    while waiting:
        heights = {
            member: fmean(rows)
            for member in waiting
            if (rows := [previous.index(a) for a, b in links if b == member and a in previous])
        }
        previous = sorted(heights, key=heights.__getitem__) or waiting
        columns.append(previous)
        waiting = [member for member in waiting if member not in previous]
    return columns
