"""The library modules: `stdlib/NAME.rel`, or all the files of `stdlib/NAME/` as one.

Their trees are cached one declaration at a time, so a run unpickles only what it uses.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Iterator
from pathlib import Path

from relang import bundled, cache
from relang.diagnostics import RelangError, Source
from relang.semantics.wording import declared_twice
from relang.syntax import tree


def module_names() -> list[str]:
    entries = bundled.STDLIB.iterdir()
    return sorted(path.stem for path in entries if path.suffix == ".rel" or path.is_dir())


class Library:
    """One module's declarations. Raises RelangError if its files do not parse."""

    def __init__(self, name: str) -> None:
        single = bundled.STDLIB / f"{name}.rel"
        self.paths = [single] if single.is_file() else sorted(single.with_suffix("").glob("*.rel"))
        self.sources = [Source(_shown(p), p.read_text("utf-8"), True) for p in self.paths]
        grammars = [path.read_bytes() for path in sorted(bundled.GRAMMAR.glob("*.lark"))]
        texts = [source.text.encode() for source in self.sources]
        key = b"\0".join([Path(__file__).read_bytes(), *grammars, *texts])
        self.doc: str
        self._pickled: dict[str, bytes]
        self.doc, self._pickled = pickle.loads(cache.remembered("syntax", key, self._parse))

    def __contains__(self, name: str) -> bool:
        return name in self._pickled

    def __iter__(self) -> Iterator[str]:
        return iter(self._pickled)

    def declaration(self, name: str) -> tree.NamedDeclaration:
        declaration: tree.NamedDeclaration = _Reader(self._pickled[name], self.sources).load()
        return declaration

    def _parse(self) -> bytes:
        from relang.syntax.parser import parse

        files = [parse(source) for source in self.sources]
        if problems := [diagnostic for file in files for diagnostic in file.diagnostics]:
            raise RelangError(*problems)
        found: dict[str, tree.NamedDeclaration] = {}
        for declaration in [d for file in files for d in file.declarations]:
            if isinstance(declaration, tree.Require):
                continue
            first = found.setdefault(declaration.name.text, declaration)
            # Each file of a module may say for itself what it uses.
            both_uses = isinstance(first, tree.Use) and isinstance(declaration, tree.Use)
            if first is not declaration and not both_uses:
                raise declared_twice(declaration.name, first.name.span)
        doc = next((file.doc for file in files if file.doc), "")
        return pickle.dumps((doc, {name: self._pickle(d) for name, d in found.items()}))

    def _pickle(self, declaration: tree.NamedDeclaration) -> bytes:
        stream = io.BytesIO()
        _Writer(stream, self.sources).dump(declaration)
        return stream.getvalue()


def _shown(path: Path) -> str:
    return path.relative_to(bundled.STDLIB.parent).as_posix()


class _Writer(pickle.Pickler):
    """Leaves out the text, to which every span refers."""

    def __init__(self, stream: io.BytesIO, sources: list[Source]) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self._sources = sources

    def persistent_id(self, obj: object) -> int | None:
        return self._sources.index(obj) if isinstance(obj, Source) else None


class _Reader(pickle.Unpickler):
    def __init__(self, data: bytes, sources: list[Source]) -> None:
        super().__init__(io.BytesIO(data))
        self._sources = sources

    def persistent_load(self, pid: int) -> Source:
        return self._sources[pid]
