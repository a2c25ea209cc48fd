from pathlib import Path
from typing import Annotated

import typer

from relang.cli import common
from relang.diagnostics import error, printable
from relang.report.plain import counted

_MOST_BYTES = 256 * 2**20
_MOST_LISTED = 20


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A parts list (CSV, xlsx) or an Open-PSA tree (xml)."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="The model; FILE.rel if not given."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Write over an existing file.")] = False,
    environment: Annotated[
        str | None,
        typer.Option("--environment", metavar="CODE", help="A MIL-HDBK-217 environment, as GF."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    ] = None,
) -> None:
    """Turn a parts list or a fault tree into a model."""
    data = _content(file)
    output = output or file.with_suffix(".rel")
    if output.is_file() and not force:
        raise error(f"{output} already exists", hint="name another file with -o, or add --force")
    target = printable(str(output))
    if file.suffix.lower() == ".xml":
        from relang.interchange.open_psa import import_tree

        if environment or sheet:
            raise error("--environment and --sheet are for parts lists, not for fault trees")
        common.write_output(output, import_tree(data, str(file)), keep=[file])
        common.show(f"Wrote {target}. Next: relang eval {target}\n")
        return
    from relang.interchange.bom import import_bom

    board = import_bom(data, str(file), environment=environment, sheet=sheet)
    common.write_output(output, board.text, keep=[file])
    lines = [
        f"Wrote {target}: {counted(board.by_count, 'part')} by parts count, "
        f"{board.by_stress} by part stress, {counted(board.left_out, 'row')} not counted."
    ]
    if board.unsettled:
        lines.append(
            f"{counted(len(board.unsettled), 'row')} to settle before it can be evaluated:"
        )
        lines += [f"  {row}" for row in board.unsettled[:_MOST_LISTED]]
        lines += ["  ..."] * (len(board.unsettled) > _MOST_LISTED)
    setting = "" if environment else " --set environment=CODE"
    lines.append(f"Next: read its assumptions, then relang eval {target}{setting}")
    common.show("\n".join(lines) + "\n")


def _content(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except OSError as fault:
        raise error(f"cannot read {file}: {(fault.strerror or str(fault)).lower()}") from None
    if len(data) > _MOST_BYTES:
        raise error(f"{file} is larger than the {_MOST_BYTES // 2**20} MiB that can be imported")
    return data
