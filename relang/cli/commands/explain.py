from typing import Annotated

import typer

import relang
from relang.cli import common


def command(
    file: common.ModelFile,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A device, mode, block, param, let or output.")
    ],
    wrt: Annotated[
        str | None,
        typer.Option("--wrt", metavar="INPUT", help="Also show the derivative by this input."),
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    settings: common.SetOption = None,
    mission: common.MissionOption = None,
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Show the formulas, numbers and sources behind a name."""
    from relang.report.explain_latex import explanation_latex
    from relang.report.explain_text import explanation_text

    model = relang.load(file, max_nodes=max_nodes)
    explanation = model.explain(name, wrt=wrt, set=common.changes(settings), mission=mission)
    common.show_diagnostics(explanation.warnings)
    common.show(explanation_latex(explanation) if latex else explanation_text(explanation))
