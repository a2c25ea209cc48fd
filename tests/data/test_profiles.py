import datetime
import random
from pathlib import Path

import pytest

from relang.diagnostics import RelangError, Source
from relang.semantics.profiles import build_profile
from relang.syntax.parser import parse

HOUR, DAY = 3600, 86400


def built(text, data="", folder=Path("nowhere"), read=None):
    file = parse(Source("m.rel", text))
    assert not file.diagnostics
    return build_profile(file.declarations[0], folder, read or (lambda path: data.encode()))[0]


def from_file(data, settings):
    return built(f'\nprofile p from "d.csv" {{ {settings} }}', data)


def times(cells, settings="", title="Time"):
    data = f"{title}\tx\n" + "".join(f"{cell}\t1\n" for cell in cells)
    return from_file(data, f'x = "x"; time = "Time" {settings}').columns["x"].times.tolist()


def test_inline_rows_are_converted_and_start_at_zero():
    profile = built("profile p {\n time, t\n 1 min, 0 degC\n 1 h, 300 K\n}")
    column = profile.columns["t"]
    assert (column.times.tolist(), column.values.tolist()) == ([0, 3540], [273.15, 300])
    assert (profile.duration, column.type.temperature) == (3540, "reading")


@pytest.mark.parametrize(
    ("settings", "duration"),
    [
        ('time = "t" in s', 20),
        ('time = "t" in s; between = "hold"', 20),
        ("step = 2 s", 4),
        ('step = 2 s; between = "hold"', 6),
    ],
)
def test_duration(settings, duration):
    profile = from_file("t,x\n10,1\n15,2\n30,3\n", f'x = "x" in kW; {settings}')
    column = profile.columns["x"]
    assert profile.duration == column.times[-1] == duration
    assert column.values[:3].tolist() == [1000, 2000, 3000]
    assert len(column.times) == len(column.values)


@pytest.mark.parametrize(
    ("cells", "settings", "expected"),
    [
        (["1476165844000", "1476165844250"], "in ms", [0, 0.25]),
        (["0 s", "2 min", "1 h"], "in s", [0, 120, HOUR]),
        (["0", "1", "1", "2"], "in h", [0, HOUR, HOUR, 2 * HOUR]),
        (["23:00", "23:30", "0:30", "06:00"], "", [0, 1800, 5400, 7 * HOUR]),
        (["23:59:59,5", "24:00:00", "00:00:01"], "in s", [0, 0.5, 1.5]),
        (["0:00:00", "20:00:00", "100:00:00"], "", [0, 20 * HOUR, 100 * HOUR]),
        (["11:30 AM", "12:30 PM", "11:30 pm", "12:30 AM"], "", [0, HOUR, 12 * HOUR, 13 * HOUR]),
        (["00:30", "25:00", "1:00:00"], '; clock = "mm:ss"', [0, 1470, 3570]),
        (["00:00.0", "01:02.5"], "", [0, 62.5]),
        (["2024-02-28", "2024-03-01 06:00"], "", [0, 2 * DAY + 6 * HOUR]),
        (["2023-10-29T02:30:00+02:00", "2023-10-29T02:15:00+01:00"], "", [0, 2700]),
        (
            ["2023-10-29 02:30 CEST", "2023-10-29 02:15 CET", "2023-10-29 02:00Z"],
            "",
            [0, 2700, 5400],
        ),
        (["20050101:0010", "20050102T001000"], "", [0, DAY]),
        (["20200101005900", "20200101010000"], "in s", [0, 60]),
        (["202001312359", "202002010000"], "", [0, 60]),
        (["0 days 23:00:00", "2 days 01:00:00"], "", [0, 26 * HOUR]),
        (["13.1.2024 12.00.00", "2024-1-13 12:5:0", "13.1.2024 1 PM"], "", [0, 300, HOUR]),
        (["Wed Jan 31 23:00:00 2024", "Thu Feb  1 00:00:00 2024"], "", [0, HOUR]),
        (["01.02.2024", "1.3.24"], "", [0, 29 * DAY]),
        (["01/02/2024", "13/02/2024"], "", [0, 12 * DAY]),
        (["1/2/2024", "1/13/2024"], "", [0, 11 * DAY]),
        (["01/02/2024 10:00", "01/02/2024 11:00"], "", [0, HOUR]),
        (["01/02/2024", "01/03/2024"], '; dates = "day first"', [0, 29 * DAY]),
        (["01/02/2024", "01/03/2024"], '; dates = "month first"', [0, DAY]),
        (["99/12/31", "00/01/01"], "", [0, DAY]),
        (
            ["31-Dec-23", "Jan 2, 2024", "Wed, 3 January 2024", "1. März 2024"],
            "",
            [0, 2 * DAY, 3 * DAY, 61 * DAY],
        ),
    ],
)
def test_ways_to_give_the_time(cells, settings, expected):
    assert times(cells, settings) == expected


def test_the_header_can_settle_the_time():
    assert times(["0", "2"], title="Time [min]") == [0, 120]
    assert times(["01/02/2024", "01/03/2024"], title="Time (MM/DD/YYYY)") == [0, DAY]
    assert times(["00:10", "01:00"], title="Time (mm:ss)") == [0, 50]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%dT%H:%M:%S.%f", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %B %Y %H:%M:%S"],
)
def test_dates_agree_with_the_standard_library(form):
    seconds = sorted(random.Random(1).sample(range(4 * 10**9), 300))
    moments = [datetime.datetime(1890, 1, 1) + datetime.timedelta(seconds=s) for s in seconds]
    assert times([moment.strftime(form) for moment in moments]) == [s - seconds[0] for s in seconds]


@pytest.mark.parametrize(
    ("data", "settings"),
    [
        ("Day,Clock,x\n10/14/2018,23:00,1\n10/17/2018,01:00,2", 'date = "Day"; time = "Clock"'),
        ("Date,Clock,x\n20181014,23:00,1\n20181017,01:00,2", 'date = "Date"; time = "Clock"'),
        ("Date,Clock,x\n2018-10-14,23:00,1\n2018-10-17,01:00,2", 'time = "Clock"'),
        ("Date,Hour,x\n2018-10-14,23,1\n2018-10-17,1,2", 'date = "Date"; time = "Hour" in h'),
        ("Y,M,D,H,x\n2018,12,30,23,1\n2019,1,2,1,2", 'date = ["Y", "M", "D", "H"]'),
    ],
)
def test_the_date_in_columns_of_its_own(data, settings):
    assert from_file(data, f'x = "x"; {settings}').duration == 50 * HOUR


@pytest.mark.parametrize(
    ("cells", "settings", "line", "words"),
    [
        (["0", "10", "7"], "in s", 4, "backwards"),
        (["0", "", "7"], "in s", 3, "no value"),
        (["0", "1"], "", 1, "unit of time"),
        (["5", "5"], "in s", 3, "no time passes"),
        (["10:00", "09:00"], "", 3, "backwards"),
        (["23:58", "00:00", "23:59", "00:01"], "", 4, "earlier or later"),
        (["10:00", "10:61"], "", 3, "not a possible time"),
        (["00:00", "05:30"], "in s", 3, 'clock = "hh:mm" or clock = "mm:ss"'),
        (["00:00", "45:30"], "", 3, 'clock = "hh:mm" or clock = "mm:ss"'),
        (["01/02/2024", "01/03/2024"], "", 3, 'dates = "day first" or dates = "month first"'),
        (["24/02/13", "24/02/14"], "", 3, 'dates = "day first" or dates = "year first"'),
        (["13/01/2024", "01/14/2024"], "", 3, "calendar"),
        (["2023-02-28", "2023-02-29"], "", 3, "calendar"),
        (["2024-01-01", "Total"], "", 3, "not a date"),
        (["2024-01-01 10:00", "11:00"], "", 3, "lacks a date"),
        (["2024-01-01 10:00", "2024-01-01 11:00Z"], "", 3, "offset from UTC"),
        (["2024-01-01 10:00 AEST", "2024-01-01 12:00 AEDT"], "", 3, "time zone"),
    ],
)
def test_a_fault_of_time_is_at_the_profile_and_names_the_cell(cells, settings, line, words):
    with pytest.raises(RelangError) as caught:
        times(cells, settings)
    assert caught.value.diagnostics[0].line == 2
    assert f"d.csv, line {line}, column 1" in str(caught.value)
    assert words in str(caught.value)


def test_a_profile_ends_with_its_columns():
    data = "t;urban;road\n0;1;1\n1;2;2\n2;;3\n"
    assert from_file(data, 'time = "t" in s; v = "urban"').duration == 1
    assert from_file(data, 'time = "t" in s; v = "road"').duration == 2


@pytest.mark.parametrize(
    ("data", "settings", "words"),
    [
        ("t,a,b\n0,1,1\n1,2,2\n2,,3", 'time = "t" in s; a = "a"; b = "b"', "`a` ends here"),
        ("t,a\n0,1\n1,\n2,3", 'time = "t" in s; a = "a"', "line 3, column 2"),
        ("a\n1\n2\n\n3", 'step = 1 s; a = "a"', "line 5, column 1: the line above"),
        ("t,a\n0,1\n0,2\n0,3\n1,4", 'time = "t" in s; a = "a"', "third row"),
        ("t,a\n0,1\n1,-999", 'time = "t" in s; a = "a" in degC', "absolute zero"),
        ("t [h],a\n0,1\n1,2", 'time = "t" in s; a = "a"', "in h, but it is read in s"),
        ("a\n1", 'step = 1 s; a = "a"', "two rows"),
        ("", 'a = "a"', "when its rows apply"),
        ("", 'time = "t" in s', "no column"),
        ("", 'time = "t" in m; a = "a"', "not a unit of time"),
        ("", 'time = "t"; step = 1 s; a = "a"', "both"),
        ("", 'step = 1; a = "a"', "step = 1 s"),
        ("", 'step = 1 s; a = "a"; between = "spline"', '"linear" or "hold"'),
        ("", 'step = 1 s; a = "a"; a = "b"', "twice"),
        ("", 'step = 1 s; duration = "a"', "taken"),
    ],
)
def test_faulty_file_profiles(data, settings, words):
    with pytest.raises(RelangError) as caught:
        from_file(data, settings)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0 s, 1 m\n1 s, 0", "write 0 m"),
        ("0 s, 1 m\n1 s, 2 V", "a voltage"),
        ("5 s, 1 m\n1 s, 2 m", "backwards"),
        ("0 s, 1 m\n1 s, top", "number with its unit"),
        ("0 s, 1 degC\n1 s, -300 degC", "absolute zero"),
    ],
)
def test_a_faulty_inline_cell_is_reported_at_its_row(rows, words):
    with pytest.raises(RelangError) as caught:
        built(f"profile p {{\ntime, x\n{rows}\n}}")
    assert caught.value.diagnostics[0].line == 4
    assert words in str(caught.value)


@pytest.mark.parametrize(("name", "words"), [("gone.csv", "no such file"), (".", "not a file")])
def test_a_file_that_cannot_be_read(tmp_path, name, words):
    text = f'profile p from "{name}" {{ step = 1 s; a = "a" }}'
    with pytest.raises(RelangError, match=words):
        built(text, folder=tmp_path, read=Path.read_bytes)


@pytest.mark.parametrize(
    "data",
    [
        "Time,x\r0,1\r60,2\r\x1a",
        "Time,12:00,x,450\nTime,x\n0,1\n60,2",
        "Time  x\n----  ---\n0  1\n60  2",
        "Time [s]  x [m]\n0  1\n60  2",
        "Time,x\n0,1\n#paused\n60,2",
        "TOA5,CR1000\nTime,RECORD,x\nTS,RN,m\n,,Avg\n2024-01-01 00:00,0,1\n2024-01-01 00:01,1,2",
        "Time,Uhrzeit,x\n2024-01-13,23:59,1\n2024-01-14,00:00,2",
        "Time,Date (UTC),Date (local),x\n0,a,b,1\n60,a,b,2",
    ],
)
def test_loggers_habits(data):
    column = from_file(data, 'time = "Time" in s; x = "x" in m').columns["x"]
    assert (column.times.tolist(), column.values.tolist()) == ([0, 60], [1, 2])


@pytest.mark.parametrize(
    ("data", "time", "words"),
    [
        ("t,x [ft]\ns,m\n0,1\n1,2", 'time = "t"', "line 2, column 2: .* another unit"),
        ("t,x [ft]\ns,-\n0,1\n1,2", 'time = "t"', "in ft"),
        ("t,x\n1700000000000,1\n1700000001000,2", 'time = "t" in s', "in seconds"),
        ("x\n-\n1\n2", "step = 1 s", "line 2, column 1: `-`"),
        ("v,x\n5,-\n5,1\n5,2", "step = 1 s", "line 2, column 2: `-`"),
    ],
)
def test_what_would_be_misread_is_refused(data, time, words):
    with pytest.raises(RelangError, match=words):
        from_file(data, f'{time}; x = "x" in m')
