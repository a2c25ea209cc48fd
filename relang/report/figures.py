"""Figures in one style: colour-blind-safe, text left as text, the same bytes each time."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relang.diagnostics import error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINE_STYLES = ("-", "--", "-.", ":")

_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
FORMATS = tuple(_UNDATED)
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.hashsalt": "relang",
    "font.size": 10,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "grid.color": "0.88",
    "legend.framealpha": 0.9,
}


def figure_format(path: Path) -> str:
    form = path.suffix.lower().removeprefix(".")
    if form not in FORMATS:
        raise error(
            f"cannot tell the kind of plot from `{path.name}`", hint="use .svg, .png or .pdf"
        )
    return form


def rendered(draw: Callable[[Figure], None], form: str, size: tuple[float, float]) -> bytes:
    """`size` is in inches."""
    from matplotlib import cycler, style  # type: ignore[attr-defined]
    from matplotlib.figure import Figure

    image = BytesIO()
    ours = {**_STYLE, "axes.prop_cycle": cycler(color=COLOURS)}
    # "default" first, so that a user's matplotlibrc does not change the bytes.
    with style.context(["default", ours]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(image, format=form, dpi=130, metadata=_UNDATED[form])
    return image.getvalue()


def axis_label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
