from pathlib import Path
from typing import Annotated

import typer

import relang
from relang.cli import common
from relang.diagnostics import printable
from relang.report.plain import counted


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The models to check.")],
    max_nodes: common.MaxNodesOption = None,
) -> None:
    """Find every error, without judging the requirements."""
    failed = False
    for file in files:
        diagnostics = relang.check(file, max_nodes=max_nodes)
        common.show_diagnostics(diagnostics)
        severities = [diagnostic.severity for diagnostic in diagnostics]
        found = [counted(severities.count(s), s) for s in ("error", "warning") if s in severities]
        common.show(f"{printable(str(file))}: {', '.join(found) or 'ok'}\n")
        failed |= "error" in severities
    if failed:
        raise typer.Exit(common.WRONG_INPUT)
