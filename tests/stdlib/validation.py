"""Published results beside relang's. Run this file to write docs/validation.md."""

from functools import cache
from textwrap import fill
from typing import NamedTuple

from stdlib.support import ROOT, values

import relang


class Result(NamedTuple):
    case: str
    printed: str
    unit: str
    value: float
    tolerance: float | None = None
    """Relative. Without one, the value must round to the printed figure."""


class Section(NamedTuple):
    title: str
    introduction: str
    results: list[Result]
    remarks: str = ""


@cache
def evaluated(example):
    return relang.load(ROOT / "examples" / f"{example}.rel").evaluate()


def output(example, name, mission=None):
    return evaluated(example).mission(mission).outputs[name].value


def computed(rows, declarations=""):
    """Results from rows that hold an expression in the place of the value."""
    found = values((row[3] + (f" in {row[2]}" if row[2] else "") for row in rows), declarations)
    return [Result(*row[:3], value, *row[4:]) for row, value in zip(rows, found, strict=True)]


def abb():
    hot, high = "1700 V module at 1250 V and 125 °C", "2500 V module at 1250 V, 25 °C and 6000 m"
    module = 'abb.hipak("5SNA 2400E170100", {} V, 25 degC)'
    return Section(
        "Cosmic rays: ABB",
        "N. Kaminski, application note 5SYA 2042-02 (2004). The models are `examples/abb.rel` "
        "and `examples/braking.rel`.",
        [
            Result(hot, "13600", "FIT", output("abb", "low_rated_rate")),
            Result("Its MTTF", "8.4", "yr", output("abb", "low_rated_mttf")),
            Result("Its MTTF", "73500", "h", 8760 * output("abb", "low_rated_mttf")),
            Result("The MTTF of six in series", "1.4", "yr", output("abb", "stage_mttf")),
            Result(high, "5.7", "FIT", output("abb", "high_rated_rate")),
            Result("Its MTTF", "20000", "yr", output("abb", "high_rated_mttf")),
            Result("Its MTTF", "1.8e8", "h", 8760 * output("abb", "high_rated_mttf"), 0.03),
            *computed(
                [
                    ("1700 V module cruising at 1050 V", "5.4", "FIT", module.format(1050)),
                    ("Braking at 1100 V", "1840", "FIT", module.format(1100)),
                ]
            ),
            Result(
                "Braking 2% of the time, blocking half", "21", "FIT", output("braking", "module")
            ),
        ],
        "The note's 1.8e8 h is the reciprocal of the rounded 5.7 FIT.",
    )


def littelfuse():
    diodes = [
        ("2200 V diode, blocking", "204", "blocking"),
        ("70 A diode, conducting", "73", "conducting_large"),
        ("30 A diode, conducting", "91", "conducting_small"),
        ("1200 V diode, blocking", "826", "blocking_low_rated"),
    ]
    factor, days = (output("la_paz", name, "la_paz") for name in ("altitude_factor", "scaled_mttf"))
    return Section(
        "Diodes and altitude: Littelfuse",
        'The white paper "Considering Failure Rates and the Impact of Cosmic Radiation". It '
        'reads the handbook\'s tables, as `lookup = "table"` does. The models are '
        "`examples/littelfuse.rel` and `examples/la_paz.rel`.",
        [
            *(
                Result(case, printed, "FIT", output("littelfuse", name))
                for case, printed, name in diodes
            ),
            Result("Altitude factor of La Paz, 3869 m", "15", "", factor, 0.04),
            Result("MTTF of 10000 FIT in La Paz", "8", "months", days * 12 / 365, 0.19),
        ],
        "The paper gives the factor as about 15, and the MTTF as under 8 months because it "
        "first rounds 100000 h (11.4 years) to 10 years. relang does not copy its three "
        "misprints: πS = 0.54 in the formula for 0.054, 0.20346 for a product that is 0.2037, "
        "and πT = 1.2 at 36 °C.",
    )


def railway():
    target, worse = (output("railway", "survives", name) for name in ("target", "four_times_worse"))
    return Section(
        "A railway unit: Ciappa",
        'M. Ciappa, "Lifetime Modeling and Prediction of Power Devices". The model is '
        "`examples/railway.rel`.",
        [
            Result("Six modules of 100 FIT survive 30 years", "0.85", "", target),
            Result("The same at 400 FIT", "0.5", "", worse),
            *computed(
                [("MTTF of 10 FIT", "11415", "yr", "mttf(part)", 1e-4)], "device part = 10 FIT"
            ),
        ],
        "The MTTF is 11415.5 years; the printed figure drops the fraction.",
    )


def places():
    printed = {"Bangkok": "0.52", "Berlin": "1.01", "Denver": "3.76", "Jungfraujoch": "12.8"}
    printed |= {"New York": "1", "Sydney": "0.92", "Vaasa": "1.02"}
    flux = 'cosmic.neutron_flux(cosmic.places["{0}"].altitude, cosmic.places["{0}"].rigidity)'
    return Section(
        "Neutron flux: JESD89A",
        'The flux relative to New York in J. Lappalainen, "Cosmic Ray Failures in Power '
        'Semiconductors" (2022), table 1, against `cosmic.neutron_flux`.',
        computed(
            [
                (place, figure, "", flux.format(place), 0.005 if place == "Jungfraujoch" else None)
                for place, figure in printed.items()
            ]
        ),
        "The Jungfraujoch's rigidity is printed as 4.5 GV; 4.45 GV would give 12.81.",
    )


HANDBOOK_DEVICES = """
device logic = mil217.digital_ic("CMOS", 250, "glass DIP", 24, quality = "commercial",
  t_j = mil217.junction_temperature(48 degC, 75 mW, 28 K/W), in_production = 3 yr,
  environment = "AIC") with (pi_Q = mil217.screening_factor(80))
device eeprom = mil217.eeprom("Flotox", 131072, 10000, "glass DIP", 28, 80 degC, "B-1", 3 yr,
  environment = "AUC")
device mmic = mil217.gaas_ic("MMIC", 4, "flatpack", 16, 145 degC, "B-1", 1 yr, "GB")
device hybrid = mil217.hybrid("linear", 0.0966 fpmh, "B", 3 yr, "NU")
device half_1 = mil217.transistor("linear", 62 degC, 0.35 W, 20 V, 40 V, "JAN", environment = "NS")
device half_2 = mil217.transistor("linear", 59 degC, 0.35 W, 12 V, 40 V, "JAN", environment = "NS")
block dual = series(half_1, half_2)
device film = mil217.capacitor("CQ", 15 nF, 200 V, 400 V, "non-established", 50 V, 50 degC)
device motor = mil217.motor("general", 87600 h, 50 degC)
device board = mil217.surface_mount_board("leadless", "plastic", "epoxy glass", 740 mil, 5 mil,
  t_rise = 0.5 W * 20 K/W, design_life = 20 yr, cycle_rate = 0.03/h)
"""


def handbook():
    rows = [
        ("5.13, CMOS logic", "0.15", "fpmh", "rate(logic)"),
        ("5.13, EEPROM", "0.93", "fpmh", "rate(eeprom)"),
        ("5.13, GaAs MMIC", "2.5", "fpmh", "rate(mmic)"),
        ("5.13, hybrid, from its components' sum", "1.2", "fpmh", "rate(hybrid)"),
        ("6.15, dual transistor", "0.011", "fpmh", "rate(dual)"),
        ("10.2, film capacitor", "0.049", "fpmh", "rate(film)", 0.05),
        ("12.1, motor", "10.3", "fpmh", "rate(motor)", 0.01),
        ("16.2, surface-mount board", "0.4", "fpmh", "rate(board)"),
    ]
    return Section(
        "MIL-HDBK-217F Notice 2",
        "The handbook's worked examples, in failures per million hours. The printed figures "
        "come from public transcriptions and a scan of Notice 1, not from the printed Notice 2.",
        computed(rows, HANDBOOK_DEVICES),
        "The handbook multiplies factors that it has rounded to two digits, which explains the "
        "capacitor and the motor. The tests in `tests/stdlib/` also compare 287 printed "
        "factors, and set the part-stress models against the generic rates of Appendix A in "
        "every environment.",
    )


def power_cycling():
    cycles = 'wearout.an21001(60 K, 70 degC, 2 s, "baseplate", "IGBT")'
    case = "Cycles of a baseplate module from 40 to 100 °C, heated for 2 s"
    return Section(
        "Power cycling: Semikron Danfoss",
        "Application note AN 21-001, revision 02 (2024), as two public summaries restate it, "
        "against `wearout.an21001`.",
        computed([(case, "880000", "", cycles)], "use wearout"),
    )


def sections():
    return [abb(), littelfuse(), railway(), places(), handbook(), power_cycling()]


INTRODUCTION = """# Validation

Published results, each beside the value that relang gives. Unless a remark says otherwise, relang's
value rounds to the printed one. A test checks that, and that this page is current;
`PYTHONPATH=tests python tests/stdlib/validation.py` writes it.
"""


def figure(value):
    return f"{value:.0f}" if 1e4 <= value < 1e7 else f"{value:.4g}".replace("e+0", "e")


def page():
    lines = [INTRODUCTION]
    for section in sections():
        lines += [f"## {section.title}\n", fill(section.introduction, 100) + "\n"]
        lines += ["| Case | Printed | relang | Unit |", "|---|--:|--:|---|"]
        lines += [
            f"| {r.case} | {r.printed} | {figure(r.value)} | {r.unit} |" for r in section.results
        ]
        lines.append(f"\n{fill(section.remarks, 100)}\n" if section.remarks else "")
    return "\n".join(lines)


if __name__ == "__main__":
    (ROOT / "docs" / "validation.md").write_text(page(), encoding="utf-8")
