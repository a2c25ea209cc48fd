"""Every command's JSON fits the published schema, and has no key that the schema lacks."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from relang.cli.main import run

SCHEMA = Path(__file__).parents[2] / "docs" / "results.schema.json"
MODEL = """use abb
param v_dc = 1050 V ± 1%
device igbt = abb.hipak("5SNA 2400E170100", v_dc = v_dc, t_j = 25 degC)
device idle = 0 FIT
model part(x: number) {
  valid x < 1 else "too high"
  base b = 10 FIT
}
device fan = part(2)
system s = series(igbt, parallel(2 * fan), idle)
mission m for 10 yr { phase a for 98% {}; phase b for 2% { v_dc = 1100 V } }
output forever = mttf(idle) in h
output choice = "a"
require rate(s) <= 100 FIT
"""
FILES = {
    "m.rel": MODEL,
    "new.rel": MODEL.replace("1050 V", "1080 V").replace("2 * fan", "3 * fan"),
    "lone.rel": "device d = weibull(2, 1 h)",
    "lives.csv": "time [h]\n" + "\n".join(str(100 * n) for n in range(1, 30)),
}


def closed(schema):
    """The schema, refusing keys that it does not name."""
    if isinstance(schema, list):
        return [closed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return {**inner, "additionalProperties": False} if "required" in schema else inner


@pytest.mark.parametrize(
    "command",
    [
        "eval m.rel",
        "eval lone.rel",
        "sensitivity m.rel --of s --of forever",
        "sweep m.rel --vary v_dc=1kV..1.1kV:3 --vary altitude=0m,99km",
        "solve m.rel --for v_dc",
        "uncertainty m.rel --samples 64",
        "diff m.rel new.rel",
        "cutsets m.rel",
        "fit lives.csv",
    ],
)
def test_the_output_fits_the_schema(command, tmp_path, monkeypatch, capsys):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    assert run([*command.split(), "--json"]) in (0, 1)
    output = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    schema = closed(json.loads(SCHEMA.read_text("utf-8")))
    Draft202012Validator.check_schema(schema)
    own = {"$defs": schema["$defs"], "$ref": f"#/$defs/{command.split()[0]}"}
    Draft202012Validator(own).validate(output)
