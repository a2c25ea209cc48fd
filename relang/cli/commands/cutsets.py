from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    file: common.ModelFile,
    of: Annotated[
        str | None, typer.Option("--of", metavar="NAME", help="Only this system or block.")
    ] = None,
    max_order: Annotated[
        int | None, typer.Option("--max-order", metavar="N", help="Only sets of at most N parts.")
    ] = None,
    top: Annotated[
        int | None,
        typer.Option("--top", metavar="N", help="List N single points and N larger sets (20)."),
    ] = None,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """List single points of failure and other minimal cut sets."""
    model = relang.load(file, max_nodes=max_nodes)
    result = model.cutsets(
        of=of, max_order=max_order, top=top, set=common.changes(settings), mission=mission
    )
    common.show_diagnostics(result.warnings)
    if json:
        from relang.report.json_output import json_text

        common.show(json_text(result))
    else:
        from relang.report.cutsets_text import cutsets_text

        common.show(cutsets_text(result))
