"""Where the unit after a number ends, and what a word that is no unit was meant to be."""

import re
from functools import lru_cache
from typing import NamedTuple

from relang.diagnostics import nearest
from relang.units import ONE, Unit, UnitError, named_unit, parse_unit, unit_names

SPACES = " \t\r\f\v\u00a0\u1680\u202f\u205f\u3000\u2060\ufeff" + "".join(
    map(chr, range(0x2000, 0x200C))
)

_POWER = r"(?:⁻[¹²³⁴⁵⁶⁷⁸⁹]|\^[-−]?[0-9](?![0-9.]|[eE][-+]?[0-9]))"
# A percentage takes no power: whoever writes 50%^2 means 0.25, not 0.005.
_FACTOR = rf"(?:°?[^\W\d]\w*+{_POWER}?|[%°℃℉])"
_FURTHER = rf"(?:[*/·]{_FACTOR}|/\({_FACTOR}(?:[*·]{_FACTOR})*+\))"
UNIT_PATTERN = rf"(?:{_FACTOR}|(?=/){_FURTHER}){_FURTHER}{{0,11}}+"
"""Whatever has the shape of a unit. Its words may yet be names, as in `FIT/n`."""

_PIECE = re.compile(rf"{_FURTHER}|{_FACTOR}")
_UNIT_WORD = re.compile(r"°?[^\W\d¹²³⁴⁵⁶⁷⁸⁹][^\W¹²³⁴⁵⁶⁷⁸⁹]*|[%°℃℉]")

_SPELLED_OUT = {
    "yr": "y a yrs year years annum",
    "d": "day days",
    "h": "hr hrs hour hours",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "FIT": "fits",
    "degC": "celsius centigrade oc degreesc deg_c",
    "degF": "fahrenheit deg_f",
    "K": "kelvin degk °k",
    "deg": "degree degrees",
    "V": "volt volts vdc vac vrms",
    "A": "amp amps ampere amperes arms",
    "W": "watt watts",
    "J": "joule joules",
    "Hz": "hertz",
    "ohm": "ohms",
    "kohm": "kohms",
    "m": "meter meters metre metres",
    "ft": "feet foot",
    "inch": "in inches",
    "%": "percent pct",
}
_MEANT = {word: unit for unit, words in _SPELLED_OUT.items() for word in words.split()}
_NO_UNIT_FOR = {
    "month": "months differ in length: use `d` or `yr` (a twelfth of a year is 730 h)",
    "week": "use days: a week is `7 d`",
    "cycle": "a count is a plain number: leave the word out",
    "rpm": "write a speed of rotation per minute, as in `3000/min`",
    "k": "a prefix needs its unit, as in `kV` or `kohm`; kelvin is `K`",
}


class UnitAfterNumber(NamedTuple):
    length: int
    unit: Unit
    possible_names: tuple[str, ...]


@lru_cache(maxsize=4096)
def leading_unit(text: str, ends_in_name: bool) -> UnitAfterNumber:
    """The longest start of `text` that is a unit: `FIT` in `FIT/n`, nothing in `/x`.

    `ends_in_name` says that a call, an index or a member follows, as in `2/min(a, b)`.
    """
    spelled = text.lstrip(SPACES)
    ends = [piece.end() for piece in _PIECE.finditer(spelled)]
    for end in reversed(ends[:-1] if ends_in_name else ends):
        if unit := unit_or_none(spelled[:end]):
            words = _UNIT_WORD.finditer(spelled, 0, end)
            names = tuple(word[0] for word in words if word.start() and word[0].isidentifier())
            return UnitAfterNumber(len(text) - len(spelled) + end, unit, names)
    return UnitAfterNumber(0, ONE, ())


def unit_or_none(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except UnitError:
        return None


def unknown_word(text: str) -> str:
    """The part of a would-be unit that is at fault."""
    return next((word for word in _UNIT_WORD.findall(text) if not named_unit(word)), text)


def unit_hint(word: str) -> str | None:
    """The likely repair of a word that is no unit."""
    folded = word.casefold()
    if advice := _NO_UNIT_FOR.get(folded.removesuffix("s")):
        return advice
    if folded in _MEANT:
        return f"write `{_MEANT[folded]}`"
    products = [
        f"`{word[:cut]}*{word[cut:]}`"
        for cut in range(1, min(len(word), 8))
        if named_unit(word[:cut]) and named_unit(word[cut:])
    ]
    if same := [f"`{name}`" for name in unit_names() if name.casefold() == folded]:
        products = [] if word.isupper() or word.islower() else products
        return f"letter case matters in a unit: write {' or '.join(same + products)}"
    if word[-1:] in ("2", "3") and named_unit(word[:-1]):
        return f"write `{word[:-1]}^{word[-1]}`"
    if products and not word.islower():
        return f"write a product of units with `*`: {products[0]}"
    if 3 <= len(word) <= 12 and (close := nearest(word, ["FIT", "fpmh", "degC", *_MEANT], 1)):
        return f"did you mean `{_MEANT.get(close[0], close[0])}`?"
    return None
