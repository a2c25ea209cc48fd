"""Files and library modules, and how `use` loads them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from relang import bundled
from relang.diagnostics import RelangError, Source, Span, error
from relang.encoding import source_from_bytes
from relang.phrasing import did_you_mean
from relang.semantics.entities import Composite, Entity
from relang.semantics.library import Library, module_names
from relang.semantics.namespace import Namespace
from relang.semantics.program import Program
from relang.semantics.wording import choices
from relang.syntax import tree
from relang.syntax.parser import parse

if TYPE_CHECKING:
    from relang.semantics.scope import Scope

MAX_IMPORT_DEPTH = 100


class Module(Composite):
    def __init__(self, program: Program, path: Path | None, library: Library | None = None):
        self.program = program
        self.path = path
        self.library = library
        self.file: tree.File | None = None
        self.used_at: Span | None = None
        """The `use` that loaded it."""
        self.prefixes: list[str] = []
        """What stands before its names, such as `parts.`; the first is the usual spelling."""
        self.names: Namespace[tree.NamedDeclaration] = Namespace(program, self._define)
        self.outputs: Namespace[tree.NamedDeclaration] = Namespace(program, self._define)
        """Apart from the rest, so that `output t_j = t_j in degC` is fine."""
        self.used: set[str] = set()

    @property
    def description(self) -> str:
        return "a module"

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    def qualified(self, name: str) -> str:
        return self.prefixes[0] + name

    def declares(self, name: str) -> bool:
        if name in self.names:
            return True
        if self.library is not None and name in self.library:
            return self.names.declare(self.library.declaration(name))
        return False

    def all_names(self) -> list[str]:
        return list(self.library or self.names.declarations)

    def get(self, name: str) -> Entity:
        self.used.add(name)
        return self.names.get(name)

    def member(self, scope: Scope, name: tree.Name) -> Entity:
        label = self.prefixes[0].rstrip(".")
        if not self.declares(name.text) or self._keeps_to_itself(name.text):
            public = [
                known
                for known in self.all_names()
                if not known.startswith("_") and not self._keeps_to_itself(known)
            ]
            hint = choices(name.text, public, "members")
            raise error(f"`{label}` has no `{name.text}`", name.span, hint)
        if name.text.startswith("_"):
            message = f"`{name.text}` is private to `{label}`, as its name starts with `_`"
            raise error(message, name.span)
        return self.get(name.text)

    def _keeps_to_itself(self, name: str) -> bool:
        """The modules that a library module uses are no part of what it offers."""
        if self.library is None or not self.declares(name):
            return False
        return isinstance(self.names.declarations[name], tree.Use)

    def _define(self, declaration: tree.NamedDeclaration) -> Entity:
        return self.program.define(self, declaration)


def load_file(
    program: Program, source: Source, path: Path | None, used_at: Span | None = None
) -> Module:
    """Parses a user's file and, in turn, the files that it uses."""
    module = Module(program, path)
    module.used_at = used_at
    program.modules[path and path.resolve()] = module
    if path:
        program.files[path] = None
    file = parse(source)
    program.diagnostics += file.diagnostics
    for declaration in file.declarations:
        if isinstance(declaration, tree.Output):
            module.outputs.declare(declaration)
        elif not isinstance(declaration, tree.Mission | tree.Require):
            module.names.declare(declaration)
    module.names.faulty |= file.broken - module.names.declarations.keys()
    for name, declaration in module.names.declarations.items():
        if isinstance(declaration, tree.Use):
            module.names.settle(name)
    module.file = file
    return module


def load_library(program: Program, name: str) -> Module:
    path = bundled.STDLIB / name
    if path not in program.modules:
        library = Library(name)
        program.files.update(dict.fromkeys(library.paths))
        program.modules[path] = Module(program, path, library)
        program.modules[path].prefixes.append(f"{name}.")
    return program.modules[path]


def define_use(module: Module, use: tree.Use) -> Module:
    if isinstance(use.target, tree.Text):
        return _import(module, use.target)
    name, known = use.target.text, module_names()
    if name not in known:
        hint = did_you_mean(name, known) or (
            f'the library has {", ".join(known)}; for a file, write `use "{name}.rel" as {name}`'
        )
        raise error(f"there is no library module `{name}`", use.target.span, hint)
    return load_library(module.program, name)


def name_modules(main: Module) -> None:
    """Gives each file its prefixes, the shortest first."""
    main.prefixes.append("")
    reached = [main]
    for module in reached:
        for name, entity in module.names.entities.items():
            if isinstance(entity, Module):
                if not entity.prefixes:
                    reached.append(entity)
                entity.prefixes.append(f"{module.qualified(name)}.")


def _import(importer: Module, target: tree.Text) -> Module:
    program = importer.program
    path = importer.folder / target.value
    shown = os.path.normpath(Path(target.span.source.name).parent / target.value)
    try:
        loaded = program.modules.get(path.resolve())
        if loaded is None and path.exists() and not path.is_file():
            raise error(f"`{shown}` is not a file", target.span)
        data = b"" if loaded else program.read(path)
    except FileNotFoundError:
        hint = "the path is relative to the file that holds the `use`"
        if target.value in module_names():
            hint = f"for the library module, write `use {target.value}`"
        raise error(f"there is no file `{shown}`", target.span, hint) from None
    except (OSError, ValueError, RuntimeError) as problem:
        reason = getattr(problem, "strerror", None) or problem
        raise error(f"cannot read `{shown}`: {reason}", target.span) from None

    unfinished = [m for m in program.modules.values() if m.file is None and m.library is None]
    if loaded in unfinished:
        cycle = [*unfinished[unfinished.index(loaded) :], loaded]
        names = [module.path.name for module in cycle if module.path]
        span = cycle[1].used_at if len(cycle) > 2 else target.span
        hint = "move what they share into a file of its own"
        raise error(f"files use each other in a cycle: {' -> '.join(names)}", span, hint)
    if loaded:
        return loaded
    if len(unfinished) > MAX_IMPORT_DEPTH:
        raise error(f"more than {MAX_IMPORT_DEPTH} files each use the next", target.span)
    try:
        source = source_from_bytes(data, shown)
    except RelangError as problem:
        first = problem.diagnostics[0]
        raise error(first.message, target.span, first.hint) from None
    return load_file(program, source, path, target.span)
