"""Fits lifetime laws to records, compares them, and bounds the chosen one's parameters."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from relang import display
from relang.analysis.fit_records import Records
from relang.data.faults import quoted
from relang.physics import life_fit
from relang.physics.goodness import Goodness, goodness_of_fit
from relang.physics.life_data import FitError, LifeData
from relang.physics.life_fit import Estimate, Fit
from relang.physics.life_laws import Family, Law
from relang.units import Unit

Distribution = Literal["exponential", "weibull", "lognormal", "competing"]
_FAMILIES: tuple[Family, ...] = ("exponential", "weibull", "lognormal")
_FEW_FAILURES = 10
_FEWEST_TO_CHOOSE = 3


@dataclass(frozen=True, eq=False)
class FittedLaw:
    law: Law
    parameters: dict[str, Estimate]
    """Times are in the records' unit, and a rate is per that unit."""


@dataclass(frozen=True, eq=False)
class ModeFit:
    mode: str | None
    data: LifeData
    distribution: Distribution
    fit: Fit
    laws: tuple[FittedLaw, ...]
    bounds_method: str
    goodness: Goodness | str
    aic: dict[str, float]
    """Of every distribution that the data could support."""


@dataclass(frozen=True, eq=False)
class LifeResult:
    data: LifeData
    unit: Unit
    confidence: float
    modes: tuple[ModeFit, ...]
    """Empty if no unit failed: then there is only `rate_limit`."""
    rate_limit: float | None
    notes: tuple[str, ...]


def fit_life(
    records: Records, distribution: Distribution | None, shape: float | None, confidence: float
) -> LifeResult:
    """Without a distribution, each mode takes the one with the lowest AIC."""
    data, notes = records.of_all_modes(), list(records.notes)
    if data.units == 0:
        raise FitError("the table holds no time on test")
    if data.failures == 0:
        if distribution not in (None, "exponential") or shape is not None:
            raise FitError(
                "no unit failed, so no law can be fitted",
                "--dist exponential gives an upper bound on a constant rate",
            )
        limit = -np.log1p(-confidence) / data.total_time
        return LifeResult(data, records.unit, confidence, (), float(limit), tuple(notes))
    if shape is not None and distribution is None:
        distribution = "weibull"
    modes = []
    if records.modes is None or distribution == "competing":
        modes.append(_fit_mode(None, data, distribution, shape, confidence))
        if records.modes is not None:
            notes.append("The modes in the table are not used by --dist competing.")
    else:
        for name in records.mode_names():
            try:
                modes.append(
                    _fit_mode(name, records.of_mode(name), distribution, shape, confidence)
                )
            except FitError as fault:
                raise FitError(f"mode {quoted(name)}: {fault}", fault.hint) from None
        if len(modes) > 1 and data.within.any():
            notes.append(
                "A failure inside an interval counts for the other modes as a suspension at the "
                "interval's middle; this is close only if the intervals are short."
            )
    if distribution is None:
        notes.append("The law is chosen by the lowest AIC; --dist chooses another.")
    notes += dict.fromkeys(note for mode in modes for note in _cautions(mode))
    return LifeResult(data, records.unit, confidence, tuple(modes), None, tuple(notes))


def _fit_mode(
    mode: str | None,
    data: LifeData,
    wanted: Distribution | None,
    shape: float | None,
    confidence: float,
) -> ModeFit:
    fits: dict[Distribution, Fit] = {}
    for family in _FAMILIES:
        width = None
        if shape is not None and family == wanted:
            width = shape if family == "lognormal" else 1 / shape
        needed = family == (wanted or "exponential")
        try:
            if needed or family == "exponential" or data.failures >= _FEWEST_TO_CHOOSE:
                fits[family] = life_fit.fit_law(data, family, width)
        except FitError:
            if needed:
                raise
    if wanted == "competing":
        fits[wanted] = life_fit.fit_competing(data)
    chosen = wanted or min(fits, key=lambda name: fits[name].aic)
    fit = fits[chosen]
    if chosen == "exponential" and not data.within.any():
        laws = [FittedLaw(fit.laws[0], {"rate": life_fit.constant_rate_bounds(data, confidence)})]
        method = (
            f"χ², test ended {'at a failure' if life_fit.ends_at_a_failure(data) else 'by time'}"
        )
    else:
        laws = [_bounded(data, fit, index, confidence) for index in range(len(fit.laws))]
        method = "observed information" if chosen == "competing" else "likelihood ratio"
        method += " with Bartlett's correction" * (fit.widening > 1)
    aic: dict[str, float] = {name: other.aic for name, other in fits.items()}
    return ModeFit(mode, data, chosen, fit, tuple(laws), method, goodness_of_fit(data, fit), aic)


def _bounded(data: LifeData, fit: Fit, index: int, confidence: float) -> FittedLaw:
    law = fit.laws[index]
    life = life_fit.life_bounds(data, fit, index, 0.0, confidence)
    if law.family == "exponential":
        return FittedLaw(law, {"rate": life.inverse()})
    width = life_fit.width_bounds(data, fit, index, confidence)
    b10 = life_fit.life_bounds(data, fit, index, float(law.score(0.1)), confidence)
    if law.family == "weibull":
        return FittedLaw(law, {"shape": width.inverse(), "scale": life, "b10": b10})
    return FittedLaw(law, {"sigma": width, "median": life, "b10": b10})


def _cautions(mode: ModeFit) -> list[str]:
    cautions = []
    if mode.data.failures < _FEW_FAILURES and not mode.bounds_method.startswith("χ²"):
        cautions.append(f"With under {_FEW_FAILURES} failures the bounds are only approximate.")
    if isinstance(mode.goodness, Goodness) and mode.goodness.p_value < 0.05:
        p_value = display.number(mode.goodness.p_value, 2)
        cautions.append(f"The {mode.distribution} law fits badly (p = {p_value}): see the plot.")
    if mode.distribution == "competing":
        cautions.append("The device's uncertainty leaves out the correlation between the modes.")
    return cautions
