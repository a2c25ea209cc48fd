from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    file: common.ModelFile,
    address: Annotated[str, typer.Option("--for", metavar="ADDRESS", help="The input to move.")],
    between: Annotated[
        str | None,
        typer.Option("--between", metavar="LOW..HIGH", help='Where to search: "900V..1300V".'),
    ] = None,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Find how far an input may go before a requirement fails."""
    from relang.report.json_output import json_text
    from relang.report.solve_text import solve_text

    found = relang.load(file, max_nodes=max_nodes).solve(
        address, between=between, set=common.changes(settings), mission=mission
    )
    common.show_diagnostics(found.warnings)
    common.show(json_text(found) if json else solve_text(found))
    if not found.intervals:
        raise typer.Exit(common.REQUIREMENT_FAILS)
