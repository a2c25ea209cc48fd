"""The rows of a parts list: which parts each stands for, and whether they are fitted."""

import re
from collections import Counter
from dataclasses import dataclass, field

from relang.data.faults import TableError
from relang.data.headings import folded
from relang.data.numbers import is_number
from relang.data.table import Table, read_table
from relang.interchange.bom_designators import MOST_PARTS, DesignatorError, expanded, listed, prefix

MOST_ROWS = 100_000

_TITLES = {
    "designator": "designator, designators, reference, references, ref, refs, refdes, ref.des., "
    "reference designator, reference designators, part reference, parts, ref. des, "
    "referenz, referenzen, bezeichner, référence",
    "quantity": "quantity per PCB, quantity per board, qty per board, quantity, qty, qty., qnty, "
    "${quantity}, count, amount, anzahl, menge, quantité",
    "value": "value, val, designation, wert, valeur",
    "comment": "comment",
    "name": "name, part name, item name",
    "part": "part",
    "description": "description, desc, part description, beschreibung, bezeichnung",
    "type": "type, part type, component type, category, typ",
    "library": "libref, libpart, library reference, cmp name, lib id, symbol, device, component",
    "footprint": "footprint, package, pcb footprint, footprint name, case/package, package/case, "
    "pattern, gehäuse, bauform",
    "number": "mpn, manufacturer part number, manufacturer part number 1, manufacturer part, "
    "mfr part number, mfr. part #, mfg part number, mfr pn, manf#, part number, partnumber",
    "dielectric": "dielectric",
    "note": "note, notes, comments, remark, remarks, config, bemerkung",
    "omitted": "dnp, ${dnp}, dnf, dni, do not populate, do not place, do not fit, "
    "not fitted, nopop",
    "fitted": "populate, populated, fitted, fit, install, installed, assemble, place, "
    "stuff, bestückt",
    "class": "mil217, mil217 part, mil217 class",
    "quality": "quality, quality level, mil217 quality",
    "in_production": "years in production",
    "v_applied": "applied voltage, voltage applied, operating voltage, v applied, v op, "
    "actual voltage, v dc",
    "v_ripple": "ripple voltage, ac voltage, v ac rms",
    "v_rated": "rated voltage, voltage rating, voltage rated, v rated, voltage, working voltage",
    "p_dissipated": "dissipated power, power dissipated, applied power, operating power, "
    "p dissipated, p diss, actual power",
    "p_rated": "rated power, power rating, power rated, p rated, power, wattage",
    "temperature": "part temperature, temperature, case temperature, t case",
    "t_j": "junction temperature, t j",
}
DESCRIPTIVE = (
    *("value", "comment", "name", "part", "description", "type", "dielectric"),
    *("library", "footprint", "number"),
)

_LONGEST_CELL = 500
_NOT_FITTED = re.compile(
    r"(?i)(?<![a-z0-9])(dn[pfims]|no[ _-]?(pop|stuff|fit|load)|unpopulated|nicht bestückt|"
    r"(do[ _-]not|don't)[ _-](populate|place|fit|install|stuff|mount|assemble|load)|"
    r"not[ _-](fitted|populated|placed|installed|mounted|assembled|stuffed))(?![a-z0-9])"
)
# For a switch or a relay, NC means normally closed.
_NOT_CONNECTED = re.compile(r"(.*[/ (_])?(NC|N\.C\.|N/C|NF|NP|NM|n\.b\.)\)?")
_CONDITION = re.compile(r"(?i)\b(for|if|in|on|only|unless|when|except|is|are)\b")
_YES = {"yes", "y", "x", "1", "true", "ja", "✓", "✔"}
_NO = {"no", "n", "0", "false", "nein"}
_FOOTER = re.compile(
    r"(?i)((grand |sub ?)?totals?|summe|approved|notes?)\b[^\d]*$|"
    r"(generated|created) (by|on|with)\b|page \d+( of \d+)?$"
)


@dataclass
class Row:
    line: int
    cells: dict[str, str]
    """By the keys of `_TITLES`; "" where the table has no such column."""
    labels: dict[str, str | None]
    designators: list[str] = field(default_factory=list)
    count: int = 1
    left_out: str | None = None
    """Why the row is only a comment."""
    problem: str | None = None
    """Why the user must settle it."""
    assumptions: list[str] = field(default_factory=list)

    @property
    def summary(self) -> list[str]:
        return list(dict.fromkeys(self.cells[key] for key in DESCRIPTIVE if self.cells[key]))


def read_rows(data: bytes, name: str, sheet: str | None) -> list[Row]:
    titles = {key: names.split(", ") for key, names in _TITLES.items()}
    table = read_table(data, name, {}, titles, sheet=sheet, units_row=False)
    if len(table) > MOST_ROWS:
        raise TableError(name, f"a parts list may have at most {MOST_ROWS:,} rows")
    columns = _columns(table)
    labels = {key: column.label for key, column in table.columns.items()}
    rows: list[Row] = []
    earlier_table: set[str] = set()
    total = 0
    for index, line in enumerate(table.lines):
        cells = {key: _cell(key, columns[key][index]) if key in columns else "" for key in titles}
        row = Row(line, cells, labels)
        if sum(cells[key] == column.title for key, column in table.columns.items()) > 1:
            # KiCad's older script lists every part singly, and then again in groups.
            earlier_table = {each for row in rows for each in row.designators if _is_unique(each)}
            continue
        if not any(cells.values()):
            row.cells["note"] = table[next(iter(table.columns))].place(index).text
            row.left_out = "Names no part"
        elif cells["designator"].startswith(("#PWR", "#FLG")) or _is_footer(row, rows):
            row.left_out = "Names no part"
        else:
            _count(row)
            _check_fitted(row)
        if row.designators and earlier_table.issuperset(row.designators):
            row.left_out = "Repeats the table above"
        if (total := total + row.count) > MOST_PARTS:
            raise TableError(name, f"a parts list may have at most {MOST_PARTS:,} parts")
        rows.append(row)
    _check_repeats([row for row in rows if not row.left_out])
    return rows


def _columns(table: Table) -> dict[str, list[str]]:
    columns = {key: column.texts for key, column in table.columns.items()}
    # Eagle's `Part` holds designators; other tools' holds a description.
    parts = [cell for cell in columns.get("part", ()) if cell]
    numbered = sum(bool(re.fullmatch(r"[A-Z]{1,4}\$?\d{1,3}", cell)) for cell in parts)
    if "designator" not in columns and 2 * numbered > len(parts):
        columns["designator"] = columns.pop("part")
    if not columns.keys() & {"designator", "quantity"}:
        raise next(iter(table.columns.values())).fault(
            None,
            "a parts list needs a column of designators or of quantities",
            "give it the title `Designator`, `Reference` or `Quantity`",
        )
    return columns


def _cell(key: str, text: str) -> str:
    """KiCad writes `~` in an empty field."""
    text = "" if text in ("~", "-", "n/a", "N/A") else " ".join(text.split())
    return text if key == "designator" else text[:_LONGEST_CELL]


def _is_footer(row: Row, above: list[Row]) -> bool:
    words = [cell for cell in row.cells.values() if cell and not is_number(cell)]
    if not words and not row.summary and not row.cells["designator"] and len(above) > 1:
        # Altium's templates put the bare sum under the quantities.
        quantities = (each.cells["quantity"] for each in above)
        return row.cells["quantity"] == str(sum(int(q) for q in quantities if q.isdecimal()))
    return len(words) == 1 and _FOOTER.match(words[0]) is not None


def _count(row: Row) -> None:
    written = _NOT_FITTED.sub("", row.cells["quantity"]).strip("() ")
    found = re.fullmatch(r"(?i)(\d{1,9})(?:[.,]0{1,2})? ?(?:x|pcs?\.?|ea\.?|stk\.?)?", written)
    quantity = int(found[1]) if found else None
    row.designators = entries = listed(row.cells["designator"])
    try:
        row.designators = expanded(entries)
    except DesignatorError as fault:
        row.problem = str(fault)
    row.count = max(len(row.designators), quantity or 0, 1)
    if quantity == 0:
        row.left_out = "Quantity 0"
    elif written and quantity is None:
        row.problem = f"the quantity {written} is not a whole number"
    elif not entries and quantity is None:
        row.problem = "the row has neither a designator nor a quantity"
    elif entries and quantity not in (None, len(row.designators)):
        row.problem = row.problem or (
            f"the quantity is {quantity}, but the designators count {len(row.designators)}; "
            f"the system below has {row.count}"
        )


def _check_fitted(row: Row) -> None:
    """Only a plain statement leaves a part out, since that lowers the rate."""
    cells = row.cells
    omitted, fitted = folded(cells["omitted"]), folded(cells["fitted"])
    marks = [cells[key] for key in ("value", "comment", "quantity", "omitted", "fitted")]
    passive = bool(row.designators) and prefix(row.designators[0]) in ("R", "C", "L")
    if (
        omitted in _YES
        or fitted in _NO
        or any(_NOT_FITTED.search(mark) and not _CONDITION.search(mark) for mark in marks)
        or any(_NOT_FITTED.fullmatch(cell.strip("()[]*!. ")) for cell in cells.values())
        or (passive and _is_not_connected(cells["value"] or cells["comment"]))
    ):
        row.left_out = "Not fitted"
    elif doubt := next(filter(_NOT_FITTED.search, cells.values()), None):
        row.assumptions.append(f"fitted, although the row says: {doubt}")
    elif omitted and omitted not in _NO:
        row.assumptions.append(
            f"fitted, as the do-not-populate mark is unclear: {cells['omitted']}"
        )


def _is_not_connected(value: str) -> bool:
    """`100 NF` is a capacitance, and `10uF NP` is not polarised."""
    other_sense = re.search(r"\d NF|(?i:\d ?[pnuµμ]).*NP", value)
    return bool(_NOT_CONNECTED.fullmatch(value)) and not other_sense


def _is_unique(designator: str) -> bool:
    """Parts that have no number yet are all called `R?` or `REF**`."""
    return not designator.endswith(("?", "*"))


def _check_repeats(rows: list[Row]) -> None:
    first_lines: dict[str, int] = {}
    for row in rows:
        for designator, times in Counter(filter(_is_unique, row.designators)).items():
            first = first_lines.setdefault(designator.upper(), row.line)
            if first != row.line:
                row.problem = row.problem or f"{designator} is also on line {first}"
            elif times > 1:
                row.problem = row.problem or f"{designator} is listed twice in the row"
