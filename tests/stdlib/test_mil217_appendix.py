"""Appendix A is the part-stress models at fixed defaults, so each is an oracle for the other."""

import pytest
from stdlib.appendix_defaults import PARTS
from stdlib.support import ENVIRONMENTS, outputs_by_mission, table_column

T_J = (50, 60, 65, 60, 65, 75, 75, 90, 90, 75, 50, 65, 75, 60)
T_AMBIENT = (30, 40, 45, 40, 45, 55, 55, 70, 70, 55, 30, 45, 55, 40)
SWING = (7, 21, 26, 26, 61, 31, 31, 57, 57, 31, 7, 0, 0, 0)

NO_VALUE = {
    "motor": ("MF", "ML", "CL"),
    **dict.fromkeys(("AC panel meter", "DC panel meter"), ("ML", "CL")),
    **dict.fromkeys(("relay", "contactor", "reed relay", "thermal relay"), ("CL",)),
    **dict.fromkeys(("resolver", "circuit breaker"), ("CL",)),
    **{f"{kind} elapsed time meter": ("CL",) for kind in ("AC", "inverter", "DC")},
}


def tolerance(part, environment):
    """The print is rounded twice. A few of its cells are further off, and are kept as printed."""
    gaas = part.startswith("GaAs") and "elements" in part and environment in ("AUC", "AUF")
    return 0.125 if gaas or (part, environment) == ("InGaAs laser diode", "ARW") else 0.065


@pytest.mark.parametrize("refused", [(), *sorted(set(NO_VALUE.values()))], ids=str)
def test_the_stress_models_give_the_generic_rates(refused):
    parts = [part for part in PARTS if NO_VALUE.get(part, ()) == refused]
    lines = ["use mil217", "param t_j = 50 degC", "param swing = 7 K"]
    for i, part in enumerate(parts):
        call, quality = PARTS[part]
        generic = f'parts_count("{part}", "{quality}", in_production = 2 yr)'
        lines.append(f"output stress_{i} = mil217.{call} in fpmh")
        lines.append(f"output generic_{i} = mil217.{generic} in fpmh")
    for name, t_j, ambient, swing in zip(ENVIRONMENTS, T_J, T_AMBIENT, SWING, strict=True):
        if name not in refused:
            settings = f"t_j = {t_j} degC; ambient = {ambient} degC; swing = {swing} K"
            lines.append(f'mission {name} for 1 yr {{ environment = "{name}"; {settings} }}')
    missions = outputs_by_mission("\n".join(lines))
    assert len(missions) == 14 - len(refused)
    ratios = {
        (part, name): values[f"stress_{i}"] / values[f"generic_{i}"]
        for name, values in missions.items()
        for i, part in enumerate(parts)
    }
    assert {at: ratio for at, ratio in ratios.items() if abs(ratio - 1) > tolerance(*at)} == {}


def test_every_row_but_one_has_a_stress_model_above():
    names = table_column("_counted_parts", "part")
    rows = dict(zip(names, table_column("_counted_parts", "row"), strict=True))
    unchecked = set(table_column("_generic_rates", "row")) - {rows[part] for part in PARTS}
    assert unchecked == {"switching transformer"}
