"""The probability plot of fitted lifetimes, and the plot of a fitted curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy import special

from relang import display
from relang.analysis.fit_curves import CurveResult
from relang.analysis.fit_life import LifeResult, ModeFit
from relang.arrays import Array
from relang.diagnostics import error, printable
from relang.physics.life_data import plotting_positions
from relang.physics.life_fit import log_life_error
from relang.physics.life_laws import Law, share_failed
from relang.report.figures import rendered
from relang.report.fit import LAW_TITLES

_MOST_POINTS = 2000
_SHARES = np.array([*10.0 ** np.arange(-12, -1), 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99])


def fit_plot(result: LifeResult | CurveResult, title: str, form: str) -> bytes:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        if isinstance(result, CurveResult):
            _draw_curve(axes, result)
        else:
            _draw_paper(axes, result)
        axes.set_title(printable(title))
        axes.legend(loc="best")

    return rendered(draw, form, (7, 5))


def _draw_curve(axes: Axes, result: CurveResult) -> None:
    across = np.linspace(result.x.min(), result.x.max(), 200)
    axes.plot(across, result.fit.curve(across), label="fitted curve")
    axes.plot(result.x, result.y, "o", color="C0", markeredgecolor="white", label="data")
    axes.set_yscale("log")
    _label_plainly(axes.yaxis, result.y.min(), result.y.max())
    if result.curve == "cosmic":
        axes.set(xlabel="voltage (V)", ylabel="rate (FIT)")
    else:
        axes.set_xscale("log")
        _label_plainly(axes.xaxis, across[0], across[-1])
        axes.set(xlabel="swing (K)", ylabel="cycles to failure")


def _draw_paper(axes: Axes, result: LifeResult) -> None:
    if not result.modes:
        raise error("no unit failed, so there is nothing to plot", hint="leave out --plot")
    paper = result.modes[0].fit.laws[0]
    if any(mode.distribution != "lognormal" for mode in result.modes):
        paper = Law("weibull", 0.0, 1.0)
    positions = [plotting_positions(mode.data) for mode in result.modes]
    seen = np.concatenate([result.data.middle, *(times for times, _ in positions)])
    margin = (seen.max() / seen.min()) ** 0.08 * 1.1
    times = np.geomspace(seen.min() / margin, seen.max() * margin, 300)
    for index, (mode, (at, failed)) in enumerate(zip(result.modes, positions, strict=True)):
        shown = np.unique(np.geomspace(1, len(at) + 1, _MOST_POINTS).astype(int))[:-1] - 1
        axes.plot(at[shown], paper.score(failed[shown]), "o", color=f"C{index}", markersize=4.5)
        _draw_law(axes, paper, mode, times, f"C{index}", result.confidence)
    shares = np.concatenate([[0.1, 0.5], *(failed for _, failed in positions)])
    low, high = paper.score(shares.min() / 2.5), paper.score(1 - (1 - shares.max()) / 2.5)
    axes.set_yticks(paper.score(_SHARES), [display.percent(share) for share in _SHARES])
    axes.set_ylim(float(low), float(high))
    axes.set_xscale("log")
    _label_plainly(axes.xaxis, times[0], times[-1])
    axes.set_xlim(times[0], times[-1])
    scale = "lognormal" if paper.family == "lognormal" else "Weibull"
    axes.set(xlabel=f"time ({result.unit.text})", ylabel=f"failed ({scale} scale)")


def _draw_law(
    axes: Axes, paper: Law, mode: ModeFit, times: Array, colour: str, confidence: float
) -> None:
    def height(laws: tuple[Law, ...], at: Array) -> Array:
        return paper.score(np.clip(share_failed(laws, at), 1e-30, 1 - 1e-15))

    laws, label = mode.fit.laws, LAW_TITLES[mode.distribution]
    label = label if mode.mode is None else f"mode {printable(mode.mode)[:40]}: {label}"
    if len(laws) > 1:
        axes.plot(times, height(laws, times), color=colour, label=label)
        for law, name, style in zip(laws, ("early", "late"), ("--", ":"), strict=True):
            axes.plot(times, height((law,), times), style, color="0.4", label=f"{name} mode alone")
        return
    scores = np.linspace(-30 if laws[0].family != "lognormal" else -8, 3.5, 600)
    logs = laws[0].location + laws[0].width * scores
    reach = special.ndtri((1 + confidence) / 2) * np.array(
        [log_life_error(mode.fit, 0, score) for score in scores]
    )
    early, best, late = np.exp(np.clip([logs - reach, logs, logs + reach], -200, 200))
    label += f", with approximate {display.percent(confidence, 6)} band"
    axes.plot(times, height(laws, times), color=colour, label=label)
    axes.fill_betweenx(height(laws, best), early, late, color=colour, alpha=0.13, linewidth=0)


def _label_plainly(axis: Axis, low: float, high: float) -> None:
    if high < 5 * low:
        axis.set_ticks([tick for tick in MaxNLocator(7).tick_values(low, high) if tick > 0])
    elif high < 2000 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: display.number(value, 6)))
    axis.set_minor_formatter(NullFormatter())
