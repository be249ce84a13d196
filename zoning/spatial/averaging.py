"""Average a fine grid into larger cells, whose size need not be a whole multiple."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoning.units import FloatArray, IntArray

Reader = Callable[[slice, slice], NDArray[Any]]
_MAX_FINE_CELLS_AT_ONCE = 4_000_000
# Less than this share of a cell says little about its mean height; a quarter keeps corners.
_MIN_COVER = 0.25


def coarse_count(fine_count: int, factor: float) -> int:
    return int((fine_count - 0.5) // factor) + 1


def _fine_edges(span: slice, factor: float) -> IntArray:
    """A fine cell belongs to the coarse cell that holds its centre."""
    return np.ceil(np.arange(span.start, span.stop + 1) * factor - 0.5).astype(np.intp)


def average_block(
    read: Reader, rows: slice, columns: slice, factors: tuple[float, float]
) -> tuple[FloatArray, tuple[FloatArray, FloatArray]]:
    """Return coarse cells' means, and the coarse column and row at the centre of their data.

    At a coast or an edge the data fill only part of a cell, and its mean holds at their centre.
    `factors` are fine cells per coarse cell, down and across.
    """
    row_edges, column_edges = _fine_edges(rows, factors[0]), _fine_edges(columns, factors[1])
    fine_columns = slice(column_edges[0], column_edges[-1])
    column_starts = column_edges[:-1] - column_edges[0]
    x = (np.arange(fine_columns.start, fine_columns.stop) + 0.5) / factors[1]
    strip_rows = max(_MAX_FINE_CELLS_AT_ONCE // len(x), 1)

    sums = np.zeros((4, len(row_edges) - 1, len(column_starts)))
    for top in range(row_edges[0], row_edges[-1], strip_rows):
        fine_rows = np.arange(top, min(top + strip_rows, row_edges[-1]))
        cells = read(slice(top, fine_rows[-1] + 1), fine_columns)
        valid = ~np.isnan(cells)
        count, total, total_x = (
            np.add.reduceat(values, column_starts, axis=1, dtype=np.float64)
            for values in (valid, np.where(valid, cells, 0), valid * x)
        )
        total_y = count * ((fine_rows + 0.5) / factors[0])[:, None]
        coarse_row = np.searchsorted(row_edges, fine_rows, side="right") - 1
        for target, values in zip(sums, (count, total, total_x, total_y), strict=True):
            np.add.at(target, coarse_row, values)

    enough = sums[0] >= _MIN_COVER * np.outer(np.diff(row_edges), np.diff(column_edges))
    mean, mean_x, mean_y = sums[1:] / np.where(enough, sums[0], np.nan)
    return mean, (mean_x, mean_y)
