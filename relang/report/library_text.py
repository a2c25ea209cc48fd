"""`relang doc` for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

from relang.analysis.library import Argument, Entry, Module, module
from relang.report.paragraphs import wrapped
from relang.report.plain import columns
from relang.semantics.library import module_names


def overview_text() -> str:
    lines = _summaries((name, module(name).summary) for name in module_names())
    return _joined([["Library modules", *lines], ["`relang doc MODULE` lists what one holds."]])


def module_text(library: Module) -> str:
    entries = library.entries()
    blocks = [wrapped(" ".join(library.doc.split()), f"{library.name}: ")]
    width = max((len(entry.name) for entry in entries), default=0)
    for file, group in groupby(entries, lambda entry: entry.file):
        title = [file.replace("_", " ").capitalize()] * (file != library.name)
        blocks.append([*title, *_summaries((e.name.ljust(width), e.summary) for e in group)])
    return _joined([*blocks, [f"`relang doc {library.name}.NAME` shows one in full."]])


def entry_text(entry: Entry) -> str:
    arguments = ", ".join(map(_declared, entry.arguments))
    signature = entry.full_name + (f"({arguments})" if entry.kind in ("fn", "model") else "")
    errors, warnings = (
        [each for each in entry.limits if each.is_error is e] for e in (True, False)
    )
    sections = {
        "Arguments": [line for each in entry.arguments for line in _argument(each, entry)],
        "Formulas": [line for each in entry.lines for line in _item(each)],
        "Errors": [line for each in errors for line in _limit(each.message, each.condition)],
        "Warnings": [line for each in warnings for line in _limit(each.message, each.condition)],
        "Sources": [line for each in entry.sources for line in _item(each)],
        "Notes": [line for each in entry.notes for line in _item(each)],
    }
    return _joined(
        [
            wrapped(signature, f"{entry.kind} "),
            wrapped(" ".join(entry.doc.split())),
            columns(entry.rows),
            *([title, *lines] for title, lines in sections.items() if lines),
        ]
    )


def _declared(argument: Argument) -> str:
    default = f" = {argument.default}" if argument.default else ""
    return f"{argument.name}: {argument.type}{default}"


def _argument(argument: Argument, entry: Entry) -> list[str]:
    keys = ", ".join(f'"{key}"' for key in argument.keys)
    texts = [" ".join(argument.doc.split()), f"One of {keys}." * bool(keys)]
    width = max(len(each.name) for each in entry.arguments)
    return wrapped(" ".join(filter(None, texts)), f"  {argument.name.ljust(width)}  ")


def _limit(message: str, condition: str | None) -> Iterator[str]:
    yield from _item(message)
    yield from wrapped(condition, "      requires ") if condition else ()


def _item(text: str) -> list[str]:
    return wrapped(text, "  - ")


def _summaries(pairs: Iterable[tuple[str, str]]) -> list[str]:
    listed = list(pairs)
    width = max(len(name) for name, _ in listed)
    return [
        line
        for name, summary in listed
        for line in wrapped(summary, f"  {name.ljust(width)}  ") or [f"  {name}".rstrip()]
    ]


def _joined(blocks: Iterable[list[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"
