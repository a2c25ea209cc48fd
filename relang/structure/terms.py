"""The formula of a structure: each term is a hazard, computed from the hazards of earlier terms.

Terms know nothing of identity. Independent things with the same hazard share one term.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from relang.semantics.parts import Block, CommonCause, Part
from relang.structure.logic import post_order
from relang.structure.solvers import Binomial, Increase, Series, Solver, Vote

NOW = 0
"""The moment asked about. Earlier moments, at which phases ended, count back: -1, -2, ..."""

_BINOMIAL_FROM = 8
"""Copies of one thing are summed directly once this many must fail, and as many may survive."""


class Leaf(NamedTuple):
    """A row of a plan's input: the cumulative hazard of `part` at `moment`.

    With a `cause` it is only a share of that: beta if `is_common`, else 1 - beta.
    """

    part: Part
    cause: CommonCause | None = None
    is_common: bool = False
    moment: int = NOW


class Term(NamedTuple):
    solver: Solver | None
    inputs: tuple[int, ...] = ()
    leaf: Leaf | None = None
    """What a term without a solver reads, or the named block whose hazard this is."""


class Terms:
    def __init__(self) -> None:
        self.all: list[Term] = []
        self._numbers: dict[Term, int] = {}
        self._solvers: dict[Hashable, Solver] = {}

    def add(self, term: Term) -> int:
        number = self._numbers.setdefault(term, len(self.all))
        if number == len(self.all):
            self.all.append(term)
        return number

    def solver(self, shape: Hashable, make: Callable[[], Solver]) -> Solver:
        """One solver for each shape, so that like terms can be solved in one array operation."""
        if shape not in self._solvers:
            self._solvers[shape] = make()
        return self._solvers[shape]

    def leaf(self, leaf: Leaf) -> int:
        return self.add(Term(None, (), leaf))

    def vote(self, k: int, members: Sequence[tuple[int, int]]) -> int:
        """At least k of the independent members, each a term and a count."""
        merged: dict[int, int] = {}
        for term, count in members:
            merged[term] = merged.get(term, 0) + count
        counts = tuple(merged.values())
        if counts == (1,):
            return members[0][0]
        return self.add(Term(self._vote_solver(k, counts), tuple(merged)))

    def named(self, term: int, block: Block) -> int:
        """The same hazard in a term of the block's own, which can be read and overridden."""
        return self.add(Term(self._vote_solver(1, (1,)), (term,), Leaf(block)))

    def increase(self, later: int, earlier: int) -> int:
        return self.add(Term(self.solver("increase", Increase), (later, earlier)))

    def at(self, root: int, moment: int) -> int:
        if moment == NOW:
            return root
        moved: dict[int, int] = {}
        for number in self.under(root):
            solver, inputs, leaf = self.all[number]
            inputs = tuple(moved[term] for term in inputs)
            moved[number] = self.add(Term(solver, inputs, leaf and leaf._replace(moment=moment)))
        return moved[root]

    def under(self, root: int) -> list[int]:
        return post_order([root], lambda number: self.all[number].inputs)

    def _vote_solver(self, k: int, counts: tuple[int, ...]) -> Solver:
        def make() -> Solver:
            size = sum(counts)
            if k == size:
                return Series(counts)
            if len(counts) == 1 and min(k, size - k + 1) >= _BINOMIAL_FROM:
                return Binomial(k, size)
            return Vote(k, counts)

        return self.solver((k, counts), make)
