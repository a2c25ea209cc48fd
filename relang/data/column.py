"""One column of a table, read as text or as numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relang.data.faults import Place, TableError, quoted
from relang.data.headings import label_units, same_unit
from relang.data.numbers import proven_mark, split_number
from relang.units import Unit, describe_dimension

if TYPE_CHECKING:
    from relang.arrays import Array
    from relang.data.body import Body


@dataclass(frozen=True, eq=False)
class Column:
    """Rows count from 0 and leave out the blank ones."""

    body: Body
    index: int
    title: str
    label: str | None
    """What the title's brackets or the row of units say, which need not be a known unit."""
    decimal: str | None

    @property
    def unit(self) -> Unit | None:
        """The unit that the header gives, if it gives one that is known."""
        return next(iter(label_units(self.label)), None) if self.label else None

    @cached_property
    def texts(self) -> list[str]:
        """The cells without surrounding spaces; "" where one is empty."""
        return self.body.texts(self.index)

    def place(self, row: int | None = None) -> Place:
        """Where a cell is; without a row, the title."""
        line = self.body.header.line if row is None else self.body.lines[row]
        return self.body.header.grid.place(line, self.index)

    def fault(self, row: int | None, message: str, hint: str | None = None) -> TableError:
        return TableError(self.place(row), message, hint)

    def numbers(self, unit: Unit | None = None, *, blanks: bool = False) -> Array:
        """The cells as magnitudes in `unit`, by default the header's; `Unit.to_si` converts them.

        A cell that has a unit of its own is converted. An empty cell is an error, or NaN with
        `blanks`. A header that contradicts `unit` is an error.
        """
        if unit is not None:
            self._check_header(unit)
        values = self.body.plain_numbers(self.index)
        if values is None:
            values = self._parsed(unit or self.unit)
        if not blanks and (empty := np.isnan(values)).any():
            raise self.fault(int(empty.argmax()), f"{quoted(self.title)} has no value here")
        return values

    def _check_header(self, unit: Unit) -> None:
        stated = label_units(self.label) if self.label else []
        if stated and not any(same_unit(unit, other) for other in stated):
            raise self.fault(
                None,
                f"the file gives {quoted(self.title)} {_in(stated[0])}, but it is read {_in(unit)}",
                "correct whichever is wrong; values are converted from the file's unit",
            )

    def _parsed(self, unit: Unit | None) -> Array:
        mark = self._decimal_mark()
        values = np.full(len(self.texts), np.nan)
        for row, cell in enumerate(self.texts):
            if not cell:
                continue
            found = split_number(cell, mark)
            if found is None:
                raise self._not_a_number(row, mark)
            value = self._converted(row, *found, unit) if found[1] else found[0]
            if math.isinf(value):
                raise self.fault(row, f"{quoted(cell)} is too large a number")
            values[row] = value
        return values

    def _converted(self, row: int, value: float, label: str, unit: Unit | None) -> float:
        stated = label_units(label)
        if not stated:
            raise self._not_a_number(row, None)
        wanted = unit or label_units("")[0]
        for own in stated:
            if own.dimension == wanted.dimension:
                return value if same_unit(own, wanted) else wanted.from_si(own.to_si(value))
        raise self.fault(
            row,
            f"{quoted(self.texts[row])} is {describe_dimension(stated[0].dimension)}, "
            f"but {quoted(self.title)} is read {_in(wanted)}",
        )

    def _decimal_mark(self) -> str:
        separator = self.body.header.grid.separator
        if mark := self.decimal or proven_mark(self.texts) or self.body.proven_mark():
            return mark
        # Semicolons are the sign of a country where 1.234 may be a thousand and more.
        doubtful = ",." if separator == ";" else ","
        for row, cell in enumerate(self.texts):
            if any(mark in cell for mark in doubtful):
                point, comma = split_number(cell, "."), split_number(cell, ",")
                if point and comma:
                    low, high = sorted((point[0], comma[0]), key=abs)
                    message = f"{quoted(cell)} could be {low:g} or {high:g}"
                    raise TableError(self.place(row), message, option=("decimal", ",", "."))
        return "."

    def _not_a_number(self, row: int, mark: str | None) -> TableError:
        cell = self.texts[row]
        message = f"{quoted(cell)} in {quoted(self.title)} is not a number"
        if mark and split_number(cell, "." if mark == "," else ","):
            return self.fault(row, message, f"the table's decimal mark is taken to be `{mark}`")
        return self.fault(row, message)


def _in(unit: Unit) -> str:
    return f"in {unit.text}" if unit.text else "as a plain number"
