"""Slope of a DEM at the scale that the Vs30 tables hold for, a block at a time."""

from dataclasses import dataclass

import numpy as np

from zoning.i18n import Text
from zoning.spatial.averaging import Reader, average_block
from zoning.spatial.slope import CellShape, Floats, ToLonLat, cell_shapes, slope
from zoning.units import Range

TABLE_CELL_DEG = 30 / 3600
TABLE_CELL_M = 900.0
# Beyond these lie sea floor and untagged fill values such as -999 and -32768, never land.
LAND_ELEVATION_M = Range(Text("The elevation", "高程"), -500.0, 9000.0, "m")
_CLOSE_ENOUGH = 1.25
_ROWS_IN_CACHE = 32


def averaging_factor(cells_per_table_cell: float) -> float:
    """Return how many DEM cells to average along an axis: 1 if it is near 30″ already."""
    if cells_per_table_cell <= _CLOSE_ENOUGH:
        return 1.0
    whole = round(cells_per_table_cell)
    return float(whole) if abs(whole / cells_per_table_cell - 1) < 0.005 else cells_per_table_cell


def is_too_coarse(cells_per_table_cell: float) -> bool:
    return cells_per_table_cell < 1 / _CLOSE_ENOUGH


@dataclass(frozen=True)
class Terrain:
    """A DEM reader, and the output grid on which its slope is wanted."""

    read_elevation_m: Reader
    output_to_lon_lat: ToLonLat
    factors: tuple[float, float] = (1.0, 1.0)

    def _read_land(self, rows: slice, columns: slice) -> Floats:
        elevation_m = self.read_elevation_m(rows, columns)
        return np.where(LAND_ELEVATION_M.excludes(elevation_m), np.nan, elevation_m)

    def slope(self, rows: slice, columns: slice) -> Floats:
        """Return a block's slope. It reads one cell beyond the block, so blocks leave no seams."""
        padded = slice(rows.start - 1, rows.stop + 1), slice(columns.start - 1, columns.stop + 1)
        shapes = cell_shapes(self.output_to_lon_lat, rows, columns)
        if self.factors == (1.0, 1.0):
            land_m, found = self._read_land(*padded), []
            for top in range(0, rows.stop - rows.start, _ROWS_IN_CACHE):
                own = CellShape(*(m2[top : top + _ROWS_IN_CACHE] for m2 in vars(shapes).values()))
                found.append(slope(land_m[top : top + _ROWS_IN_CACHE + 2], own))
            return np.concatenate(found)
        elevation_m, centres = average_block(self._read_land, *padded, self.factors)
        return slope(elevation_m, shapes, centres)
