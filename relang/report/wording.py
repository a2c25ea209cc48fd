"""Results in words and short figures, shared by the terminal and the review report."""

from __future__ import annotations

import math

from relang import display
from relang.analysis.results import Contribution, OutputResult, RequirementResult, SystemResult
from relang.units import HOUR, named_unit, parse_unit

_FAR_BEYOND_LIFE = 3
_LONG_FOR_EQUIPMENT_H = 100 * 8760
_MOST_DIGITS = 15


def rate_text(rate_fit: float | None) -> str:
    return "-" if rate_fit is None else display.with_unit(rate_fit, "FIT")


def hours_text(hours: float | None) -> str:
    return "-" if hours is None else display.duration(hours * HOUR)


def share_text(share: float | None) -> str:
    if share is None:
        return "-"
    return "<0.1%" if 0 < share < 0.0005 else f"{100 * share:.1f}%"


def reliability_text(system: SystemResult) -> str:
    if system.reliability is None or system.unreliability is None:
        return "-"
    return display.reliability(system.reliability, system.unreliability)


def contributor_name(contribution: Contribution) -> str:
    return contribution.device + (f".{contribution.mode}" if contribution.mode else "")


def output_text(output: OutputResult) -> str:
    if isinstance(output.value, bool):
        return "true" if output.value else "false"
    if isinstance(output.value, str):
        return f'"{output.value}"'
    return figure_text(output.value, output.unit)


def figure_text(value: float, unit: str) -> str:
    """Four digits; more for a probability near one, which must not be rounded to certainty."""
    whole = {"": 1, "%": 100}.get(unit, -math.inf)
    return display.with_unit(value, unit, _digits_to_tell(value, whole) if value < whole else 4)


def requirement_value(requirement: RequirementResult) -> str:
    """With as many digits as it takes to tell the value from its limit."""
    if requirement.value is None or requirement.limit is None:
        return ""
    digits = _digits_to_tell(requirement.value, requirement.limit)
    return display.with_unit(requirement.value, requirement.unit or "", digits)


def margin_text(requirement: RequirementResult) -> str:
    margin, limit, unit = requirement.margin, requirement.limit, requirement.unit or ""
    if margin is None or limit is None or math.isnan(margin):
        return ""
    if math.isinf(margin):
        return display.number(margin)
    if unit in ("", "%") or _is_reading(unit) or not 0 < abs(limit) < math.inf:
        return signed(margin, "points" if unit == "%" else unit)
    return f"{signed(margin, unit)} ({signed(100 * margin / abs(limit), '%', 2)})"


def change_text(old: float, new: float | None, unit: str) -> str:
    """As "+89%" or "×340"; or a difference or the new value, where a ratio would say nothing."""
    if new is None:
        return "out of range"
    if new == old:
        return "no change"
    if not (math.isfinite(new) and math.isfinite(old)) or old == 0:
        return f"to {display.with_unit(new, unit, 3)}"
    if _is_reading(unit) or old < 0:
        return signed(new - old, unit)
    if new / old >= 10 or 0 < new / old < 0.01:
        return f"×{display.number(new / old, 2)}"
    percent = 100 * (new / old - 1)
    return signed(percent, "%", 2 if abs(percent) < 99 else 3)


def signed(change: float, unit: str, digits: int = 3) -> str:
    """A difference of temperatures is in kelvin."""
    if _is_reading(unit):
        change, unit = change * parse_unit(unit).factor, "K"
    return "−+"[change > 0] * (change != 0) + display.with_unit(abs(change), unit, digits)


def mttf_misleads(system: SystemResult, life_h: float | None) -> bool:
    """Whether the MTTF is so long that a reader might take it for a promise of service life."""
    bound = _FAR_BEYOND_LIFE * life_h if life_h else _LONG_FOR_EQUIPMENT_H
    return bound < system.mttf_h < math.inf


def _is_reading(unit: str) -> bool:
    named = named_unit(unit)
    return named is not None and named.is_reading


def _digits_to_tell(value: float, other: float) -> int:
    gap = abs(value - other)
    if not math.isfinite(gap) or gap <= 1e-13 * abs(other) or not other:
        return 4
    return min(_MOST_DIGITS, max(4, 2 + math.floor(math.log10(abs(other) / gap))))
