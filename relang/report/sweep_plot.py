"""A sweep as curves, or as a map where both inputs take many values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.analysis.sweep import Axis, Sweep, SweptTarget
from relang.arrays import Array
from relang.diagnostics import error, printable
from relang.report.figures import COLOURS, LINE_STYLES, axis_label, rendered
from relang.report.sweep_text import axis_texts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_MOST_CURVES = 14
_DECADES_SHOWN = 9
"""Towards the pole of a cosmic-ray law the rate falls through hundreds of decades."""


def sweep_plot(sweep: Sweep, form: str) -> bytes:
    panels = [(m, target) for m in sweep.missions for target in m.targets.values()]
    if len(panels) > _MOST_PANELS:
        raise error(
            f"{len(panels)} plots do not fit on a page", hint="choose with --of and --mission"
        )
    across = 1 if len(panels) <= 2 else 2
    down = -(-len(panels) // across)

    def draw(figure: Figure) -> None:
        for number, (mission, target) in enumerate(panels, 1):
            axes = figure.add_subplot(down, across, number)
            _draw_panel(axes, sweep, target)
            if len(sweep.missions) > 1:
                axes.set_title(f"mission {mission.name}")

    return rendered(draw, form, (7.0 if across == 1 else 11.0, 1 + 3.6 * down))


def _draw_panel(axes: Axes, sweep: Sweep, target: SweptTarget) -> None:
    values = np.where(np.isfinite(target.values), target.values, np.nan)
    values = values.reshape(len(values), -1)
    across, other = sweep.axes[0], sweep.axes[1] if len(sweep.axes) > 1 else None
    if other and (not _is_text(other), len(other.values)) > (not _is_text(across), len(values)):
        across, other, values = other, across, values.T
    label = axis_label(target.label, target.unit)
    axes.set_xlabel(axis_label(across.address, across.unit))
    if not _is_text(across):
        order = np.argsort(across.values)
        x, values = np.array(across.values)[order], values[order]
        if x[0] > 0 and x[-1] > 100 * x[0] and np.median(x) < x[-1] / 10:
            axes.set_xscale("log")
    if other and len(other.values) > _MOST_CURVES and not _is_text(other):
        _draw_map(axes, x, other, values, label)
        return
    names = [printable(text) for text in axis_texts(other)] if other else [""]
    for number, (name, curve) in enumerate(zip(names, values.T, strict=True)):
        colour = COLOURS[number % len(COLOURS)]
        if _is_text(across):
            axes.plot(curve, "osD^v"[number % 5], color=colour, label=name)
        else:
            line, marker = LINE_STYLES[number % len(LINE_STYLES)], "o" if len(x) <= 12 else ""
            axes.plot(x, curve, linestyle=line, marker=marker, color=colour, label=name)
    if _is_text(across):
        axes.set_xticks(range(len(values)), map(printable, axis_texts(across)), rotation=30)
    if limits := _logarithmic_limits(values):
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(limits[0] / 1.5, limits[1] * 1.5)
        axes.yaxis.set_major_formatter(lambda value, _: display.number(value))
    axes.set_ylabel(label)
    if other:
        axes.legend(title=other.address)


def _draw_map(axes: Axes, x: Array, other: Axis, values: Array, label: str) -> None:
    from matplotlib.colors import LogNorm

    order = np.argsort(other.values)
    limits = _logarithmic_limits(values)
    mesh = axes.pcolormesh(
        x,
        np.array(other.values)[order],
        (np.maximum(values, limits[0]) if limits else values).T[order],
        norm=LogNorm(*limits) if limits else None,
        cmap="cividis",
        rasterized=True,
    )
    axes.grid(False)
    axes.set_ylabel(axis_label(other.address, other.unit))
    axes.figure.colorbar(mesh, ax=axes, label=label, format=lambda value, _: display.number(value))


def _is_text(axis: Axis) -> bool:
    return isinstance(axis.values[0], str)


def _logarithmic_limits(values: Array) -> tuple[float, float] | None:
    """If the values span more than two decades."""
    positive = values[values > 0]
    if (values < 0).any() or not len(positive) or positive.max() < 100 * positive.min():
        return None
    middle = float(np.median(positive))
    low = max(positive.min(), min(positive.max() / 10.0**_DECADES_SHOWN, middle))
    return low, min(positive.max(), middle * 10.0**_DECADES_SHOWN)
