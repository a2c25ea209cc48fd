"""The sheets of a spreadsheet file as grids."""

import datetime
import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from relang.data.faults import Place, TableError, quoted
from relang.data.headings import folded


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    cells: Sequence[Sequence[object]]
    separator = None

    def rows(self, first_line: int = 1) -> Iterator[tuple[int, Sequence[str]]]:
        for line in range(first_line, len(self.cells) + 1):
            yield line, [_text(cell) for cell in self.cells[line - 1]]

    def place(self, line: int, index: int) -> Place:
        cells = [" ".join(cell.split()) for cell in next(self.rows(line))[1]]
        start = sum(len(cell) + 3 for cell in cells[:index])
        end = start + len(cells[index])
        return Place(self.name, line, index + 1, " | ".join(cells), start, end, True)


def read_sheets(data: bytes, name: str, sheet: str | None) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [t for t in book.sheet_names if sheet is None or folded(t) == folded(sheet)]
        if sheet is not None and not titles:
            raise TableError(name, f"there is no sheet {quoted(sheet)}")
        return [
            Sheet(name, title, book.get_sheet_by_name(title).to_python(skip_empty_area=False))
            for title in titles
        ]
    except (CalamineError, zipfile.BadZipFile):
        raise TableError(name, "this is not a workbook that can be read") from None


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)
