from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    file: common.ModelFile,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    junit: Annotated[
        Path | None,
        typer.Option("--junit", metavar="FILE", help="Also write the requirements as JUnit XML."),
    ] = None,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Show each system's rate, MTTF, B10 and reliability, the outputs and the requirements."""
    model = relang.load(file, max_nodes=max_nodes)
    evaluation = model.evaluate(set=common.changes(settings), mission=mission)
    common.show_diagnostics(evaluation.warnings)
    if junit:
        from relang.report.junit import junit_xml

        common.write_output(junit, junit_xml(evaluation, file.name), keep=model.files)
    if json:
        from relang.report.json_output import json_text

        common.show(json_text(evaluation))
    else:
        from relang.report.evaluation_text import evaluation_text

        common.show(evaluation_text(evaluation))
    if not evaluation.holds:
        raise typer.Exit(common.REQUIREMENT_FAILS)
