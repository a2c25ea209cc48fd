"""One column of a table, read as text or as numbers."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relang.data.faults import Place, TableError, quoted
from relang.data.headings import hinted_units, label_units, same_unit
from relang.data.numbers import is_number, split_number
from relang.units import ONE, Unit, describe_dimension

if TYPE_CHECKING:
    from relang.arrays import Array
    from relang.data.body import Block, Body


@dataclass(frozen=True, eq=False)
class Column:
    """Rows count from 0 and leave out the blank ones."""

    body: Body
    index: int
    title: str
    label: str | None
    """What the title's brackets or the row of units say, which need not be a known unit."""

    @property
    def unit(self) -> Unit | None:
        """The unit that the header gives, if it gives one that is known."""
        return next(iter(label_units(self.label)), None) if self.label else None

    @cached_property
    def texts(self) -> list[str]:
        """The cells without surrounding spaces; "" where one is empty."""
        return [cell for block in self.body.blocks for cell in self.body.texts(block, self.index)]

    def text(self, row: int) -> str:
        return self.body.row(row)[self.index].strip()

    def place(self, row: int | None = None) -> Place:
        """Where a cell is; without a row, the title."""
        if row is None:
            return self.body.header.grid.place(self.body.header.line, self.index)
        return self.body.block_of(row).grid.place(self.body.line(row), self.index)

    def fault(self, row: int | None, message: str, hint: str | None = None) -> TableError:
        return TableError(self.place(row), message, hint)

    def gap(self, row: int) -> TableError:
        return self.fault(row, f"{quoted(self.title)} has no value here")

    def numbers(
        self, unit: Unit | None = None, *, blanks: bool = False, as_empty: Container[str] = ()
    ) -> Array:
        """The cells as magnitudes in `unit`, by default the header's; `Unit.to_si` converts them.

        A cell that has a unit of its own is converted. An empty cell is an error, or NaN with
        `blanks`; `as_empty` holds lower-case words that count as empty. A header that contradicts
        `unit` is an error.
        """
        if unit is not None:
            self._check_header(unit)
        values = np.empty(len(self.body))
        for block in self.body.blocks:
            plain = block.numbers.get(self.index)
            if plain is None or block.mark not in (None, self.body.mark or "."):
                plain = self._parsed(block, unit or self.unit, as_empty)
            values[block.first_row : block.first_row + block.count] = plain
        if not blanks and (empty := np.isnan(values)).any():
            raise self.gap(int(empty.argmax()))
        return values

    def encoded(self, longest: int) -> Iterator[tuple[int, Array]]:
        """Stretches of the column, each as its first row and its cells as fixed-width bytes."""
        for block in self.body.blocks:
            cells = block.words.get(self.index)
            if cells is None:
                texts = self.body.texts(block, self.index)
                cells = np.array([text[:longest].encode() for text in texts], dtype=bytes)
            yield block.first_row, cells

    def _check_header(self, unit: Unit) -> None:
        stated = label_units(self.label) if self.label else []
        if stated == [ONE] and unit.dimension != ONE.dimension:
            # A dash also stands where nobody filled the unit in.
            return
        if not stated:
            hinted = hinted_units(self.title, self.label)
            stated = [other for other in hinted if other.dimension == unit.dimension]
        if stated and not any(same_unit(unit, other) for other in stated):
            raise self.fault(
                None,
                f"the file gives {quoted(self.title)} {_in(stated[0])}, but it is read {_in(unit)}",
                "correct whichever is wrong; values are converted from the file's unit",
            )

    def _parsed(self, block: Block, unit: Unit | None, as_empty: Container[str]) -> Array:
        mark = self.body.mark
        # Semicolons are the sign of a country where 1.234 may be a thousand and more.
        doubtful = "." if block.grid.separator == ";" else ","
        values = []
        for row, cell in enumerate(self.body.texts(block, self.index), block.first_row):
            if not cell or (as_empty and cell.lower() in as_empty):
                values.append(math.nan)
                continue
            found = split_number(cell, mark or ".")
            if found is None:
                raise self._not_a_number(row)
            if mark is None and ("," in cell or doubtful in cell):
                self._check_certain(row, cell, found[0])
            value = self._converted(row, *found, unit) if found[1] else found[0]
            if math.isinf(value):
                raise self.fault(row, f"{quoted(cell)} is too large a number")
            values.append(value)
        return np.array(values)

    def _converted(self, row: int, value: float, label: str, unit: Unit | None) -> float:
        stated = label_units(label)
        if not stated:
            raise self._not_a_number(row)
        wanted = unit or ONE
        for own in stated:
            if own.dimension == wanted.dimension:
                return value if same_unit(own, wanted) else wanted.from_si(own.to_si(value))
        raise self.fault(
            row,
            f"{quoted(self.text(row))} is {describe_dimension(stated[0].dimension)}, "
            f"but {quoted(self.title)} is read {_in(wanted)}",
        )

    def _check_certain(self, row: int, cell: str, value: float) -> None:
        other = split_number(cell, ",")
        if other and other[0] != value:
            low, high = sorted((value, other[0]), key=abs)
            message = (
                f"{quoted(cell)} could be {low:g} or {high:g}: "
                "nothing in the table shows which mark is the decimal one"
            )
            raise TableError(self.place(row), message, option=("decimal", ",", "."))

    def _not_a_number(self, row: int) -> TableError:
        cell, mark = self.text(row), self.body.mark or "."
        message = f"{quoted(cell)} in {quoted(self.title)} is not a number"
        if is_number(cell) and not split_number(cell, mark):
            return self.fault(row, message, f"the table's decimal mark is taken to be `{mark}`")
        return self.fault(row, message)


def _in(unit: Unit) -> str:
    return f"in {unit.text}" if unit.text else "as a plain number"
