"""Arrow's CSV parser, for the regular stretches of a large file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow
import pyarrow.csv

from relang.arrays import Array
from relang.data.grid import SPACES, TextGrid

_LONGEST_WORD = 64


def read_regular(
    grid: TextGrid, width: int, numeric: Mapping[int, bool], mark: str | None
) -> dict[int, Array] | None:
    """Columns as floats (NaN where empty) or as fixed-width bytes; None if anything is unusual."""
    data = grid.text[grid.start : grid.end].encode()
    spaced = grid.separator == SPACES
    if b"#" in data and (spaced or b"# " in data):
        return None
    if b"\0" in data or (spaced and b'"' in data):
        return None
    if spaced:
        data = data.replace(b"\t", b" ")
        while b"  " in data:
            data = data.replace(b"  ", b" ")
        data = data.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
    number = pyarrow.float64() if mark else pyarrow.int64()
    if mark is None and (b"0x" in data or b"0X" in data):
        return None
    types = {str(index): number if numeric[index] else pyarrow.binary() for index in numeric}
    first_row = data[: data.find(b"\n")]
    if first_row.count(grid.separator.encode()) == width and b'"' not in first_row:
        # Each row ends in a separator that the header lacks; Arrow checks that nothing follows it.
        types[str(width)] = pyarrow.null()
        width += 1
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=list(map(str, range(width))),
                use_threads=False,
                block_size=len(data) + 1,
            ),
            pyarrow.csv.ParseOptions(delimiter=grid.separator),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[""],
                decimal_point=mark or ".",
            ),
        )
    except pyarrow.ArrowException:
        return None
    if not len(table) or (b'"' in data and len(table) != data.rstrip().count(b"\n") + 1):
        return None
    columns, filled = {}, np.zeros(len(table), bool)
    for index in numeric:
        chunks = table[str(index)].chunks
        if len(chunks) > 1:
            return None
        cells = _numbers(chunks[0], mark) if numeric[index] else _words(chunks[0])
        if cells is None:
            return None
        columns[index] = cells
        filled |= ~np.isnan(cells) if numeric[index] else _starts_visibly(cells)
    # A row in which these columns are all empty is a blank row or a gap, as the others decide.
    return columns if filled.all() else None


def _numbers(cells: Any, mark: str | None) -> Array | None:
    """From the buffers, since `to_numpy` imports pandas where that is installed."""
    validity, content = cells.buffers()
    values = np.frombuffer(content, np.float64 if mark else np.int64, len(cells)).astype(float)
    if cells.null_count:
        present = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
        values[present[: len(cells)] == 0] = np.nan
    return values if np.isfinite(values).sum() == len(cells) - cells.null_count else None


def _words(cells: Any) -> Array | None:
    _, offsets, content = cells.buffers()
    edges = np.frombuffer(offsets, np.int32, len(cells) + 1)
    lengths = np.diff(edges)
    longest = int(lengths.max())
    if not 0 < longest <= _LONGEST_WORD:
        return None
    letters = np.zeros((len(cells), longest), np.uint8)
    used = np.frombuffer(content, np.uint8, int(edges[-1]))
    if lengths.min() == longest:
        letters.ravel()[:] = used
    else:
        letters[np.arange(longest) < lengths[:, None]] = used
    return letters.view(f"S{longest}").ravel()


def _starts_visibly(words: Array) -> Array:
    first = words.view(np.uint8)[:: words.itemsize]
    return np.asarray((first > ord(" ")) & (first < 128))
