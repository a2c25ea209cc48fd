from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common
from relang.diagnostics import error


class Table(StrEnum):
    results = "results"
    parts = "parts"
    stress = "stress"


def command(
    file: common.ModelFile,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    csv: common.CsvOption = False,
    table: Annotated[
        Table | None, typer.Option("--table", help="The table that --csv prints; parts by default.")
    ] = None,
    derating: Annotated[
        str | None,
        typer.Option("--derating", metavar="SHARE", help="The stress table's limit, such as 80%."),
    ] = None,
    junit: Annotated[
        Path | None,
        typer.Option("--junit", metavar="FILE", help="Also write the requirements as JUnit XML."),
    ] = None,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Show each system's figures, the outputs and requirements."""
    common.at_most_one(json=json, csv=csv)
    table = table or (Table.stress if derating is not None else Table.parts if csv else None)
    if table and not csv:
        raise error("--table and --derating go with --csv", hint="add --csv")
    if derating is not None and table is not Table.stress:
        raise error("--derating applies to the stress table only", hint="write --table stress")
    model = relang.load(file, max_nodes=max_nodes)
    evaluation = model.evaluate(set=common.changes(settings), mission=mission)
    common.show_diagnostics(evaluation.warnings)
    if junit:
        from relang.report.junit import junit_xml

        common.write_output(junit, junit_xml(evaluation, file.name), keep=model.files)
    if json:
        from relang.report.json_output import json_text

        common.show(json_text(evaluation))
    elif table is Table.results:
        from relang.report.prediction_csv import results_csv

        common.show(results_csv(evaluation))
    elif table:
        from relang.report.prediction_csv import parts_csv, stress_csv

        tables = model.prediction(derating=derating, set=common.changes(settings), mission=mission)
        common.show(stress_csv(tables) if table is Table.stress else parts_csv(tables))
    else:
        from relang.report.evaluation_text import evaluation_text

        common.show(evaluation_text(evaluation))
    if not evaluation.holds:
        raise typer.Exit(common.REQUIREMENT_FAILS)
