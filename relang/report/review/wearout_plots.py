"""The plots of temperatures, cycles, a plate's field and the wear-out rate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.analysis.wearout import CycleSpectrum, PlateField, Takeover, Trace
from relang.report.figures import COLOURS, LINE_STYLES, axis_label
from relang.report.review.plots import from_zero, label, tidy, time_unit
from relang.units import HOUR

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED_OUTLINES = 12
_MOST_STRETCHED = 8


def traces(found: Sequence[Trace], figure: Figure) -> None:
    units = list(dict.fromkeys(trace.unit for trace in found))
    panels = figure.subplots(len(units), sharex=True, squeeze=False)[:, 0]
    end = max(trace.time_s[-1] for trace in found)
    time, size = time_unit(end)
    for axes, unit in zip(panels, units, strict=True):
        alike = [trace for trace in found if trace.unit == unit]
        for number, trace in enumerate(alike):
            style = LINE_STYLES[number % len(LINE_STYLES)]
            axes.plot(trace.time_s / size, trace.values, style, linewidth=1.3)
        axes.set_ylabel(axis_label("rise" if unit == "K" else "temperature", unit))
        names = [label(trace.name) for trace in alike]
        axes.legend(axes.lines, names, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        tidy(axes)
    panels[-1].set(xlabel=f"time in one pass ({time})", xlim=(0, end / size))


def spectrum(found: CycleSpectrum, figure: Figure) -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    edges, counts = found.swing_edges_k, found.counts
    middles, width = (edges[1:] + edges[:-1]) / 2, 0.85 * (edges[1] - edges[0])
    left.bar(middles, counts, width, color=COLOURS[0])
    left.set_ylabel(f"cycles in {display.duration(found.per_s)}")
    if counts.max() > 100 * (fewest := counts[counts > 0].min()):
        left.set(yscale="log", ylim=(fewest / 3, counts.max() * 2))
    right.bar(middles, 100 * found.damage_shares, width, color=COLOURS[1])
    right.set_ylabel("share of the damage (%)")
    for axes in (left, right):
        axes.set(xlabel="swing (K)", xlim=(0, edges[-1] * 1.02))
        axes.grid(False, axis="x")
        tidy(axes)


def field_height(found: PlateField) -> float:
    return float(np.clip(0.7 + 6.6 * found.y_mm[-1] / found.x_mm[-1], 1.8, 4.2))


def field(found: PlateField, figure: Figure) -> None:
    from matplotlib.patches import Rectangle
    from matplotlib.ticker import FuncFormatter

    axes = figure.subplots()
    shades = axes.contourf(found.x_mm, found.y_mm, found.temperatures_degc.T, 14, cmap="cividis")
    ticks = FuncFormatter(lambda value, _: display.number(value, 6))
    bar = axes.inset_axes((1.03, 0, 0.025, 1))
    figure.colorbar(shades, cax=bar, label="temperature (degC)", format=ticks)
    plain = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    for name, (x, y, width, length) in found.outlines_mm.items():
        axes.add_patch(Rectangle((x, y), width, length, fill=False, color="white", linewidth=0.8))
        if len(found.outlines_mm) <= _MOST_NAMED_OUTLINES:
            axes.annotate(
                label(name, 16),
                (x, y + length),
                (1, 3),
                textcoords="offset points",
                fontsize=8,
                bbox=plain,
            )
    is_true_to_scale = 1 / _MOST_STRETCHED < found.x_mm[-1] / found.y_mm[-1] < _MOST_STRETCHED
    axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal" if is_true_to_scale else "auto")
    axes.grid(False)
    tidy(axes)


def takeover(found: Takeover, life_h: float | None, figure: Figure) -> None:
    axes = figure.subplots()
    unit, seconds = time_unit(found.times_h[-1] * HOUR)
    size = seconds / HOUR
    axes.plot(found.times_h / size, found.random_fit, "--", label="random")
    axes.plot(found.times_h / size, found.wearout_fit, label="wear-out")
    if life_h:
        axes.axvline(life_h / size, color="0.35", linestyle=":", label="end of life")
    from_zero(axes, np.concatenate([found.random_fit, found.wearout_fit]))
    axes.set(
        xlabel=f"time ({unit})", ylabel="rate (FIT)", xlim=(0, 1.01 * found.times_h[-1] / size)
    )
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    tidy(axes)
