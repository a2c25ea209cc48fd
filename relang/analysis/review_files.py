"""The files behind a review, named so that no folder of this machine shows."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from relang import bundled
from relang.diagnostics import Diagnostic, error
from relang.semantics.model import CheckedModel

Stamps: TypeAlias = Mapping[Path, tuple[int, int] | None]


class InputFile(NamedTuple):
    name: str
    """From the model's folder, or from the library's."""
    sha256: str
    is_library: bool


class Remark(NamedTuple):
    place: str
    message: str


def stamps(model: CheckedModel) -> Stamps:
    """Taken at loading, so that a digest is never that of a file which has changed since."""
    return {path: _stamp(path) for path in model.files}


def input_files(model: CheckedModel, loaded: Stamps) -> list[InputFile]:
    """The model first. One that came from no regular file has the digest of its text."""
    main = Path(model.source.name)
    found = {}
    if not loaded.get(main):
        digest = hashlib.sha256(model.source.text.encode(errors="replace")).hexdigest()
        found[main] = InputFile(main.name, digest, False)
    for path, stamp in loaded.items():
        if path not in found:
            is_library = path != main and path.is_relative_to(bundled.STDLIB)
            name = _relative(path, bundled.STDLIB if is_library else main.parent)
            found[path] = InputFile(name, _digest(path, stamp), is_library)
    first, *others = dict.fromkeys(found.values())
    return [first, *sorted(others, key=lambda each: (each.is_library, each.name))]


def remark(model: CheckedModel, diagnostic: Diagnostic) -> Remark:
    folder = Path(model.source.name).parent
    message = "; ".join([diagnostic.message, *diagnostic.notes])
    spellings = {s: path for path in model.files for s in (str(path), os.path.normpath(path))}
    if named := sorted((s for s in spellings if f"{s}:" in message), key=len, reverse=True):
        places = re.compile(f"(?:{'|'.join(map(re.escape, named))})(?=:)")
        message = places.sub(lambda match: _relative(spellings[match[0]], folder), message)
    if diagnostic.span is None:
        return Remark("", message)
    source = diagnostic.span.source
    name = Path(source.name).name if source.is_library else _relative(Path(source.name), folder)
    return Remark(f"{name}:{diagnostic.line}", message)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns) if path.is_file() else None


def _digest(path: Path, stamp: tuple[int, int] | None) -> str:
    changed = error(f"{path} has changed since the model was loaded", hint="load it again")
    try:
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        raise changed from None
    if _stamp(path) != stamp:
        raise changed
    return digest


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another drive.
        return path.name
