"""The types of values, and the numbers that stand for text."""

import hashlib
import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from relang import units
from relang.units import Dimension, Unit


class Type(NamedTuple):
    kind: Literal["quantity", "text", "truth"]
    dimension: Dimension = units.NUMBER
    temperature: Literal["reading", "difference", "either"] | None = None
    """Set exactly when the dimension is a temperature. A bare `300 K` is "either"."""

    @property
    def usual_unit(self) -> Unit:
        if self.temperature == "reading":
            return units.parse_unit("degC")
        return units.usual_unit(self.dimension)


NUMBER = Type("quantity")
TEXT = Type("text")
TRUTH = Type("truth")
TIME = Type("quantity", units.TIME)
RATE = Type("quantity", units.RATE)
READING = Type("quantity", units.TEMPERATURE, "reading")
DIFFERENCE = Type("quantity", units.TEMPERATURE, "difference")
EITHER = Type("quantity", units.TEMPERATURE, "either")

UNSET_TEXT = 0.0
"""The code of `environment` while nothing has given it a value."""


@lru_cache(maxsize=65536)
def text_code(text: str) -> float:
    """A number for a text key, blind to letter case, spaces, `_` and `-`.

    Text travels through kernels as this number, so it can change with the phase like any input.
    """
    folded = re.sub(r"[\s_\-‐‑–−]", "", unicodedata.normalize("NFKC", text).casefold())
    digest = hashlib.blake2b(folded.encode(errors="replace"), digest_size=6).digest()
    return float(1 + int.from_bytes(digest))
