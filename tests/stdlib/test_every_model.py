"""Every model of the library evaluates, and differentiates, in each environment it accepts."""

import re

import numpy as np
import pytest
from stdlib.appendix_defaults import PARTS
from stdlib.support import ENVIRONMENTS, PRELUDE, declarations

from relang.diagnostics import Source
from relang.engine.evaluator import Evaluator
from relang.semantics.checker import check, check_library
from relang.syntax import tree

MODULES = ("abb", "cosmic", "mil217")
DRIFT_REGION = "1.4e13/cm^3, 300 um, 2500 V, t_j"
CALLS = {
    call.partition("(")[0]: call
    for call in (
        *(f"mil217.{call}" for call, _ in PARTS.values()),
        'abb.hipak("5SNA 1800E170100", 1250 V, t_j)',
        "cosmic.kaminski(1 kV, 1 kV, 1e6 FIT, 2 kV, t_j, flux = cosmic.neutron_flux(1 km, 0 GV))",
        "cosmic.vendor_curve(curve.whole, 900 V, t_j)",
        "cosmic.area_curve(curve.per_area, 1 cm^2, 900 V, t_j)",
        "cosmic.avalanche_curve(sic.per_area, 1 cm^2, 900 V, 1500 V, t_j)",
        f"cosmic.zeller(1e9 FIT/cm^3, 1 MV/cm, 1 cm^2, {DRIFT_REGION})",
        f"cosmic.pfirsch(1e9 FIT, 1 MV/cm, 1, {DRIFT_REGION})",
        'mil217.eeprom("textured poly", 65536, 350000, "plastic", 28, t_j, "B", 1 yr)',
        'mil217.vlsi("logic", 1 cm^2, 1 um, "hermetic PGA", 100, t_j, "B", "QML")',
        'mil217.bubble_memory(2, 500, 1e6, 50%, 10, "hermetic", 20, ambient, "B", 2 yr)',
        'mil217.hybrid("power", 0.1 fpmh, "B", 1 yr)',
        'mil217.saw("screened")',
        'mil217.miscellaneous("neon lamp")',
        "mil217.optical_cable(1 km)",
        'mil217.ferrite_device("isolator", 10 W)',
        "mil217.dummy_load(10 W)",
        'mil217.tube("CRT", 2 yr)',
        'mil217.klystron("pulsed", 3 GHz, 2 MW, 2 yr)',
        "mil217.travelling_wave_tube(4 GHz, 1 kW)",
        'mil217.magnetron("coaxial pulsed", 2 MW, 50%, 3 GHz)',
        'mil217.gas_laser("argon")',
        "mil217.sealed_co2_laser(20 mA, 2)",
        "mil217.flowing_co2_laser(100 W, 3)",
        'mil217.parts_count("EEPROM 64K", "B", 1 yr)',
        # Arguments at zero, where a power's slope may be infinite.
        'mil217.capacitor("CSR", 1 uF, 0 V, 10 V, "M", r_series = 0 ohm)',
        'mil217.socket("IC", 1, "MIL")',
    )
}
NO_VALUE = {
    "ML": "panel_meter",
    "CL": "panel_meter relay circuit_breaker elapsed_time_meter gas_laser sealed_co2_laser "
    "flowing_co2_laser",
}
DECLARATIONS = """
param t_j = 61 degC
param ambient = 41 degC
param swing = 21 K
table curve { v, whole, per_area; 800 V, 10 FIT, 1 FIT/cm^2; 1000 V, 1000 FIT, 100 FIT/cm^2 }
table sic { ratio, per_area; 0.5, 1 FIT/cm^2; 0.7, 100 FIT/cm^2 }
"""


def public(kinds):
    return {
        f"{module}.{name}": declaration
        for module in MODULES
        for name, declaration in declarations(module).items()
        if isinstance(declaration, kinds) and not name.startswith("_")
    }


def test_no_model_is_missing_here():
    assert set(CALLS) == set(public(tree.Model))


def test_each_model_and_function_has_a_description_and_a_source():
    for name, declaration in public((tree.Model, tree.Function)).items():
        assert declaration.doc, name
        assert any(clause.kind == "source" for clause in declaration.clauses), name


@pytest.mark.parametrize("module", MODULES)
def test_every_private_name_is_used(module):
    sources = {declaration.span.source for declaration in declarations(module).values()}
    words = re.findall(r"\b_\w+", "\n".join(source.text for source in sources))
    assert [word for word in words if words.count(word) == 1] == []


@pytest.mark.parametrize("environments", [ENVIRONMENTS[:-2], ("ML",), ("CL",)], ids=str)
def test_derivatives_are_finite_and_match_differences(environments):
    refused = NO_VALUE.get(environments[0], "").split()
    calls = [call for name, call in CALLS.items() if name.partition(".")[2] not in refused]
    lines = [f"device part_{i} = {call}" for i, call in enumerate(calls)]
    # In logarithms, a small rate counts as much as a large one.
    terms = [f"ln(rate(part_{i}) / 1 FIT)" for i in range(len(calls))]
    lines.append(f"output total = {' + '.join(terms)}")
    lines += [f'mission {name} for 1 yr {{ environment = "{name}" }}' for name in environments]
    model = check(Source("every.rel", PRELUDE + DECLARATIONS + "\n".join(lines)), None)
    assert [str(d) for d in model.diagnostics] == []
    evaluator = Evaluator(model)
    temperatures = [model.addresses[name][0] for name in ("t_j", "ambient")]

    def total(mission, change):
        warmer = evaluator.as_written.changed({t: t.value + change for t in temperatures})
        run = evaluator.run(mission, warmer, tracked=not change)
        with run.working():
            result = run.constants([model.outputs[0].node])
        assert not run.faults.has_errors
        return run, result

    for mission in model.missions:
        run, result = total(mission, 0)
        derivatives = run.derivatives(result)
        assert np.isfinite(derivatives).all()
        above, below = (total(mission, change)[1].value.item() for change in (1e-4, -1e-4))
        slope = sum(derivatives[t.index] for t in temperatures)
        assert slope == pytest.approx((above - below) / 2e-4, rel=1e-6)


@pytest.mark.parametrize("module", MODULES)
def test_every_declaration_checks(module):
    assert [str(d) for d in check_library(module)] == []
