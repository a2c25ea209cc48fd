"""The call of a `mil217` model for a classified row: part stress if the row allows, else count."""

from collections.abc import Callable
from dataclasses import dataclass, field

from relang.diagnostics import printable
from relang.interchange import bom_values
from relang.interchange.bom_classes import Class
from relang.interchange.bom_rows import Row
from relang.syntax.lexer import quoted

_UNITS = {
    **dict.fromkeys(("v_applied", "v_ripple", "v_rated"), "V"),
    **dict.fromkeys(("p_dissipated", "p_rated"), "W"),
    **dict.fromkeys(("temperature", "t_j"), "degC"),
    "in_production": "yr",
}
_STRESSES = ("v_applied", "v_ripple", "p_dissipated", "t_j")
_RESISTOR_STYLES = {
    "chip resistor": "chip",
    "film resistor": "film",
    "power film resistor": "power film",
    "composition resistor": "composition",
    "wirewound resistor": "power wirewound",
    "chassis mount resistor": "RE",
    "resistor network": "network",
    "thermistor": "thermistor",
}
_CAPACITOR_STYLES = {
    "ceramic chip capacitor": "ceramic chip",
    "ceramic capacitor": "ceramic",
    "film capacitor": "film",
    "mica capacitor": "mica",
    "tantalum capacitor": "solid tantalum",
    "tantalum chip capacitor": "tantalum chip",
    "wet tantalum capacitor": "wet tantalum",
    "electrolytic capacitor": "electrolytic",
}
_DIODE_KINDS = {
    "general purpose diode": "general purpose",
    "switching diode": "switching",
    "fast recovery diode": "fast recovery",
    "power rectifier": "power rectifier",
    "schottky diode": "schottky",
}
_CLAMP_KINDS = {"zener diode": "zener", "transient suppressor": "TVS", "varistor": "varistor"}
_LEAST_POWER = 1e-3


class UnreadableError(ValueError):
    """A stress that the row gives but that cannot be read. Worded for users."""


class _MissingError(Exception):
    """Part stress needs the value that this names."""


@dataclass
class Call:
    model: str
    arguments: list[str]
    factors: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    settings: set[str] = field(default_factory=set)
    """The board's params and lets that it uses."""

    def __str__(self) -> str:
        return " * ".join([f"mil217.{self.model}({', '.join(self.arguments)})", *self.factors])

    def assume(self, argument: str, assumption: str) -> None:
        self.arguments.append(argument)
        self.assumptions.append(assumption)


def model_call(row: Row, part: str, found: Class) -> Call:
    call = _parts_count(row, part, found)
    if any(row.cells[key] for key in _STRESSES):
        try:
            call = _part_stress(row, part)
        except _MissingError as missing:
            call.assumptions.append(f"the generic stresses of parts count, for want of {missing}")
    if row.cells["quality"]:
        call.arguments.append(f"quality = {text_literal(row.cells['quality'])}")
    else:
        call.assume('quality = "commercial"', "commercial quality")
    if found.elements > 1:
        call.factors.append(str(found.elements))
    return call


def text_literal(text: str) -> str:
    return quoted(printable(text))


def highest_power(row: Row) -> float | None:
    """A transistor's rate rises with its rating, of which it may have two: `2W (Ta), 90W (Tc)`."""
    return _rating(row, "p_rated", bom_values.highest_power)


def _parts_count(row: Row, part: str, found: Class) -> Call:
    call = Call("parts_count", [text_literal(part)])
    if found.family == "microcircuit" and part != "optocoupler":
        if (years := _stated(row, "in_production")) is not None:
            call.arguments.append(f"in_production = {years:.6g} yr")
        else:
            call.assume("in_production = in_production", "a type newly in production")
            call.settings.add("in_production")
    if found.may_be_power_fet:
        call.factors.append("power_fet")
        call.settings.add("power_fet")
        call.assumptions.append("a power FET of the highest rating")
    elif part == "MOSFET" and not row.cells["class"]:
        call.assumptions.append("a small-signal switch, rated under 2 W")
    return call


def _part_stress(row: Row, part: str) -> Call:
    if part in _RESISTOR_STYLES:
        return _resistor(row, _RESISTOR_STYLES[part])
    if part in _CAPACITOR_STYLES:
        return _capacitor(row, _CAPACITOR_STYLES[part])
    if part in _DIODE_KINDS or part in _CLAMP_KINDS:
        call = Call("diode", [text_literal((_DIODE_KINDS | _CLAMP_KINDS)[part])])
        call.arguments += _voltages(row, "v_applied") if part in _DIODE_KINDS else []
        call.assume('contact = "non-bonded"', "contacts that are not metallurgically bonded")
    elif part == "MOSFET" or part.endswith("bipolar transistor"):
        call = _transistor(row, part)
    else:
        raise _MissingError("a part-stress model that the import can fill in")
    _add_temperature(call, row, "t_j", "t_j", "t_junction")
    return call


def _resistor(row: Row, style: str) -> Call:
    call = Call("resistor", [text_literal(style)])
    watts, volts = _stated(row, "p_dissipated"), _stated(row, "v_applied")
    if watts is None and volts is not None:
        ohms = _from_text(row, bom_values.resistance)
        if not ohms:
            raise _MissingError("the resistance")
        watts = (volts**2 + (_stated(row, "v_ripple") or 0) ** 2) / ohms
        call.assumptions.append(f"{abs(volts):g} V across {ohms:g} ohm all the time")
    if watts is None:
        raise _MissingError("the dissipated power")
    if 0 <= watts < _LEAST_POWER:
        watts = _LEAST_POWER
        call.assumptions.append("1 mW, the least power that the handbook tabulates")
    rated = _rating(row, "p_rated", bom_values.power)
    call.arguments += [f"p_dissipated = {watts:.6g} W", _rated_power_argument(rated)]
    _add_temperature(call, row, "t_case", "temperature", "t_part")
    return call


def _capacitor(row: Row, style: str) -> Call:
    farads = _from_text(row, bom_values.capacitance)
    if not farads:
        raise _MissingError("a capacitance with its unit")
    unit, size = next(
        u for u in (("uF", 1e-6), ("nF", 1e-9), ("pF", 1e-12), ("F", 0)) if farads >= u[1]
    )
    call = Call(
        "capacitor", [text_literal(style), f"capacitance = {farads / (size or 1):.6g} {unit}"]
    )
    call.arguments += _voltages(row, "v_dc")
    if (ripple := _stated(row, "v_ripple")) is not None:
        call.arguments.append(f"v_ac_rms = {ripple:.6g} V")
    else:
        call.assumptions.append("the applied voltage is the peak, ripple included")
    if style in ("solid tantalum", "tantalum chip"):
        call.assume("r_series = 0 ohm", "no resistance between it and its supply")
    _add_temperature(call, row, "t_ambient", "temperature", "t_part")
    return call


def _transistor(row: Row, part: str) -> Call:
    call = Call("fet", ['"MOSFET"']) if part == "MOSFET" else Call("transistor", [])
    call.assume('application = "linear"', "linear operation, which has the higher rate")
    call.arguments.append(_rated_power_argument(highest_power(row)))
    if part != "MOSFET" or row.cells["v_applied"]:
        call.arguments += _voltages(row, "v_applied")
    if (watts := _stated(row, "p_dissipated")) is not None:
        call.arguments.append(f"p_dissipated = {watts:.6g} W")
    return call


def _voltages(row: Row, name: str) -> list[str]:
    applied, rated = _stated(row, "v_applied"), _rating(row, "v_rated", bom_values.voltage)
    if applied is None or rated is None:
        raise _MissingError("the applied voltage" if applied is None else "the rated voltage")
    return [f"{name} = {abs(applied):.6g} V", f"v_rated = {abs(rated):.6g} V"]


def _rated_power_argument(watts: float | None) -> str:
    if watts is None:
        raise _MissingError("the rated power")
    return f"p_rated = {watts:.6g} W"


def _add_temperature(call: Call, row: Row, argument: str, key: str, param: str) -> None:
    if (celsius := _stated(row, key)) is not None:
        call.arguments.append(f"{argument} = {round(celsius, 6):g} degC")
        if not row.labels[key] and row.cells[key][-1].isdigit():
            call.assumptions.append("the temperature is in degC")
    else:
        call.assume(f"{argument} = {param}", f"the temperature `{param}`")
        call.settings.add(param)


def _stated(row: Row, key: str) -> float | None:
    if not row.cells[key]:
        return None
    value = bom_values.measured(row.cells[key], row.labels[key], _UNITS[key])
    if value is None:
        raise UnreadableError(f"{row.cells[key]} cannot be read as one value in {_UNITS[key]}")
    return value


def _rating(row: Row, key: str, find: Callable[[str], float | None]) -> float | None:
    """From its own column, where suppliers write such things as `0.1W, 1/10W`, or the value."""
    cell = row.cells[key]
    if not cell:
        return _from_text(row, find)
    return bom_values.measured(cell, row.labels[key], _UNITS[key]) or find(cell)


def _from_text(row: Row, find: Callable[[str], float | None]) -> float | None:
    found = (find(row.cells[key]) for key in ("value", "comment", "name", "part", "description"))
    return next((value for value in found if value is not None), None)
