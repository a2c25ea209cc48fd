"""What the plain and the LaTeX explanations both say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from relang.analysis.chain import Call, Chain
from relang.analysis.explanation import MissionExplanation
from relang.analysis.slopes import Slope
from relang.analysis.values import Value
from relang.symbolic.notation import Equation, Typeset, with_values

if TYPE_CHECKING:
    from relang.symbolic.derivative import Derivation

# Inputs are shown in full, so that the reader can redo a steep law by hand.
DIGITS_PUT_IN = 6

LAWS = {
    "weibull": Equation(
        Typeset("H(t)", "H(t)"),
        Typeset(
            "(∫ dt / scale)^shape", r"\left(\int \frac{dt}{\text{scale}}\right)^{\text{shape}}"
        ),
    ),
    "lognormal": Equation(
        Typeset("F(t)", "F(t)"),
        Typeset(
            "Φ(ln(∫ dt / median) / sigma)",
            r"\Phi\left(\frac{1}{\sigma} \ln \int \frac{dt}{\text{median}}\right)",
        ),
    ),
    "probability": Equation(Typeset("F(t)", "F(t)"), Typeset("p", "p")),
}
AVERAGING = (
    "Where a value varies within a phase, its range is shown. The hazard is worked out at every "
    "moment and then averaged; no input is averaged first. So a mean rate is not the product of "
    "mean links. A mean scale or median is the steady one that would age the part as fast."
)
STEPS = "The input also acts through rounding or a band of a table, whose steps no slope shows."
THROUGH_HAZARD = (
    "A part's reliability is exp(-H), so its derivative is -R times that of H. For a mode that is "
    "given as a rate, H is the integral of the rate over the time."
)
WEIGHTS = (
    "The value includes the input's effect on the weights in the mean: "
    "of phases, of a mix, or of the two sides of a jump."
)
TOO_LARGE = "The formula is too large to show."
NO_CLOSED_FORM = (
    "No closed form is shown: the block is too large, or depends on the order of events in time."
)


def numbers_put_in(formula: str, uses: Sequence[Value]) -> str | None:
    """The formula with the values that are steady. None if they have no place in its text."""
    steady = {
        use.name: use.text(digits=DIGITS_PUT_IN)
        for use in uses
        if not use.overall.varies and use.overall.low is not None
    }
    return with_values(formula, steady) if steady else formula


def product_formula(chain: Chain) -> tuple[str, list[Value]]:
    """A chain's rate in the names of its links, and their values. Added links go by their value."""
    own = chain.call.links if chain.call else ()
    links = [link for link in own if link.role == "rate"] or [
        link for role in ("base", "factor") for link in own if link.role == role
    ]
    formula = " * ".join(link.name for link in links) or "value"
    for link in chain.added:
        formula += f" {'/' if link.divides else '*'} {link.name}"
    return formula, [link.value for link in (*links, *chain.added)]


def varying(mission: MissionExplanation) -> list[tuple[Value, bool]]:
    """Causes before effects, each with whether its mean is the one that counts."""

    def of_call(call: Call | None) -> Iterator[Value]:
        if call:
            yield from call.arguments
            yield from (link.value for link in call.links if link.role != "rate")

    found: dict[Value, bool] = {}
    for definition in reversed(mission.definitions):
        found |= dict.fromkeys(
            [*definition.uses, *of_call(definition.call), definition.value], False
        )
    for chain in mission.chains:
        values = [*chain.uses, *of_call(chain.call), *(link.value for link in chain.added)]
        names = {value.name for value in found}
        for value in values:
            if value not in found:
                qualified = value._replace(name=f"{chain.name}.{value.name}")
                found[qualified if value.name in names else value] = False
        found[chain.result._replace(name=f"{chain.name}.{chain.result.name}")] = True
    return [(value, is_result) for value, is_result in found.items() if value.overall.varies]


def averages(mission: MissionExplanation) -> bool:
    """Whether some hazard varies within a phase."""
    return any(reading.varies for chain in mission.chains for reading in chain.result.phases)


def derivations(slope: Slope, mission: MissionExplanation) -> list[tuple[str, Derivation | None]]:
    """Each distinct one, with the phases in which it holds; these are empty if it holds in all."""
    alike: dict[Derivation | None, list[str]] = {}
    names = [phase.name for phase in mission.phases] or [""]
    for name, derivation in zip(names, slope.derivations, strict=False):
        alike.setdefault(derivation, []).append(name)
    return [(", ".join(phases) if len(alike) > 1 else "", each) for each, phases in alike.items()]
