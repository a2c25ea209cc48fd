"""What one run of the checker gathers, over all the files that it reads."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from relang.diagnostics import Diagnostic, RelangError, Span
from relang.semantics.graph import Input, Param
from relang.semantics.model import Named
from relang.semantics.namespace import Poisoned
from relang.semantics.temperatures import Undecided
from relang.semantics.types import text_code
from relang.syntax import tree

if TYPE_CHECKING:
    from relang.semantics.entities import Builtin, Entity, Table
    from relang.semantics.modules import Module
    from relang.semantics.scope import Scope
    from relang.semantics.terms import Value


@dataclass(eq=False)
class Program:
    read: Callable[[Path], bytes]
    # Handed in, because expressions, declarations and built-in functions all call one another.
    evaluate: Callable[[Scope, tree.Expression], Entity]
    define: Callable[[Module, tree.NamedDeclaration], Entity]
    builtins: dict[str, Builtin]

    modules: dict[Path | None, Module] = field(default_factory=dict)
    """The first is the file being run."""
    files: dict[Path, None] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    under_way: dict[tree.Name, None] = field(default_factory=dict)
    """The declarations being checked, outermost first."""

    last_checks: list[Callable[[], None]] = field(default_factory=list)
    """To be run once every declaration is checked."""

    inputs: list[Input] = field(default_factory=list)
    numbered: set[Input] = field(default_factory=set)
    """The inputs that are a part of the value at their address, not the whole."""
    shares: list[tuple[Input, ...]] = field(default_factory=list)
    inner_values: dict[str, Named] = field(default_factory=dict)
    texts: dict[float, str] = field(default_factory=dict)
    params: dict[str, Param] = field(default_factory=dict)
    standard_params: dict[str, Value] = field(default_factory=dict)
    """The built-in params that the file being run does not declare."""
    undecided: list[tuple[Input | Param, Undecided]] = field(default_factory=list)
    keyed: dict[Param, dict[Table, None]] = field(default_factory=dict)
    """The tables of which a text param must be a key."""
    given: dict[Param, list[tuple[Value, Span]]] = field(default_factory=dict)
    """Each param's default and settings, to be held against all that its uses turn out to ask."""

    @property
    def main(self) -> Module:
        return next(iter(self.modules.values()))

    def report(self, problem: RelangError) -> None:
        self.diagnostics += problem.diagnostics

    def code(self, text: str) -> float:
        code = text_code(text)
        self.texts.setdefault(code, text)
        return code

    def group_shares(self, shares: list[Value]) -> None:
        inputs = [s.term.node for s in shares if s.literal and isinstance(s.term.node, Input)]
        if inputs and len(inputs) == len(shares):
            self.shares.append(tuple(inputs))


class Faults:
    """Lets independent parts be checked although one has failed."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.found = False

    def note(self, problem: RelangError | Poisoned) -> None:
        self.found = True
        if isinstance(problem, RelangError):
            self._program.report(problem)

    @contextmanager
    def apart(self) -> Iterator[None]:
        try:
            yield
        except (RelangError, Poisoned) as problem:
            self.note(problem)

    def stop_if_any(self) -> None:
        if self.found:
            raise Poisoned
