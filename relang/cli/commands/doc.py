from typing import Annotated

import typer

from relang.cli import common


def command(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[MODULE[.NAME]]", help="Such as mil217 or mil217.diode."),
    ] = None,
) -> None:
    """Show the library's models, arguments, ranges and sources."""
    from relang.analysis.library import Module, look_up
    from relang.report.library_text import entry_text, module_text, overview_text

    if name is None:
        common.show(overview_text())
    else:
        found = look_up(name)
        common.show(module_text(found) if isinstance(found, Module) else entry_text(found))
