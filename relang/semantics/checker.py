"""From a file's text to its checked model.

`modules` loads the files. `declarations` checks each name when it is first needed, through
`expressions`, which builds `terms`; `sealing` turns those into the nodes of the `graph`.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from relang.diagnostics import Diagnostic, Source, in_order
from relang.semantics.addresses import assign_addresses
from relang.semantics.builtins import BUILTINS
from relang.semantics.declarations import define
from relang.semantics.entities import DeviceView, Function
from relang.semantics.expressions import evaluate
from relang.semantics.functions import check_in_general
from relang.semantics.missions import DEFAULT_MISSION, check_mission
from relang.semantics.model import CheckedModel, Mission, Named, Profile, Requirement
from relang.semantics.modules import Module, load_file, load_library, name_modules
from relang.semantics.names import STANDARD_PARAMS, add_standard_params
from relang.semantics.namespace import Namespace
from relang.semantics.outputs import check_requirement
from relang.semantics.params import settle_inputs
from relang.semantics.parts import Block, CommonCause, Copies
from relang.semantics.program import Faults, Program
from relang.semantics.terms import Value
from relang.semantics.wording import declared_twice
from relang.syntax import tree

# Calls between Python functions use no C stack, so this costs only memory. It leaves room for the
# longest chain of declarations (namespace.MAX_DEPENDENCY_DEPTH) and the deepest expression.
_MOST_FRAMES = 500_000

_CHECKED_ONLY_IF_USED = (tree.Device, tree.Block, tree.Profile, tree.Plate)
"""In a file that another uses: a catalogue's other parts are no part of this model."""

Kind = TypeVar("Kind")


def check(
    source: Source, path: Path | None, read: Callable[[Path], bytes] = Path.read_bytes
) -> CheckedModel:
    """Never raises for bad input. `read` serves the imports and the data files."""
    with _room_to_work():
        program = _start(source, path, read)
        main = program.main
        for module in list(program.modules.values()):
            for name, declaration in list(module.names.declarations.items()):
                if module is main or not isinstance(declaration, _CHECKED_ONLY_IF_USED):
                    module.names.settle(name)
        for name in main.outputs.declarations:
            main.outputs.settle(name)
        missions, requirements = _missions_and_requirements(main)
        settle_inputs(program)
        for last_check in program.last_checks:
            last_check()
        return _assemble(program, source, missions, requirements)


def check_library(name: str) -> tuple[Diagnostic, ...]:
    """Checks every declaration of a library module, which a run does only for those it uses."""
    with _room_to_work():
        program = _start(Source(name, ""), None, Path.read_bytes)
        faults = Faults(program)
        with faults.apart():
            module = load_library(program, name)
            for member in filter(module.declares, module.all_names()):
                with faults.apart():
                    entity = module.get(member)
                    if isinstance(entity, Function):
                        check_in_general(entity)
        return in_order(program.diagnostics)


@contextmanager
def _room_to_work() -> Iterator[None]:
    """The collector is paused: nearly all that is made here stays, so it would only search."""
    limit, was_collecting = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(max(limit, _MOST_FRAMES))
    gc.disable()
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
        if was_collecting:
            gc.enable()


def _start(source: Source, path: Path | None, read: Callable[[Path], bytes]) -> Program:
    program = Program(read, evaluate, define, BUILTINS)
    name_modules(load_file(program, source, path))
    add_standard_params(program)
    return program


def _missions_and_requirements(main: Module) -> tuple[list[Mission], list[Requirement]]:
    missions, requirements = [], []
    names: dict[str, tree.Name] = {}
    faults = Faults(main.program)
    for declaration in main.file.declarations if main.file else []:
        if isinstance(declaration, tree.Require):
            with faults.apart():
                requirements.append(check_requirement(main, declaration))
        elif isinstance(declaration, tree.Mission):
            with faults.apart():
                first = names.setdefault(declaration.name.text, declaration.name)
                if first is not declaration.name:
                    raise declared_twice(declaration.name, first.span)
                missions.append(check_mission(main, declaration))
    return missions, requirements


def _assemble(
    program: Program, source: Source, missions: list[Mission], requirements: list[Requirement]
) -> CheckedModel:
    main = program.main
    views, blocks = _of_kind(program, DeviceView), _of_kind(program, Block)
    systems = [
        name
        for name, declaration in main.names.declarations.items()
        if isinstance(declaration, tree.Block) and declaration.kind == "system"
    ]
    for module in list(program.modules.values())[1:]:
        program.inner_values |= _named_values(module, module.names)
    diagnostics = in_order(program.diagnostics)
    return CheckedModel(
        source=source,
        doc=main.file.doc if main.file else "",
        inputs=tuple(program.inputs),
        addresses=assign_addresses(program),
        shares=tuple(program.shares),
        texts=program.texts,
        params=program.params,
        values=_named_values(main, main.names),
        inner_values=program.inner_values,
        devices={name: view.device for name, view in views.items() if view.device},
        blocks=blocks,
        groups=_of_kind(program, Copies)
        | {name: cause.copies for name, cause in _of_kind(program, CommonCause).items()},
        systems={name: blocks[name] for name in systems if name in blocks},
        profiles=_of_kind(program, Profile),
        missions=tuple(missions) or (DEFAULT_MISSION,),
        outputs=tuple(_named_values(main, main.outputs).values()),
        requirements=tuple(requirements),
        files=tuple(program.files),
        diagnostics=diagnostics,
        unused=() if diagnostics else _unused(main, set(systems)),
    )


def _of_kind(program: Program, kind: type[Kind]) -> dict[str, Kind]:
    return {
        module.qualified(name): entity
        for module in program.modules.values()
        for name in module.names.declarations
        if isinstance(entity := module.names.entities.get(name), kind)
    }


def _named_values(module: Module, names: Namespace[tree.NamedDeclaration]) -> dict[str, Named]:
    return {
        module.qualified(name): value.named(module.qualified(name), declaration)
        for name, declaration in names.declarations.items()
        if isinstance(value := names.entities.get(name), Value)
        and isinstance(declaration, tree.Param | tree.Let | tree.Output)
    }


def _unused(main: Module, systems: set[str]) -> tuple[Diagnostic, ...]:
    """Nothing for a file with no result of its own, whose names are there for other files."""
    if not systems and not main.outputs.declarations:
        return ()
    counted = main.used | systems | STANDARD_PARAMS.keys()
    return tuple(
        Diagnostic("note", f"nothing uses `{name}`", declaration.name.span)
        for name, declaration in main.names.declarations.items()
        if name not in counted
    )
