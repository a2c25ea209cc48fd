"""Many library calls are put in one model, so that they share one check and one evaluation."""

from functools import cache
from pathlib import Path

import relang
from relang.encoding import read_source
from relang.syntax.parser import parse

ROOT = Path(__file__).parents[2]
ENVIRONMENTS = (
    "GB",
    "GF",
    "GM",
    "NS",
    "NU",
    "AIC",
    "AIF",
    "AUC",
    "AUF",
    "ARW",
    "SF",
    "MF",
    "ML",
    "CL",
)
PRELUDE = 'use abb\nuse cosmic\nuse mil217\nparam environment = "GF"\n'


def outputs_by_mission(text):
    return {
        mission.name: {name: output.value for name, output in mission.outputs.items()}
        for mission in relang.loads(text).evaluate().missions
    }


def values(expressions, declarations=""):
    """Each expression's value. One with a unit ends in `in UNIT`."""
    outputs = "".join(f"\noutput value_{i} = {text}" for i, text in enumerate(expressions))
    return list(outputs_by_mission(PRELUDE + declarations + outputs)["default"].values())


def links(requests):
    """For each (call, link, unit), that link of the model; with no link, the call's value."""
    devices, expressions = [], []
    for i, (call, link, unit) in enumerate(requests):
        if link:
            devices.append(f"device part_{i} = {call}")
        expressions.append((f"part_{i}.{link}" if link else call) + (f" in {unit}" if unit else ""))
    return values(expressions, "\n".join(devices))


def messages(rate, severity, declarations=""):
    """What is said of a device. All of it must have this severity, and point at the device."""
    text = f"{PRELUDE}{declarations}\ndevice part = {rate}"
    try:
        found = relang.loads(text + "\nsystem whole = part").evaluate().warnings
    except relang.RelangError as problem:
        found = problem.diagnostics
    assert {(d.severity, d.line) for d in found} == {(severity, text.count("\n") + 1)}
    return "\n".join(" ".join([d.message, *d.notes, d.hint or ""]) for d in found)


def significant_digits(printed):
    """Of a printed figure. A whole number's trailing zeros count only up to two digits."""
    mantissa = printed.partition("e")[0]
    if "." in mantissa:
        return len(mantissa.replace(".", "").lstrip("0"))
    return max(len(mantissa.rstrip("0")), min(len(mantissa), 2))


@cache
def declarations(module):
    paths = [*ROOT.glob(f"stdlib/{module}.rel"), *sorted(ROOT.glob(f"stdlib/{module}/*.rel"))]
    return {d.name.text: d for path in paths for d in parse(read_source(path)).declarations}


def table_column(table, column):
    """A column of text in one of mil217's tables."""
    found = declarations("mil217")[table]
    position = [name.text for name in found.columns].index(column)
    return [row.cells[position].value for row in found.rows]
