"""`spectrum_life`: the damage of a table of cycles, or of a distribution of swings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.points import Sampled
from relang.engine.quadrature import CLENSHAW_CURTIS, TOLERANCE, Cells, integrate
from relang.engine.switches import switches_of
from relang.engine.tape import Var, where
from relang.engine.wearout_damage import Damage, Outcome, damage_of, fixed_arguments, warn_of_range
from relang.engine.wearout_differences import Differences, original_of
from relang.semantics.graph import Special
from relang.semantics.wearout import Spectrum

if TYPE_CHECKING:
    from relang.engine.run import Run

_SCORES = {"normal": (-8.0, 8.0), "lognormal": (-8.0, 8.0), "weibull": (-35.0, 4.5)}
"""The range of each distribution's standard variable. Under 1e-14 of the cycles lie outside."""
_FIRST_CELLS = 256
"""So many that the share of the damage outside a law's range is good to a few digits too."""
_ABOVE_MEAN = {"t_min": -0.5, "t_mean": 0.0, "t_max": 0.5}


def spectrum_life(run: Run, node: Special) -> Var:
    given = _given(run, node)
    if not given.has_switch:
        return given.damage.life
    differences = Differences(run, node, "a switch in the law of `spectrum_life`")
    return differences.attach(
        Var(given.damage.life.value), lambda other: given_damage(other, node).life
    )


def given_damage(run: Run, node: Special) -> Damage:
    return _given(run, node).damage


def _given(run: Run, node: Special) -> _Given:
    return run.remembered((Damage, node), lambda: _Given(run, node), node.span)


class _Given:
    def __init__(self, run: Run, node: Special) -> None:
        self._run, self._span = run, node.span
        self._spectrum: Spectrum = node.data
        names = self._spectrum.arguments
        self._fixed = fixed_arguments(run, self._spectrum.law, node.args[len(names) :])
        self._known = {n: Var(np.reshape(c, (1, -1, 1))) for n, c in self._spectrum.columns.items()}
        for name, argument in zip(names, node.args, strict=False):
            self._known[name] = self._checked(name, run.constant(argument, f"`{name}`", node.span))
        self.has_switch = False
        """Whether the law turns within a distribution, as at a fatigue limit."""
        self.damage = self._damage()

    def _damage(self) -> Damage:
        if self._spectrum.distribution is None:
            swing = self._known["swing"]
            count = self._known["count"] * np.ones(swing.shape)
        else:
            swing, count = self._quadrature()
        outcome = self._outcome(swing, count)
        warn_of_range(self._run, self._spectrum.law, outcome, self._span)
        return Damage(swing, count, outcome.value, self._known["per"])

    def _checked(self, name: str, value: Var) -> Var:
        may_be_zero = name in ("count", "t_on")
        wrong = (value.value < 0 if may_be_zero else value.value <= 0) | np.isinf(value.value)
        message = f"`{name}` must be finite and {'not negative' if may_be_zero else 'above zero'}"
        return self._run.faults.refuse(value, wrong, self._span, lambda _: message)

    def _outcome(self, swing: Var, count: Var) -> Outcome:
        law, cycles = self._spectrum.law, {**self._known, "swing": swing}
        for level in _ABOVE_MEAN.keys() & self._known.keys():
            for name in _ABOVE_MEAN.keys() & law.slots:
                value = self._known[level] + swing * (_ABOVE_MEAN[name] - _ABOVE_MEAN[level])
                cycles[name] = self._run.faults.refuse(
                    value,
                    (value.value <= 0) & (count.value > 0),
                    self._span,
                    lambda _: (
                        "the largest swings reach under absolute zero; cut them off with `largest`"
                    ),
                )
        return damage_of(self._run, law, cycles, count, self._fixed)

    def _quadrature(self) -> tuple[Var, Var]:
        """The nodes of a rule that resolves the damage, as swings with counts."""

        def integrand(_: Array, at: Array, __: Array) -> Sampled:
            swing, density = self._at(at.reshape(1, -1, 1))
            return Sampled(self._outcome(swing, density).value, None)

        first = Cells.between(np.linspace(0, 1, max(_FIRST_CELLS // self._run.samples, 8) + 1))
        # A difference of two lives needs more digits than a life does.
        tolerance = TOLERANCE / 1e4 if original_of(self._run) else TOLERANCE
        cells, _ = integrate(
            integrand, first, CLENSHAW_CURTIS, self._span, tracked=False, tolerance=tolerance
        )
        if len(cells.low) > len(first.low):
            law = self._spectrum.law
            supplied = frozenset(n for n, name in enumerate(law.slots) if name)
            self.has_switch = bool(switches_of(law.call.formula, supplied))
        swing, density = self._at(cells.nodes(CLENSHAW_CURTIS).reshape(1, -1, 1))
        weights = np.outer(CLENSHAW_CURTIS.weights, cells.high - cells.low)
        return swing, density * weights.reshape(1, -1, 1)

    def _at(self, u: Array) -> tuple[Var, Var]:
        """The swing and the cycles per unit of `u`, which goes from 0 to 1 over all swings."""
        name, known = self._spectrum.distribution or "", self._known
        low, high = (Var(np.full((1, 1, 1), end)) for end in _SCORES[name])
        if name == "normal":
            least = _score(name, known, Var(0.0))
            low = where(least.value > low.value, least, low)
        if "largest" in known:
            most = _score(name, known, known["largest"])
            high = where(most.value < high.value, where(most.value > low.value, most, low), high)
        score = low + (high - low) * u
        if name == "weibull":
            swing = known["scale"] * (score / known["shape"]).exp()
            density = (score - score.exp()).exp()
        else:
            density = (score * score * -0.5).exp() / math.sqrt(2 * math.pi)
            if name == "normal":
                swing = known["mean"] + known["sd"] * score
            else:
                swing = known["median"] * (known["sigma"] * score).exp()
        # Swings this small do no damage by any law, but overflow in some.
        swing = where(swing.value < 1e-9, 0.0, swing)
        return swing, known["count"] * density * (high - low)


def _score(distribution: str, known: Mapping[str, Var], swing: Var) -> Var:
    if distribution == "normal":
        return (swing - known["mean"]) / known["sd"]
    if distribution == "lognormal":
        return (swing / known["median"]).log() / known["sigma"]
    return (swing / known["scale"]).log() * known["shape"]
