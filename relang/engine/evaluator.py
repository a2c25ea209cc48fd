"""What is kept between evaluations of one model: stages, schedules and structure plans."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from relang.diagnostics import error, nearest
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.engine.stage import Stage
from relang.semantics.graph import Constant, Node
from relang.semantics.model import CheckedModel, Mission
from relang.semantics.parts import Part
from relang.structure.outline import FrozenNeeds
from relang.structure.plan import DEFAULT_BUDGET, Plan, build_plan

T = TypeVar("T")
Count = Callable[[Node], int]


class Evaluator:
    def __init__(self, model: CheckedModel, max_nodes: int | None = None) -> None:
        self.model = model
        self.budget = DEFAULT_BUDGET if max_nodes is None else max_nodes
        self.as_written = Scenario.as_written(model)
        self.texts = dict(model.texts)
        """A spelling for each text code, those given from outside included."""
        self._pinnable = [(p, p.pin) for p in model.params.values() if p.pin is not None]
        self._known: dict[Hashable, Any] = {}
        self._counted: dict[Hashable, tuple[dict[Node, int], Any]] = {}

    def run(self, mission: Mission, scenario: Scenario | None = None, tracked: bool = False) -> Run:
        """With `tracked`, the run's results can be differentiated by every input."""
        return Run(self, mission, scenario or self.as_written, tracked)

    def missions(self, name: str | None = None) -> tuple[Mission, ...]:
        """All of them, or the one named."""
        chosen = tuple(m for m in self.model.missions if name in (None, m.name))
        if not chosen:
            names = [mission.name for mission in self.model.missions]
            listed = ", ".join(f"`{each}`" for each in nearest(name or "", names) or names)
            raise error(f"there is no mission `{name}`", hint=f"the model has {listed}")
        return chosen

    def stages(self, mission: Mission, scenario: Scenario) -> tuple[Stage, tuple[Stage, ...]]:
        pinned = frozenset(param for param, pin in self._pinnable if scenario.is_set(pin))

        def make() -> tuple[Stage, tuple[Stage, ...]]:
            whole = Stage(mission, None, pinned)
            return whole, tuple(Stage(mission, p, pinned) for p in mission.phases) or (whole,)

        return self.remembered((mission, pinned), make)

    def plan(
        self, part: Part, count: Count, needs: FrozenNeeds = (), whole: tuple[Part, ...] = ()
    ) -> Plan:
        make = partial(build_plan, part, budget=self.budget, needs=dict(needs), whole=whole)
        return self.while_counts_hold((part, needs, whole), count, make)

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """`make()`, once; it must not depend on the values of inputs."""
        found: T | None = self._known.get(key)
        if found is None:
            found = self._known[key] = make()
        return found

    def while_counts_hold(self, key: Hashable, count: Count, make: Callable[[Count], T]) -> T:
        """`make(count)`, again only if a count that it read has changed."""
        if key in self._counted:
            read, kept = self._counted[key]
            if all(count(node) == value for node, value in read.items()):
                found: T = kept
                return found
        counts: dict[Node, int] = {}

        def noting(node: Node) -> int:
            if isinstance(node, Constant):
                return count(node)
            if node not in counts:
                counts[node] = count(node)
            return counts[node]

        found = make(noting)
        self._counted[key] = (counts, found)
        return found
