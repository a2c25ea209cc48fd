"""A fit as relang text, ready to paste into a model."""

import math

import numpy as np

from relang import display, units
from relang.analysis.fit_curves import CurveResult
from relang.analysis.fit_life import LifeResult
from relang.interchange.names import Names
from relang.physics.life_fit import Fit, log_life_error
from relang.units import Unit

_Z_95 = 1.6448536269514722
_MOST_CORRELATION = 0.4


def device_source(result: LifeResult, name: str) -> str:
    device = Names().of(name)
    if result.rate_limit is not None:
        limit = display.rate(result.rate_limit / result.unit.factor, 5)
        return f"device {device} = {limit}  # an upper bound, not an estimate"
    laws = [(mode, index) for mode in result.modes for index in range(len(mode.laws))]
    names, params, lines = Names(), list[str](), []
    for mode, index in laws:
        label = names.of(mode.mode or ("early", "late")[index])
        sigma = f"{device}_sigma" if len(laws) == 1 else f"{device}_{label}_sigma"
        law = _law(mode.fit, index, result.unit, sigma, params)
        lines.append(f"device {device} = {law}" if len(laws) == 1 else f"  mode {label} = {law}")
    return "\n".join(
        [*params, *(lines if len(laws) == 1 else [f"device {device} {{", *lines, "}"])]
    )


def _law(fit: Fit, index: int, unit: Unit, sigma_name: str, params: list[str]) -> str:
    law = fit.laws[index]
    if law.family == "exponential":
        rate = math.exp(-law.location) / unit.factor / units.FIT
        return _uncertain(rate, "FIT", log_life_error(fit, index, 0.0))
    (variance, shared), (_, width_variance) = fit.covariance[2 * index :, 2 * index :][:2, :2]
    width_error = math.sqrt(width_variance)
    # A model draws its inputs independently. Where few units failed, the scale's error follows the
    # shape's, so the law is pinned instead at the one life whose error does not.
    is_pinned = abs(shared) > _MOST_CORRELATION * math.sqrt(variance) * width_error
    score = float(np.clip(-shared / width_variance / law.width, -25, 2)) if is_pinned else 0.0

    def life(at: float) -> str:
        value = math.exp(law.location + at * law.width)
        return _uncertain(value, unit.text, log_life_error(fit, index, at))

    if law.family == "weibull":
        shape = _uncertain(1 / law.width, "", width_error)
        if not is_pinned:
            return f"weibull(shape = {shape}, scale = {life(0.0)})"
        failed = float(f"{-math.expm1(-math.exp(score)):.3g}")
        pinned = life(float(law.score(failed)))
        return f"weibull(shape = {shape}, life = {pinned}, failed = {display.percent(failed)})"
    sigma = _uncertain(law.width, "", width_error)
    if not is_pinned:
        return f"lognormal(sigma = {sigma}, median = {life(0.0)})"
    params.append(f"param {sigma_name} = {sigma}")
    score = round(score, 2)
    median = f"({life(score)}) * exp({-score:g} * {sigma_name})"
    return f"lognormal(sigma = {sigma_name}, median = {median})"


def _uncertain(value: float, unit: str, log_error: float) -> str:
    if log_error == 0:
        return display.with_unit(value, unit, 5)
    extra_digits = max(0, -math.floor(math.log10(log_error)) - 1)
    factor = display.number(math.exp(min(_Z_95 * log_error, 100)), 3 + extra_digits)
    return f"{display.with_unit(value, unit, 5 + extra_digits)} ~ lognormal(ef = {factor})"


def function_source(result: CurveResult, name: str) -> str:
    function = Names().of(name)
    values = [display.number(constant.value, 7) for constant in result.fit.constants.values()]
    if result.curve == "coffin-manson":
        return f"fn {function}(swing: K) = {values[0]} * (swing / 1 K) ^ -{values[1]}"
    c1, c2, c3 = values
    return (
        f"fn {function}(v: V) = if v > {c1} V then {c3} FIT * exp({c2} V / ({c1} V - v)) else 0 FIT"
    )
