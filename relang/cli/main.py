"""The `relang` program: finds the command, and ends cleanly whatever happens."""

from __future__ import annotations

import codecs
import ctypes
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from relang.cli.common import WRONG_INPUT, show_diagnostics
from relang.diagnostics import Diagnostic, RelangError
from relang.version import VERSION

INTERNAL_ERROR = 70
INTERRUPTED = 130
PIPE_CLOSED = 141

_FIRST_IN_HELP = (
    *("init", "eval", "check", "explain", "doc", "report"),
    *("sensitivity", "sweep", "solve", "uncertainty", "diff", "cutsets"),
)
_ASCII = {
    "λ": "lambda",
    "π": "pi",
    "β": "beta",
    "Δ": "delta",
    "χ": "chi",
    "σ": "sigma",
    "Ω": "ohm",
    "µ": "u",
    "μ": "u",
    "°": "deg",
    "±": "+-",
    "×": "x",
    "·": "*",
    "²": "^2",
    "³": "^3",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "∞": "inf",
    "∂": "d",
    "…": "...",
}


def main() -> None:
    codecs.register_error("relang", _spelled_in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="relang")
    # A model is many small objects that all stay alive, so frequent collections find nothing.
    gc.set_threshold(100_000, 50, 100)
    # relang's arrays are too small to gain from BLAS threads, and starting them takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _keep_freed_memory()
    status = run(sys.argv[1:])
    # Python would otherwise search the whole model for garbage on its way out.
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Runs a command line and gives its exit status."""
    try:
        try:
            application(arguments[0] if arguments else None)(list(arguments), prog_name="relang")
        except SystemExit as leaving:
            sys.stdout.flush()
            if isinstance(leaving.__context__, BrokenPipeError):
                raise leaving.__context__ from None
            return leaving.code if isinstance(leaving.code, int) else 0
    except RelangError as problem:
        show_diagnostics(problem.diagnostics)
        return WRONG_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as problem:
        _discard_pending_output()
        if isinstance(problem, BrokenPipeError):
            return PIPE_CLOSED
        place = f"{problem.filename}: " if problem.filename else "cannot write the output: "
        show_diagnostics([Diagnostic("error", f"{place}{problem.strerror or problem}")])
        return WRONG_INPUT
    except MemoryError:
        show_diagnostics([Diagnostic("error", "this model needs more memory than there is")])
        return WRONG_INPUT
    except Exception as problem:
        if os.environ.get("RELANG_DEBUG"):
            raise
        message = f"a fault in relang itself, not in your input: {problem!r}"
        hint = "please report it with the model; RELANG_DEBUG=1 shows where it arose"
        show_diagnostics([Diagnostic("error", message, hint=hint)])
        return INTERNAL_ERROR
    return 0


def application(wanted: str | None = None) -> typer.Typer:
    """With only the `wanted` command if there is one of that name, which starts faster."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_relang)
    folder = Path(__file__).parent / "commands"
    modules = {path.stem.rstrip("_"): path.stem for path in sorted(folder.glob("[a-z]*.py"))}
    names = [name for name in dict.fromkeys([*_FIRST_IN_HELP, *modules]) if name in modules]
    for name in [wanted] if wanted in modules else names:
        app.command(name)(import_module(f"relang.cli.commands.{modules[name]}").command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"relang {VERSION}")
        raise typer.Exit


def _relang(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Predict the reliability of power electronics from a text model.

    Exit status: 0 fine, 1 a requirement fails, 2 the input is wrong.
    """


def _keep_freed_memory() -> None:
    """Otherwise glibc pages every temporary array in anew, which triples a long profile's time."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, mmap_threshold = -1, -3
        mallopt(trim_threshold, 256 << 20)
        mallopt(mmap_threshold, 16 << 20)


def _spelled_in_ascii(problem: UnicodeError) -> tuple[str, int]:
    assert isinstance(problem, UnicodeEncodeError)
    lost = problem.object[problem.start : problem.end]
    return "".join(_ASCII.get(c) or ascii(c)[1:-1] for c in lost), problem.end


def _discard_pending_output() -> None:
    """Otherwise Python tries to flush it again on exit, and prints the failure."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
