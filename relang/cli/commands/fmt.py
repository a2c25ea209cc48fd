"""`relang fmt`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from relang.diagnostics import Diagnostic, RelangError, error, printable


def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Models, folders of them, or - for standard input."),
    ],
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit with 1 if a file would change.")
    ] = False,
) -> None:
    """Rewrite models in the canonical layout."""
    faults: list[Diagnostic] = []
    changed = False
    for path in paths:
        for file in _models(path) if path.is_dir() else [path]:
            try:
                changed |= _format_input(check) if str(file) == "-" else _format_file(file, check)
            except RelangError as fault:
                faults += fault.diagnostics
    if faults:
        raise RelangError(*faults)
    if changed and check:
        raise typer.Exit(1)


def _models(folder: Path) -> list[Path]:
    """Hidden folders hold other people's files, such as those of a virtual environment."""
    return sorted(
        path
        for path in folder.rglob("*.rel")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )


def _format_input(check: bool) -> bool:
    from relang.encoding import MAX_SOURCE_BYTES, source_from_bytes
    from relang.syntax.formatter import format_source

    source = source_from_bytes(sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1), "<stdin>")
    text = format_source(source)
    if not check:
        sys.stdout.buffer.write(text.encode())
    return text != source.text


def _format_file(path: Path, check: bool) -> bool:
    from relang.encoding import read_source
    from relang.syntax.formatter import format_source

    source = read_source(path)
    text = format_source(source)
    if text == source.text:
        return False
    if not check:
        _rewrite(path, text)
    print("would reformat" if check else "reformatted", printable(str(path)))
    return True


def _rewrite(path: Path, text: str) -> None:
    """Keeps the file's permissions and Windows line ends."""
    from relang.files import write_atomically

    try:
        # Opened for writing, so that a read-only file is refused and not replaced.
        with path.open("r+b") as file:
            has_crlf = b"\r\n" in file.read().replace(b"\0", b"")
        mode = path.stat().st_mode
        write_atomically(path, (text.replace("\n", "\r\n") if has_crlf else text).encode())
        path.chmod(mode)
    except OSError as fault:
        raise error(f"cannot write {path}: {(fault.strerror or str(fault)).lower()}") from None
