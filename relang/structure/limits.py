"""How large a structure may be."""

from relang.diagnostics import RelangError, Span, error
from relang.semantics.parts import Block, Copies

DEFAULT_BUDGET = 5_000_000
"""Nodes of one decision diagram, those needed on the way included."""

MAX_BUDGET = 2_000_000_000
"""The diagram library numbers its nodes in 32 bits."""

MAX_COPIES = 10**12
"""In one `n * part`."""

MAX_EXPANDED = 200_000
"""Parts and blocks in the copies that cannot be counted and must be told apart."""

MAX_UNLIKE_VOTES = 5_000
"""In a `kofn` of unlike members: the lesser of k and the number of failures that end it."""

MAX_DIAGRAM_PARTS = 20_000
"""Independent pieces in one decision diagram."""


def describe(block: Block | Copies) -> str:
    if block.name:
        return f"`{block.name}`"
    return f"this `{block.op}`" if isinstance(block, Block) else f"`{block.span.text}`"


def too_many_to_expand(what: str, span: Span) -> RelangError:
    return error(
        f"{what} has too many copies to tell apart: more than {MAX_EXPANDED:,} parts and blocks",
        span,
        "copies are only counted when they stand in one place and nothing else in their `kofn` "
        "is shared; give them a block of their own",
    )
