"""The files that the editor has open, which take the place of those on disk."""

from __future__ import annotations

from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from relang import bundled
from relang.diagnostics import RelangError, Source
from relang.encoding import source_from_bytes
from relang.semantics.library import Library, module_names
from relang.syntax import tree
from relang.syntax.parser import parse


class Module(NamedTuple):
    """The names of a file or of a library module. Its `use`s are relative to `folder`."""

    doc: str
    names: dict[str, tree.NamedDeclaration]
    folder: Path


class Document:
    """One version of an open file. `path` is None until it is saved."""

    def __init__(self, path: Path | None, text: str) -> None:
        self.path = path
        # A blank in place of the byte-order mark keeps the editor's columns.
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        text = " " + text[1:] if text.startswith("\ufeff") else text
        self.source = Source(str(path or "untitled"), text)

    @cached_property
    def file(self) -> tree.File:
        return parse(self.source)

    @cached_property
    def module(self) -> Module:
        own = _module_of(self.file, self.path.parent if self.path else Path())
        if self.library_name and (whole := _library(self.library_name)):
            return own._replace(names=whole.names | own.names)
        return own

    @property
    def library_name(self) -> str | None:
        """The library module that this file is a part of."""
        if self.path and self.path.is_relative_to(bundled.STDLIB):
            return self.path.relative_to(bundled.STDLIB).parts[0].removesuffix(".rel")
        return None


class Documents(dict[str, Document]):
    """By URI."""

    def read(self, path: Path) -> bytes:
        for document in list(self.values()):
            if document.path and document.path.resolve() == path.resolve():
                return document.source.text.encode(errors="replace")
        return path.read_bytes()

    def used(self, use: tree.Use, user: Module) -> Module | None:
        if isinstance(use.target, tree.Name):
            return _library(use.target.text) if use.target.text in module_names() else None
        try:
            path = (user.folder / use.target.value).resolve()
            return _file_module(path, self.read(path)) if path.is_file() else None
        except (OSError, ValueError, RuntimeError, RelangError):
            return None


def path_of(source: Source) -> Path:
    return bundled.STDLIB.parent / source.name if source.is_library else Path(source.name)


def _module_of(file: tree.File, folder: Path) -> Module:
    """Outputs have names of their own, which no expression can use."""
    unnamed = tree.Require | tree.Output | tree.Mission
    names = {d.name.text: d for d in reversed(file.declarations) if not isinstance(d, unnamed)}
    return Module(file.doc, dict(reversed(names.items())), folder)


@lru_cache(maxsize=32)
def _file_module(path: Path, data: bytes) -> Module:
    return _module_of(parse(source_from_bytes(data, str(path))), path.parent)


@cache
def _library(name: str) -> Module | None:
    try:
        library = Library(name)
    except RelangError:
        return None
    return Module(
        library.doc, {each: library.declaration(each) for each in library}, bundled.STDLIB
    )
