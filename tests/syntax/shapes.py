"""Syntax trees in a form that tests can compare."""

from dataclasses import fields

from relang.syntax import tree
from relang.units import Unit


def shape(value):
    """Everything in a tree but its spans."""
    if isinstance(value, tree.Node):
        return (type(value).__name__, *(shape(getattr(value, f.name)) for f in fields(value)[1:]))
    if isinstance(value, list):
        return [shape(item) for item in value]
    return value.text if isinstance(value, Unit) else value


def bracketed(node):
    """An expression with a parenthesis round every operation, and each unit in braces."""
    match node:
        case tree.Name():
            return node.text
        case tree.Number():
            return node.digits + (f"{{{node.unit.text}}}" if node.unit.text else "")
        case tree.Text():
            return f"<{node.value}>"
        case tree.Tolerance():
            return f"({bracketed(node.value)} ± {bracketed(node.width)})"
        case tree.Distributed():
            return f"({bracketed(node.value)} ~ {bracketed(node.law)})"
        case tree.Unary():
            return f"({node.operator} {bracketed(node.operand)})"
        case tree.Chain():
            pairs = zip(node.operators, node.operands[1:], strict=True)
            rest = "".join(f" {operator} {bracketed(operand)}" for operator, operand in pairs)
            return f"({bracketed(node.operands[0])}{rest})"
        case tree.Power():
            return f"({bracketed(node.base)} ^ {bracketed(node.exponent)})"
        case tree.Comparison():
            return f"({bracketed(node.left)} {node.operator} {bracketed(node.right)})"
        case tree.Member():
            return f"{bracketed(node.owner)}.{node.name.text}"
        case tree.Argument():
            label = f"{node.name.text}=" if node.name else ""
            return (
                label + (f"{bracketed(node.share)}:" if node.share else "") + bracketed(node.value)
            )
    return f"{type(node).__name__}({', '.join(map(bracketed, tree.children(node)))})"
