"""Valid, distinct relang names for what other tools and tables call things."""

import re
import unicodedata

_LONGEST_NAME = 100
_RESERVED = frozenset(
    re.findall(
        r"\w+",
        """if then else and or not with in for network none start end pi boltzmann altitude ambient
        environment series parallel kofn standby common_cause probability weibull lognormal
        unreliability exp ln log10 sqrt abs min max floor ceil sin cos acos h yr default""",
    )
)


class Names:
    """Each call of `of` gives a name that no earlier call gave."""

    def __init__(self) -> None:
        self._taken = set(_RESERVED)
        self._suffixes: dict[str, int] = {}

    def is_free(self, text: str) -> bool:
        return text not in self._taken and _identifier(text) == text

    def of(self, text: str) -> str:
        name = stem = _identifier(text)
        while name in self._taken:
            self._suffixes[stem] = self._suffixes.get(stem, 1) + 1
            name = f"{stem}_{self._suffixes[stem]}"
        self._taken.add(name)
        return name


def _identifier(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:_LONGEST_NAME])
    kept = "".join(c if c.isalnum() and f"a{c}".isidentifier() else "_" for c in text).strip("_")
    return kept if kept.isidentifier() else f"e_{kept}".rstrip("_")
