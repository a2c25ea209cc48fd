"""Finding a table's header among titles and metadata, by the names of the columns wanted."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from relang.data.faults import TableError, quoted
from relang.data.grid import SPACES, Grid
from relang.data.headings import LONGEST_TITLE, folded, split_title
from relang.data.numbers import is_number
from relang.diagnostics import nearest

MOST_ROWS_ABOVE_HEADER = 1000
_MOST_TITLES_LISTED = 20

Names = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Header:
    grid: Grid
    line: int
    titles: list[str]
    matches: dict[str, list[int]]
    """For each key that was found, the columns that fit it equally well."""


def best_header(grids: Sequence[Grid], required: Names, optional: Names) -> Header | None:
    """The row that names the most required columns, then the most optional ones."""
    names = {key: [folded(n) for n in group] for key, group in {**required, **optional}.items()}
    stems = {name for group in names.values() for name in group}
    best, best_score = None, (0, 0, False, False, False)
    for grid in grids:
        # A quotation mark can look unclosed under a separator that is not the file's.
        with suppress(TableError):
            for line, cells in islice(grid.rows(), MOST_ROWS_ABOVE_HEADER + 1):
                row = folded("".join(cells))
                if not any(stem in row for stem in stems):
                    continue
                titles = _titles(cells, grid)
                matches = _matches(titles, names)
                count = sum(key in matches for key in required)
                # Metadata such as `Altitude,450` can name a column too.
                only_words = not any(map(is_number, titles))
                score = (count, len(matches), grid.separator != SPACES, len(titles) > 1, only_words)
                if matches and score > best_score:
                    best, best_score = Header(grid, line, titles, matches), score
    return best


def missing_column(
    grids: Sequence[Grid], header: Header | None, names: Sequence[str]
) -> TableError:
    header = header or _wordiest_row(grids)
    message = f"there is no column {quoted(names[0])}"
    if len(names) > 1:
        message += f" (nor {', '.join(map(quoted, names[1:6]))})"
    if header is None:
        return TableError(grids[0].name, message, "the table needs a row that names its columns")
    titles = [title for title in header.titles if title]
    if close := nearest(names[0], [title[:LONGEST_TITLE] for title in titles], 1):
        hint = f"did you mean {quoted(close[0])}?"
    else:
        hint = "the columns are " + ", ".join(map(quoted, titles[:_MOST_TITLES_LISTED]))
        hint += ", ..." if len(titles) > _MOST_TITLES_LISTED else ""
    return TableError(header.grid.place(header.line, 0), message, hint)


def _titles(cells: Sequence[str], grid: Grid) -> list[str]:
    titles = [" ".join(cell.split()) for cell in cells]
    if grid.separator == SPACES:
        titles = _with_their_units(titles)
    # NumPy, gnuplot and MATLAB write the header as a comment.
    if grid.separator == SPACES and titles[0] in ("#", "%"):
        return titles[1:]
    return [titles[0].lstrip("#% ") or titles[0], *titles[1:]]


def _with_their_units(words: Sequence[str]) -> list[str]:
    """`Time [s]` is one title, although spaces separate the columns."""
    titles = [words[0]]
    for word in words[1:]:
        if word.startswith(("[", "(")):
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return titles


def _matches(titles: Sequence[str], names: Names) -> dict[str, list[int]]:
    whole: dict[str, list[int]] = {}
    unlabelled: dict[str, list[int]] = {}
    for index, title in enumerate(titles):
        whole.setdefault(folded(title), []).append(index)
        unlabelled.setdefault(folded(split_title(title)[0]), []).append(index)
    matches = {}
    for key, group in names.items():
        fits = (whole.get(name) or unlabelled.get(name) for name in group if name)
        if found := next(filter(None, fits), None):
            matches[key] = found
    return matches


def _wordiest_row(grids: Sequence[Grid]) -> Header | None:
    best, most = None, 0
    for grid in grids:
        with suppress(TableError):
            for line, cells in islice(grid.rows(), 50 * (grid.separator != SPACES)):
                words = sum(cell.strip()[:1].isalpha() for cell in cells)
                if words > most:
                    best, most = Header(grid, line, _titles(cells, grid), {}), words
    return best
