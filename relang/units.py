"""Dimensions and units. Every value is held in SI: seconds, kelvin, volts, metres.

The table is relang's own because the checker needs only dimensions, and a units library's
start-up would be paid on every run. The tests compare it with Pint.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

if TYPE_CHECKING:
    from relang.arrays import Array

Magnitude = TypeVar("Magnitude", float, "Array")
Exponent = int | Fraction

HOUR = 3600.0
YEAR = 8760 * HOUR
FIT = 1e-9 / HOUR


class Dimension(NamedTuple):
    length: Exponent = 0
    mass: Exponent = 0
    time: Exponent = 0
    current: Exponent = 0
    temperature: Exponent = 0
    amount: Exponent = 0

    def times(self, other: Dimension) -> Dimension:
        return Dimension(*[a + b for a, b in zip(self, other, strict=True)])

    def over(self, other: Dimension) -> Dimension:
        return Dimension(*[a - b for a, b in zip(self, other, strict=True)])

    def power(self, exponent: Exponent) -> Dimension:
        return Dimension(*[a * exponent for a in self])


NUMBER = Dimension()
LENGTH = Dimension(length=1)
TIME = Dimension(time=1)
RATE = Dimension(time=-1)
TEMPERATURE = Dimension(temperature=1)
ENERGY = Dimension(2, 1, -2)
POWER = Dimension(2, 1, -3)
VOLTAGE = Dimension(2, 1, -3, -1)


class UnitError(ValueError):
    """Text that is no unit. The message is worded for users."""


@dataclass(frozen=True)
class Unit:
    """SI value = magnitude * scale + offset. Only degC and degF have an offset."""

    text: str
    dimension: Dimension
    scale: Fraction
    offset: Fraction = Fraction(0)

    @cached_property
    def factor(self) -> float:
        return float(self.scale)

    @property
    def is_reading(self) -> bool:
        return self.offset != 0

    def exact(self, digits: str) -> float:
        """Decimal digits in SI, rounded once, so that 0.983 kV and 983 V are the same number."""
        rough = float(digits)
        if math.isinf(rough) or (self.scale == 1 and not self.offset):
            return rough
        if rough == 0 or len(digits) > 100:
            return self.to_si(rough)
        mantissa, _, power = digits.lower().partition("e")
        whole, _, decimals = mantissa.partition(".")
        shift = int(power or 0) - len(decimals)
        top = int(whole + decimals) * self.scale.numerator * 10 ** max(shift, 0)
        bottom = self.scale.denominator * 10 ** max(-shift, 0)
        if self.offset:
            top = top * self.offset.denominator + self.offset.numerator * bottom
            bottom *= self.offset.denominator
        try:
            return float(top / bottom)
        except OverflowError:
            return math.copysign(math.inf, rough)

    def to_si(self, magnitude: Magnitude) -> Magnitude:
        return magnitude * self.factor + float(self.offset)

    def from_si(self, value: Magnitude) -> Magnitude:
        return (value - float(self.offset)) / self.factor


ONE = Unit("", NUMBER, Fraction(1))

_PREFIXES = {
    "f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2,
    "k": 3, "M": 6, "G": 9, "T": 12,
}  # fmt: skip
_OHM = Dimension(2, 1, -3, -2)
_PRESSURE = Dimension(-1, 1, -2)
_PREFIXED: dict[str, tuple[Dimension, str]] = {
    "m": (LENGTH, "1"),
    "g": (Dimension(mass=1), "1e-3"),
    "s": (TIME, "1"),
    "A": (Dimension(current=1), "1"),
    "K": (TEMPERATURE, "1"),
    "mol": (Dimension(amount=1), "1"),
    "Hz": (RATE, "1"),
    "N": (Dimension(1, 1, -2), "1"),
    "Pa": (_PRESSURE, "1"),
    "bar": (_PRESSURE, "1e5"),
    "J": (ENERGY, "1"),
    "eV": (ENERGY, "1.602176634e-19"),
    "Wh": (ENERGY, "3600"),
    "W": (POWER, "1"),
    "VA": (POWER, "1"),
    "C": (Dimension(time=1, current=1), "1"),
    "Ah": (Dimension(time=1, current=1), "3600"),
    "V": (VOLTAGE, "1"),
    "F": (Dimension(-2, -1, 4, 2), "1"),
    "ohm": (_OHM, "1"),
    "Ohm": (_OHM, "1"),
    "\u03a9": (_OHM, "1"),
    "\u2126": (_OHM, "1"),
    "S": (_OHM.power(-1), "1"),
    "H": (Dimension(2, 1, -2, -2), "1"),
    "Wb": (Dimension(2, 1, -2, -1), "1"),
    "T": (Dimension(0, 1, -2, -1), "1"),
    "rad": (NUMBER, "1"),
}
_PLAIN: dict[str, tuple[Dimension, str | Fraction]] = {
    "min": (TIME, "60"),
    "h": (TIME, "3600"),
    "d": (TIME, "86400"),
    "yr": (TIME, "31536000"),
    "FIT": (RATE, Fraction(1, 3600 * 10**9)),
    "fpmh": (RATE, Fraction(1, 3600 * 10**6)),
    "%": (NUMBER, "0.01"),
    "ppm": (NUMBER, "1e-6"),
    "deg": (NUMBER, Fraction(math.pi) / 180),
    "°": (NUMBER, Fraction(math.pi) / 180),
    "ft": (LENGTH, "0.3048"),
    "inch": (LENGTH, "0.0254"),
    "mil": (LENGTH, "0.0000254"),
    "lb": (Dimension(mass=1), "0.45359237"),
    "hPa": (_PRESSURE, "100"),
    "knot": (Dimension(length=1, time=-1), Fraction(1852, 3600)),
    "mph": (Dimension(length=1, time=-1), "0.44704"),
}
_CELSIUS = (Fraction(1), Fraction("273.15"))
_FAHRENHEIT = (Fraction(5, 9), Fraction("459.67") * Fraction(5, 9))
_READINGS = {
    **dict.fromkeys(("degC", "°C", "ºC", "℃"), _CELSIUS),
    **dict.fromkeys(("degF", "°F", "ºF", "℉"), _FAHRENHEIT),
}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
_FACTOR = re.compile(r"([*/·]?)([^*/·^()⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)(?:\^([-−]?[0-9])|(⁻?[¹²³⁴⁵⁶⁷⁸⁹]))?")
_GROUPED = re.compile(r"/\(([^()/]+)\)")
_MOST_FACTORS = 12


def unit_names() -> list[str]:
    """Every single unit, prefixed ones included."""
    prefixed = [prefix + name for name in _PREFIXED for prefix in ("", *_PREFIXES)]
    return list(dict.fromkeys([*_PLAIN, *_READINGS, *prefixed]))


@lru_cache(maxsize=4096)
def named_unit(name: str) -> Unit | None:
    if name in _READINGS:
        return Unit(name, TEMPERATURE, *_READINGS[name])
    if entry := _PLAIN.get(name) or _PREFIXED.get(name):
        return Unit(name, entry[0], Fraction(entry[1]))
    if name[:1] in _PREFIXES and name[1:] in _PREFIXED:
        dimension, scale = _PREFIXED[name[1:]]
        return Unit(name, dimension, Fraction(scale) * Fraction(10) ** _PREFIXES[name[0]])
    return None


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """`V`, `K/W`, `/h`, `1/h`, `cm^2`, `W/(m*K)`. In a compound, degC is a step of 1 K."""
    if not text:
        return ONE
    if single := named_unit(text):
        return single
    rest = text[1:] if text.startswith("1/") else text
    rest = _GROUPED.sub(lambda group: "/" + re.sub("[*·]", "/", group[1]), rest)
    dimension, scale, position = NUMBER, Fraction(1), 0
    for _ in range(_MOST_FACTORS):
        match = _FACTOR.match(rest, position)
        if match is None or (position and not match[1]):
            break
        unit = named_unit(match[2])
        if unit is None:
            raise UnitError(f"`{match[2]}` is not a unit")
        exponent = int((match[3] or match[4] or "1").translate(_SUPERSCRIPTS))
        exponent *= -1 if match[1] == "/" else 1
        dimension = dimension.times(unit.dimension.power(exponent))
        scale *= unit.scale**exponent
        position = match.end()
        if position == len(rest) and 1e-200 < scale < 1e200:
            return Unit(text, dimension, scale)
    raise UnitError(f"`{text}` is not a unit")


_USUAL = {
    "": "a plain number",
    "h": "a time",
    "FIT": "a rate",
    "K": "a temperature",
    "V": "a voltage",
    "A": "a current",
    "W": "a power",
    "m": "a length",
    "kg": "a mass",
    "J": "an energy",
    "C": "a charge",
    "F": "a capacitance",
    "H": "an inductance",
    "ohm": "a resistance",
    "Pa": "a pressure",
    "N": "a force",
    "cm^2": "an area",
    "m^3": "a volume",
    "m/s": "a speed",
    "K/W": "a thermal resistance",
    "J/K": "a heat capacity",
    "V/m": "an electric field",
    "ohm*m": "a resistivity",
    "FIT/cm^2": "a rate per area",
    "W/m^2": "a power per area",
    "W/m/K": "a thermal conductivity",
    "W/m^2/K": "a heat transfer coefficient",
}


@lru_cache(maxsize=256)
def usual_unit(dimension: Dimension) -> Unit:
    """The unit in which to show a value that has none of its own."""
    for text in _USUAL:
        if parse_unit(text).dimension == dimension:
            return parse_unit(text)
    powers = list(zip(("m", "kg", "s", "A", "K", "mol"), dimension, strict=True))

    def spelled(name: str, exponent: Exponent) -> str:
        return name if exponent == 1 else f"{name}^{float(exponent):g}"

    above = "*".join(spelled(name, e) for name, e in powers if e > 0)
    below = "".join("/" + spelled(name, -e) for name, e in powers if e < 0)
    return Unit((above or "1") + below, dimension, Fraction(1))


def describe_dimension(dimension: Dimension) -> str:
    """For messages: "a voltage", or "a quantity in m/K"."""
    text = usual_unit(dimension).text
    return _USUAL.get(text, f"a quantity in {text}")
