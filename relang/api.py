"""Loading a model and asking it questions. The command line goes through here too."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from relang.analysis.changes import Changes, changed_scenario
from relang.analysis.results import Evaluation
from relang.analysis.review_files import stamps
from relang.analysis.summary import evaluate
from relang.diagnostics import Diagnostic, RelangError, Source, error
from relang.encoding import read_source
from relang.engine.evaluator import Evaluator
from relang.engine.scenario import Scenario
from relang.semantics import checker
from relang.semantics.model import CheckedModel, Mission

if TYPE_CHECKING:
    from relang.analysis.cutsets import CutSets
    from relang.analysis.diff import Diff
    from relang.analysis.explanation import Explanation
    from relang.analysis.importance import Importances
    from relang.analysis.prediction import Prediction
    from relang.analysis.sensitivity import Sensitivity
    from relang.analysis.solve import Solution
    from relang.analysis.sweep import Sweep
    from relang.analysis.uncertainty import Uncertainty
    from relang.report.review.output import Format, Report


class Model:
    """A checked model, from `load` or `loads`. Asking it again reuses all that was compiled.

    In every method, `set` maps addresses to new values, as in `{"v_dc": "1100 V"}`, and `mission`
    picks one mission where the default is all of them. Wrong input raises `RelangError`.
    """

    def __init__(self, checked: CheckedModel, max_nodes: int | None = None) -> None:
        self._evaluator = Evaluator(checked, max_nodes)
        self._loaded = stamps(checked)

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that was read: the model, its imports, library files and data."""
        return self._evaluator.model.files

    def evaluate(self, *, set: Changes | None = None, mission: str | None = None) -> Evaluation:
        """Each system's figures, the outputs and the requirements."""
        return evaluate(*self._question(set, mission))

    def sensitivity(
        self,
        of: str | Sequence[str] | None = None,
        *,
        set: Changes | None = None,
        mission: str | None = None,
        swings: int = 200,
    ) -> Sensitivity:
        """Derivatives of outputs, or of each system's rate, by every input; and importances.

        The `swings` inputs that promise most are also re-evaluated at the ends of their ranges.
        """
        from relang.analysis.sensitivity import sensitivity

        return sensitivity(*self._question(set, mission), of, swings)

    def importance(
        self, *, set: Changes | None = None, mission: str | None = None
    ) -> dict[str, dict[str, Importances]]:
        """The importance measures of `sensitivity` alone, by mission and then by system."""
        from relang.analysis.sensitivity import system_importances
        from relang.analysis.targets import checked_run

        evaluator, missions, scenario = self._question(set, mission)
        return {m.name: system_importances(checked_run(evaluator, m, scenario)) for m in missions}

    def cutsets(
        self,
        of: str | None = None,
        *,
        max_order: int | None = None,
        top: int | None = None,
        set: Changes | None = None,
        mission: str | None = None,
    ) -> CutSets:
        """Minimal cut sets of each system, or of one block: `top` single points and `top` more."""
        from relang.analysis.cutsets import cut_sets

        return cut_sets(*self._question(set, mission), of, max_order, top)

    def sweep(
        self,
        vary: Mapping[str, str | Sequence[str | float]],
        of: str | Sequence[str] | None = None,
        *,
        points: int = 21,
        set: Changes | None = None,
        mission: str | None = None,
    ) -> Sweep:
        """Results over one or two inputs, each given a list or a range such as "900 V..1300 V"."""
        from relang.analysis.sweep import sweep

        return sweep(*self._question(set, mission), vary, of, points)

    def solve(
        self,
        address: str,
        *,
        between: str | None = None,
        set: Changes | None = None,
        mission: str | None = None,
    ) -> Solution:
        """The values of an input for which the requirements hold, and where each stops holding."""
        from relang.analysis.solve import solve

        return solve(*self._question(set, mission), address, between)

    def uncertainty(
        self,
        of: str | Sequence[str] | None = None,
        *,
        samples: int = 8192,
        seed: int = 0,
        set: Changes | None = None,
        mission: str | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> Uncertainty:
        """Percentiles, Sobol indices and the odds of each requirement, from the tolerances."""
        from relang.analysis.uncertainty import uncertainty

        return uncertainty(*self._question(set, mission), of, samples, seed, progress)

    def explain(
        self,
        name: str,
        *,
        wrt: str | None = None,
        set: Changes | None = None,
        mission: str | None = None,
    ) -> Explanation:
        """The formulas and numbers behind a name; with `wrt`, its derivative by that input."""
        from relang.analysis.changes import settable_input
        from relang.analysis.explanation import explain

        entry = None if wrt is None else settable_input(self._evaluator, wrt, mission)
        return explain(*self._question(set, mission), name, entry)

    def prediction(
        self,
        *,
        derating: str | float | None = None,
        set: Changes | None = None,
        mission: str | None = None,
    ) -> Prediction:
        """Each part's factors, rate and share, and its stress ratios against a limit."""
        from relang.analysis.prediction import derating_limit, predict

        limit = None if derating is None else derating_limit(derating)
        return predict(*self._question(set, mission), limit)

    def report(
        self,
        format: Format = "html",
        *,
        derating: str | float | None = None,
        samples: int | None = None,
        seed: int = 0,
        set: Changes | None = None,
        mission: str | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> Report:
        """The design-review report, as the text of one "html" or "markdown" file."""
        from relang.analysis.prediction import derating_limit
        from relang.analysis.review import review
        from relang.report.review.output import check_format, report

        check_format(format)
        found = review(
            *self._question(set, mission),
            loaded=self._loaded,
            derating=None if derating is None else derating_limit(derating),
            samples=samples,
            seed=seed,
            progress=progress,
        )
        return report(found, format)

    def export(
        self,
        to: str,
        *,
        system: str | None = None,
        set: Changes | None = None,
        mission: str | None = None,
    ) -> str:
        """The systems as the text of an "open-psa" fault tree or of a "dot" graph."""
        from relang.interchange.export import export

        return export(*self._question(set, mission), to, system)

    def _question(
        self, changes: Changes | None, mission: str | None
    ) -> tuple[Evaluator, tuple[Mission, ...], Scenario]:
        """What every analysis starts from."""
        evaluator = self._evaluator
        missions = evaluator.missions(mission)
        return evaluator, missions, changed_scenario(evaluator, changes, mission)


def load(path: str | os.PathLike[str], *, max_nodes: int | None = None) -> Model:
    """The model in a file. `max_nodes` is the budget of each decision diagram."""
    return _model(checker.check(read_source(Path(path)), Path(path)), max_nodes)


def loads(text: str, *, max_nodes: int | None = None) -> Model:
    """The model in a text. Files that it names are relative to the current folder."""
    lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return _model(checker.check(Source("<text>", lines), None), max_nodes)


def check(path: str | os.PathLike[str], *, max_nodes: int | None = None) -> tuple[Diagnostic, ...]:
    """Every error and warning of a file, and notes on names that nothing uses."""
    try:
        checked = checker.check(read_source(Path(path)), Path(path))
    except RelangError as problem:
        return problem.diagnostics
    return diagnose(checked, max_nodes)


def diff(
    old: str | os.PathLike[str],
    new: str | os.PathLike[str] | None = None,
    *,
    rev: str | None = None,
    mission: str | None = None,
    max_nodes: int | None = None,
) -> Diff:
    """Compares two files; or one file as it was at the git revision `rev`, and as it is."""
    from relang.analysis import versions
    from relang.analysis.diff import diff

    if (new is None) == (rev is None):
        raise error("compare two files, or one file with a revision such as --rev HEAD~1")
    later = versions.on_disk(Path(old if new is None else new))
    earlier = versions.on_disk(Path(old)) if rev is None else versions.at_revision(Path(old), rev)
    return diff(earlier, later, mission, max_nodes)


def diagnose(checked: CheckedModel, max_nodes: int | None = None) -> tuple[Diagnostic, ...]:
    """The checker's findings, and those of evaluating whatever it could check."""
    try:
        return (*Model(checked, max_nodes).evaluate().warnings, *checked.unused)
    except RelangError as problem:
        return problem.diagnostics


def _model(checked: CheckedModel, max_nodes: int | None) -> Model:
    if any(diagnostic.severity == "error" for diagnostic in checked.diagnostics):
        raise RelangError(*checked.diagnostics)
    return Model(checked, max_nodes)
