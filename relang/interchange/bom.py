"""A parts list as a relang model of the board."""

import re
import textwrap
from dataclasses import dataclass, field
from pathlib import PurePath

from relang.data.faults import TableError
from relang.diagnostics import Source, error, printable
from relang.interchange.bom_calls import (
    Call,
    UnreadableError,
    highest_power,
    model_call,
    text_literal,
)
from relang.interchange.bom_classes import Class, classify, is_no_part
from relang.interchange.bom_designators import identifier, prefix
from relang.interchange.bom_rows import Row, read_rows
from relang.interchange.names import Names
from relang.semantics.checker import check
from relang.syntax.formatter import format_source

_WIDTH = 96
_SETTINGS = {
    "in_production": "## How long the integrated circuits' types have been made. From 2 yr, "
    "their rates are halved.\nparam in_production = 0 yr",
    "t_part": "## Stands in where the list gives no temperature. Raise it if the board is hotter."
    "\nparam t_part = 85 degC",
    "t_junction": "## Stands in where the list gives no junction temperature. Raise it if one is "
    "hotter.\nparam t_junction = 125 degC",
    "power_fet": "## Parts count knows only the small switching FET. This is section 6.4's highest "
    "application\n## factor over that FET's.\nlet power_fet = 10 / 0.7",
}
_ASSUMED_MISSION = """\
# Assumed: ground mobile, the harshest environment on land. Ships and aircraft can be harsher.
# Change it here, or with `--set environment=GF`. A model that uses this file gives its own.
# The rates do not depend on the life.
mission service for 1 yr { environment = if given(environment) then environment else "GM" }
output environment_used = environment"""
_MICROCIRCUIT_CLASS = re.compile(r"(?i).*(gates|transistors|bits|elements|\d[km])")


@dataclass
class ImportedBoard:
    text: str = ""
    by_count: int = 0
    by_stress: int = 0
    left_out: int = 0
    """Rows that are only comments."""
    unsettled: list[str] = field(default_factory=list)
    """For each row that the user must settle: where it is, and why."""


def import_bom(
    data: bytes, name: str, *, environment: str | None = None, sheet: str | None = None
) -> ImportedBoard:
    if environment is not None:
        _check_environment(environment)
    board, names = ImportedBoard(), Names()
    paragraphs: list[str] = []
    members: dict[str, int] = {}
    settings: set[str] = set()
    for row in read_rows(data, name, sheet):
        prefixes = set(map(prefix, row.designators))
        if not row.left_out and not row.cells["class"] and is_no_part(prefixes, _words(row)):
            row.left_out = "No electrical part"
        if row.left_out:
            board.left_out += 1
            paragraphs.append(_comment("#", f"{row.left_out}, line {row.line}: {_described(row)}"))
            continue
        device = names.of(identifier(row.designators) if row.designators else f"Line_{row.line}")
        members[device] = row.count
        call = _call(row, prefixes)
        paragraphs.append(_device(device, row, call))
        settings |= call.settings if call else set()
        if row.problem or call is None:
            board.unsettled.append(printable(f"{name}:{row.line}: {device}: {row.problem}"))
        elif call.model == "parts_count":
            board.by_count += row.count
        else:
            board.by_stress += row.count
    if not members:
        raise TableError(name, "the list has no fitted electrical part")
    head = [
        _introduction(PurePath(name).name),
        *(text for key, text in _SETTINGS.items() if key in settings),
    ]
    text = "\n\n".join([*head, *paragraphs, _system(members), _ending(environment)]) + "\n"
    board.text = format_source(Source(name, text))
    return board


def _check_environment(environment: str) -> None:
    call = f'mil217.parts_count("fuse", environment = {text_literal(environment)})'
    for fault in check(Source("", f"use mil217\ndevice d = {call}\n"), None).diagnostics:
        raise error(f"--environment: {fault.message}", hint=fault.hint)


def _words(row: Row) -> str:
    return " | ".join(row.summary)


def _call(row: Row, prefixes: set[str]) -> Call | None:
    """Also where the row has another problem, so that the user has a line to start from."""
    if stated := row.cells["class"]:
        found = Class(stated, "microcircuit" if _MICROCIRCUIT_CLASS.fullmatch(stated) else "")
    else:
        found = classify(prefixes, _words(row), highest_power(row))
    if found.part is None:
        row.problem = row.problem or found.remarks[0]
        return None
    try:
        call = model_call(row, found.part, found)
    except UnreadableError as fault:
        row.problem = row.problem or str(fault)
        return None
    row.assumptions += [*found.remarks, *call.assumptions]
    return call


def _device(device: str, row: Row, call: Call | None) -> str:
    lines = []
    if row.assumptions:
        lines.append(_comment("#", f"Assumed: {'; '.join(row.assumptions)}."))
    if row.problem and call:
        lines.append(f"# Once settled: device {device} = {call}")
    lines.append(_comment("##", _described(row)))
    if row.problem:
        reason = text_literal(f"line {row.line} of the parts list: {row.problem}"[:300])
        return "\n".join([*lines, f"device {device} = unsettled({reason})"])
    return "\n".join([*lines, f"device {device} = {call}"])


def _described(row: Row) -> str:
    parts = ", ".join(row.designators) or row.cells["designator"]
    words = " | ".join(row.summary) or row.cells["note"] or row.cells["quantity"]
    return ": ".join(filter(None, (parts, words))) or f"Line {row.line}"


def _comment(mark: str, text: str) -> str:
    lines = textwrap.wrap(printable(" ".join(text.split())), _WIDTH, break_on_hyphens=False)
    return "\n".join(f"{mark} {line}" for line in lines)


def _introduction(name: str) -> str:
    return (
        _comment("##", f"The parts of {name}, by MIL-HDBK-217F Notice 2.")
        + "\n## The bare board and its solder joints are not in a parts list, and are not counted."
        + "\n\nuse mil217"
    )


def _system(members: dict[str, int]) -> str:
    terms = [name if count == 1 else f"{count} * {name}" for name, count in members.items()]
    return "system board = series(\n" + "".join(f"  {term},\n" for term in terms) + ")"


def _ending(environment: str | None) -> str:
    if environment is None:
        return _ASSUMED_MISSION
    return (
        "# Counts only when this file is the one being run. The rates do not depend on the life.\n"
        f"mission service for 1 yr {{ environment = {text_literal(environment)} }}"
    )
