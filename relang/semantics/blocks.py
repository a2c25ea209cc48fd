"""Block diagrams: series, parallel, k of n, standby, copies and groups."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

from relang.diagnostics import RelangError, Span, error
from relang.semantics import operators
from relang.semantics.arguments import bind, called_name, spread_out
from relang.semantics.conversion import convert
from relang.semantics.entities import DeviceView, Entity
from relang.semantics.graph import Constant
from relang.semantics.modules import Module
from relang.semantics.namespace import Poisoned
from relang.semantics.parts import Block, CommonCause, Copies, Device, Member, Part, Pick
from relang.semantics.program import Faults
from relang.semantics.scope import Scope, as_quantity
from relang.semantics.terms import Value
from relang.semantics.types import NUMBER, RATE
from relang.semantics.wording import brief, describe_entity, quoted
from relang.syntax import tree

Piece = Part | Copies | CommonCause


def define_block(module: Module, declaration: tree.Block) -> Block | Copies | CommonCause:
    name = module.qualified(declaration.name.text)
    scope, expression = Scope(module.program, module, name), declaration.value
    if declaration.kind == "group":
        copies = scope.entity(expression)
        named = copies.copies if isinstance(copies, CommonCause) else copies
        if (
            not isinstance(copies, Copies | CommonCause)
            or not isinstance(named, Copies)
            or named.name
        ):
            hint = f"write `group {declaration.name.text} = 4 * PART`"
            raise error("a group names copies of one part", expression.span, hint)
        named.name = name
        return copies
    block = structure(scope, expression)
    block.name, block.shared, block.doc = name, declaration.shared, declaration.doc
    return block


def structure(scope: Scope, expression: tree.Expression) -> Block:
    """A new block without a name."""
    part = single_part(scope, expression)
    if isinstance(part, Block) and part.name is None:
        return part
    return Block(None, "series", (Member(part, expression.span),), expression.span)


def is_structure(entity: Entity) -> bool:
    return isinstance(entity, DeviceView | Block | Copies | Pick | CommonCause)


def single_part(scope: Scope, expression: tree.Expression) -> Part:
    piece = _piece(scope.entity(expression), expression.span)
    if isinstance(piece, Copies | CommonCause):
        text = brief(expression.span)
        raise error(
            f"`{text}` is several copies, and nothing says how they combine",
            expression.span,
            f"write `series({text})` if all must work, `parallel({text})` if one is enough, "
            f"or `kofn(k, {text})`",
        )
    return piece


def _piece(entity: Entity, span: Span) -> Piece:
    if isinstance(entity, DeviceView) and entity.device:
        return entity.device
    if isinstance(entity, Block | Copies | Pick | CommonCause):
        return entity
    hint = None
    if isinstance(entity, Value) and entity.type == RATE:
        hint = f"declare a part with this rate: `device NAME = {brief(span)}`"
    elif isinstance(entity, DeviceView):
        hint = "to ask about one mode, declare it as a device of its own"
    message = f"a device or a block is needed, but {quoted(span)} is {describe_entity(entity)}"
    raise error(message, span, hint)


def identity(piece: Piece) -> Hashable:
    """Equal for two mentions of one thing."""
    if isinstance(piece, Pick):
        index = piece.index
        return piece.group, index.value if isinstance(index, Constant) else index
    return piece


def _members(scope: Scope, call: tree.Call, arguments: list[tree.Expression]) -> tuple[Member, ...]:
    if not arguments:
        raise error(f"{quoted(call.function.span)} needs at least one part", call.span)
    members: dict[Hashable, Member] = {}
    faults = Faults(scope.program)
    for argument in arguments:
        try:
            member = Member(_piece(scope.entity(argument), argument.span), argument.span)
            if members.setdefault(identity(member.part), member) is not member:
                raise _named_twice(member)
        except (RelangError, Poisoned) as problem:
            faults.note(problem)
    faults.stop_if_any()
    return tuple(members.values())


def _named_twice(member: Member) -> RelangError:
    text = brief(member.span)
    hint = None if isinstance(member.part, Pick) else f"for two alike, write `2 * {text}`"
    return error(f"`{text}` is named twice, but a name is one physical thing", member.span, hint)


def series_or_parallel(scope: Scope, call: tree.Call) -> Block:
    op: Literal["series", "parallel"]
    op = "series" if called_name(call) == "series" else "parallel"
    return Block(None, op, _members(scope, call, spread_out(call)[0]), call.span)


def k_of_n(scope: Scope, call: tree.Call) -> Block:
    arguments, named = spread_out(call, ("k",))
    first = named.get("k") or (arguments.pop(0) if arguments else None)
    k = scope.entity(first) if first else None
    if first is None or not isinstance(k, Value):
        hint = "write `kofn(2, a, b, c)` or `kofn(2, 3 * fan)`"
        raise error("`kofn` starts with the number of parts that must work", call.span, hint)
    node = scope.count(convert(k, NUMBER, "`k`", first.span), first.span)
    return Block(None, "kofn", _members(scope, call, arguments), call.span, k=node)


def standby(scope: Scope, call: tree.Call) -> Block:
    arguments, named = spread_out(call, ("switch", "dormant"))
    block = Block(None, "standby", _members(scope, call, arguments), call.span)
    options = {n: scope.node(scope.input(e, n, NUMBER), e.span) for n, e in named.items()}
    block.switch = options.get("switch") or Constant(1.0)
    block.dormant = options.get("dormant") or Constant(0.0)
    return block


def common_cause(scope: Scope, call: tree.Call) -> CommonCause:
    arguments = bind(call, ("copies", "beta"))
    copies, beta = scope.entity(arguments["copies"]), arguments["beta"]
    if not isinstance(copies, Copies) or not isinstance(copies.of, Device) or copies.name:
        hint = "write `common_cause(2 * pump, beta = 5%)`"
        raise error("`common_cause` takes new copies of one device", arguments["copies"].span, hint)
    return CommonCause(copies, scope.node(scope.input(beta, "beta", NUMBER), beta.span), call.span)


def pick(scope: Scope, group: Copies | CommonCause, index: tree.Index) -> Pick:
    position = scope.node(scope.typed(index.key, NUMBER, "a place in a group"), index.key.span)
    if isinstance(group, CommonCause):
        return Pick(group.copies, position, index.span, group)
    return Pick(group, position, index.span)


def arithmetic_on_parts(scope: Scope, chain: tree.Chain, entities: list[Entity]) -> Copies:
    """Only `count * part` means something."""
    *factors, last = zip(entities, chain.operands, strict=True)
    if chain.operators[-1] != "*" or any(is_structure(entity) for entity, _ in factors):
        raise _not_copies(chain, entities)
    span = chain.operands[0].span
    count = as_quantity(entities[0], span, "a number of copies")
    for operator, (entity, operand) in zip(chain.operators, factors[1:], strict=False):
        factor = as_quantity(entity, operand.span, "a number of copies")
        span = operators.joined(span, operand.span)
        count = operators.multiply(count, factor, operator == "/", span)
    count = convert(count, NUMBER, "a number of copies", span)
    if scope.function:
        raise error("copies cannot be made in a function or a model", chain.span)
    original = _piece(last[0], last[1].span)
    if isinstance(original, Pick | CommonCause):
        hint = "put it in a block, and copy that"
        raise error(f"{quoted(last[1].span)} cannot be copied", last[1].span, hint)
    return Copies(scope.count(count, span), original, chain.span)


def _not_copies(chain: tree.Chain, entities: list[Entity]) -> RelangError:
    entity, part = next(p for p in zip(entities, chain.operands, strict=True) if is_structure(p[0]))
    text = brief(part.span)
    hint = f"its failure rate is `rate({text})`"
    if all(map(is_structure, entities)):
        hint = "combine parts with `series(...)`, `parallel(...)` or `kofn(k, ...)`"
    elif chain.operators == ["*"]:
        hint = f"for copies, the number comes first: `{brief(chain.operands[1].span)} * {text}`"
    return error(f"`{text}` is {describe_entity(entity)}, not a value", part.span, hint)
