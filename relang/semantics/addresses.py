"""Numbers the literals that share an address, and lists every spelling of each."""

from __future__ import annotations

from relang.semantics.graph import Input
from relang.semantics.program import Program


def assign_addresses(program: Program) -> dict[str, tuple[Input, ...]]:
    _number(program)
    addresses: dict[str, tuple[Input, ...]] = {}

    def enter(spelling: str, literal: Input) -> None:
        addresses[spelling] = (*addresses.get(spelling, ()), literal)

    for literal in program.inputs:
        enter(literal.address, literal)
        if literal.mission:
            enter(f"{literal.mission}.{literal.address}", literal)
    for module in program.modules.values():
        usual, *others = module.prefixes or [""]
        for prefix in set(others) - {usual}:
            for literal in program.inputs:
                if literal.address.startswith(usual) and not literal.mission:
                    spelling = prefix + literal.address.removeprefix(usual)
                    if spelling not in addresses:
                        enter(spelling, literal)
    return addresses


def _number(program: Program) -> None:
    pins = {param.pin for param in program.params.values()}
    first: dict[str, Input] = {}
    groups: dict[str, list[Input]] = {}
    for literal in program.inputs:
        if literal in pins:
            continue
        key = f"{literal.mission} {literal.address}" if literal.mission else literal.address
        earlier = first.setdefault(key, literal)
        if key in groups:
            groups[key].append(literal)
        elif earlier is not literal:
            groups[key] = [earlier, literal]
        elif literal in program.numbered:
            groups[key] = [literal]
    for group in groups.values():
        group.sort(key=lambda literal: literal.span.start if literal.span else 0)
        for number, literal in enumerate(group, 1):
            literal.address += f".{number}"
