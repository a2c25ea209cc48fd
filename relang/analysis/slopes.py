"""Derivatives by one input: each as formulas, beside its value from the engine's reverse sweep."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from relang import display
from relang.analysis.names import names_of, reachable
from relang.analysis.observation import observe_truths
from relang.analysis.values import Label
from relang.engine.averaging import PhaseAverage
from relang.engine.points import Points, Sampled
from relang.engine.run import Run
from relang.engine.stage import REDUCED, Stage
from relang.engine.switches import switches_behind
from relang.engine.tape import Var, join
from relang.semantics.graph import Apply, Default, Input, Node, Param, Special
from relang.units import Unit

if TYPE_CHECKING:
    from relang.symbolic.derivative import Derivation

_DIGITS = 10


class Slope(NamedTuple):
    """Values are in the subject's unit per the input's; a temperature counts in its own degrees."""

    subject: str
    unit: str
    value: float
    """Of the mean over the mission, where the subject varies."""
    phases: tuple[float, ...] = ()
    """Of the mean in each phase, where the subject varies."""
    derivations: tuple[Derivation | None, ...] = ()
    """For each phase, or one for all; None if too large. Empty for a result such as an MTTF."""
    moves_weights: bool = False
    """Whether the input also changes how the time is shared out, which no formula here shows."""


class Differentiator:
    """The run must be tracked."""

    def __init__(self, run: Run, entry: Input) -> None:
        self.run = run
        self.entry = entry
        self.results: dict[Special, float] = {}
        """The results, means and peaks that have been met, with their derivatives in SI."""

    def slope(
        self, node: Node, label: Label, head: Apply | None = None, is_lifetime: bool = False
    ) -> Slope:
        """The mean of a lifetime is harmonic."""
        from relang.symbolic.derivative import derivation

        run, unit = self.run, label.unit or label.type.usual_unit
        scale = self.entry.unit.factor / unit.factor
        phases: list[Var] = []
        if run.varies(node):
            phases = [self._mean(node, stage, is_lifetime) for stage in run.stages]
            whole = (join(phases, 1) * run.clock.shares).sum(1)
        else:
            whole, is_lifetime = run.constants((node,)), False
        first, *others = [
            self._by_entry(1 / v if is_lifetime else v) * scale for v in (whole, *phases)
        ]
        slope = Slope(label.name, _per(unit, self.entry.unit), first, tuple(others))
        if isinstance(node, Special) and run.whole.reach(node) & REDUCED:
            return slope
        stages = run.stages if phases else [run.whole]
        found = [derivation(node, label.name, head, _Phase(self, s, node)) for s in stages]
        weights = [phase.length for phase in run.mission.phases if phases]
        weights += [draw for stage in stages for draw in stage.draws(stage.reach(node))]
        if node in run.jumping:
            switches = (switch for stage in stages for switch in switches_behind([node], stage))
            weights += [operand for switch in switches for operand in switch.operands]
        moves_weights = bool(self.moved(weights, run.stages))
        return slope._replace(derivations=tuple(found), moves_weights=moves_weights)

    def moved(self, roots: Iterable[Node], stages: Sequence[Stage]) -> set[Node]:
        """Of the roots and all behind them, those that depend on the input."""
        users: dict[Node, list[Node]] = {}

        def operands(node: Node) -> list[Node]:
            asked = stages if isinstance(node, Param | Default) else stages[:1]
            found = [each for stage in asked for each in stage.operands(node)]
            # A mix's shares act on its mean.
            found += node.args if isinstance(node, Special) and node.op == "choice" else ()
            for each in found:
                users.setdefault(each, []).append(node)
            return found

        nodes = reachable(roots, operands)
        seeds: list[Node] = [
            n for n in nodes if n is self.entry or (isinstance(n, Special) and self._moves(n))
        ]
        return set(reachable(seeds, lambda node: users.get(node, ())))

    def _moves(self, node: Special) -> bool:
        if not self.run.whole.reach(node) & REDUCED:
            return False
        if node not in self.results:
            self.results[node] = self._by_entry(self.run.constants((node,)))
        return self.results[node] != 0

    def _mean(self, node: Node, stage: Stage, reciprocal: bool) -> Var:
        signal = self.run.signal((node,))

        def sampled(points: Points) -> Sampled:
            values, branches = signal(points)
            return Sampled(1 / values if reciprocal else values, branches)

        return PhaseAverage(self.run, stage, (node,), sampled, getattr(node, "span", None)).mean

    def _by_entry(self, result: Var) -> float:
        return float(self.run.derivatives(result)[self.entry.index]) + 0.0


class _Phase:
    """What `symbolic.derivative` asks about the evaluation."""

    def __init__(self, differentiator: Differentiator, stage: Stage, root: Node) -> None:
        self.entry = differentiator.entry
        self._run, self._stage = differentiator.run, stage
        self._moved = differentiator.moved([root], [self._stage])
        self._names = names_of(self._run.evaluator)

    def meaning(self, node: Param | Default) -> Node:
        return self._stage.meaning(node)

    def name(self, node: Node) -> str | None:
        label = self._names.label(node)
        return label.name if label else None

    def literal(self, node: Input) -> float | str | None:
        is_numbered = node.address.rpartition(".")[2].isdigit()
        if node is self.entry or not is_numbered or node.type.kind != "quantity":
            return None
        value = float(self._run.scenario.values[node.index])
        return display.quantity(value, node.unit, _DIGITS) if node.unit.text else value

    def is_declared(self, name: str) -> bool:
        return name in self._run.model.values

    def moves(self, node: Node) -> bool:
        return node in self._moved

    def holds(self, apply: Apply, step: int) -> bool | None:
        return self._truths(apply)[step,]

    def is_at_most(self, apply: Apply, left: int, right: int) -> bool | None:
        return self._truths(apply)[left, right]

    def _truths(self, apply: Apply) -> dict[tuple[int, ...], bool | None]:
        stage = self._stage
        return self._run.remembered((apply, stage), lambda: observe_truths(self._run, apply, stage))


def _per(above: Unit, below: Unit) -> str:
    top = "K" if above.is_reading and above.factor == 1 else above.text
    bottom = "K" if below.is_reading and below.factor == 1 else below.text
    if not bottom:
        return top
    return f"{top} per {bottom}".strip()
