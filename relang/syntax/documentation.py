"""Gives `##` comments to the file and to the nodes below them."""

import re
from bisect import bisect_left

from relang.syntax import tree
from relang.syntax.quantities import SPACES

_COMMENT_LINES = re.compile(rf"(?:^[{SPACES}]*+#[^\n]*+\n?)++[{SPACES}]*+", re.MULTILINE)


def attach_docs(file: tree.File) -> None:
    """A block that precedes all code documents the file, and also a declaration that it touches."""
    text = file.source.text
    if "##" not in text:
        return
    docs = {}
    for match in _COMMENT_LINES.finditer(text):
        lines = [line.strip(SPACES) for line in match[0].split("\n")]
        # A row of hashes is a ruler.
        marked = [line[2:] for line in lines if line[:2] == "##" and line[2:3] != "#"]
        if doc := "\n".join(line.removeprefix(" ") for line in marked).strip("\n"):
            docs[match.end()] = doc
    places = list(docs)
    if places and not (file.declarations and file.declarations[0].span.start < places[0]):
        file.doc = docs[places[0]]
        if file.declarations and isinstance(file.declarations[0], tree.Use):
            del docs[places.pop(0)]
    for declaration in file.declarations:
        _, start, end = declaration.span
        declaration.doc = docs.get(start, "")
        if bisect_left(places, start + 1) < bisect_left(places, end):
            for node, _ in tree.walk(declaration):
                if hasattr(node, "doc"):
                    node.doc = docs.get(node.span.start, "")
