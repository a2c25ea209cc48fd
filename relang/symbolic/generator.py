"""Writes the Python source of kernels. Nothing of a user's text reaches it: only numbers do."""

import re
from collections.abc import Collection

from relang.semantics.formula import Formula
from relang.symbolic.guards import Guard, guards
from relang.symbolic.pieces import cut, partial_code, value_code

_VARIABLE = re.compile(r"\b[vg]\d+\b")

_COMPARISONS = {
    "lt": "runtime.lt({0}, {1})",
    "le": "runtime.le({0}, {1})",
    "gt": "runtime.lt({1}, {0})",
    "ge": "runtime.le({1}, {0})",
    "eq": "runtime.eq({0}, {1})",
    "ne": "~runtime.eq({0}, {1})",
    "same": "{0} == {1}",
}
_LOGIC = {"and": "{0} & {1}", "or": "{0} | {1}", "not": "~{0}"}
_ROUNDING = {
    "floor": "runtime.floor({0})",
    "ceil": "runtime.ceil({0})",
    "round": "runtime.round_away({0})",
}
_EXTREMES = {"min": "numpy.minimum({0}, {1})", "max": "numpy.maximum({0}, {1})"}
_OF_NUMBERS = _COMPARISONS | _ROUNDING | _EXTREMES
_SIDES = {"min": "({0} <= {1})", "max": "({0} >= {1})", "abs": "({0} >= 0)"}
_TABLES = {"row": "Rows", "band": "Bands", "cell": "Cells"}


def values_source(formula: Formula) -> str:
    program = _Program(formula, {*formula.outputs, *formula.failures})
    groups = [
        [program.number(index) for index in formula.outputs],
        [program.truth(index) for index in formula.failures],
        program.switches(),
    ]
    return program.source("args", _tuple([_tuple(group) for group in groups]))


def trace_source(formula: Formula) -> str:
    every = range(len(formula.steps))
    program = _Program(formula, every)
    return program.source("args", _tuple([program.number(index) for index in every]))


def pullback_source(formula: Formula, position: int) -> str:
    output = formula.outputs[position]
    program = _Program(formula, {output})
    adjoints = {output: "adjoint"}
    results: dict[int, str] = {}
    for index in reversed(range(output + 1)):
        if index not in adjoints:
            continue
        step = formula.steps[index]
        if step.op == "arg":
            assert isinstance(step.data, int | float)
            program.accumulate(results, int(step.data), adjoints[index])
        for operand, contribution in program.contributions(index, adjoints[index]):
            program.accumulate(adjoints, operand, contribution)
    returned = [results.get(number, "None") for number in range(formula.arity)]
    return program.source("args, adjoint", _tuple(returned))


class _Program:
    """Single assignments: `v` and a step's number for its value, `g` for anything else.

    Truths are held as booleans and rows as integers until something needs them as numbers. A
    branch that no element takes is skipped, and a scalar stands in for each of its steps.
    """

    def __init__(self, formula: Formula, kept: Collection[int]) -> None:
        self._steps = formula.steps
        self._pieces = cut(formula.steps, kept)
        self._guards = guards(formula.steps, kept)
        self._masks: dict[Guard, tuple[str, str]] = {}
        self._constants: dict[str, str] = {}
        self._assignments: list[tuple[str, str]] = []
        self._names: dict[int, str] = {}
        self._truths: set[int] = set()
        for index, step in enumerate(formula.steps):
            if step.op == "const":
                self._names[index] = self._constant(f"numpy.float64({_literal(step.data)})")
            elif index in self._guards and (code := self._code(index)):
                self._names[index] = f"v{index}"
                code = code if step.op == "arg" else self._if_live(index, code, self._blank(index))
                self._assignments.append((f"v{index}", code))

    def number(self, index: int) -> str:
        if index in self._truths or self._steps[index].op in ("row", "band"):
            return f"{self._names[index]}.astype(float)"
        return self._names[index]

    def truth(self, index: int) -> str:
        return self._names[index] if index in self._truths else f"({self._names[index]} != 0)"

    def switches(self) -> list[str]:
        """Zero where they are not live, or a branch not taken would cost the integrator cells."""
        found: dict[str, Guard] = {}
        for index, guard in sorted(self._guards.items()):
            for step, code in self._switches_of(index):
                live = guard | self._guards[step]
                found[code] = found.get(code, live) & live
        return [
            "runtime.masked({}, {}) if {} else False".format(code, *self._mask(guard))
            if guard
            else code
            for code, guard in found.items()
        ]

    def _switches_of(self, index: int) -> list[tuple[int, str]]:
        """Each comparison of a condition counts, as `a < x and x < b` is false on both sides."""
        if self._steps[index].op != "if":
            return [(index, code)] if (code := self._switch(index)) else []
        conditions = [self._steps[index].args[0]]
        seen, found = set(conditions), []
        for condition in conditions:
            op, args, _ = self._steps[condition]
            if op in ("and", "or", "not"):
                conditions += [arg for arg in args if arg not in seen]
                seen.update(args)
            else:
                found.append((condition, self.truth(condition)))
        return found

    def _switch(self, index: int) -> str | None:
        op, args, _ = self._steps[index]
        if op == "if":
            return self.truth(args[0])
        if op in _SIDES:
            return _SIDES[op].format(*map(self.number, args))
        return self._names[index] if op in _ROUNDING or op == "band" else None

    def contributions(self, index: int, adjoint: str) -> list[tuple[int, str]]:
        """What a step's adjoint adds to those of its operands."""
        op, args, _ = self._steps[index]
        if op == "if" or op in _EXTREMES:
            first = self._switch(index)
            return [
                (args[-2], f"numpy.where({first}, {adjoint}, 0.0)"),
                (args[-1], f"numpy.where({first}, 0.0, {adjoint})"),
            ]
        if index not in self._pieces:
            return []
        shape, operands, _ = self._pieces[index]
        names = [self.number(operand) for operand in operands]
        found = []
        for position, operand in enumerate(operands):
            negated, factors = partial_code(shape, position)
            product = ", ".join(factors).format(*names, value=self._names[index])
            code = adjoint
            if factors:
                zero = self._constant("numpy.float64(0.0)")
                code = f"({self._if_live(index, f'runtime.chain({adjoint}, {product})', zero)})"
            found.append((operand, f"-{code}" if negated else code))
        return found

    def accumulate(self, totals: dict[int, str], key: int, code: str) -> None:
        if key in totals:
            code = f"{totals[key]} + {code}"
        totals[key] = code if code.isidentifier() else self._assign(code)

    def source(self, parameters: str, result: str) -> str:
        """Only what the result needs. Arrays are dropped early, so that their memory is reused."""
        needed = set(_VARIABLE.findall(result))
        backwards = [f"return {result}"]
        for name, code in reversed(self._assignments):
            if name in needed:
                if last_used := sorted(set(_VARIABLE.findall(code)) - needed):
                    backwards.append(f"del {', '.join(last_used)}")
                    needed.update(last_used)
                backwards.append(f"{name} = {code}")
        lines = [f"{name} = {code}" for code, name in self._constants.items()]
        lines += [f"def run({parameters}):", *(f"    {line}" for line in reversed(backwards))]
        return "\n".join(lines)

    def _assign(self, code: str) -> str:
        name = f"g{len(self._assignments)}"
        self._assignments.append((name, code))
        return name

    def _mask(self, guard: Guard) -> tuple[str, str]:
        """The names of where a guard holds, and of whether it does anywhere."""
        if guard not in self._masks:
            condition, truth = last = max(guard)
            code = self.truth(condition) if truth else f"~{self.truth(condition)}"
            if rest := guard - {last}:
                code = f"{self._mask(rest)[0]} & {code}"
            mask = self._assign(code)
            self._masks[guard] = mask, self._assign(f"numpy.count_nonzero({mask})")
        return self._masks[guard]

    def _if_live(self, index: int, code: str, otherwise: str) -> str:
        known = frozenset(each for each in self._guards[index] if each[0] < index)
        return f"{code} if {self._mask(known)[1]} else {otherwise}" if known else code

    def _blank(self, index: int) -> str:
        is_row = self._steps[index].op in ("row", "band")
        kind = "bool_" if index in self._truths else "intp" if is_row else "float64"
        return self._constant(f"numpy.{kind}(0)")

    def _constant(self, code: str) -> str:
        return self._constants.setdefault(code, f"c{len(self._constants)}")

    def _code(self, index: int) -> str | None:
        """None for a step inside a piece."""
        op, args, data = self._steps[index]
        if index in self._pieces:
            shape, operands, _ = self._pieces[index]
            return value_code(shape).format(*map(self.number, operands))
        if op in _COMPARISONS or op in _LOGIC:
            self._truths.add(index)
        if op == "arg":
            assert isinstance(data, int | float)
            return f"args[{int(data)}]"
        if op in _OF_NUMBERS:
            return _OF_NUMBERS[op].format(*map(self.number, args))
        if op in _LOGIC:
            return _LOGIC[op].format(*map(self.truth, args))
        if op in _TABLES:
            table = self._constant(f"runtime.{_TABLES[op]}({_literal(data)})")
            return f"{table}({self._names[args[0]]})"
        if op == "if":
            branch = self.number
            if self._truths.issuperset(args[1:]):
                self._truths.add(index)
                branch = self.truth
            return f"numpy.where({self.truth(args[0])}, {branch(args[1])}, {branch(args[2])})"
        return None


def _literal(data: float | tuple[float, ...] | None) -> str:
    assert data is not None
    if isinstance(data, tuple):
        return _tuple([_literal(entry) for entry in data])
    return repr(float(data)).replace("inf", "numpy.inf").replace("nan", "numpy.nan")


def _tuple(items: list[str]) -> str:
    return f"({''.join(f'{item}, ' for item in items)})"
