from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common

_TABLE_POINTS = 21
_PLOT_POINTS = 101


def command(
    file: common.ModelFile,
    vary: Annotated[
        list[str],
        typer.Option(
            "--vary",
            metavar="ADDRESS=VALUES",
            help='A range, "v_dc=900V..1300V" (then :N for N points, :log to space them by ratio), '
            'or a list, "altitude=0m,2km,6km". Once or twice.',
        ),
    ],
    of: common.OfOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A plot (.svg, .png, .pdf), or a .csv."
        ),
    ] = None,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    csv: common.CsvOption = False,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Tabulate or plot results against one or two inputs."""
    from relang.report.figures import figure_format
    from relang.report.json_output import json_text
    from relang.report.sweep_plot import sweep_plot
    from relang.report.sweep_text import sweep_csv, sweep_text

    common.at_most_one(json=json, csv=csv, output=output)
    form = figure_format(output) if output and output.suffix.lower() != ".csv" else None
    model = relang.load(file, max_nodes=max_nodes)
    found = model.sweep(
        common.changes(vary, "--vary", "v_dc=900V..1300V"),
        of,
        points=_PLOT_POINTS if form else _TABLE_POINTS,
        set=common.changes(settings),
        mission=mission,
    )
    common.show_diagnostics(found.warnings)
    if output:
        content = sweep_plot(found, form) if form else sweep_csv(found)
        common.write_output(output, content, keep=model.files)
    else:
        common.show((json_text if json else sweep_csv if csv else sweep_text)(found))
