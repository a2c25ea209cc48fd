"""A fit as text and as JSON."""

import math
from typing import Any

from relang import display, units
from relang.analysis.fit_curves import CurveResult
from relang.analysis.fit_life import LifeResult, ModeFit
from relang.diagnostics import printable
from relang.physics.goodness import Goodness
from relang.physics.life_fit import Estimate
from relang.report.fit_source import device_source, function_source
from relang.units import Unit

LAW_TITLES = {
    "exponential": "Exponential",
    "weibull": "Weibull",
    "lognormal": "Lognormal",
    "competing": "Two competing Weibulls",
}
_FORMULAS = {
    "cosmic": "rate = C3 exp(C2 / (C1 - V))",
    "coffin-manson": "cycles = a (swing / 1 K)^-n",
}
_CONSTANT_UNITS = {"C1": "V", "C2": "V", "C3": "FIT", "a": "", "n": ""}

Rows = dict[str, tuple[Estimate, str]]


def fit_text(result: LifeResult | CurveResult, name: str) -> str:
    if isinstance(result, CurveResult):
        lines = [*_curve_lines(result), "", function_source(result, name)]
    else:
        lines = [*_life_lines(result), "", *device_source(result, name).split("\n")]
    notes = [f"note: {note}" for note in result.notes]
    return "\n".join(map(printable, [*lines, *([""] if notes else []), *notes])) + "\n"


def _curve_lines(result: CurveResult) -> list[str]:
    lines = [
        f"{len(result.x)} points: {_FORMULAS[result.curve]}, by least squares in the logarithm"
    ]
    lines += _aligned(_constants(result), result.confidence)
    if not math.isnan(result.fit.scatter):
        factor = display.number(math.exp(result.fit.scatter), 3)
        lines.append(f"  scatter about the curve: a factor of {factor} (one standard deviation)")
    return lines


def _life_lines(result: LifeResult) -> list[str]:
    data = result.data
    summary = f"{data.units} unit{'s' * (data.units > 1)}: {data.failures} failed"
    if within := int(data.count[data.within].sum()):
        summary += f" ({within} inside an interval)"
    lines = [f"{summary}, {data.units - data.failures} suspended"]
    if result.rate_limit is not None:
        limit = display.rate(result.rate_limit / result.unit.factor)
        tested = display.with_unit(data.total_time, result.unit.text)
        level = display.percent(result.confidence, 6)
        lines.append(
            f"No failure in {tested}: a constant rate is under {limit} ({level}, one-sided)"
        )
    for mode in result.modes:
        title = LAW_TITLES[mode.distribution]
        if mode.mode is not None:
            title = f"{mode.mode} ({mode.data.failures} failed): {title}"
        lines += ["", f"{title}, by maximum likelihood"]
        rows = {
            f"{('early ', 'late ')[index] if len(mode.laws) > 1 else ''}{parameter}": row
            for index, law in enumerate(mode.laws)
            for parameter, row in _parameters(law.parameters, result.unit).items()
        }
        lines += _aligned(rows, result.confidence)
        ranked = sorted(mode.aic, key=mode.aic.__getitem__)
        lines += [
            f"  bounds: two-sided, {mode.bounds_method}",
            f"  goodness of fit: {_goodness_text(mode.goodness)}",
            "  AIC: " + ", ".join(f"{law} {mode.aic[law]:.1f}" for law in ranked),
        ]
    return lines


def _goodness_text(goodness: Goodness | str) -> str:
    if isinstance(goodness, str):
        return f"not tested ({goodness})"
    statistic, p_value = display.number(goodness.statistic, 3), display.number(goodness.p_value, 2)
    return f"{goodness.test} {statistic}, p = {p_value} ({goodness.method})"


def _parameters(parameters: dict[str, Estimate], unit: Unit) -> Rows:
    if rate := parameters.get("rate"):
        in_fit = Estimate(*(value / unit.factor / units.FIT for value in rate))
        return {"rate": (in_fit, "FIT"), "mttf": (rate.inverse(), unit.text)}
    return {
        name: (estimate, "" if name in ("shape", "sigma") else unit.text)
        for name, estimate in parameters.items()
    }


def _constants(result: CurveResult) -> Rows:
    return {name: (value, _CONSTANT_UNITS[name]) for name, value in result.fit.constants.items()}


def _aligned(rows: Rows, confidence: float) -> list[str]:
    cells = [("", "estimate", f"{display.percent(confidence, 6)} bounds")]
    for name, ((value, low, high), unit) in rows.items():
        bounds = f"{display.number(low)} to {display.with_unit(high, unit)}"
        if math.isnan(low) or low == high:
            bounds = "fixed" if name in ("shape", "sigma") else "none"
        cells.append((name, display.with_unit(value, unit), bounds))
    first, second = (max(len(row[column]) for row in cells) for column in (0, 1))
    return [f"  {name:{first}}  {value:{second}}  {bounds}" for name, value, bounds in cells]


def fit_json(result: LifeResult | CurveResult, name: str) -> dict[str, Any]:
    common = {"confidence": result.confidence, "notes": list(result.notes)}
    if isinstance(result, CurveResult):
        return common | {
            "kind": result.curve,
            "points": len(result.x),
            "parameters": _rows_json(_constants(result)),
            "log_scatter": result.fit.scatter,
            "source": function_source(result, name),
        }
    limit = result.rate_limit
    return common | {
        "kind": "lifetimes",
        "units": result.data.units,
        "failures": result.data.failures,
        "rate_limit_fit": None if limit is None else limit / result.unit.factor / units.FIT,
        "fits": [_mode_json(mode, result.unit) for mode in result.modes],
        "source": device_source(result, name),
    }


def _mode_json(mode: ModeFit, unit: Unit) -> dict[str, Any]:
    return {
        "mode": mode.mode,
        "failures": mode.data.failures,
        "distribution": mode.distribution,
        "laws": [_rows_json(_parameters(law.parameters, unit)) for law in mode.laws],
        "bounds_method": mode.bounds_method,
        "log_likelihood": mode.fit.log_likelihood,
        "aic": mode.aic,
        "goodness_of_fit": None if isinstance(mode.goodness, str) else mode.goodness._asdict(),
    }


def _rows_json(rows: Rows) -> dict[str, Any]:
    return {
        name: {"value": value, "low": low, "high": high, "unit": unit}
        for name, ((value, low, high), unit) in rows.items()
    }
