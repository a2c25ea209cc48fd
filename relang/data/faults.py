"""Errors that point into a user's table."""

from typing import NamedTuple

from relang.diagnostics import Diagnostic, RelangError, Source, Span

_LONGEST_QUOTE = 40


class Place(NamedTuple):
    """A cell. `line` and `column` count from 1; `start` and `end` are its characters in `text`."""

    file: str
    line: int
    column: int
    text: str
    start: int
    end: int
    in_workbook: bool = False

    @property
    def span(self) -> Span:
        above = self.line - 1
        source = Source(self.file, "\n" * above + self.text)
        return Span(source, above + self.start, above + self.end)

    @property
    def address(self) -> str:
        """As a spreadsheet writes it: B7."""
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.line}"

    def __str__(self) -> str:
        if self.in_workbook:
            return f"{self.file}, row {self.line}, column {self.column} (cell {self.address})"
        return f"{self.file}, line {self.line}, column {self.column}"


class TableError(RelangError):
    """A fault in a table. It prints located in the table; a profile rewords it from its fields.

    `option` names the option that settles the fault, with the values it could take.
    Each caller spells options in its own way.
    """

    def __init__(
        self,
        where: Place | str,
        message: str,
        hint: str | None = None,
        option: tuple[str, ...] = (),
    ) -> None:
        self.where, self.message, self.hint, self.option = where, message, hint, option
        if option and not hint:
            hint = "add " + " or ".join(f'--{option[0]} "{value}"' for value in option[1:])
        if isinstance(where, str):
            super().__init__(Diagnostic("error", f"{where}: {message}", None, hint))
        else:
            cell = f"cell {where.address}: " if where.in_workbook else ""
            super().__init__(Diagnostic("error", cell + message, where.span, hint))


def quoted(cell: str) -> str:
    cell = " ".join(cell.split())
    return f"`{cell}`" if len(cell) <= _LONGEST_QUOTE else f"`{cell[:_LONGEST_QUOTE]}...`"
