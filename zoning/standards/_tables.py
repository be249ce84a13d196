"""Read the CSV tables beside this module, and interpolate in them."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from zoning.units import FloatArray, IntArray


@dataclass(frozen=True)
class PrintedTable:
    """A grid of numbers with a label on each row and column."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    values: FloatArray

    @property
    def row_axis(self) -> FloatArray:
        return np.array(self.rows, dtype=np.float64)

    @property
    def column_axis(self) -> FloatArray:
        return np.array(self.columns, dtype=np.float64)

    def interpolate(self, row_value: FloatArray, column: IntArray) -> FloatArray:
        """Read down a column: linear between rows, constant beyond the ends."""
        row, share = bracket(self.row_axis, row_value)
        lower, upper = self.values[row, column], self.values[row + 1, column]
        return np.asarray(lower + share * (upper - lower))


def bracket(axis: FloatArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
    """Return the interval of a rising axis that holds each value, and how far along it lies."""
    held = np.clip(values, axis[0], axis[-1])
    index = np.clip(np.searchsorted(axis, held, side="right") - 1, 0, len(axis) - 2)
    return index, (held - axis[index]) / (axis[index + 1] - axis[index])


@cache
def load(name: str) -> PrintedTable:
    text = (resources.files(__package__) / "tables" / f"{name}.csv").read_text(encoding="utf-8")
    header, *body = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    values = np.array([row[1:] for row in body], dtype=np.float64)
    values.flags.writeable = False
    return PrintedTable(tuple(row[0] for row in body), tuple(header[1:]), values)
