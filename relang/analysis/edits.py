"""The declarations and data files in which two versions differ, and the models between them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal, NamedTuple

from relang.analysis.versions import MAIN, Version, checked, file_key
from relang.encoding import source_from_bytes
from relang.semantics.graph import Input
from relang.syntax import tree
from relang.syntax.parser import parse


@dataclass(frozen=True)
class Edit:
    """A change other than of an input's value."""

    change: Literal["added", "removed", "changed"]
    kind: str
    """The declaration's keyword, or "file" for a data file."""
    name: str
    file: str | None
    """Where it is, unless that is the file being run."""

    @property
    def label(self) -> str:
        return f"{self.kind} {self.name}" + (f" in {self.file}" if self.file else "")


class _Declaration(NamedTuple):
    kind: str
    name: str
    text: str
    shape: tuple[object, ...]
    """All that it says, but for its inputs' values, its comments and its layout."""
    inputs: tuple[Input, ...]


class Edits:
    def __init__(self, old: Version, new: Version) -> None:
        self._old, self._new = old, new
        self._sides: dict[str, tuple[dict[str, _Declaration], dict[str, _Declaration]]] = {}
        self._changed: dict[Edit, tuple[str, str | None]] = {}
        self.all: list[Edit] = []
        self.rewritten: set[Input] = set()
        """The inputs of changed declarations, whose addresses may no longer mean the same."""
        for key in sorted(old.files.keys() & new.files.keys()):
            if old.files[key] == new.files[key]:
                continue
            if key == MAIN or key.lower().endswith(".rel"):
                self._compare(key)
            elif old.files[key].splitlines() != new.files[key].splitlines():
                self.all.append(Edit("changed", "file", key, None))
                self._changed[self.all[-1]] = key, None

    @property
    def changed(self) -> list[Edit]:
        """Those of what both versions have. What is added or removed acts only through them."""
        return list(self._changed)

    def between(self, undone: Collection[Edit]) -> Version:
        """The new version with some changes undone, and with all that it removed put back."""
        files = {**self._old.files, **self._new.files}
        places = {self._changed[edit] for edit in undone}
        files |= {key: self._old.files[key] for key, name in places if name is None}
        for key, (old, new) in self._sides.items():
            chosen = {**old, **new, **{name: old[name] for name in old if (key, name) in places}}
            files[key] = "\n".join(each.text for each in chosen.values()).encode()
        path = self._new.path

        def read(wanted: Path) -> bytes:
            found = files.get(file_key(path, wanted))
            return wanted.read_bytes() if found is None else found

        return checked(path, str(path), files[MAIN], read)

    def _compare(self, key: str) -> None:
        old, new = self._sides[key] = _declarations(self._old, key), _declarations(self._new, key)
        for name in {**old, **new}:
            before, after = old.get(name), new.get(name)
            if before and after and before.shape != after.shape:
                self.all.append(Edit("changed", after.kind, after.name, key or None))
                self._changed[self.all[-1]] = key, name
                self.rewritten.update(before.inputs, after.inputs)
            elif (only := before or after) and not (before and after):
                change: Literal["added", "removed"] = "added" if after else "removed"
                self.all.append(Edit(change, only.kind, only.name, key or None))


def _declarations(version: Version, key: str) -> dict[str, _Declaration]:
    source = source_from_bytes(version.files[key], key)
    same_text = {}
    inputs: dict[int, Input] = {}
    for entry in version.model.inputs:
        if entry.span and entry.value == entry.value:
            file = entry.span.source
            if file not in same_text:
                same_text[file] = file.text == source.text
            if same_text[file]:
                inputs[entry.span.start] = entry
    found = {}
    for node in parse(source).declarations:
        if isinstance(node, tree.Require):
            kind, name = "require", " ".join(node.condition.span.text.split())
        else:
            kind = getattr(node, "kind", type(node).__name__.lower().replace("function", "fn"))
            name = node.name.span.text
        held: list[Input] = []
        shape = tuple(_shape(node, inputs, held))
        scope = kind if kind in ("output", "require", "mission") else ""
        found[f"{scope} {name}"] = _Declaration(kind, name, node.span.text, shape, tuple(held))
    return found


def _shape(root: tree.Node, inputs: dict[int, Input], held: list[Input]) -> Iterator[object]:
    stack = [root]
    while stack:
        node = stack.pop()
        literal = node.value if isinstance(node, tree.Tolerance | tree.Distributed) else node
        entry = inputs.get(literal.span.start)
        if entry and entry.span and literal.span.end <= entry.span.end:
            held.append(entry)
            yield entry.type.dimension
            continue
        yield type(node)
        for field in fields(node):
            value = getattr(node, field.name)
            if field.name not in ("span", "doc") and not isinstance(value, tree.Node):
                is_children = isinstance(value, list) and value and not isinstance(value[0], str)
                yield len(value) if is_children else value
        stack += tree.children(node)
