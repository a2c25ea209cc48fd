"""What went wrong in one evaluation.

A fault does not stop the arithmetic. Its value becomes NaN, which later steps pass on in silence,
so one run finds all independent errors, and a sample outside a model's domain spoils no other.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Diagnostic, RelangError, Span, in_order
from relang.engine.stage import PHASED, SET, TIMED, Stage
from relang.engine.tape import Var, where

_PHASES_NAMED = 4


@dataclass
class Finding:
    diagnostic: Diagnostic
    samples: Array
    """Whether each sample is affected."""
    mission: str | None = None
    phases: dict[str, None] = field(default_factory=dict)

    def worded(self) -> Diagnostic:
        names = [f"`{name}`" for name in self.phases]
        if len(names) > _PHASES_NAMED:
            names[_PHASES_NAMED:] = [f"{len(names) - _PHASES_NAMED} more"]
        places = [f"phase{'s' * (len(names) > 1)} {', '.join(names)}"] if names else []
        places += [f"mission `{self.mission}`"] if self.mission else []
        if not places:
            return self.diagnostic
        message = f"{self.diagnostic.message} (in {' of '.join(places)})"
        return replace(self.diagnostic, message=message)


class Faults:
    def __init__(self, samples: int, texts: Mapping[float, str]) -> None:
        self.texts = texts
        self.findings: dict[Hashable, Finding] = {}
        self.invalid = np.zeros(samples, dtype=bool)
        """The samples that met an error."""
        self.has_errors = False
        self.was_stopped = False
        """Whether an error was raised, which ends the work for every sample."""

    def add(
        self,
        key: Hashable,
        samples: Array,
        describe: Callable[[], Diagnostic],
        stage: Stage | None = None,
        reach: int = 0,
    ) -> None:
        """Notes a fault once for each `key`. `stage` and `reach` say which phase to name."""
        finding = self.findings.get(key)
        if finding is None:
            finding = self.findings[key] = Finding(describe(), np.zeros_like(self.invalid))
        finding.samples |= samples
        if stage and reach & SET:
            finding.mission = stage.mission.name
        if stage and stage.phase and reach & (PHASED | TIMED):
            finding.phases[stage.phase.name] = None
        if finding.diagnostic.severity == "error":
            self.invalid |= samples
            self.has_errors = True

    def refuse(
        self, value: Var, wrong: Array, span: Span | None, describe: Callable[[float], str]
    ) -> Var:
        """`value`, with an error and NaN wherever it is `wrong`."""
        if not wrong.any():
            return value
        first = float(np.broadcast_to(value.value, wrong.shape)[wrong][0])
        diagnostic = Diagnostic("error", describe(first), span)
        self.add(diagnostic, np.asarray(wrong.any((0, 1))), lambda: diagnostic)
        return where(wrong, np.nan, value)

    def add_error(self, problem: RelangError) -> None:
        for diagnostic in problem.diagnostics:
            self.findings.setdefault(diagnostic, Finding(diagnostic, np.ones_like(self.invalid)))
        self.invalid[:] = self.has_errors = self.was_stopped = True

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return in_order(finding.worded() for finding in self.findings.values())

    def raise_errors(self) -> None:
        if self.has_errors:
            raise RelangError(*self.diagnostics())
