"""One evaluation of one mission: values are worked out on demand, once each."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import RelangError, Span, error
from relang.engine.clock import Clock
from relang.engine.execution import Execution
from relang.engine.faults import Faults
from relang.engine.lifetimes import Lifetimes
from relang.engine.points import Points, Sampled, Signal
from relang.engine.scenario import Scenario
from relang.engine.schedule import Schedule
from relang.engine.signals import TimedSignal
from relang.engine.specials import REDUCTIONS, SIGNALS
from relang.engine.stage import DRAW_OPS, VARYING, Stage
from relang.engine.survival import Survival
from relang.engine.tape import Var, assemble, gradient, recording
from relang.engine.validation import structure_findings
from relang.semantics.graph import Constant, Node, Special
from relang.semantics.model import Mission
from relang.semantics.parts import Device, Part, Pick
from relang.structure.plan import Plan
from relang.structure.validation import validate

if TYPE_CHECKING:
    from relang.engine.evaluator import Evaluator

T = TypeVar("T")

MOST_NESTED_RESULTS = 24
"""Results that wait on each other, as when a device's rate reads another's MTTF."""
_LARGEST_COUNT = 1e15


class UnevenCounts(Exception):
    """The samples differ in a k or a number of copies, so they need runs of their own."""

    def __init__(self, counts: Array) -> None:
        self.counts = counts


class Run:
    """Use it inside `with run.working():`, and read `faults` afterwards."""

    def __init__(
        self, evaluator: Evaluator, mission: Mission, scenario: Scenario, tracked: bool
    ) -> None:
        self.evaluator = evaluator
        self.model = evaluator.model
        self.mission = mission
        self.scenario = scenario
        self.samples = scenario.samples
        self.faults = Faults(self.samples, evaluator.texts)
        self.inputs = Var(scenario.values.reshape(-1, 1, 1), tracked)
        self.whole, self.stages = evaluator.stages(mission, scenario)
        """The mission as a whole; and its phases, or the whole again where it has none."""
        self._varied_rows = np.full(len(scenario.values), -1)
        self._varied_rows[list(scenario.varied)] = np.arange(len(scenario.varied))
        self._varied = np.array(list(scenario.varied.values())).reshape(-1, 1, self.samples)
        self.is_lenient = False
        """Whether four digits will do for a mean over a ramp, profile or spread."""
        self.elements = 0
        """How many values have been worked out, as a measure of cost."""
        self.counted: set[Node] = set()
        """The nodes read as whole numbers, which have no derivative."""
        self.jumping: set[Node] = set()
        """The nodes whose mean was found to have a jump that moves. Only in a tracked run."""
        self._known: dict[Hashable, Any] = {}
        self._waiting: dict[Hashable, None] = {}

    @contextmanager
    def working(self) -> Iterator[None]:
        """NumPy stays quiet, since faults are found and worded here; an error joins `faults`."""
        try:
            with np.errstate(all="ignore"):
                yield
        except RelangError as problem:
            self.faults.add_error(problem)

    def remembered(self, key: Hashable, make: Callable[[], T], span: Span | None = None) -> T:
        """`make()`, once a run, and on the tape even if a search is the first to ask."""
        if key not in self._known:
            if key in self._waiting:
                raise error(
                    f"this value depends on itself in mission `{self.mission.name}`",
                    span,
                    "a setting may not read a result, mean or peak that the setting changes",
                )
            if len(self._waiting) > 3 * MOST_NESTED_RESULTS:
                raise error(f"results wait on each other over {MOST_NESTED_RESULTS} deep", span)
            self._waiting[key] = None
            try:
                with recording(True):
                    self._known[key] = make()
            except RelangError as problem:
                self._known[key] = problem
            finally:
                del self._waiting[key]
        found: T = self._known[key]
        if isinstance(found, RelangError):
            raise found
        return found

    def release(self) -> None:
        """Frees the arrays at once; they sit in reference cycles, which are collected late."""
        self._known.clear()

    @property
    def clock(self) -> Clock:
        return self.remembered(Clock, lambda: Clock(self), self.mission.span)

    @property
    def lifetimes(self) -> Lifetimes:
        return self.remembered(Lifetimes, lambda: Lifetimes(self))

    def survival(self, part: Part) -> Survival:
        return self.remembered((Survival, part), lambda: self._checked_survival(part), part.span)

    def plan(self, part: Part) -> Plan:
        return self.evaluator.plan(part, self.count)

    def timed_signal(self, node: Special) -> TimedSignal:
        return self.remembered(node, lambda: SIGNALS[node.op](self, node), node.span)

    def signal(self, nodes: Sequence[Node]) -> Signal:
        """The nodes as a function of points, giving (nodes, points, samples or 1)."""
        roots = tuple(nodes)
        schedules: dict[Stage, Schedule] = {}

        def sample(points: Points) -> Sampled:
            stage = points.stage
            if stage not in schedules:
                schedules[stage] = self.evaluator.remembered(
                    (roots, stage), lambda: Schedule(roots, stage)
                )
            execution = Execution(points, self._input_rows, self._special, self.faults)
            values, branches = execution.run(schedules[stage])
            self.elements += len(roots) * points.count
            return Sampled(values.broadcast(len(roots), points.count, values.shape[2]), branches)

        return sample

    def varies(self, node: Node) -> bool:
        return bool(self.whole.reach(node) & VARYING)

    def constant(self, node: Node, what: str, span: Span | None, hint: str | None = None) -> Var:
        """(1, 1, samples or 1). `what` words the error if the node varies over the mission."""
        if self.varies(node):
            raise error(f"{what} may not vary over mission `{self.mission.name}`", span, hint)
        return self.constants((node,))

    def constants(self, nodes: Sequence[Node]) -> Var:
        """(nodes, 1, samples or 1), for nodes known not to vary."""
        return self.signal(nodes)(Points(self.whole)).values

    def count(self, node: Node) -> int:
        """A k, a number of copies or an index."""
        span = getattr(node, "span", None)
        if isinstance(node, Constant):
            values = np.array([node.value])
        else:
            self.counted.add(node)
            values = self.constant(node, "`k`, an index or a number of copies", span).value.ravel()
        if len(values) > 1 and len(np.unique(values)) > 1:
            raise UnevenCounts(values)
        value = float(values[0])
        if np.isnan(value):
            raise RelangError()
        if abs(value) > _LARGEST_COUNT or abs(value - round(value)) > 1e-9 * min(abs(value), 1):
            shown = display.number(value, 10)
            raise error(f"a count must be a whole number up to 1e15, not {shown}", span)
        return round(value)

    def derivatives(self, result: Var) -> Array:
        """By every input, in SI and in the order of `model.inputs`. The run must be tracked."""
        partials = gradient(result, [self.inputs])[0].ravel()
        return self.scenario.with_shares_rescaled(partials)

    def _checked_survival(self, part: Part) -> Survival:
        if not isinstance(part, Device):
            findings = structure_findings(self)
            if isinstance(part, Pick) or part.name is None:
                findings = [*findings, *validate([part], self.count)]
            if errors := [found for found in findings if found.severity == "error"]:
                raise RelangError(*errors)
        return Survival(self, part)

    def _input_rows(self, indices: Array) -> Var:
        rows = self._varied_rows[indices]
        if not self.scenario.varied or (rows < 0).all():
            return self.inputs[indices]
        varied, fixed = np.flatnonzero(rows >= 0), np.flatnonzero(rows < 0)
        pieces = [(varied, Var(self._varied[rows[varied]]))]
        if len(fixed):
            pieces.append((fixed, self.inputs[indices[fixed]]))
        return assemble(len(indices), pieces)

    def _special(self, node: Special, points: Points) -> Var:
        if node.op in DRAW_OPS:
            return Var(points.draws[node])
        if node.op in SIGNALS:
            return self.timed_signal(node).at(points)
        return self.remembered(node, lambda: self._reduction(node), node.span)

    def _reduction(self, node: Special) -> Var:
        value = REDUCTIONS[node.op](self, node)
        unexplained = np.isnan(value.value) & ~self.faults.invalid
        problem = f"`{node.op}` gives no number here: a rate or a time is too large to work with"
        return self.faults.refuse(value, unexplained, node.span, lambda _: problem)
