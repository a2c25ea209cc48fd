"""The plots of reliability over a life, and of a mission's profile."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.analysis.review_curves import LifeCurve, Timeline, Track
from relang.arrays import Array
from relang.diagnostics import printable
from relang.report.figures import COLOURS, LINE_STYLES, axis_label
from relang.report.review.phrases import clipped
from relang.semantics.model import Mission
from relang.units import HOUR, YEAR

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SMALL_RISK = 0.005
_WIDE_RANGE = 100
_DECADES_SHOWN = 1e-6
_MOST_PHASES_SHADED = 60
_CHARACTERS_ACROSS = 90
_TIME_UNITS = (("yr", YEAR, 2), ("h", HOUR, 3), ("min", 60.0, 10))


def life(curves: Mapping[str, LifeCurve], figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    end = max(curve.times_s[-1] for curve in curves.values())
    unit, size = time_unit(end)
    # A curve that stays next to 100% shows nothing.
    is_small = all(curve.unreliability[-1] < _SMALL_RISK for curve in curves.values())
    for number, (name, curve) in enumerate(curves.items()):
        times, style = curve.times_s / size, LINE_STYLES[number % len(LINE_STYLES)]
        heights = curve.unreliability if is_small else 100 * curve.reliability
        left.plot(times, heights, style, label=label(name))
        right.plot((times[1:] + times[:-1]) / 2, curve.hazard_fit, style)
    left.set_ylabel("probability of failure" if is_small else "reliability R(t) (%)")
    right.set_ylabel("hazard (FIT)")
    from_zero(right, np.concatenate([curve.hazard_fit for curve in curves.values()]))
    for axes in (left, right):
        axes.set(xlabel=f"time ({unit})", xlim=(0, end / size))
        tidy(axes)
    if len(curves) > 1:
        left.legend(left.lines, map(label, curves), frameon=False)


def profile(timeline: Timeline, mission: Mission, figure: Figure) -> None:
    tracks = [*timeline.settings, *filter(None, [timeline.rate])]
    ratios = [1.5 if track is timeline.rate else 1 for track in tracks]
    panels = figure.subplots(len(tracks), sharex=True, squeeze=False, height_ratios=ratios)[:, 0]
    is_sequence = mission.timing == "duration"
    unit, size = time_unit(timeline.edges[-1]) if is_sequence else ("%", 0.01)
    edges = timeline.edges / size
    for axes, track in zip(panels, tracks, strict=True):
        is_rate = track is timeline.rate
        axes.plot(track.places / size, track.values, color=COLOURS[is_rate], linewidth=1.3)
        axes.margins(y=0.12)
        if is_rate:
            _rate_scale(axes, track)
        for number in range(1, len(edges) - 1, 2) if len(edges) <= _MOST_PHASES_SHADED else ():
            axes.axvspan(edges[number], edges[number + 1], color="0.955", linewidth=0, zorder=0)
        name = f"rate of\n{label(track.name, 20)}" if is_rate else label(track.name, 20)
        lines = [name, "(mean)" * track.is_mean, axis_label("", track.unit).strip()]
        axes.set_ylabel("\n".join(filter(None, lines)), rotation=0, ha="right", va="center")
        axes.grid(False, axis="x")
        tidy(axes, 3)
    across = "time in one pass" if is_sequence else "share of the time, phases side by side"
    panels[-1].set(xlabel=axis_label(across, unit), xlim=(0, edges[-1]))
    _name_phases(panels[0], [phase.name for phase in mission.phases], edges / edges[-1])


def time_unit(seconds: float) -> tuple[str, float]:
    """A unit that suits an axis of this length, and its size in seconds."""
    return next(
        ((u, size) for u, size, least in _TIME_UNITS if seconds >= least * size), ("s", 1.0)
    )


def label(name: str, most: int = 32) -> str:
    return clipped(printable(name), most)


def from_zero(axes: Axes, values: Array) -> None:
    """With a little room below, so that the axis does not hide a line at zero."""
    highest = values[np.isfinite(values)].max(initial=0) or 1
    axes.set_ylim(-0.04 * highest, 1.12 * highest)


def tidy(axes: Axes, bins: int = 5) -> None:
    """Ticks as plain numbers: matplotlib's own need an offset in a corner, or mathematical text."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

    if axes.get_yscale() == "log":
        axes.yaxis.set_major_locator(LogLocator(numticks=bins + 2))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.yaxis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: display.number(value, 9)))
    axes.tick_params(color="0.6", labelcolor="0.25", labelsize=9)
    axes.spines[:].set_color("0.6")


def _rate_scale(axes: Axes, track: Track) -> None:
    low, high = track.values.min(), track.values.max()
    if low > 0 and high > _WIDE_RANGE * low > _WIDE_RANGE * _DECADES_SHOWN * high:
        axes.set_yscale("log")
    else:
        from_zero(axes, track.values)


def _name_phases(axes: Axes, names: Sequence[str], edges: Array) -> None:
    """Above the plot, the longest phases first, and no name over another."""
    taken: list[tuple[float, float]] = []
    widths = np.diff(edges)
    for number in np.argsort(-widths, kind="stable")[:_MOST_PHASES_SHADED]:
        name, middle = label(names[number], 20), edges[number] + widths[number] / 2
        reach = (len(name) + 1) / 2 / _CHARACTERS_ACROSS
        if widths[number] and all(abs(middle - at) > reach + other for at, other in taken):
            taken.append((middle, reach))
            axes.text(middle, 1.08, name, transform=axes.transAxes, ha="center")
