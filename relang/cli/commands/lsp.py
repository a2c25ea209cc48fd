"""`relang lsp`"""

from importlib.util import find_spec
from typing import Annotated

import typer

from relang.diagnostics import error


def command(
    # Some editors pass this to every server that they start on standard input and output.
    stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = True,
) -> None:
    """Run the language server on standard input and output."""
    if not (find_spec("pygls") and find_spec("pygls.lsp.server")):
        raise error(
            "the language server needs pygls 2 or later, which is not installed",
            hint='install relang with its `lsp` extra, or run: pip install "pygls>=2"',
        )
    from relang.lsp.server import serve

    serve()
