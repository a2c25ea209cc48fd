"""The library reference in Markdown. `python -m relang.report.library_reference docs/library`."""

import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from relang.analysis.library import Argument, Entry, Module, module
from relang.files import write_atomically
from relang.semantics.library import module_names

_GENERATED = (
    "<!-- Generated from stdlib/ by `python -m relang.report.library_reference docs/library`. -->"
)
# A longer list of keys is printed once a page, and linked from each argument that takes it.
_KEYS_IN_PLACE = 8

_Keys = tuple[str, ...]


def pages() -> dict[str, str]:
    """The text of each page by its file name."""
    modules = [module(name) for name in module_names()]
    found = {"README.md": _index(modules)} | {f"{each.name}.md": _page(each) for each in modules}
    return {name: "\n\n".join([_GENERATED, *blocks]) + "\n" for name, blocks in found.items()}


def _index(modules: Sequence[Module]) -> Iterator[str]:
    yield "# Library reference"
    yield (
        "`use NAME` loads a module. `relang doc NAME` prints the same reference in the terminal, "
        "and `relang doc NAME._table` shows a private table or function that a formula mentions."
    )
    rows = [(f"[`{m.name}`]({m.name}.md)", _prose(m.summary)) for m in modules]
    yield _table([("module", "covers"), *rows])


def _page(library: Module) -> Iterator[str]:
    entries = library.entries()
    families = [(file, list(group)) for file, group in groupby(entries, lambda entry: entry.file)]
    key_lists = _shared_key_lists(entries)
    yield f"# {library.name}"
    yield _prose(library.doc)
    yield _table(
        [
            ("name", "kind", "what it is"),
            *((f"[`{e.name}`](#{_anchor(e)})", e.kind, _prose(e.summary)) for e in entries),
        ]
    )
    for file, group in families:
        if len(families) > 1:
            yield f"## {file.replace('_', ' ').capitalize()}"
        for entry in group:
            yield f"{'###' if len(families) > 1 else '##'} {entry.full_name}"
            yield from filter(None, _entry(entry, key_lists))
    if key_lists:
        yield "## Lists of keys"
    for keys, title in key_lists.items():
        yield f"### {title}"
        yield _keys(keys)


def _shared_key_lists(entries: Sequence[Entry]) -> dict[_Keys, str]:
    uses = Counter(argument.keys for entry in entries for argument in entry.arguments)
    titles: dict[_Keys, str] = {}
    for entry in entries:
        for argument in entry.arguments:
            if uses[argument.keys] > 1 and len(argument.keys) > _KEYS_IN_PLACE:
                titles.setdefault(argument.keys, f"Keys of {argument.name} as in {entry.name}")
    return titles


def _entry(entry: Entry, key_lists: dict[_Keys, str]) -> Iterator[str]:
    yield _prose(entry.doc)
    if entry.arguments:
        rows = [_argument(argument, key_lists) for argument in entry.arguments]
        yield _table([("argument", "type", "default", "meaning"), *rows])
    if entry.rows:
        yield _table([[_prose(cell) for cell in row] for row in entry.rows])
    if entry.lines:
        yield "\n".join(["```text", *entry.lines, "```"])
    items = [f"**Source:** {_prose(source)}" for source in entry.sources]
    items += [f"**Note:** {_prose(note)}" for note in entry.notes]
    for limit in entry.limits:
        kind = "Error" if limit.is_error else "Warning"
        unless = f" unless `{limit.condition}`" if limit.condition else ""
        items.append(f"**{kind}**{unless}: {_prose(limit.message)}")
    yield "\n".join(f"- {item}" for item in items)


def _argument(argument: Argument, key_lists: dict[_Keys, str]) -> tuple[str, ...]:
    meaning = _prose(argument.doc)
    if title := key_lists.get(argument.keys):
        meaning += f" One of [{len(argument.keys)} keys](#{title.lower().replace(' ', '-')})."
    elif argument.keys:
        meaning += f" One of {_keys(argument.keys)}."
    defaults = {None: "required", "none": "optional"}
    default = defaults.get(argument.default, f"`{argument.default}`")
    return f"`{argument.name}`", f"`{argument.type}`", default, meaning.strip()


def _keys(keys: _Keys) -> str:
    return ", ".join(f'`"{key}"`' for key in keys)


def _anchor(entry: Entry) -> str:
    return entry.full_name.replace(".", "").lower()


def _prose(text: str) -> str:
    """On one line. Code spans stay; other marks lose their meaning."""
    return re.sub(
        r"(`[^`]*`)|([\\*_<\[])", lambda match: match[1] or f"\\{match[2]}", " ".join(text.split())
    )


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = [[cell.replace("|", r"\|") for cell in row] for row in rows]
    lines.insert(1, ["---"] * len(rows[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in pages().items():
        write_atomically(folder / name, text.encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m relang.report.library_reference FOLDER")
    main(Path(sys.argv[1]))
