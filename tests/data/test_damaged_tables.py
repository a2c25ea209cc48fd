"""Any damage gives a result or a located error, and the same one through Arrow as without it."""

import os
import random

import numpy as np
import pytest
from table_mutations import mutated

from relang.data import body
from relang.data.faults import TableError
from relang.data.series import Layout, Wanted, read_series
from relang.units import parse_unit

ROUNDS = int(os.environ.get("RELANG_FUZZ_ROUNDS", 60))
ROWS = {
    "seconds": "{row},{row}.25,x",
    "semicolons": "{row};{row},25;x",
    "whole": "{row};1{row};",
    "spaces": " {row} \t {row}.25  x",
    "quoted": '"{row}","{row}.25","a, b"',
    "dates": "2024-01-{day} 10:00:00+01:00,{row}.25,",
    "local": "{day}/1/2024 9:15 PM;{row},25;",
}


def outcome(data):
    try:
        layout = Layout(Wanted("t", parse_unit("s")))
        series = read_series(data, "f", {"v": Wanted("v", parse_unit("V"))}, layout)
    except TableError as fault:
        assert str(fault).startswith(("f:", "relang: error: f:"))
        return None
    assert np.isfinite(series.values["v"]).all()
    assert (np.diff(series.times) >= 0).all()
    return series.times.tolist(), series.values["v"].tolist()


@pytest.mark.parametrize("form", ROWS)
def test_damaged_tables(form, monkeypatch):
    rng = random.Random(form)
    separator = next(mark for mark in ";, " if mark in ROWS[form])
    rows = (ROWS[form].format(row=row, day=row + 10) for row in range(16))
    clean = "\n".join([separator.join(("t", "v", "note")), *rows, ""]).encode()
    assert len(outcome(clean)[0]) == 16
    monkeypatch.setattr(body, "BLOCK_SIZE", 60)
    for data in [clean, *(mutated(clean, rng) for _ in range(ROUNDS))]:
        monkeypatch.setattr(body, "LARGE_TEXT", 10**9)
        small = outcome(data)
        monkeypatch.setattr(body, "LARGE_TEXT", 0)
        assert outcome(data) == small, data
