"""Options and output that the commands share. A command just lets a `RelangError` rise."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, TextIO

import typer

from relang.diagnostics import Diagnostic, error
from relang.files import read_start, write_atomically

REQUIREMENT_FAILS = 1
WRONG_INPUT = 2

_MOST_DIAGNOSTICS = 50
_SEVERITY = re.compile(r"(?<=: )(error|warning|note)(?=: )")
_VERDICT = re.compile(r"^(  )(pass|FAIL)(?=  )", re.MULTILINE)
_COLOURS = {"error": "1;31", "FAIL": "1;31", "warning": "1;33", "note": "1", "pass": "32"}

ModelFile = Annotated[Path, typer.Argument(metavar="FILE", help="The model, a .rel file.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="ADDRESS=VALUE", help='Change an input: --set "v_dc=1100 V".'),
]
MissionOption = Annotated[
    str | None, typer.Option("--mission", metavar="NAME", help="Only this mission.")
]
OfOption = Annotated[
    list[str] | None,
    typer.Option(
        "--of", metavar="NAME", help="An output, a part (its rate), or a measure like mttf(part)."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
CsvOption = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
MaxNodesOption = Annotated[
    int | None,
    typer.Option("--max-nodes", min=1, metavar="N", help="Node budget of each decision diagram."),
]


def changes(
    settings: Sequence[str] | None, option: str = "--set", example: str = "v_dc=1100 V"
) -> dict[str, str]:
    """Options of the form ADDRESS=VALUE, as the Python API takes them."""
    found: dict[str, str] = {}
    for setting in settings or ():
        address, equals, value = (part.strip() for part in setting.partition("="))
        if not (address and equals and value):
            raise error(
                f"{option} takes ADDRESS=VALUE, not `{setting}`", hint=f'write {option} "{example}"'
            )
        if address in found:
            raise error(f"`{address}` is given twice to {option}")
        found[address] = value
    return found


def at_most_one(**flags: object) -> None:
    given = [f"--{name}" for name, value in flags.items() if value]
    if len(given) > 1:
        raise error(f"choose one of {' and '.join(given)}")


def show(text: str) -> None:
    """Prints a result. On a terminal, the verdicts of requirements are coloured."""
    if _takes_colour(sys.stdout):
        text = _VERDICT.sub(lambda match: match[1] + _coloured(match[2]), text)
    sys.stdout.write(text)


def show_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    listed = list(diagnostics)
    if len(listed) > _MOST_DIAGNOSTICS:
        listed.sort(key=lambda diagnostic: diagnostic.severity != "error")
    for diagnostic in listed[:_MOST_DIAGNOSTICS]:
        text = str(diagnostic)
        if _takes_colour(sys.stderr):
            text = _SEVERITY.sub(lambda match: _coloured(match[1]), text, count=1)
        print(text, file=sys.stderr)
    if rest := listed[_MOST_DIAGNOSTICS:]:
        kinds = " and ".join(sorted({f"{diagnostic.severity}s" for diagnostic in rest}))
        print(f"relang: {len(rest):,} more {kinds} are not shown", file=sys.stderr)


def read_input(file: Path, most_bytes: int) -> bytes:
    data = read_start(file, most_bytes + 1, str(file))
    if len(data) > most_bytes:
        raise error(f"{file} is larger than the {most_bytes // 2**20} MiB that can be read")
    return data


def write_output(path: Path, content: str | bytes, keep: Iterable[Path] = ()) -> None:
    """Writes a file whole or not at all, and never over one of the input files in `keep`."""
    try:
        if path.exists() and any(each.exists() and path.samefile(each) for each in keep):
            raise error(f"{path} is an input of this command, so it is not written over")
        write_atomically(path, content.encode() if isinstance(content, str) else content)
    except OSError as problem:
        raise error(f"cannot write {path}: {problem.strerror or problem}") from None


def _takes_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _coloured(word: str) -> str:
    return f"\x1b[{_COLOURS[word]}m{word}\x1b[0m"
