"""Which part of MIL-HDBK-217F's Appendix A a row describes.

The designator narrows the families, and the first rule that fits the row's words decides. Where
the words leave a choice, the rule takes the class with the higher rate and says so.
"""

import re
from typing import NamedTuple

from relang.interchange.bom_rules import (
    FAMILIES_BY_PREFIX,
    MECHANICAL_PREFIXES,
    NAMES_OF_FAMILIES,
    NO_PART,
    NO_PART_PREFIXES,
    POWER_PACKAGE,
    RULES,
    SMALL_PACKAGE,
    Rule,
)
from relang.interchange.bom_values import highest_power

_ELEMENTS = (
    (4, r"quad|bridge|gleichrichterbr\w+|(mb|df|abs)\d+s|(gb|kb)[upjl]\d\w*"),
    (3, r"triple|rgb\w?"),
    (
        2,
        r"dual|double|pair|bi.?colou?r|2 ?[np].?ch|n/p.?ch|2 ?(npn|pnp)|npn/pnp|"
        r"common (anode|cathode)|bat54[acs]\w*|bav(70|99)\w*|baw56\w*|(mbr|mur|stps)\w+ct",
    ),
)
_DISCRETE = ("diode", "led", "transistor")


class Class(NamedTuple):
    part: str | None
    """A key of `mil217.parts_count`; None if the row must be settled."""
    family: str = ""
    remarks: tuple[str, ...] = ()
    """The assumptions, or why there is no part."""
    elements: int = 1
    may_be_power_fet: bool = False


def is_no_part(prefixes: set[str], text: str) -> bool:
    """Holes, marks, bare pads and screws. Without a designator, the row must start with it."""
    if not prefixes:
        return re.fullmatch(rf"(m\d\S* )?({NO_PART})s?( m\d\S*)?( \|.*)?", _words(text)) is not None
    return prefixes <= NO_PART_PREFIXES or (
        prefixes <= MECHANICAL_PREFIXES and _says(NO_PART, _words(text))
    )


def classify(prefixes: set[str], text: str, rated_power: float | None) -> Class:
    words = _words(text)
    choices = {FAMILIES_BY_PREFIX.get(prefix, ()) for prefix in prefixes} or {()}
    if len(choices) > 1:
        return Class(None, remarks=("the designators are of different kinds of part",))
    families = choices.pop()
    if len(families) != 1:
        named = [f for f in families or RULES if _says(NAMES_OF_FAMILIES[f], words)]
        if families and not named:
            named = [
                f for f in families if any(r.words and _says(r.words, words) for r in RULES[f])
            ]
        # The words for an LED and a diode go together.
        families = ("led",) if named == ["diode", "led"] else tuple(named)
    rule = _first_rule(families[0], words) if len(families) == 1 else None
    if rule is None:
        return Class(None, remarks=("the row does not tell what kind of part this is",))
    found = Class(rule.part, families[0], (rule.remark,) if rule.remark else ())
    return _refined(found, words, rated_power or highest_power(text)) if rule.part else found


def _first_rule(family: str, words: str) -> Rule | None:
    return next((r for r in RULES[family] if not r.words or _says(r.words, words)), None)


def _refined(found: Class, words: str, watts: float | None) -> Class:
    # A power package decides: the description may be that of a symbol borrowed from a small part,
    # and a rating that of the part without its heat sink.
    large = _says(POWER_PACKAGE, words)
    small = not large and (watts < 2 if watts else _says(SMALL_PACKAGE, words))
    if found.part in ("chip resistor", "film resistor") and watts and watts >= 1:
        found = found._replace(part="power film resistor", remarks=("a power type, by its rating",))
    elif found.part == "bipolar transistor" and (not small or (watts and watts > 1)):
        remarks = (
            ()
            if watts or large
            else ("a power transistor, as nothing shows that it is a small one",)
        )
        found = found._replace(part="power bipolar transistor", remarks=remarks)
    elif found.part == "MOSFET" and not small:
        found = found._replace(may_be_power_fet=True)
    if found.family in _DISCRETE or found.part == "optocoupler":
        elements = next((count for count, said in _ELEMENTS if _says(said, words)), 1)
        if elements > 1:
            remark = f"{elements} elements in the package, each counted as a part"
            return found._replace(elements=elements, remarks=(*found.remarks, remark))
        if _says("array", words):
            return Class(None, remarks=("this is an array: count each of its elements",))
    return found


def _words(text: str) -> str:
    return re.sub(r"[_:]", " ", text.casefold())


def _says(pattern: str, words: str) -> bool:
    return re.search(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", words) is not None
