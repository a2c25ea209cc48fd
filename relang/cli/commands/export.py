from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    file: common.ModelFile,
    to: Annotated[str, typer.Option("--to", metavar="FORMAT", help="open-psa or dot.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="Write a file instead of printing."),
    ] = None,
    system: Annotated[
        str | None, typer.Option("--system", metavar="NAME", help="Only this system.")
    ] = None,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
) -> None:
    """Write an Open-PSA fault tree or a Graphviz graph."""
    model = relang.load(file)
    text = model.export(to, system=system, set=common.changes(settings), mission=mission)
    if output:
        common.write_output(output, text, keep=model.files)
    else:
        common.show(text)
