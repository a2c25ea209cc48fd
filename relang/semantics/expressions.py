"""Checks an expression and gives what it stands for."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from relang import units
from relang.diagnostics import RelangError, error
from relang.semantics import blocks, calls, members, networks, operators, tables, tolerances
from relang.semantics.conversion import convert, unify
from relang.semantics.entities import Entity, Table
from relang.semantics.literals import number_value, text_value
from relang.semantics.names import look_up
from relang.semantics.namespace import Poisoned
from relang.semantics.operators import joined
from relang.semantics.parts import CommonCause, Copies
from relang.semantics.program import Faults
from relang.semantics.scope import Scope, as_quantity
from relang.semantics.terms import Value, operation
from relang.semantics.types import NUMBER, TRUTH
from relang.semantics.wording import as_operand, describe, describe_entity, quoted
from relang.syntax import tree

_LONGEST_EXPONENT = 20


def evaluate(scope: Scope, expression: tree.Expression) -> Entity:
    return _CHECKERS[type(expression)](scope, expression)


def _unary(scope: Scope, unary: tree.Unary) -> Value:
    if unary.operator == "not":
        condition = scope.typed(unary.operand, TRUTH, "what follows `not`")
        return Value(operators.invert(condition.term, unary.span), TRUTH)
    value = scope.quantity(unary.operand, f"what follows `{unary.operator}`")
    return operators.negate(value, unary.span) if unary.operator == "-" else value


def _chain(scope: Scope, chain: tree.Chain) -> Entity:
    if chain.operators[0] in ("and", "or"):
        return _logic(scope, chain)
    entities: list[Entity] = []
    faults = Faults(scope.program)
    for operand in chain.operands:
        try:
            entities.append(evaluate(scope, operand))
        except (RelangError, Poisoned) as problem:
            faults.note(problem)
    faults.stop_if_any()
    if any(map(blocks.is_structure, entities)):
        return blocks.arithmetic_on_parts(scope, chain, entities)

    span = chain.operands[0].span
    result = as_quantity(entities[0], span, f"an operand of `{chain.operators[0]}`")
    for operator, operand, entity in zip(
        chain.operators, chain.operands[1:], entities[1:], strict=True
    ):
        value = as_quantity(entity, operand.span, f"an operand of `{operator}`")
        whole = joined(span, operand.span)
        if operator in "+-":
            result = operators.add((result, span), (value, operand.span), operator == "-", whole)
        else:
            if operator == "/":
                operators.refuse_degrees_as_step(result, (value, operand.span))
            result = operators.multiply(result, value, operator == "/", whole)
        span = whole
    return result


def _logic(scope: Scope, chain: tree.Chain) -> Value:
    first, operator = chain.operands[0], chain.operators[0]
    what = f"an operand of `{operator}`"
    term = scope.typed(first, TRUTH, what).term
    for operand in chain.operands[1:]:
        right = convert(scope.branch(operand), TRUTH, what, operand.span)
        term = operators.connect(operator, term, right.term, joined(first.span, operand.span))
    return Value(term, TRUTH)


def _power(scope: Scope, power: tree.Power) -> Value:
    base = scope.quantity(power.base, "the base of a power")
    if base.type.dimension == units.NUMBER:
        exponent = scope.typed(power.exponent, NUMBER, "an exponent")
        return Value(operation("pow", power.span, base.term, exponent.term), NUMBER)
    ratio = _written_ratio(scope, power.exponent)
    if ratio is None:
        unit = units.usual_unit(base.type.dimension).text
        raise error(
            f"{quoted(power.base.span)} is {describe(base.type)}, "
            "so its exponent must be written out as a number",
            power.exponent.span,
            f"divide by a reference value first: `({as_operand(power.base.span)} / 1 {unit})`",
        )
    return operators.raise_to(base, ratio, power.span)


def _written_ratio(scope: Scope, expression: tree.Expression) -> Fraction | None:
    """An exponent such as `2`, `-0.5` or `(1 / 3)`, or the file's `let` of one."""
    match expression:
        case tree.Number(digits=digits, unit=unit) if not unit.text:
            is_modest = len(digits) <= _LONGEST_EXPONENT and "e" not in digits.lower()
            return Fraction(digits) if is_modest else None
        case tree.Unary(operator="-", operand=operand):
            ratio = _written_ratio(scope, operand)
            return None if ratio is None else -ratio
        case tree.Name(text=name) if scope.locals is None or name not in scope.locals:
            look_up(scope, expression)
            declaration = scope.module.names.declarations.get(name)
            if isinstance(declaration, tree.Let):
                return _written_ratio(Scope(scope.program, scope.module, name), declaration.value)
        case tree.Chain(operands=[above, below], operators=["/"]):
            top, bottom = _written_ratio(scope, above), _written_ratio(scope, below)
            return top / bottom if top is not None and bottom else None
    return None


def _comparison(scope: Scope, comparison: tree.Comparison) -> Value:
    left = scope.value(comparison.left), comparison.left.span
    right = scope.value(comparison.right), comparison.right.span
    for (key, _), (other, _) in ((left, right), (right, left)):
        if other.table:
            tables.refuse_wrong_literal(key, other.table)
    return operators.compare(left, comparison.operator, right, comparison.span)


def _if(scope: Scope, choice: tree.If) -> Value:
    condition = scope.typed(choice.condition, TRUTH, "what follows `if`")
    branches = [(scope.branch(branch), branch.span) for branch in (choice.then, choice.otherwise)]
    (then, otherwise), pattern = unify(branches, "the branches of `if`")
    return pattern.with_term(operators.choose(condition.term, then, otherwise, choice.span))


def _index(scope: Scope, index: tree.Index) -> Entity:
    owner = evaluate(scope, index.owner)
    if isinstance(owner, Table):
        return tables.look_up_row(scope, owner, index)
    if (isinstance(owner, Copies) and owner.name) or (
        isinstance(owner, CommonCause) and owner.copies.name
    ):
        return blocks.pick(scope, owner, index)
    found = f"{quoted(index.owner.span)} is {describe_entity(owner)}"
    raise error(f"only a table or a group takes `[...]`, but {found}", index.span)


def _list(scope: Scope, items: tree.List) -> Entity:
    raise error("a list cannot stand here", items.span, "to group, use round brackets")


_CHECKERS: dict[type, Callable[[Scope, Any], Entity]] = {
    tree.Name: look_up,
    tree.Number: number_value,
    tree.Text: text_value,
    tree.Tolerance: tolerances.plus_or_minus,
    tree.Distributed: tolerances.distributed,
    tree.Unary: _unary,
    tree.Chain: _chain,
    tree.Power: _power,
    tree.Comparison: _comparison,
    tree.If: _if,
    tree.Member: members.read_member,
    tree.Index: _index,
    tree.Call: calls.check_call,
    tree.With: calls.check_call,
    tree.List: _list,
    tree.Network: networks.network,
}
