"""Quantities as parts lists write them: `4k7`, `100n`, `10uF/50V`, `1/4W`."""

import re
import unicodedata

from relang.data.headings import label_units
from relang.units import Unit, parse_unit

_PREFIXES = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_START = r"(?<![\w.±])(?<!\d,)"
_DIGITS = r"(?P<digits>\d{1,9}(?:[.,]\d{1,12})?|\.\d{1,12})"
_END = r"(?![^\W_]|[.,]\d)"


def resistance(text: str) -> float | None:
    """In ohms. A bare number counts only if nothing else is in the cell."""
    text = _tidy(text).replace("K", "k").replace("r", "R")
    text = re.sub(r"(?i)meg", "M", re.sub(r"(?i) ?(ohms?|Ω)", "R", text))
    if infix := re.search(rf"{_START}(\d{{0,9}})([RmkMG])(\d{{1,3}})R?{_END}", text):
        return _scaled(f"{infix[1]}.{infix[3]}", infix[2].replace("R", ""))
    found = re.search(rf"{_START}{_DIGITS} ?(?P<prefix>[mkMG]R?|R){_END}", text)
    found = found or re.fullmatch(rf"{_DIGITS}(?P<prefix>)", text)
    return _scaled(found["digits"], found["prefix"].replace("R", "")) if found else None


def capacitance(text: str) -> float | None:
    """In farads. A bare `104` or `0.1` has several readings, and so has `10MF`."""
    text = re.sub(r"(?<=[\d ])[PNU](?=[Ff\d]|\b)", lambda prefix: prefix[0].lower(), _tidy(text))
    if infix := re.search(rf"{_START}(\d{{1,3}})([pnu])(\d{{1,2}})[Ff]?{_END}", text):
        return _scaled(f"{infix[1]}.{infix[3]}", infix[2])
    found = re.search(rf"{_START}{_DIGITS} ?(?P<prefix>[pnu]|m(?=F))[Ff]?{_END}", text)
    return _scaled(found["digits"], found["prefix"]) if found else None


def voltage(text: str) -> float | None:
    """The lowest that the text names, so that a rating is never taken too high."""
    text = _tidy(text).replace("v", "V").replace("K", "k")
    values = [
        _scaled(f"{infix[1]}.{infix[2]}", "")
        for infix in re.finditer(rf"{_START}(\d{{1,3}})V(\d){_END}", text)
    ]
    pattern = rf"{_START}{_DIGITS} ?(?P<prefix>[mk]?)V(?i:dc|ac)?{_END}"
    values += [_scaled(found["digits"], found["prefix"]) for found in re.finditer(pattern, text)]
    return min(filter(None, values), default=None)


def power(text: str) -> float | None:
    """The lowest that the text names."""
    return min(_powers(text), default=None)


def highest_power(text: str) -> float | None:
    return max(_powers(text), default=None)


def measured(cell: str, label: str | None, usual: str) -> float | None:
    """A cell that holds one quantity, in the unit `usual`; a bare number is in its header's."""
    wanted = parse_unit(usual)
    text = _tidy(cell)
    if usual == "V" and re.fullmatch(r"\d+[vV]\d", text):
        return voltage(text)
    if usual == "W" and re.fullmatch(r"\d/\d+ ?[wW]", text):
        return power(text)
    found = re.fullmatch(rf"(?P<sign>[-+]?){_DIGITS}(?P<power>[eE][-+]?\d\d?)? ?(?P<unit>.*)", text)
    if not found or (value := _scaled(found["digits"], "")) is None:
        return None
    value *= float(f"{found['sign']}1{found['power'] or ''}")
    stated: list[Unit] = label_units(found["unit"] or label or usual)
    unit = next((unit for unit in stated if unit.dimension == wanted.dimension), None)
    return wanted.from_si(unit.to_si(value)) if unit else None


def _powers(text: str) -> list[float]:
    text = re.sub(r"(?i)(watts?|w)\b", "W", _tidy(text))
    fraction = rf"{_START}([13])/([1-9]\d?) ?W{_END}"
    values = [int(above) / int(below) for above, below in re.findall(fraction, text)]
    pattern = rf"{_START}{_DIGITS} ?(?P<prefix>[umk]?)W{_END}"
    found = re.findall(pattern, re.sub(fraction, "", text))
    return values + [watts for digits, prefix in found if (watts := _scaled(digits, prefix))]


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("⁄", "/")
    return text.replace("−", "-").replace("_", " ").strip()


def _scaled(digits: str, prefix: str) -> float | None:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        # A thousand times apart, as the comma is read.
        return None
    return float(f"{digits.replace(',', '.')}e{_PREFIXES[prefix]}")
