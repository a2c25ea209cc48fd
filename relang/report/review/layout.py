"""Lays a block diagram out to the width of a page: series wrap, and branches stack."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from relang.analysis.review_diagram import Box
from relang.report.review import shapes
from relang.report.review.network_layout import network
from relang.report.review.shapes import SMALL_LETTER, Piece, tile

PAGE_WIDTH = 780
_GAP = 16
_ROW_GAP = 22
_BRANCH_GAP = 8
_PADDING = 10
_TITLE = 24
_TERMINAL = 16
_COPIES_DRAWN = 4


def laid_out(box: Box) -> Piece:
    """A whole sheet, between its two terminals."""
    inner = _inside(box, PAGE_WIDTH - 2 * _TERMINAL)
    top = 20 if (remark := _remark(box)) else 2
    piece = Piece(inner.width + 2 * _TERMINAL, inner.height + top + 3)
    piece.place(_TERMINAL, top, inner)
    piece.wire(f"M4 {top + inner.entry}H{_TERMINAL}")
    piece.wire(f"M{_TERMINAL + inner.width} {top + inner.exit}H{piece.width - 4}")
    piece.rect(0, top + inner.entry - 4, 8, 8, "terminal")
    piece.rect(piece.width - 8, top + inner.exit - 4, 8, 8, "terminal")
    if remark:
        piece.text(0, 11, remark, "caption")
        piece.width = max(piece.width, round(SMALL_LETTER * len(remark)))
    return piece


def _remark(box: Box) -> str:
    """What the wires do not show."""
    if box.kind == "standby":
        return ", ".join(filter(None, ["standby", shapes.standby_settings(box)]))
    if box.kind == "network" and not box.links:
        return f"network of {box.size:,} members, too large for its links to be drawn"
    return ""


def _member(box: Box, room: int, detail: str | None = None) -> Piece:
    if not box.members:
        return tile(box, detail, None if detail is None else False)
    inner = _inside(box, room - 2 * _PADDING)
    count = f"×{box.copies:,}" * (box.copies != 1)
    facts = [count, shapes.share(box)] if detail is None else [detail]
    is_named = not box.name.startswith("line ")
    remarks = ["shared" * box.is_shared, _remark(box)]
    if not (is_named or count or any(remarks)):
        return inner
    caption = "  ·  ".join(filter(None, [shapes.shortened(box.name) * is_named, *facts, *remarks]))
    piece = _framed(inner, caption, "frame")
    if box.copies > 1 and detail is None:
        piece.shapes[:0] = _framed_behind(piece)
    return piece


def _framed(inner: Piece, caption: str, style: str) -> Piece:
    width = max(inner.width, round(SMALL_LETTER * len(caption))) + 2 * _PADDING
    height, left = inner.height + _TITLE + _PADDING, (width - inner.width) // 2
    piece = Piece(width, height, _TITLE + inner.entry, _TITLE + inner.exit)
    piece.rect(0, 0, width, height, style)
    piece.text(_PADDING, 16, caption, f"caption {style}")
    piece.wire(f"M0 {piece.entry}H{left}M{left + inner.width} {piece.exit}H{width}")
    piece.place(left, _TITLE, inner)
    return piece


def _framed_behind(piece: Piece) -> list[shapes.Shape]:
    behind = Piece()
    for offset in (6, 3):
        behind.rect(offset, offset, piece.width, piece.height, "frame")
    behind.wire(f"M{piece.width} {piece.exit}h6")
    piece.width, piece.height = piece.width + 6, piece.height + 6
    return behind.shapes


def _inside(box: Box, room: int) -> Piece:
    if box.kind == "network" and box.links:
        return network([tile(member) for member in box.members], box.links)
    if box.kind == "network":
        return _framed(
            _rows([*map(tile, box.members)], room - 2 * _PADDING, is_wired=False),
            "its largest contributors",
            "frame",
        )
    if box.kind == "series":
        return _rows([_in_series(member, room - 2 * _PADDING) for member in box.members], room)
    return _branches(box, room)


def _in_series(box: Box, room: int) -> Piece:
    if box.beta is None:
        return _member(box, room)
    return _framed(_member(box, room - 2 * _PADDING), shapes.common_cause(box), "cause")


def _rows(pieces: Sequence[Piece], room: int, is_wired: bool = True) -> Piece:
    rows: list[list[Piece]] = [[]]
    fits = sum(each.width + _GAP for each in pieces) - _GAP <= room
    margin = 0 if fits else _PADDING
    for each in pieces:
        if rows[-1] and sum(p.width + _GAP for p in rows[-1]) + each.width > room - 2 * margin:
            rows.append([])
        rows[-1].append(each)
    width = max(0, *(sum(p.width + _GAP for p in row) - _GAP for row in rows)) + 2 * margin
    whole, top, path = Piece(width), 0, ""
    for row in rows:
        # The wire runs level from each piece's exit to the next one's entry.
        tops, level = [], 0
        for each in row:
            tops.append(level - each.entry)
            level += each.exit - each.entry
        entry, x = top - min(tops, default=0), margin
        if path:
            path += f"h{_PADDING}V{top - _ROW_GAP // 2}H0V{entry}"
        else:
            whole.entry, path = entry, f"M0 {entry}"
        for each, offset in zip(row, tops, strict=True):
            whole.place(x, entry + offset, each)
            path += f"H{x}M{x + each.width} {entry + offset + each.exit}"
            whole.height = max(whole.height, entry + offset + each.height)
            x += each.width + _GAP
        whole.exit, top = entry + level, whole.height + (_ROW_GAP if is_wired else _BRANCH_GAP)
    if is_wired:
        whole.wire(f"{path}H{width}")
    else:
        whole.entry = whole.exit = whole.height // 2
    return whole


def _branches(box: Box, room: int) -> Piece:
    vote = f"{box.k:,} of {box.size:,}" if box.kind == "kofn" else ""
    vote_width = round(SMALL_LETTER * len(vote)) + 14 if vote else 0
    rail = _GAP + _PADDING * any(member.beta is not None for member in box.members)
    groups = [(each, _copies(each, room - 2 * rail - vote_width)) for each in box.members]
    captions = [round(SMALL_LETTER * len(shapes.common_cause(each))) for each in box.members]
    inner = max([0, *captions, *(piece.width for _, pieces in groups for piece in pieces)])
    whole, top, right = Piece(inner + 2 * rail + vote_width), 0, inner + 2 * rail
    entries, exits = [], []
    for member, pieces in groups:
        first, top = top, top + _TITLE * (member.beta is not None)
        for piece in pieces:
            left = rail + (inner - piece.width) // 2
            whole.place(left, top, piece)
            entries.append(top + piece.entry)
            exits.append(top + piece.exit)
            waits = box.kind == "standby" and len(entries) > 1
            whole.wire(f"M0 {entries[-1]}H{left}", "waiting" * waits)
            whole.wire(f"M{left + piece.width} {exits[-1]}H{right}")
            top += piece.height + _BRANCH_GAP
        if member.beta is not None:
            whole.rect(rail - _PADDING, first, inner + 2 * _PADDING, top - first, "cause")
            whole.text(rail, first + 16, shapes.common_cause(member), "caption cause")
            top += _BRANCH_GAP
    if not entries:
        return whole
    whole.height = top - _BRANCH_GAP
    is_standby = box.kind == "standby"
    whole.entry = entries[0] if is_standby else (entries[0] + entries[-1]) // 2
    whole.exit = exits[0] if is_standby else (exits[0] + exits[-1]) // 2
    whole.wire(f"M0 {entries[0]}V{entries[-1]}", "waiting" * is_standby)
    whole.wire(f"M{right} {exits[0]}V{exits[-1]}")
    if vote:
        whole.wire(f"M{right} {whole.exit}H{whole.width}")
        whole.rect(right + 6, whole.exit - 10, vote_width - 6, 20, "vote")
        whole.text(right + 3 + vote_width // 2, whole.exit + 4, vote, "detail")
    return whole


def _copies(box: Box, room: int) -> list[Piece]:
    """A branch for each copy. Only the first is opened, and the last may stand for many."""
    if box.copies == 1:
        return [_member(box, room)]
    whole = f"{shapes.share(box)} for {'both' if box.copies == 2 else f'all {box.copies:,}'}"
    pieces = [_member(box, room, "copy 1" if box.share is None else whole)]
    folded = replace(box, members=())
    drawn = box.copies if box.copies <= _COPIES_DRAWN else _COPIES_DRAWN - 1
    for number in range(2, drawn + 1):
        is_stack = number == drawn < box.copies
        detail = f"copies {number} to {box.copies:,}" if is_stack else f"copy {number}"
        pieces.append(tile(folded, detail, is_stack, 0 if box.members else pieces[0].width))
    return pieces
