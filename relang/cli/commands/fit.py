from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from relang.cli import common
from relang.diagnostics import error
from relang.report.figures import figure_format

_MOST_BYTES = 64 * 2**20


class Dist(StrEnum):
    exponential = "exponential"
    weibull = "weibull"
    lognormal = "lognormal"
    competing = "competing"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The data, as CSV or xlsx.")],
    dist: Annotated[
        Dist | None,
        typer.Option(
            "--dist",
            case_sensitive=False,
            help="The law; competing is two Weibulls. By default the one with the lowest AIC.",
        ),
    ] = None,
    shape: Annotated[
        float | None, typer.Option("--shape", help="Fix the Weibull shape or the lognormal sigma.")
    ] = None,
    confidence: Annotated[
        str, typer.Option("--confidence", metavar="PERCENT", help="Of the two-sided bounds.")
    ] = "95%",
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="TIME", help='Of the times: h, or "30 s" for one cycle.'),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="ROLE=TITLE", help="Name a column: --column time=Age."),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="Of the device; by default the file's."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", metavar="OUT", help="Write a plot, as .svg, .png or .pdf."),
    ] = None,
    json: common.JsonOption = False,
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option("--decimal", metavar="MARK", help="The decimal mark: , or .")
    ] = None,
) -> None:
    """Fit a law to lifetimes or to measured points."""
    form = figure_format(plot) if plot else ""
    if decimal not in (None, ",", "."):
        raise error(f"--decimal is `,` or `.`, not `{decimal}`")
    level, titles, data = _level(confidence), _titles(columns), common.read_input(file, _MOST_BYTES)

    from relang.analysis.fit import fit_table
    from relang.analysis.fit_columns import Reading
    from relang.report.fit import fit_json, fit_text
    from relang.report.json_output import json_text

    reading = Reading(titles, unit, sheet, decimal)
    result = fit_table(data, str(file), reading, dist.value if dist else None, shape, level)
    if plot:
        from relang.report.fit_plot import fit_plot

        common.write_output(plot, fit_plot(result, file.name, form), keep=[file])
    name = name or file.stem
    common.show(json_text(fit_json(result, name)) if json else fit_text(result, name))


def _level(text: str) -> float:
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        number = 0.0
    level = number / 100 if "%" in text or number > 1 else number
    if not 0.5 <= level <= 0.999999:
        raise error(f"--confidence must be from 50% to 99.9999%, not `{text}`")
    return level


def _titles(options: list[str] | None) -> dict[str, str]:
    titles = {}
    for option in options or ():
        role, _, title = (part.strip() for part in option.partition("="))
        if not title or role in titles:
            raise error(f"--column takes ROLE=TITLE once for each role, not `{option}`")
        titles[role] = title
    return titles
