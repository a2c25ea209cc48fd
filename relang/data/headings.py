"""What the title of a column says: its name, and perhaps its unit."""

import re
import unicodedata
from contextlib import suppress

from relang.units import Unit, UnitError, named_unit, parse_unit

LONGEST_TITLE = 200

_BRACKETED = re.compile(r"(.*?)(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}):?")
_APPENDED = re.compile(r"(.+?)(?: in | ?/ ?|, ?)(\S+)")
_SPELLINGS = {
    "s": "sec secs second seconds sek sekunden",
    "ms": "msec millisecond milliseconds",
    "min": "mins minute minutes minuten",
    "h": "hr hrs hour hours std stunden",
    "d": "day days tage",
    "yr": "yrs year years jahre",
    "m": "meter meters metre metres",
    "km": "kilometer kilometers kilometre kilometres",
    "ft": "ft feet foot",
    "inch": "in inches",
    "knot": "kt kts kn knots",
    "km/h": "km/h kph kmh kmph",
    "mph": "mph mi/h",
    "m/s": "mps",
    "ft/min": "fpm",
    "degC": "c degc °c oc celsius degreec degreesc degreecelsius degreescelsius gradc",
    "degF": "f degf °f fahrenheit degreef degreesf degreefahrenheit degreesfahrenheit",
    "K": "kelvin degk °k",
    "deg": "degree degrees",
    "V": "v volt volts vdc vac vrms",
    "kV": "kv",
    "A": "amp amps ampere amperes adc arms",
    "W": "w watt watts",
    "kW": "kw",
    "kWh": "kwh kwhr",
    "Wh": "wh whr",
    "Hz": "hz",
    "N*m": "nm",
    "%": "percent pct %rh",
    "FIT": "fit fits",
}
_BY_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
NO_UNIT = {"", "-", "--", "–", "—"}


def folded(name: str) -> str:
    """A name without what varies between saves: letter case, spaces, `_` and `-`."""
    return re.sub(r"[\s_\-\u200b\ufeff]", "", unicodedata.normalize("NFKC", name).casefold())


def split_title(title: str) -> tuple[str, str | None]:
    """`Altitude [ft]` as its name and its label. A label in brackets need not be a unit."""
    if len(title) > LONGEST_TITLE:
        return title, None
    if match := _BRACKETED.fullmatch(title):
        return match[1].strip(), (match[2] or match[3] or match[4] or "").strip()
    if (match := _APPENDED.fullmatch(title)) and label_units(match[2]):
        return match[1].strip(), match[2]
    return title, None


def label_units(label: str) -> list[Unit]:
    """The units that a label can mean, likeliest first: `C` is degC before it is a coulomb."""
    label = re.sub(r"\s+", "", label.removeprefix("in "))
    if label in NO_UNIT:
        return [parse_unit("")]
    if len(label) > LONGEST_TITLE:
        return []
    respelled = re.sub(r"[^\W\d²³]+", lambda word: _respelled(word[0]), label)
    respelled = re.sub(r"(?<=[a-z])([23])\b", r"^\1", respelled)
    loose = _BY_SPELLING.get(folded(label).replace(".", ""), respelled)
    units = []
    for text in (loose, label) if label in ("C", "F") else (label, loose):
        with suppress(UnitError):
            units.append(parse_unit(text))
    return units


def hinted_units(title: str, label: str | None) -> list[Unit]:
    """What `alt_ft` or `Altitude (ft MSL)` may mean. Weak evidence: `phase_A` is no current."""
    words = label.split()[:1] if label else re.split(r"[\s_]+", title)[1:][-1:]
    return label_units(words[0]) if words and words[0] not in NO_UNIT else []


def same_unit(one: Unit, other: Unit) -> bool:
    return (one.dimension, one.scale, one.offset) == (other.dimension, other.scale, other.offset)


def _respelled(word: str) -> str:
    return word if named_unit(word) else _BY_SPELLING.get(word.casefold(), word)
