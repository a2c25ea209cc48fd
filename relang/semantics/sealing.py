"""Turns terms into a `Formula`: common parts merged, and each check tied to where it is live."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from relang.diagnostics import Span
from relang.semantics.formula import Check, Formula, Origin, Shown, Step
from relang.semantics.graph import Apply, Constant, Node, Special
from relang.semantics.terms import Label, Refusal, Term, operands_first

_ALWAYS = -1
"""In place of the step that says where a term is live."""


def node_of(term: Term, span: Span, owner: str) -> Node:
    """The graph node for a term that holds no slot."""
    if term.node is None:
        if term.op == "special":
            op, data = term.data
            args = tuple([node_of(arg, arg.span or span, owner) for arg in term.args])
            term.node = Special(op, args, term.span or span, data)
        elif term.op == "const":
            term.node = Constant(term.data)
        else:
            sealer = Sealer([term], [], span, owner)
            sealer.add_checks([term])
            origin = Origin(tuple(sealer.spans), tuple(sealer.checks))
            term.node = Apply(sealer.formula([term]), tuple(sealer.nodes), origin, span, owner)
    return term.node


@cache
def _interned(
    arity: int, steps: tuple[Step, ...], outputs: tuple[int, ...], failures: tuple[int, ...]
) -> Formula:
    return Formula(arity, steps, outputs, failures)


class Sealer:
    """The steps of some terms. The formula's arguments are `slots`, then `nodes`."""

    def __init__(self, roots: Sequence[Term], slots: Sequence[Term], span: Span, owner: str):
        self.spans: list[Span | None] = []
        self.checks: list[Check] = []
        self.nodes: dict[Node, int] = {}
        self._slot_count = len(slots)
        self._steps: dict[Step, int] = {}
        self._failures: list[int] = []
        self._order = operands_first(roots)
        self._live: dict[Term, int] = {}
        self._holding_checks: set[Term] = set()
        self.step_of = {slot: self._step("arg", (), n, slot.span) for n, slot in enumerate(slots)}
        step_of = self.step_of
        for term in self._order:
            if term.op in ("leaf", "special"):
                node = node_of(term, span, owner)
                position = self.nodes.setdefault(node, len(slots) + len(self.nodes))
                step_of[term] = self._step("arg", (), position, term.span)
            elif term.op in ("check", "after"):
                step_of[term] = step_of[term.args[0 if term.op == "check" else 1]]
            elif term.op == "absent":
                step_of[term] = self._step("const", (), 1.0)
            elif term.op != "slot":
                args = tuple([step_of[arg] for arg in term.args])
                step_of[term] = self._step(term.op, args, term.data, term.span)

    def formula(self, outputs: Sequence[Term]) -> Formula:
        return _interned(
            self._slot_count + len(self.nodes),
            tuple(self._steps),
            tuple([self.step_of[term] for term in outputs]),
            tuple(self._failures),
        )

    def shown(self, label: Label, term: Term) -> Shown:
        return Shown(label.name, self.step_of[term], label.type, label.unit)

    def is_covered(self, term: Term) -> bool:
        """Whether the formula's checks include every error that the term could meet."""
        return term not in self._holding_checks or self._live.get(term) == _ALWAYS

    def add_checks(self, live_roots: Sequence[Term]) -> None:
        checks = [term for term in self._order if term.op == "check"]
        if not checks:
            return
        for term in self._order:
            if term.op == "check" or not self._holding_checks.isdisjoint(_operands(term)):
                self._holding_checks.add(term)
        self._spread_liveness(live_roots)

        found: dict[tuple[Refusal, int], list[tuple[Term, int]]] = {}
        for term in checks:
            if term in self._live:
                failing = self.step_of[term.args[1]]
                failure = self._both(self._live[term], failing)
                found.setdefault((term.data, failing), []).append((term, failure))
        for (refusal, _), places in found.items():
            first, failure = places[0]
            for _, other in places[1:]:
                failure = self._either(failure, other)
            self._failures.append(failure)
            shown = tuple(map(self.shown, refusal.labels, first.args[2:]))
            self.checks.append(
                Check(
                    refusal.severity,
                    refusal.message,
                    refusal.span,
                    refusal.hint,
                    shown,
                    refusal.keys,
                    refusal.is_omission,
                )
            )

    def _spread_liveness(self, roots: Sequence[Term]) -> None:
        live = self._live
        live.update(dict.fromkeys(roots, _ALWAYS))
        for term in reversed(self._order):
            if term not in live:
                continue
            for position, arg in enumerate(_operands(term)):
                if arg not in self._holding_checks or live.get(arg) == _ALWAYS:
                    continue
                where = live[term]
                if position and term.op in ("if", "and", "or"):
                    condition = self.step_of[term.args[0]]
                    if term.op == "or" or position == 2:
                        condition = self._step("not", (condition,))
                    where = self._both(where, condition)
                live[arg] = self._either(live[arg], where) if arg in live else where

    def _both(self, first: int, second: int) -> int:
        return second if first in (_ALWAYS, second) else self._step("and", (first, second))

    def _either(self, first: int, second: int) -> int:
        if _ALWAYS in (first, second):
            return _ALWAYS
        return first if first == second else self._step("or", (first, second))

    def _step(
        self,
        op: str,
        args: tuple[int, ...],
        data: float | tuple[float, ...] | None = None,
        span: Span | None = None,
    ) -> int:
        position = self._steps.setdefault(Step(op, args, data), len(self.spans))
        if position == len(self.spans):
            self.spans.append(span)
        return position


def _operands(term: Term) -> tuple[Term, ...]:
    """Those that a live term makes live: not the values that a check merely shows."""
    return () if term.op == "special" else term.args[:2] if term.op == "check" else term.args
