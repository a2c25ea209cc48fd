"""The kinds of declaration.

To add one, write `define(module, declaration) -> Entity` in a file of its own and enter it below.
An entity that derives from `entities.Composite` decides what its members are.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from relang.diagnostics import error
from relang.semantics import blocks, devices, functions, modules, outputs, params, tables
from relang.semantics.entities import Entity
from relang.semantics.model import Profile
from relang.semantics.modules import Module
from relang.semantics.names import STANDARD_PARAMS
from relang.semantics.plate import define_plate
from relang.syntax import tree


def define(module: Module, declaration: tree.NamedDeclaration) -> Entity:
    if declaration.name.text in STANDARD_PARAMS and not isinstance(declaration, tree.Output):
        _refuse_hiding(module, declaration)
    return _DEFINERS[type(declaration)](module, declaration)


def _refuse_hiding(module: Module, declaration: tree.NamedDeclaration) -> None:
    """Library models would go on reading the built-in param, and so silently stay at sea level."""
    name = declaration.name
    if module is not module.program.main:
        raise error(
            f"a file that another uses cannot declare the built-in param `{name.text}`",
            module.used_at or name.span,
            "give it its value in the file that you run",
            [f"it is declared at {name.span.place}"],
        )
    if not isinstance(declaration, tree.Param):
        hint = f"to give it a value, write `param {name.text} = ...`; else choose another name"
        raise error(f"`{name.text}` is a built-in param", name.span, hint)


def _define_profile(module: Module, declaration: tree.Profile) -> Profile:
    # Late, because it brings in NumPy and the readers of data files.
    from relang.semantics.profiles import build_profile

    profile, path = build_profile(declaration, module.folder, module.program.read)
    if path:
        module.program.files[path] = None
    return profile


_DEFINERS: dict[type, Callable[[Module, Any], Entity]] = {
    tree.Use: modules.define_use,
    tree.Param: params.define_param,
    tree.Let: params.define_let,
    tree.Function: functions.define_function,
    tree.Model: functions.define_function,
    tree.Table: tables.define_table,
    tree.Device: devices.define_device,
    tree.Block: blocks.define_block,
    tree.Profile: _define_profile,
    tree.Plate: define_plate,
    tree.Output: outputs.define_output,
}
