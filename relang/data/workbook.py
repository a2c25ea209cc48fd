"""The sheets of a spreadsheet file as grids."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from relang.data.faults import Place, TableError, quoted
from relang.data.headings import folded

MOST_UNPACKED_BYTES = 500 * 2**20
MOST_CELLS = 30_000_000

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["']""")
_PERCENT_FORMATS = ("9", "10")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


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


def read_sheets(data: bytes, name: str, sheet: str | None) -> Sequence[Sheet]:
    try:
        return _sheets(data, name, sheet)
    except (TableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        # A damaged file fails in zlib, in the XML parser, or as a Rust panic (no `Exception`).
        raise TableError(
            name,
            "this workbook is damaged, protected by a password, or of another format",
            "save it again as xlsx or CSV",
        ) from None


def _sheets(data: bytes, name: str, sheet: str | None) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    percentages = _survey(data, name) if data.startswith(_ZIP) else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    known = [entry.name for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    titles = [title for title in known if sheet is None or folded(title) == folded(sheet)]
    if not titles:
        hint = "the sheets are " + ", ".join(map(quoted, known))
        raise TableError(name, f"there is no sheet {quoted(sheet or '')}", hint)
    sheets = []
    for title in titles:
        cells = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        for row, column in percentages.get(title, ()):
            if row < len(cells) and column < len(cells[row]):
                value = cells[row][column]
                if isinstance(value, float):
                    cells[row][column] = f"{Decimal(repr(value)).scaleb(2):f}%"
        sheets.append(Sheet(name, title, cells))
    return sheets


def _survey(data: bytes, name: str) -> dict[str, list[tuple[int, int]]]:
    """Refuses a workbook that would fill the memory, and finds the cells shown as percentages.

    A cell that shows 50% holds 0.5, which a column read `in %` would take for half a percent.
    """
    from defusedxml.ElementTree import fromstring

    archive = zipfile.ZipFile(io.BytesIO(data))
    too_large = TableError(name, "this workbook is too large to read", "save the table as CSV")
    if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise too_large
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): link.get("Target").lstrip("/").removeprefix("xl/") for link in links}
    styles = _percent_styles(archive)
    percentages, cells = {}, 0
    for entry in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        content = archive.read("xl/" + paths[link])
        letters, height = set(), 0
        for cell in _CELL.finditer(content):
            letters.add(cell[1])
            height = max(height, int(cell[2]))
        cells += height * (1 + max(map(_column_index, letters), default=0))
        if cells > MOST_CELLS:
            raise too_large
        styled = rb'<(?:\w+:)?c\s[^<>]*?\bs="(?:%b)"[^<>]*>' % "|".join(styles).encode()
        found = (_CELL.match(tag) for tag in re.findall(styled, content)) if styles else ()
        percentages[entry.get("name")] = [(int(c[2]) - 1, _column_index(c[1])) for c in found if c]
    return percentages


def _percent_styles(archive: zipfile.ZipFile) -> list[str]:
    from defusedxml.ElementTree import fromstring

    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = fromstring(archive.read("xl/styles.xml"))
    formats = set(_PERCENT_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        # A quoted or escaped sign is only a label, and does not scale the value.
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", custom.get("formatCode", "")):
            formats.add(custom.get("numFmtId"))
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return [str(index) for index, style in enumerate(used) if style.get("numFmtId") in formats]


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters.upper()[:8]:
        index = 26 * index + letter - ord("A") + 1
    return index - 1


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a grouped thousand.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)
