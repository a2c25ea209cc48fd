"""Finds the structures that mean nothing, or most likely not what their author meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from relang.diagnostics import Diagnostic, RelangError
from relang.semantics.parts import Block, CommonCause, Copies, Device, Pick
from relang.structure import outline
from relang.structure.limits import MAX_COPIES, describe
from relang.structure.logic import post_order
from relang.structure.outline import Counter, Item


def validate(blocks: Iterable[Item], count: Counter) -> list[Diagnostic]:
    """Errors in the blocks and all that they hold."""
    items = [item for item in outline.everything(blocks) if not isinstance(item, Device)]
    found: list[Diagnostic] = []
    faulty: set[Item] = set()
    for item in items:
        # A wrong count would only make k and the indices around it look wrong too.
        if faulty and any(part in faulty for part in outline.contents(item)):
            faulty.add(item)
            continue
        try:
            faults = list(_faults(item, count))
        except RelangError as problem:
            faults = [replace(d, span=d.span or item.span) for d in problem.diagnostics]
        found += faults
        if faults and not isinstance(item, Block):
            faulty.add(item)
    return list(dict.fromkeys([*found, *_copied_by_accident(items)]))


def _faults(item: Item, count: Counter) -> Iterator[Diagnostic]:
    if isinstance(item, Copies):
        yield from _copies_faults(item, count)
    elif isinstance(item, Pick):
        index, size = count(item.index), outline.size(item.group, count)
        if not 1 <= index <= size:
            message = f"{describe(item.group)} has no member {index}: it has {size}"
            yield Diagnostic("error", message, item.span, "members are counted from 1")
    elif isinstance(item, Block):
        yield from _block_faults(item, count)


def _copies_faults(copies: Copies, count: Counter) -> Iterator[Diagnostic]:
    part = outline.original(copies)
    if part.shared:
        yield Diagnostic(
            "error",
            f"`{part.name}` is shared, so there is only one: it cannot be copied",
            copies.span,
            f"name it without a count, or remove `shared` from `{part.name}`",
        )
    factors: Item = copies
    while isinstance(factors, Copies):
        if (number := count(factors.count)) < 0:
            yield Diagnostic("error", f"a number of copies cannot be {number}", factors.span)
        factors = factors.of
    if outline.size(copies, count) > MAX_COPIES:
        yield Diagnostic("error", f"too many copies: the limit is {MAX_COPIES:,}", copies.span)


def _block_faults(block: Block, count: Counter) -> Iterator[Diagnostic]:
    size = sum(outline.size(member.part, count) for member in block.members)
    if size == 0:
        message = f"with 0 copies, {describe(block)} has no members"
        yield Diagnostic("error", message, block.span, "the number of copies must be at least 1")
    elif block.k is not None and not 1 <= (k := count(block.k)) <= size:
        yield Diagnostic(
            "error",
            f"`kofn` needs {k} working, but has {size} member{'s' * (size != 1)}",
            block.span,
            f"k is how many must work: from 1 to {size}",
        )
    if block.op == "standby" and len(block.members) > 1:
        for member in block.members:
            if isinstance(member.part, CommonCause):
                message = "in a `standby`, `common_cause` must be the only member"
                hint = "put the common event in series with the standby, as a device of its own"
                yield Diagnostic("error", message, member.span, hint)
    yield from _repeated_picks(block, count)


def _repeated_picks(block: Block, count: Counter) -> Iterator[Diagnostic]:
    parts = dict.fromkeys(m.part for m in block.members if not isinstance(m.part, Device | Block))
    seen = set()
    for pick in parts:
        if isinstance(pick, Pick):
            key = pick.group, count(pick.index)
            if (pick.cause or pick.group) in parts or key in seen:
                message = f"`{pick.group.name}[{key[1]}]` stands twice in {describe(block)}"
                yield Diagnostic("error", message, pick.span, "one part is one member")
            seen.add(key)


def _copied_by_accident(items: Sequence[Item]) -> Iterator[Diagnostic]:
    """Parts that a structure names, while it also copies a block that names them."""
    copied = {outline.original(item) for item in items if isinstance(item, Copies)}
    patterns = [item for item in items if isinstance(item, Block) and item in copied]
    if not patterns:
        return
    # A quick sieve with bit masks, over the parts in copied blocks; `_accident` has the last word.
    suspects = [item for item in outline.everything(patterns) if _is_suspect(item)]
    bits = {item: position for position, item in enumerate(suspects)}
    named: dict[Item, int] = {}
    hidden: dict[Item, int] = {}
    for item in items:
        inside = again = 0
        for part in outline.contents(item):
            if isinstance(item, Copies):
                again |= named.get(part, 0) | hidden.get(part, 0)
            else:
                inside |= named.get(part, 0) | (1 << bits[part] if part in bits else 0)
                again |= hidden.get(part, 0)
        if inside & again and isinstance(item, Block) and (fault := _accident(item)):
            yield fault
            inside = again = 0
        named[item], hidden[item] = inside, again


def _is_suspect(item: Item) -> bool:
    return (
        isinstance(item, Device | Block | Copies)
        and bool(item.name)
        and not outline.is_shared(item)
    )


def _accident(block: Block) -> Diagnostic | None:
    def unshared(item: Item) -> list[Item]:
        return [part for part in outline.contents(item) if not outline.is_shared(part)]

    every_copies = [item for item in outline.everything([block]) if isinstance(item, Copies)]
    copied = {outline.original(copies) for copies in every_copies}
    # In `parallel(leg, 2 * leg)` it is plain that there are three of everything in a leg.
    direct = post_order(
        outline.contents(block),
        lambda item: () if isinstance(item, Copies) or item in copied else outline.contents(item),
    )
    suspects = set(filter(_is_suspect, direct))
    for copies in every_copies:
        pattern: Item = outline.original(copies)
        for holder in post_order([pattern], unshared):
            for part in () if isinstance(holder, Copies) else unshared(holder):
                if part in suspects and isinstance(part, Device | Block | Copies):
                    if isinstance(part, Copies):
                        hint = "to have only one, put the group in a `shared block`"
                    else:
                        word = "device" if isinstance(part, Device) else "block"
                        hint = (
                            f"if there is only one, declare it `shared {word} {part.name}`; "
                            f"if each has its own, write `1 * {part.name}` in the copied block"
                        )
                    return Diagnostic(
                        "error",
                        f"{describe(block)} names `{part.name}`, and `{copies.span.text}` "
                        "makes new copies of it",
                        copies.span,
                        hint,
                    )
    return None
