"""Numbers as people read them: few digits, and a unit that suits the size."""

import math

from relang.units import FIT, HOUR, YEAR, Unit


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e6:
        return f"{rounded:.{max(digits, 6)}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.') if '.' in mantissa else mantissa}e{int(exponent)}"


def with_unit(magnitude: float, unit: str, digits: int = 4) -> str:
    text = number(magnitude, digits)
    if not unit or not math.isfinite(magnitude):
        return text
    unit = unit.removeprefix("1")
    return text + unit if unit == "%" or unit.startswith("/") else f"{text} {unit}"


def quantity(value: float, unit: Unit, digits: int = 4) -> str:
    """An SI value in the given unit."""
    return with_unit(unit.from_si(value), unit.text, digits)


def duration(seconds: float, digits: int = 3) -> str:
    for unit, size, least in (("yr", YEAR, 1), ("d", 24 * HOUR, 4), ("h", HOUR, 1), ("min", 60, 2)):
        if abs(seconds) >= least * size:
            return with_unit(seconds / size, unit, digits)
    return with_unit(seconds, "s", digits)


def rate(per_second: float, digits: int = 4) -> str:
    return with_unit(per_second / FIT, "FIT", digits)


def percent(fraction: float, digits: int = 3) -> str:
    return with_unit(100 * fraction, "%", digits)


def reliability(survived: float, failed: float) -> str:
    """A probability of survival, with enough digits that a small risk does not read as none."""
    if failed <= 0 or not survived >= 0.1:
        return percent(survived, 4)
    if failed < 1e-7:
        return f"1 - {number(failed, 3)}"
    return f"{100 * survived:.{max(2, -1 - math.floor(math.log10(failed)))}f}%"
