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
    data = common.read_input(file, _MOST_BYTES)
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
    if not environment:
        lines.append("The environment is assumed to be GM (ground mobile); --environment sets it.")
    lines.append(f"Next: read its assumptions, then relang eval {target}")
    common.show("\n".join(lines) + "\n")
