"""A sensitivity study for the terminal, and as CSV."""

from __future__ import annotations

from collections.abc import Iterator

from relang import display
from relang.analysis.importance import Importances
from relang.analysis.sensitivity import InputEffect, Sensitivity, TargetSensitivity, effect_size
from relang.analysis.tolerances import DECLARED_RANGES, DEFAULT_STEPS
from relang.report import wording
from relang.report.csv_output import Cell, csv_text
from relang.report.plain import columns, counted

_FLAGS = {"step": "step or table: trust the swing", "count": "a whole number", None: ""}
_ALTERNATIVES_A_LINE = 4
_MOST_ALTERNATIVES = 16
_CATALOGUE_SIZE = 60


def sensitivity_text(sensitivity: Sensitivity, top: int) -> str:
    sections = []
    for mission in sensitivity.missions:
        place = "" if mission.name == "default" else f" in mission {mission.name}"
        for target in mission.targets.values():
            sections += [_numbers(target, place, top), _texts(target, top)]
        for name, importances in mission.importance.items():
            sections.append(_importance(f"Importance in {name}{place}", importances, top))
    sections.append(
        [
            "Elasticity is the % change of the result for 1% of the input, temperatures in kelvin.",
            "Down and up are re-evaluated at the ends of the input's tolerance",
            f"({DECLARED_RANGES}).",
            f"* No tolerance declared: {DEFAULT_STEPS}.",
        ]
    )
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def swing_texts(target: TargetSensitivity, effect: InputEffect) -> tuple[str, str]:
    """As "−10 V: −43%" and "+10 V: +74%"."""
    swing, value = effect.swing, effect.value
    if swing is None or isinstance(value, str):
        return "", ""
    down, up = (
        f"{_step_text(end - value, effect.unit)}: "
        + wording.change_text(target.value, result, target.unit)
        for end, result in ((swing.low, swing.at_low), (swing.high, swing.at_high))
    )
    return down, up


def alternative_texts(target: TargetSensitivity, effect: InputEffect) -> list[str]:
    """Rising, and one for all keys of the same result, which are mostly other spellings."""
    keys: dict[float | None, list[str]] = {}
    for key, result in (effect.alternatives or {}).items():
        if result != target.value:
            keys.setdefault(result, []).append(key)
    texts = [
        f"{keys[result][0]}: {wording.change_text(target.value, result, target.unit)}"
        for result in sorted(keys, key=lambda result: (result is None, result))
    ]
    if len(texts) > _MOST_ALTERNATIVES:
        texts[3:-4] = [f"{len(texts) - 7} in between"]
    return texts


def sensitivity_csv(sensitivity: Sensitivity) -> str:
    return csv_text(_csv_rows(sensitivity))


def _csv_rows(sensitivity: Sensitivity) -> Iterator[list[Cell]]:
    yield [
        *("mission", "target", "target_value", "target_unit", "input", "value", "unit"),
        *("derivative", "elasticity", "flag", "basis", "low", "high", "at_low", "at_high"),
        *("alternative", "at_alternative"),
    ]
    for mission in sensitivity.missions:
        for name, target in mission.targets.items():
            for address, effect in target.inputs.items():
                row: list[Cell] = [mission.name, name, target.value, target.unit, address]
                row += [
                    effect.value,
                    effect.unit,
                    effect.derivative,
                    effect.elasticity,
                    effect.flag,
                ]
                swing = effect.swing
                row += [*vars(swing).values()] if swing else [None] * 5
                for key, result in (effect.alternatives or {"": None}).items():
                    yield [*row, key, result]


def _numbers(target: TargetSensitivity, place: str, top: int) -> list[str]:
    numbers = {a: e for a, e in target.inputs.items() if not isinstance(e.value, str)}
    active = [
        a for a, e in numbers.items() if e.derivative or e.flag or effect_size(e, target.value)
    ]
    # An input on a step may look harmless only because its range stops short of the step.
    shown = active[:top] + [a for a in active[top:] if numbers[a].flag][:top]
    rows = [["input", "value", "elasticity", "down", "up", ""]]
    for address in shown:
        effect = numbers[address]
        is_default = effect.swing is not None and effect.swing.basis == "default"
        rows.append(
            [
                address + " *" * is_default,
                display.with_unit(float(effect.value), effect.unit),
                "" if effect.elasticity is None else wording.signed(effect.elasticity, "", 3),
                *swing_texts(target, effect),
                _FLAGS[effect.flag],
            ]
        )
    value = wording.figure_text(target.value, target.unit)
    lines = [f"What moves {target.label} = {value}{place}"]
    lines += columns(rows, right=[1, 2]) if shown else []
    if len(active) > len(shown):
        lines.append(
            f"  and {counted(len(active) - len(shown), 'smaller one')}: see --top or --csv"
        )
    if idle := len(numbers) - len(active):
        lines.append(f"  {counted(idle, 'other input')} with a slope of zero.")
    if target.method == "differences":
        lines.append("  These slopes are finite differences: they pass a plate, or a switch.")
    return lines


def _texts(target: TargetSensitivity, top: int) -> list[str]:
    rows = []
    texts = [item for item in target.inputs.items() if item[1].alternatives]
    texts = [item for item in texts if effect_size(item[1], target.value)]
    # A key among so many says what a part is, which is no design choice.
    texts.sort(key=lambda item: len(item[1].alternatives or ()) > _CATALOGUE_SIZE)
    for address, effect in texts[:top]:
        worded = alternative_texts(target, effect)
        for first in range(0, len(worded), _ALTERNATIVES_A_LINE):
            lead = ["", ""] if first else [address, f'"{effect.value}"']
            rows.append([*lead, ", ".join(worded[first : first + _ALTERNATIVES_A_LINE])])
    lines = (
        ["With another choice (one key for each result; --csv has all)", *columns(rows)]
        if rows
        else []
    )
    if rest := texts[top:]:
        lines.append(f"  and {len(rest):,} more: see --top or --csv")
    return lines


def _importance(title: str, importances: Importances, top: int) -> list[str]:
    rows = [["part", "count", "Birnbaum", "criticality", "achievement worth", "reduction worth"]]
    for part in importances.parts[:top]:
        figures = (part.birnbaum, part.criticality, part.achievement_worth, part.reduction_worth)
        rows.append([part.name, f"{part.copies:,}", *(display.number(f, 3) for f in figures)])
    lines = [title, *columns(rows, right=range(1, 6))] if importances.parts else []
    if rest := importances.parts[top:]:
        lines.append(f"  and {counted(len(rest), 'less critical part')}: see --top or --json")
    if importances.omitted:
        more = " and more" if len(importances.omitted) > top else ""
        lines.append(f"  No figures for {', '.join(importances.omitted[:top])}{more}.")
    return lines


def _step_text(step: float, unit: str) -> str:
    return f"{wording.signed(step, '', 3)} points" if unit == "%" else wording.signed(step, unit, 3)
