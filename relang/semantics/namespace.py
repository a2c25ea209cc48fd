"""Names whose declarations are checked when first needed, so that their order does not matter."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from relang.diagnostics import RelangError, error
from relang.semantics.wording import declared_twice
from relang.syntax import tree

if TYPE_CHECKING:
    from relang.semantics.entities import Entity
    from relang.semantics.program import Program

MAX_DEPENDENCY_DEPTH = 20_000
"""Declarations that each need the next."""

_MOST_SHOWN_OF_A_CYCLE = 12


class Poisoned(Exception):
    """Something that this needs is faulty, and has been reported."""


class HasName(Protocol):
    name: tree.Name


Declared = TypeVar("Declared", bound=HasName)


class Namespace(Generic[Declared]):
    def __init__(self, program: Program, define: Callable[[Declared], Entity]) -> None:
        self.declarations: dict[str, Declared] = {}
        self.entities: dict[str, Entity] = {}
        self.faulty: set[str] = set()
        self._program = program
        self._define = define

    def __contains__(self, name: str) -> bool:
        return name in self.declarations or name in self.entities or name in self.faulty

    def declare(self, declaration: Declared) -> bool:
        first = self.declarations.setdefault(declaration.name.text, declaration)
        if first is not declaration:
            self._program.report(declared_twice(declaration.name, first.name.span))
        return first is declaration

    def get(self, name: str) -> Entity:
        entity = self.entities.get(name) or self.settle(name)
        if entity is None:
            raise Poisoned
        return entity

    def settle(self, name: str) -> Entity | None:
        """Checks a declaration unless that is done. None if it is faulty."""
        if name in self.entities or name in self.faulty:
            return self.entities.get(name)
        declaration = self.declarations[name]
        under_way = self._program.under_way
        if declaration.name in under_way:
            raise _cycle(list(under_way), declaration.name)
        if len(under_way) >= MAX_DEPENDENCY_DEPTH:
            raise error(
                f"more than {MAX_DEPENDENCY_DEPTH:,} declarations each depend on the next",
                declaration.name.span,
                "declare each before the one that uses it, or shorten the chain",
            )
        under_way[declaration.name] = None
        try:
            entity = self.entities[name] = self._define(declaration)
            return entity
        except RelangError as problem:
            self._program.report(problem)
        except RecursionError:
            self._program.report(error(f"`{name}` is nested too deeply", declaration.name.span))
        except Poisoned:
            pass
        finally:
            del under_way[declaration.name]
        self.faulty.add(name)
        return None


def _cycle(under_way: list[tree.Name], repeated: tree.Name) -> RelangError:
    names = [name.text for name in under_way[under_way.index(repeated) :]]
    if len(names) > _MOST_SHOWN_OF_A_CYCLE:
        left_out = len(names) - _MOST_SHOWN_OF_A_CYCLE + 1
        names[_MOST_SHOWN_OF_A_CYCLE - 2 : -1] = [f"({left_out} more)"]
    path = " -> ".join([*names, repeated.text])
    return error(f"`{repeated.text}` depends on itself: {path}", repeated.span)
