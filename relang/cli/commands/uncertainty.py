from typing import Annotated

import typer

import relang
from relang.cli import common
from relang.cli.progress import progress_bar


def command(
    file: common.ModelFile,
    samples: Annotated[
        int, typer.Option("--samples", metavar="N", help="How many to draw.")
    ] = 8192,
    seed: Annotated[int, typer.Option("--seed", metavar="S", help="Seed of the samples.")] = 0,
    of: common.OfOption = None,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    json: common.JsonOption = False,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Carry tolerances to the results and requirements."""
    from relang.report.json_output import json_text
    from relang.report.uncertainty_text import uncertainty_text

    model = relang.load(file, max_nodes=max_nodes)
    changes = common.changes(settings)
    with progress_bar("Sampling") as progress:
        found = model.uncertainty(
            of, samples=samples, seed=seed, set=changes, mission=mission, progress=progress
        )
    common.show_diagnostics(found.warnings)
    common.show(json_text(found) if json else uncertainty_text(found))
