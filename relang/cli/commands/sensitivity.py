from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    file: common.ModelFile,
    of: common.OfOption = None,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    top: Annotated[
        int, typer.Option("--top", min=1, metavar="N", help="Rows in each plain table.")
    ] = 10,
    swings: Annotated[
        int,
        typer.Option("--swings", min=0, metavar="N", help="Re-evaluate at most this many inputs."),
    ] = 200,
    json: common.JsonOption = False,
    csv: common.CsvOption = False,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Rank the inputs and parts by their effect on a result."""
    from relang.report.json_output import json_text
    from relang.report.sensitivity_text import sensitivity_csv, sensitivity_text

    common.at_most_one(json=json, csv=csv)
    found = relang.load(file, max_nodes=max_nodes).sensitivity(
        of, set=common.changes(settings), mission=mission, swings=swings
    )
    common.show_diagnostics(found.warnings)
    if json or csv:
        common.show(json_text(found) if json else sensitivity_csv(found))
    else:
        common.show(sensitivity_text(found, top))
