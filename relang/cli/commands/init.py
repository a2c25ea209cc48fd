from pathlib import Path
from typing import Annotated

import typer

from relang.cli import common
from relang.diagnostics import error, printable


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write it.")] = Path(
        "system.rel"
    ),
    force: Annotated[bool, typer.Option("--force", help="Write over an existing file.")] = False,
) -> None:
    """Write a commented model to start from."""
    if file.exists() and not force:
        raise error(f"{file} already exists", hint="name another file, or add --force")
    common.write_output(file, (Path(__file__).parent.parent / "starter.rel").read_bytes())
    name = printable(str(file))
    common.show(f"Wrote {name}. Next: relang eval {name}\n")
