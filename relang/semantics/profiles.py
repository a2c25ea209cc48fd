"""A `profile` declaration as columns of SI values over time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from relang import units
from relang.arrays import Array
from relang.data.faults import TableError
from relang.data.series import Layout, Series, Wanted, disorder, read_series
from relang.data.timeline import CLOCKS, DATE_ORDERS
from relang.diagnostics import RelangError, error, nearest
from relang.semantics.model import Column, Profile
from relang.semantics.types import DIFFERENCE, READING, Type
from relang.syntax import tree
from relang.units import Unit, describe_dimension

MOST_DATA_BYTES = 2**30

_CHOICES = {
    "between": ("linear", "hold"),
    "dates": DATE_ORDERS,
    "clock": CLOCKS,
    "decimal": (",", "."),
}
_OPTIONS = (*_CHOICES, "step", "date", "sheet")
_INLINE_OPTIONS = ("between", "step")


@dataclass
class _Settings:
    options: dict[str, tree.Setting] = field(default_factory=dict)
    columns: dict[str, tree.Setting] = field(default_factory=dict)

    def choice(self, name: str) -> str | None:
        if name not in self.options:
            return None
        value = self.options[name].value
        written = value.value.casefold() if isinstance(value, tree.Text) else ""
        written = " ".join(written.replace("_", " ").replace("-", " ").split())
        if written not in _CHOICES[name]:
            listed = " or ".join(f'"{choice}"' for choice in _CHOICES[name])
            raise error(f"`{name}` is {listed}", value.span)
        return written

    def step(self) -> float | None:
        if "step" not in self.options:
            return None
        value = self.options["step"].value
        if isinstance(value, tree.Number) and value.unit.dimension == units.TIME:
            seconds = value.unit.exact(value.digits)
            if 0 < seconds < 1e100:
                return seconds
        raise error("`step` is the time from one row to the next", value.span, "as in step = 1 s")


def build_profile(
    declaration: tree.Profile, folder: Path, read: Callable[[Path], bytes]
) -> tuple[Profile, Path | None]:
    """The profile, and the data file that was read for it."""
    settings = _sorted_settings(declaration)
    step, hold = settings.step(), settings.choice("between") == "hold"
    if declaration.path is None:
        path, series = None, _inline(declaration, settings)
    else:
        path = folder / declaration.path.value.replace("\\", "/")
        series = _from_file(declaration, declaration.path, path, settings, read)
    times, values = series.times, series.values
    if hold and step is not None:
        # The last row lasts its step, like every other.
        times = np.append(times, len(times) * step)
        values = {name: np.append(column, column[-1]) for name, column in values.items()}
    if len(times) < 2:
        raise error("a profile needs at least two rows", declaration.name.span)
    columns = {
        name: Column(times, values[name], _type(unit, values[name]), unit)
        for name, unit in series.units.items()
    }
    return Profile(declaration.name.text, columns, float(times[-1]), hold, declaration.span), path


def _sorted_settings(declaration: tree.Profile) -> _Settings:
    """A setting with a unit is a column, even if it has the name of an option."""
    settings = _Settings()
    _check_names([setting.name for setting in declaration.settings])
    for setting in declaration.settings:
        name = setting.name.text
        is_option = name == "time" or (name in _OPTIONS and setting.unit is None)
        (settings.options if is_option else settings.columns)[name] = setting
    return settings


def _check_names(names: Sequence[tree.Name]) -> None:
    seen = set()
    for name in names:
        if name.text in seen:
            raise error(f"the profile has `{name.text}` twice", name.span)
        if name.text == "duration":
            hint = "give the column another name"
            raise error("`duration` is taken: it is the length of the profile", name.span, hint)
        seen.add(name.text)


def _type(unit: Unit, values: Array) -> Type:
    if unit.dimension != units.TEMPERATURE:
        return Type("quantity", unit.dimension)
    if unit.is_reading:
        return READING
    return DIFFERENCE if values.min() < 0 else Type("quantity", unit.dimension, "either")


def _inline(declaration: tree.Profile, settings: _Settings) -> Series:
    for setting in declaration.settings:
        if setting.name.text not in _INLINE_OPTIONS or setting.unit:
            hint = "a profile that lists its rows takes only `between` and `step`"
            raise error(f"`{setting.name.text}` cannot be set here", setting.name.span, hint)
    _check_names(declaration.columns)
    rows, names = declaration.rows, [name.text for name in declaration.columns]
    if not rows:
        raise error("the profile has no rows", declaration.name.span)
    values, column_units = {}, {}
    for index, name in enumerate(names):
        values[name], column_units[name] = _inline_column(name, [row.cells[index] for row in rows])
    if (step := settings.step()) is not None:
        if "time" in names:
            raise _time_twice(settings)
        return Series(np.arange(len(rows)) * step, values, column_units)
    index = names.index("time") if "time" in names else 0
    times, unit = values.pop(names[index]), column_units.pop(names[index])
    if unit.dimension != units.TIME:
        raise error(
            f"`{names[index]}` must be a time, but is {describe_dimension(unit.dimension)}",
            rows[0].cells[index].span,
            "start each row with its time, as in `20 min`, or give `step = 1 s`",
        )
    with np.errstate(over="ignore"):
        times = times - times[0]
    if fault := disorder(times, list(values.values())):
        raise error(fault.message, rows[fault.row].cells[index].span)
    return Series(times, values, column_units)


def _inline_column(name: str, cells: Sequence[tree.Expression]) -> tuple[Array, Unit]:
    numbers = []
    for cell in cells:
        if not isinstance(cell, tree.Number):
            hint = "compute with the column in the phase that uses it"
            raise error("a profile's cell is a number with its unit", cell.span, hint)
        numbers.append(cell)
    units_used = [number.unit for number in numbers]
    unit = next((unit for unit in units_used if unit.is_reading), None)
    unit = unit or next((unit for unit in units_used if unit.text), units.ONE)
    values = [number.unit.exact(number.digits) for number in numbers]
    for number, value in zip(numbers, values, strict=True):
        if number.unit.dimension != unit.dimension:
            raise error(
                f"`{name}` is {describe_dimension(unit.dimension)}, "
                f"but this is {describe_dimension(number.unit.dimension)}",
                number.span,
                None if number.unit.text else f"write {number.digits} {unit.text}",
            )
        if math.isinf(value):
            raise error("this number is too large", number.span)
        if unit.is_reading and value < 0:
            raise error("this temperature is below absolute zero", number.span)
    return np.array(values), unit


def _from_file(
    declaration: tree.Profile,
    written: tree.Text,
    path: Path,
    settings: _Settings,
    read: Callable[[Path], bytes],
) -> Series:
    wanted = {name: _wanted(setting) for name, setting in settings.columns.items()}
    if not wanted:
        raise error(
            "the profile reads no column",
            declaration.name.span,
            'name one, as in height = "Altitude" in ft',
        )
    layout = _layout(declaration, settings)
    try:
        return read_series(_content(written, path, read), written.value, wanted, layout)
    except TableError as fault:
        hint = fault.hint
        if fault.option:
            name, *choices = fault.option
            hint = "add " + " or ".join(f'{name} = "{c}"' for c in choices) + " to the profile"
        notes = [] if isinstance(fault.where, str) else [f"that row is: {fault.where.text[:120]}"]
        raise error(f"{fault.where}: {fault.message}", written.span, hint, notes) from None


def _layout(declaration: tree.Profile, settings: _Settings) -> Layout:
    options = settings.options
    if "step" in options and options.keys() & {"time", "date"}:
        raise _time_twice(settings)
    if not options.keys() & {"time", "date", "step"}:
        raise error(
            "the profile does not say when its rows apply",
            declaration.name.span,
            'name the column, as in time = "Time" in s, or give a fixed step = 1 s',
        )
    time = options.get("time")
    if time and time.unit and time.unit.unit.dimension != units.TIME:
        raise error(f"`{time.unit.unit.text}` is not a unit of time", time.unit.span)
    return Layout(
        time=_wanted(time) if time else None,
        date=_date_titles(options["date"]) if "date" in options else (),
        step=settings.step(),
        dates=settings.choice("dates"),
        clock=settings.choice("clock"),
        decimal=settings.choice("decimal"),
        sheet=_title(options["sheet"].value, "sheet") if "sheet" in options else None,
    )


def _time_twice(settings: _Settings) -> RelangError:
    span = settings.options["step"].span
    return error("the profile has both a time and a `step`", span, "remove one of them")


def _wanted(setting: tree.Setting) -> Wanted:
    title = _title(setting.value, setting.name.text)
    return Wanted(title, setting.unit.unit if setting.unit else None)


def _title(value: tree.Expression, name: str) -> str:
    if isinstance(value, tree.Text) and value.value.strip():
        return value.value
    meant = [option for option in nearest(name, _OPTIONS, 1) if option != name]
    hint = f"did you mean the option `{meant[0]}`?" if meant else None
    raise error(f"`{name}` takes a name from the file, in quotation marks", value.span, hint)


def _date_titles(setting: tree.Setting) -> list[str]:
    if not isinstance(setting.value, tree.List):
        return [_title(setting.value, "date")]
    if not 3 <= len(setting.value.items) <= 6:
        raise error(
            "`date` lists the columns of year, month and day, then perhaps hour, minute and second",
            setting.value.span,
        )
    return [_title(item, "date") for item in setting.value.items]


def _content(written: tree.Text, path: Path, read: Callable[[Path], bytes]) -> bytes:
    try:
        if path.exists() and not path.is_file():
            reason = "it is not a file"
        elif path.exists() and path.stat().st_size > MOST_DATA_BYTES:
            reason = f"a data file may have at most {MOST_DATA_BYTES // 2**20} MiB"
        else:
            return read(path)
    except OSError as fault:
        reason = (fault.strerror or str(fault)).lower()
    except ValueError:
        reason = "no file can have that name"
    hint = "the path is relative to the file that declares the profile"
    raise error(f"cannot read {written.value}: {reason}", written.span, hint)
