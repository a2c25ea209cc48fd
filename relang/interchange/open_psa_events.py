"""Open-PSA basic events and parameters as relang devices and params."""

import math
import re
from collections import Counter
from typing import Literal

from relang.data.faults import quoted
from relang.interchange.names import Names
from relang.interchange.open_psa_definitions import Definition, Definitions, content, unsupported
from relang.interchange.xml_tree import Element

Role = Literal["number", "rate", "time"]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_UNITS: dict[str, tuple[Role, str]] = {
    "hours": ("time", " h"),
    "years": ("time", " yr"),
    "hours-1": ("rate", "/h"),
    "years-1": ("rate", "/yr"),
    "fit": ("rate", " FIT"),
}
_PLAIN_UNITS = ("", "float", "int", "bool", "demands")
_HOURS: dict[Role, str] = {"number": "", "rate": "/h", "time": " h"}
_LITERALS = ("float", "int")
_CHAINS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
_FORMS = {
    ("pi", 0): "pi",
    ("neg", 1): "(-{})",
    ("pow", 2): "({} ^ {})",
    ("log", 1): "ln({})",
    **{(name, 1): name + "({})" for name in ("exp", "log10", "sqrt", "abs", "floor", "ceil")},
    # A random deviate stands for its mean.
    ("uniform-deviate", 2): "(({} + {}) / 2)",
    ("normal-deviate", 2): "{}",
    ("lognormal-deviate", 3): "{}",
    ("lognormal-deviate", 2): "exp({} + {} ^ 2 / 2)",
    ("gamma-deviate", 2): "({} * {})",
    ("beta-deviate", 2): "(1 / (1 + {1} / {0}))",
}
_ARGUMENTS = {"exponential": 2, "Weibull": 4}


def truth(element: Element) -> bool:
    value = element.need("value").lower()
    if value not in ("true", "false", "1", "0"):
        raise element.fault(f"{quoted(value)} is neither `true` nor `false`")
    return value in ("true", "1")


def _literal(element: Element) -> float:
    text = element.need("value")
    if extra := content(element):
        raise unsupported(extra[0])
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        raise element.fault(f"{quoted(text)} is not a number", "write it as 0.001 or 1e-3")
    return value


def _digits(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


class Events:
    """A parameter gets a unit where it is used only as a rate, or only as a time.

    Any other is a plain number, in the format's own unit of hours.
    """

    def __init__(self, definitions: Definitions, names: Names) -> None:
        self._definitions = definitions
        self._roles: dict[Definition, set[Role]] = {}
        self._times: Counter[Definition | float] = Counter()
        self.uses_mission_time = False
        self.has_deviates = self.has_fixed_times = False
        self.mission_time, self.failed_by = names.of("mission_time"), names.of("failed_by")
        for definition in definitions.of_kind("basic-event") + definitions.of_kind("parameter"):
            if (body := definition.body) is None:
                raise definition.element.fault(
                    f"{quoted(definition.original)} has no value", 'add <float value="..."/>'
                )
            self._survey(body, definition, "number")
        # Without the format's own mission time, the time that most events name serves as one.
        usual = self._times.most_common(1)
        self._clock = usual[0][0] if usual and not self.uses_mission_time else None

    def _survey(self, element: Element, user: Definition, role: Role) -> None:
        parts = content(element)
        roles: list[Role] = ["number"] * len(parts)
        if element.tag == "system-mission-time":
            self.uses_mission_time = True
            if element.attributes.get("unit", "hours") != "hours":
                raise element.fault("the mission time must be in hours")
        elif element.tag == "parameter":
            parameter = self._definitions.find(element, user)
            user.uses.append(parameter)
            self._roles.setdefault(parameter, set()).add(role)
        elif element.tag in _ARGUMENTS:
            if len(parts) != (count := _ARGUMENTS[element.tag]):
                raise element.fault(f"<{element.tag}> takes {count} arguments, not {len(parts)}")
            roles = ["rate", "time"] if count == 2 else ["time", "number", "time", "time"]
            if (time := self._time_key(parts[-1], user)) is not None:
                self._times[time] += 1
        for part, its_role in zip(parts, roles, strict=True):
            self._survey(part, user, its_role)

    def _time_key(self, element: Element, user: Definition) -> Definition | float | None:
        if element.tag == "parameter":
            return self._definitions.find(element, user)
        return (_literal(element) or None) if element.tag in _LITERALS else None

    def life(self) -> str | None:
        """The mission's life, if the file settles it."""
        if isinstance(self._clock, Definition):
            return self._as(self._clock.name, self._role(self._clock), "time")
        return None if self._clock is None else f"{_digits(self._clock)} h"

    def _role(self, parameter: Definition) -> Role:
        unit = parameter.element.attributes.get("unit", "")
        if unit not in _UNITS and unit not in _PLAIN_UNITS:
            raise parameter.element.fault(f"{quoted(unit)} is not a unit of Open-PSA")
        stated, suffix = _UNITS.get(unit, ("number", ""))
        roles = self._roles.get(parameter, {stated})
        if stated != "number" and roles - {stated, "number"}:
            message = f"{quoted(parameter.original)} is a {stated}, but is not used as one"
            raise parameter.element.fault(message)
        body = parameter.body
        if len(roles) == 1 and "number" not in roles and body and body.tag in _LITERALS:
            return next(iter(roles))
        if suffix != _HOURS[stated]:
            raise parameter.element.fault(
                f"tools disagree on whether {quoted(unit)} is converted in a calculation",
                "give the value in hours, or per hour",
            )
        return "number"

    def param(self, parameter: Definition) -> str:
        role, body = self._role(parameter), parameter.body
        assert body is not None
        if role == "number":
            return self._value(body, parameter, role)
        return self._quantity(body, self._suffix(parameter) or _HOURS[role])

    @staticmethod
    def _suffix(parameter: Definition) -> str:
        return _UNITS.get(parameter.element.attributes.get("unit", ""), ("", ""))[1]

    @staticmethod
    def _quantity(element: Element, suffix: str) -> str:
        if (value := _literal(element)) < 0 and suffix:
            raise element.fault("a rate or a time cannot be negative")
        return _digits(value) + suffix

    def device(self, event: Definition) -> str:
        body = event.body
        assert body is not None
        if body.tag in _LITERALS and not 0 <= _literal(body) <= 1:
            raise body.fault(f"the probability of {quoted(event.original)} is not from 0 to 1")
        if body.tag in _ARGUMENTS:
            time = content(body)[-1]
            key = self._time_key(time, event)
            if time.tag == "system-mission-time" or (key is not None and key == self._clock):
                values = self._arguments(body, event)
                if body.tag == "exponential":
                    return values[0]
                return f"weibull(shape = {values[1]}, scale = {values[0]})"
        return f"probability({self._value(body, event, 'number')})"

    def _arguments(self, law: Element, user: Definition) -> list[str]:
        first, *rest, time = content(law)
        if time.tag in _LITERALS and first.tag == "parameter":
            suffix = self._suffix(self._definitions.find(first, user))
            if suffix.endswith("yr"):
                raise time.fault(
                    "this time could be in hours or in years", "make it a parameter with a unit"
                )
        if not rest:
            return [self._value(first, user, "rate"), self._value(time, user, "time")]
        shape, delay = rest
        if delay.tag not in _LITERALS or _literal(delay) != 0:
            raise delay.fault("a <Weibull> with a time shift cannot be imported")
        roles: tuple[tuple[Element, Role], ...] = ((first, "time"), (shape, "number"))
        return [self._value(part, user, role) for part, role in (*roles, (time, "time"))]

    def _value(self, element: Element, user: Definition, role: Role) -> str:
        if element.tag in _LITERALS:
            return self._quantity(element, _HOURS[role])
        if element.tag == "parameter":
            parameter = self._definitions.find(element, user)
            return self._as(parameter.name, self._role(parameter), role)
        if element.tag == "system-mission-time":
            if role == "rate":
                raise element.fault("the mission time stands where a rate belongs")
            return self._as(self.mission_time, "time", role)
        return self._as(self._computed(element, user), "number", role)

    @staticmethod
    def _as(text: str, own: Role, wanted: Role) -> str:
        return text if own == wanted else f"({text} {'*' if wanted == 'time' else '/'} 1 h)"

    def _computed(self, element: Element, user: Definition) -> str:
        tag = element.tag
        if tag == "bool":
            return str(int(truth(element)))
        if tag in _ARGUMENTS:
            self.has_fixed_times = True
            form = "{} * {}" if tag == "exponential" else "({2} / {0}) ^ {1}"
            return f"{self.failed_by}({form.format(*self._arguments(element, user))})"
        if tag not in {*_CHAINS, "min", "max", "mean", *(name for name, _ in _FORMS)}:
            raise unsupported(element)
        values = [self._value(part, user, "number") for part in content(element)]
        values = [f"({value})" if value.startswith("-") else value for value in values]
        self.has_deviates |= tag.endswith("-deviate")
        if form_of_tag := _FORMS.get((tag, len(values))):
            return form_of_tag.format(*values)
        if not values or tag not in (*_CHAINS, "min", "max", "mean"):
            raise element.fault(f"<{tag}> cannot take {len(values)} arguments")
        if tag == "mean":
            return f"(({' + '.join(values)}) / {len(values)})"
        if tag in _CHAINS or len(values) == 1:
            return f"({_CHAINS.get(tag, '').join(values)})"
        return f"{tag}({', '.join(values)})"
