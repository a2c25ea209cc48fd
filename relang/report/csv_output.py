"""CSV that a spreadsheet opens without running anything."""

import csv
import io
import math
from collections.abc import Iterable
from typing import TypeAlias

from relang.diagnostics import printable

Cell: TypeAlias = str | float | bool | None

# All the digits of a double, less the noise that a change of unit leaves in the last.
_DIGITS = 15


def csv_text(rows: Iterable[Iterable[Cell]]) -> str:
    """Pass numbers as numbers: text that starts with a sign gets a `'`. None and NaN are empty."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return stream.getvalue()


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        text = printable(cell)
        return "'" + text if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return "" if cell is None or math.isnan(cell) else f"{cell + 0.0:.{_DIGITS}g}"
