"""Lists of reference designators, such as `R1, R2, C3-C7`."""

import re
import unicodedata
from collections.abc import Sequence

MOST_PARTS = 1_000_000

_NUMBERED = r"(.*?)(\d{1,9})([A-Za-z]?|_\w+)"
_MOST_NAMED = 3


class DesignatorError(ValueError):
    """Worded for users."""


def listed(cell: str) -> list[str]:
    """The entries of a cell, with each range as one entry."""
    text = " ".join(unicodedata.normalize("NFKC", cell).split())
    text = re.sub(r" ?(?:[-–—−~…]|\.\.\.?) ?| (?:to|thru|through) ", "-", text)
    text = re.sub(r"\b([A-Z]{1,3}) (?=\d+\b)", r"\1", text)
    entries: list[str] = []
    for piece in re.split(r"[,;、]|(?<=\d)/(?=[A-Z]+\d)", text):
        words = piece.split()
        entries += words if all(re.search(r"[\d?*]", word) for word in words) else [piece.strip()]
    return [entry for entry in entries if entry != "-"]


def expanded(entries: Sequence[str]) -> list[str]:
    designators: list[str] = []
    for entry in entries:
        designators += _range(entry, MOST_PARTS - len(designators))
    return designators


def prefix(designator: str) -> str:
    """The letters that tell the kind of part: `R` in `R12`, `3R4` and `-R7`."""
    found = re.match(r"[\W\d_]*([A-Za-z]+)(?:_?[\d?*]|_|$)", designator)
    return found[1].upper() if found else ""


def identifier(designators: Sequence[str]) -> str:
    """A name for the parts of one row. Its capital keeps it apart from every built-in name."""
    runs = _runs(designators)
    if len(runs) > _MOST_NAMED:
        runs = [designators[0], f"and_{len(designators) - 1}_more"]
    name = re.sub(r"[^A-Za-z0-9]+", "_", "_".join(runs)).strip("_")[:60]
    return name[0].upper() + name[1:] if name[:1].isalpha() else f"Part_{name}".rstrip("_")


def _range(entry: str, room: int) -> list[str]:
    ends = [re.fullmatch(_NUMBERED, end[:100]) for end in entry.split("-")]
    if len(ends) != 2 or not ends[0] or not ends[1]:
        return [entry]
    (letters, first, suffix), (other_letters, last, other_suffix) = (
        ends[0].groups(),
        ends[1].groups(),
    )
    alike = other_letters.upper() in ("", letters.upper()) and suffix == other_suffix
    if not alike or int(last) <= int(first):
        if other_letters:
            raise DesignatorError(f"{entry} is not a rising range of one kind of part")
        return [entry]
    if int(last) - int(first) >= room:
        raise DesignatorError(f"{entry} makes more than {MOST_PARTS:,} parts")
    width = len(first) if first.startswith("0") else 0
    return [f"{letters}{number:0{width}}{suffix}" for number in range(int(first), int(last) + 1)]


def _runs(designators: Sequence[str]) -> list[str]:
    runs: list[list[str]] = []
    following = None
    for designator in designators:
        if designator == following:
            runs[-1].append(designator)
        else:
            runs.append([designator])
        found = re.fullmatch(r"(\D*)(\d{1,9})", designator)
        following = f"{found[1]}{int(found[2]) + 1}" if found else None
    return [name for run in runs for name in (run if len(run) < 3 else [f"{run[0]}_to_{run[-1]}"])]
