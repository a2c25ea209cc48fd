"""The built-ins that lead from losses to a temperature, and from there to a life.

| Special | args | data |
|---|---|---|
| foster | the input, each r, each tau | the built-in's name |
| miner_life | the temperature, the threshold, the law's fixed arguments | Counting |
| spectrum_life | those of `Spectrum.arguments`, the law's fixed arguments | Spectrum |
| creep_life | the temperature, those of CREEP_CONSTANTS | |
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from relang import units
from relang.diagnostics import error
from relang.phrasing import listed
from relang.semantics.arguments import bind, option
from relang.semantics.conversion import convert
from relang.semantics.entities import Table
from relang.semantics.scope import Scope
from relang.semantics.terms import Value, const, special
from relang.semantics.types import DIFFERENCE, NUMBER, RATE, READING, TIME, Type
from relang.semantics.wearout_laws import Law, check_law
from relang.semantics.wording import describe, describe_entity, quoted
from relang.syntax import tree


def type_in(unit: str) -> Type:
    return Type("quantity", units.parse_unit(unit).dimension)


LEVELS = ("t_mean", "t_min", "t_max")
CYCLE = {"swing": DIFFERENCE, **dict.fromkeys(LEVELS, READING), "t_on": TIME}
"""What a fatigue law may take."""
CREEP_CONSTANTS = {
    "mismatch": type_in("1/K"),
    "modulus": type_in("Pa"),
    "a": RATE,
    "n": NUMBER,
    "work": type_in("J/m^3"),
    "ea": type_in("eV"),
}
_DISTRIBUTIONS = {
    "normal": {"mean": DIFFERENCE, "sd": DIFFERENCE},
    "lognormal": {"sigma": NUMBER, "median": DIFFERENCE},
    "weibull": {"shape": NUMBER, "scale": DIFFERENCE},
}
_SPECTRUM_OPTIONS = {
    "per": TIME,
    "count": NUMBER,
    "largest": DIFFERENCE,
    **{name: CYCLE[name] for name in (*LEVELS, "t_on")},
}
_LAW_ROLE = "the cycles to failure"


class Counting(NamedTuple):
    law: Law
    repeating: bool
    is_rise: bool


@dataclass(frozen=True, eq=False)
class Spectrum:
    law: Law
    distribution: str | None
    columns: Mapping[str, tuple[float, ...]]
    """Of a table, where there is no distribution."""
    arguments: tuple[str, ...]


def foster(scope: Scope, call: tree.Call) -> Value:
    arguments = bind(call, ("power", "r", "tau"))
    power = scope.typed(arguments["power"], type_in("W"), "`power`")
    r, tau = (
        [scope.typed(item, wanted, f"each `{name}`").term for item in _items(arguments[name])]
        for name, wanted in (("r", type_in("K/W")), ("tau", TIME))
    )
    if len(r) != len(tau):
        message = f"`r` has {len(r)} entries and `tau` has {len(tau)}"
        raise error(message, arguments["tau"].span, "give one of each for every branch")
    return Value(special("foster", call.span, power.term, *r, *tau, data="foster"), DIFFERENCE)


def lag(scope: Scope, call: tree.Call) -> Value:
    arguments = bind(call, ("signal", "tau"))
    signal = scope.quantity(arguments["signal"], "the signal of `lag`")
    tau = scope.typed(arguments["tau"], TIME, "`tau`")
    lagged = special("foster", call.span, signal.term, const(1), tau.term, data="lag")
    return signal.with_term(lagged)


def miner_life(scope: Scope, call: tree.Call) -> Value:
    arguments = bind(call, ("signal", "law", "threshold", "residue"), ("signal", "law"))
    law, fixed = check_law(scope, arguments["law"], CYCLE, NUMBER, _LAW_ROLE)
    signal = scope.quantity(arguments["signal"], "the signal of `miner_life`")
    # A rise alone has the right swings, but no level.
    is_enough = signal.type == DIFFERENCE and not set(LEVELS) & set(law.slots)
    wanted = DIFFERENCE if is_enough else READING
    signal = convert(signal, wanted, "the signal of `miner_life`", arguments["signal"].span)
    threshold = const(0)
    if "threshold" in arguments:
        threshold = scope.typed(arguments["threshold"], DIFFERENCE, "`threshold`").term
    residue = option(arguments.get("residue"), "residue", ("closed", "half cycles"))
    counting = Counting(law, residue == "closed", is_enough)
    life = special("miner_life", call.span, signal.term, threshold, *fixed, data=counting)
    return Value(life, TIME)


def spectrum_life(scope: Scope, call: tree.Call) -> Value:
    arguments = bind(call, ("swings", "law", *_SPECTRUM_OPTIONS), ("swings", "law", "per"))
    swings = arguments.pop("swings")
    law, fixed = check_law(scope, arguments.pop("law"), CYCLE, NUMBER, _LAW_ROLE)
    types, columns = dict(_SPECTRUM_OPTIONS), {}
    distribution = swings.function.span.text if isinstance(swings, tree.Call) else None
    if isinstance(swings, tree.Call) and distribution in _DISTRIBUTIONS:
        types |= _DISTRIBUTIONS[distribution]
        arguments |= bind(swings, _DISTRIBUTIONS[distribution])
    else:
        columns = _spectrum_columns(scope, swings)
        if "largest" in arguments:
            raise error(
                "`largest` goes with a distribution, not a table", arguments["largest"].span
            )
    for name in columns.keys() & arguments.keys():
        raise error(f"`{name}` is also a column of {quoted(swings.span)}", arguments[name].span)
    _check_known(call, law, {*columns, *arguments})
    terms = [scope.typed(value, types[name], f"`{name}`").term for name, value in arguments.items()]
    spectrum = Spectrum(law, distribution, columns, tuple(arguments))
    return Value(special("spectrum_life", call.span, *terms, *fixed, data=spectrum), TIME)


def creep_life(scope: Scope, call: tree.Call) -> Value:
    types = {"signal": READING, **CREEP_CONSTANTS}
    arguments = bind(call, types, [name for name in types if name != "ea"])
    terms = [
        scope.typed(arguments[name], wanted, f"`{name}`").term if name in arguments else const(0)
        for name, wanted in types.items()
    ]
    return Value(special("creep_life", call.span, *terms), TIME)


def _items(expression: tree.Expression) -> list[tree.Expression]:
    if not isinstance(expression, tree.List):
        return [expression]
    if not expression.items:
        raise error("a Foster network needs at least one branch", expression.span)
    return expression.items


def _spectrum_columns(scope: Scope, expression: tree.Expression) -> dict[str, tuple[float, ...]]:
    table, span = scope.entity(expression), expression.span
    if not isinstance(table, Table):
        raise error(
            f"{quoted(span)} is {describe_entity(table)}, not a spectrum of swings",
            span,
            "give a table with the columns `swing` and `count`, or a distribution: "
            + listed(_DISTRIBUTIONS, "`", "or"),
        )
    if "swing" not in table.columns:
        raise error(f"the table `{table.name}` needs a column `swing`", span)
    columns = {}
    for name, wanted in {**CYCLE, "count": NUMBER}.items():
        if column := table.columns.get(name):
            subject = f"the column `{name}` of `{table.name}`"
            if column.type[:2] != wanted[:2] or (name == "swing" and column.type == READING):
                message = f"{subject} must hold {describe(wanted)}, not {describe(column.type)}"
                raise error(message, span)
            columns[name] = tuple(cell for cell in column.cells if cell is not None and cell >= 0)
            if len(columns[name]) < len(column.cells):
                raise error(f"{subject} has a cell that is negative or `none`", span)
    return columns


def _check_known(call: tree.Call, law: Law, known: set[str]) -> None:
    levels = [name for name in LEVELS if name in known]
    if len(levels) > 1:
        hint = "give one: the others follow from it and the swing"
        raise error(f"the spectrum has {listed(levels)}", call.span, hint)
    for name in ("count", *law.slots):
        if name not in (None, "swing", *known) and not (name in LEVELS and levels):
            hint = f"add `{name} = ...` to this call, or a column `{name}` to a table"
            raise error(f"`spectrum_life` needs the `{name}` of the cycles", call.span, hint)
