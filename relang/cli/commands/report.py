from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common
from relang.cli.progress import progress_bar


def command(
    file: common.ModelFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The report, .html or .md.")
    ],
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    derating: Annotated[
        str | None,
        typer.Option(
            "--derating", metavar="SHARE", help="The limit of stress ratios, such as 80%."
        ),
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option("--samples", metavar="N", help="How many to draw of the tolerances."),
    ] = None,
    seed: Annotated[int, typer.Option("--seed", metavar="S", help="Seed of the samples.")] = 0,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Write a design-review report as one HTML or Markdown file."""
    from relang.report.review.output import format_of

    form = format_of(output)
    model = relang.load(file, max_nodes=max_nodes)
    changes = common.changes(settings)
    with progress_bar("Reviewing") as progress:
        report = model.report(
            form,
            derating=derating,
            samples=samples,
            seed=seed,
            set=changes,
            mission=mission,
            progress=progress,
        )
    common.show_diagnostics(report.warnings)
    common.write_output(output, report.text, keep=model.files)
    if not report.holds:
        typer.echo("relang: a requirement fails; see the report's first page", err=True)
        raise typer.Exit(common.REQUIREMENT_FAILS)
