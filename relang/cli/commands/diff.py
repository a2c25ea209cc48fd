from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier model.")],
    new: Annotated[Path | None, typer.Argument(metavar="[NEW]", help="The later one.")] = None,
    rev: Annotated[
        str | None,
        typer.Option("--rev", metavar="REVISION", help="Compare one file with this git revision."),
    ] = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print Markdown, for a pull request.")
    ] = False,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Compare two versions of a model, change by change."""
    from relang.report.diff_text import diff_markdown, diff_text
    from relang.report.json_output import json_text

    common.at_most_one(json=json, markdown=markdown)
    found = relang.diff(old, new, rev=rev, mission=mission, max_nodes=max_nodes)
    common.show_diagnostics(found.warnings)
    common.show((json_text if json else diff_markdown if markdown else diff_text)(found))
    if not found.holds:
        raise typer.Exit(common.REQUIREMENT_FAILS)
