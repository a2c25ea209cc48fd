import datetime
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from relang.data import table as table_module
from relang.data.faults import TableError
from relang.data.table import read_table
from relang.units import parse_unit

WANTED = {"t": ["Time"], "h": ["Höhe"]}
CLEAN = "Time,Höhe\n0,0\n1200,36089.25\n7200,-1.5\n"


def heights(content, unit="ft", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, "f", WANTED, **options)["h"].numbers(parse_unit(unit)).tolist()


def workbook(*sheets, formats=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Run {index + 1}")
        for row in rows:
            sheet.append(row)
    for cell, code in formats:
        sheet[cell].number_format = code
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", " , ", "   ")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# " + CLEAN.replace(",", " ") + "# the end\n",
        'Flight 12, 5" probe\nTime,12:00\n\n' + CLEAN,
        CLEAN.replace("Time,Höhe", " TIME (s) , höhe [FT] "),
        CLEAN.replace("Höhe", '"Höhe\n[feet]"'),
        CLEAN.replace("Höhe", "Höhe in ft"),
        CLEAN.replace("Höhe\n", "Höhe\n[s],[ft]\n"),
        CLEAN.replace("Höhe\n", "Höhe\n-,-\n"),
        CLEAN.replace("\n1200", "\n\n,\n1200") + ",\n\n",
        CLEAN.replace("36089.25", '"36,089.25"').replace("-", "−"),
        "Time;Höhe\n0;0\n1.200;36.089,25\n7.200;-1,5",
        "Time;Höhe\n0;0 ft\n1200;36\u202f089,25 ft\n7200;-15E-1ft",
        'Note,Time,Höhe\n"two\nlines",0,0\n,1200,36089.25\n"a ""b""",7200,-1.5\n',
        workbook(
            [["Title"]],
            [[], [None, "Time", "Höhe"], [None, 0, 0], [None, 1, "36089.25"], [], [None, 2, -1.5]],
        ),
    ],
    ids=lambda content: "",
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(content):
    assert heights(content) == [0, 36089.25, -1.5]


@pytest.mark.parametrize(
    ("content", "line", "column", "words"),
    [
        ("Time,Höhe\n0,1\n\n1,\n2,3\n", 4, 2, "no value"),
        ("Title\nTime,Höhe\n0,1\n1,n/a\n", 4, 2, "not a number"),
        *(
            (f"Time,Höhe\n0,{cell}\n", 2, 2, "not a number")
            for cell in ("nan", "inf", "1_0", "10²")
        ),
        ("Time,Höhe\n0,1e999\n", 2, 2, "too large"),
        ("Time,Höhe\n0,5 V\n", 2, 2, "a voltage"),
        ("Time,Höhe\n0,1,5\n", 2, 3, "has 3 cells"),
        ("Time;Höhe\n0;0,5\n1;0.5\n", 3, 2, "decimal mark"),
        ('Time,Höhe\n0,"1,234"\n', 2, 2, "could be 1.234 or 1234"),
        ("Time;Höhe\n0;1.234\n", 2, 2, "could be 1.234 or 1234"),
        ("Time,Höhe [m]\n0,1\n", 1, 2, "in m, but it is read in ft"),
        ("Time,Höhe (m AMSL)\n0,1\n", 1, 2, "in m, but it is read in ft"),
        ("Time,Höhe\ns,km\n0,1\n", 1, 2, "in km, but it is read in ft"),
        ("Time,Höhe (left),Höhe (right)\n0,1,2\n", 1, 3, "same name"),
        ("Time,Hohe\n0,1\n", 1, 1, "did you mean `Hohe`"),
        ("Time,Höhe\n", 1, 1, "no rows"),
        ('Time,Höhe,Note\n0,1,"open\n1,2,x\n2,3,y\n', 2, 1, "not closed"),
        ('Time,Höhe,Note\n0,1,"a\n1,2,x\n2,3,"b\n', 2, 1, "not closed"),
        (workbook([["Time", "Höhe"], [0, 1], [1, "x"]]), 3, 2, "cell B3"),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_a_fault_names_its_cell(content, line, column, words):
    with pytest.raises(TableError) as caught:
        heights(content)
    assert (caught.value.where.line, caught.value.where.column) == (line, column)
    assert caught.value.diagnostics[0].line == line
    assert words in str(caught.value)


def test_the_decimal_mark_comes_from_the_option_or_another_cell():
    assert heights("Time;Höhe\n0;1,234\n", decimal=",") == [1.234]
    assert heights("Time;Höhe\n0;1,234\n", decimal=".") == [1234]
    assert heights("Time;Höhe\n0,5;1.234\n") == [1234]
    assert heights("Time,Höhe\n0,1.234\n") == [1.234]


def test_a_lone_column_can_hold_decimal_commas():
    table = read_table(b"Load\n0,5\n2\n", "f", {"p": ["load"]})
    assert table["p"].numbers().tolist() == [0.5, 2]


def test_a_cell_with_its_own_unit_is_converted():
    assert heights("Time,Höhe\n0,2 km\n1,5\n", "m") == [2000, 5]


def test_a_unit_at_the_end_of_a_name_is_checked_only_within_its_dimension():
    table = read_table(b"alt_ft,phase_A\n1,2\n", "f", {"h": ["alt_ft"], "v": ["phase_A"]})
    assert table["v"].numbers(parse_unit("V")) == [2]
    with pytest.raises(TableError, match="in ft"):
        table["h"].numbers(parse_unit("m"))


@pytest.mark.parametrize(
    ("label", "unit"),
    [("deg C", "degC"), ("C", "degC"), ("°F", "degF"), ("w/m2", "W/m^2"), ("kWhr/m²", "kWh/m^2"),
     ("kph", "km/h"), ("Nm", "N*m"), ("mV", "mV"), ("hrs", "h")],
)  # fmt: skip
def test_units_as_headers_spell_them(label, unit):
    found = read_table(f"x [{label}]\n1\n".encode(), "f", {"x": ["x"]})["x"].unit
    assert (found.to_si(7.0), found.dimension) == (
        parse_unit(unit).to_si(7.0),
        parse_unit(unit).dimension,
    )


def test_a_cell_shown_as_a_percentage_is_read_as_shown():
    rows = [["Time", "Höhe"], [0, 0.5], [1, 1.2], [2, 30]]
    data = workbook(rows, formats=[("B2", "0%"), ("B3", "0.0%"), ("B4", '0"%"')])
    assert heights(data, "%") == [50, 120, 30]


def test_a_workbook_number_is_never_a_grouped_thousand():
    assert heights(workbook([["Time", "Höhe"], [0, 1.234]])) == [1.234]


def test_a_workbook_gives_dates_and_durations_as_text():
    rows = [["Time"], [datetime.datetime(2024, 3, 1, 6)], [datetime.timedelta(hours=30)]]
    texts = read_table(workbook(rows), "f", {"t": ["time"]})["t"].texts
    assert texts == ["2024-03-01 06:00:00", "30:00:00.000000"]


def test_one_of_several_fitting_sheets_must_be_chosen():
    data = workbook([["Time", "Höhe"], [0, 1]], [["Time", "Höhe"], [0, 2]])
    assert heights(data, sheet="run 2") == [2]
    with pytest.raises(TableError, match='--sheet "Run 1" or --sheet "Run 2"'):
        heights(data)
    with pytest.raises(TableError, match="no sheet `Run 3`"):
        heights(data, sheet="Run 3")


def test_a_small_workbook_with_a_far_cell_is_refused_before_it_is_laid_out():
    source, stream = zipfile.ZipFile(io.BytesIO(workbook([["Time", "Höhe"], [0, 1]]))), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="B2"', b'r="XFD1048576"'))
    with pytest.raises(TableError, match="too large"):
        heights(stream.getvalue())


@pytest.mark.parametrize(
    ("data", "words"), [(b"", "empty"), (b"PK\x03\x04junk", "damaged"), (b"\x1f\x8b\x08", "binary")]
)
def test_what_is_no_table_is_refused(data, words):
    with pytest.raises(TableError, match=words):
        heights(data)


def test_too_many_lines_are_refused(monkeypatch):
    monkeypatch.setattr(table_module, "MOST_LINES", 3)
    with pytest.raises(TableError, match="at most 3 lines"):
        heights(CLEAN)


def test_a_large_file_is_read_exactly_and_its_faults_are_located():
    values = np.random.default_rng(1).normal(size=60_000).tolist()
    lines = ["Time,Höhe", *(f"{row},{value!r}" for row, value in enumerate(values))]
    assert heights("\n".join(lines)) == values
    lines[59_000] = "1,NaN"
    with pytest.raises(TableError) as caught:
        heights("\n".join(lines))
    assert caught.value.where.line == 59_001


def test_a_small_file_imports_no_large_library():
    script = (
        "import sys; from relang.data.table import read_table;"
        "read_table(b't\\n1', 'f', {'t': ['t']})['t'].numbers();"
        "sys.exit(bool({'pyarrow', 'python_calamine'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
