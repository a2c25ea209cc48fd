"""Matches the arguments of a call with the parameters."""

from __future__ import annotations

from collections.abc import Collection

from relang.diagnostics import Diagnostic, RelangError, error, nearest
from relang.phrasing import listed
from relang.semantics.wording import choices, quoted
from relang.syntax import tree
from relang.syntax.commas import decimal_comma_hint


def bind(
    call: tree.Call, names: Collection[str], required: Collection[str] | None = None
) -> dict[str, tree.Expression]:
    """The arguments by name. All parameters are required unless `required` lists some."""
    bound: dict[str, tree.Expression] = {}
    problems: list[Diagnostic] = []
    misspelt: list[str] = []
    in_order = iter(names)
    seen_named = False
    hint: str | None
    for argument in call.arguments:
        if argument.share is not None:
            raise _stray_share(argument)
        if argument.name is None:
            name = next(in_order, None)
            if seen_named:
                hint = f"write `NAME = {argument.span.text}`, or move it to the front"
                message = "an argument without a name cannot follow one with a name"
                raise error(message, argument.span, hint)
            if name is None:
                hint = decimal_comma_hint(call.span) or (
                    f"it takes {listed(names)}" if names else None
                )
                raise error(f"too many arguments for {_callee(call)}", argument.span, hint)
        else:
            seen_named, name = True, argument.name.text
            if name not in names:
                misspelt += nearest(name, names) or names
                problems.append(_unknown(call, argument.name, names))
            elif name in bound:
                problems.append(Diagnostic("error", f"`{name}` is given twice", argument.span))
        bound[name] = argument.value
    wanted = names if required is None else required
    if absent := [name for name in wanted if name not in bound and name not in misspelt]:
        message = f"{_callee(call)} needs {listed(absent)}"
        problems.append(Diagnostic("error", message, call.span))
    if problems:
        raise RelangError(*problems)
    return bound


def spread_out(
    call: tree.Call, options: Collection[str] = ()
) -> tuple[list[tree.Expression], dict[str, tree.Expression]]:
    """For any number of arguments without a name, and some named options."""
    plain: list[tree.Expression] = []
    named: dict[str, tree.Expression] = {}
    for argument in call.arguments:
        if argument.share is not None:
            raise _stray_share(argument)
        if argument.name is None:
            plain.append(argument.value)
        elif argument.name.text not in options:
            raise RelangError(_unknown(call, argument.name, options))
        elif named.setdefault(argument.name.text, argument.value) is not argument.value:
            raise error(f"`{argument.name.text}` is given twice", argument.span)
    return plain, named


def called_name(call: tree.Call) -> str:
    """For built-in functions that share one checker."""
    function = call.function
    return function.text if isinstance(function, tree.Name) else function.span.text


def option(expression: tree.Expression | None, name: str, allowed: tuple[str, ...]) -> str:
    """A choice among fixed words, the first of which is the default."""
    if expression is None:
        return allowed[0]
    if not isinstance(expression, tree.Text) or expression.value.casefold() not in allowed:
        words = listed(allowed, '"', "or")
        raise error(f"`{name}` must be {words}, written out", expression.span)
    return expression.value.casefold()


def _callee(call: tree.Call) -> str:
    return quoted(call.function.span)


def _unknown(call: tree.Call, name: tree.Name, names: Collection[str]) -> Diagnostic:
    message = f"{_callee(call)} has no parameter `{name.text}`"
    return Diagnostic("error", message, name.span, choices(name.text, names, "parameters"))


def _stray_share(argument: tree.Argument) -> RelangError:
    hint = "a named argument is written `name = value`"
    return error("`share: value` stands only in `mix`", argument.span, hint)
