"""Lists of names, and suggestions for a misspelt one, as messages word them."""

from collections.abc import Collection, Iterable

from relang.diagnostics import nearest

_MOST_LISTED = 20
_MOST_COMPARED = 5000


def listed(names: Iterable[str], quote: str = "`", last: str = "and") -> str:
    words = [f"{quote}{name}{quote}" for name in names]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED:] = [f"{len(words) - _MOST_LISTED} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def did_you_mean(word: str, candidates: Collection[str], quote: str = "`") -> str | None:
    if len(candidates) > _MOST_COMPARED:
        # Comparing is slow, and a generated file may hold thousands of wrong names.
        candidates = [c for c in candidates if c[:2] == word[:2]][:_MOST_COMPARED]
    close = nearest(word, candidates)
    return f"did you mean {listed(close, quote, 'or')}?" if close else None
