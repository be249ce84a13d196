"""Pack repeated items and rasters small, for a page."""

import json
from collections.abc import Hashable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from zoning.io.coordinates.crs import is_lon_lat
from zoning.io.raster.mosaic import Grid
from zoning.rules.selection import PointSelection
from zoning.units import FloatArray

_MAX_RUNS = 1_000_000
_MESH_CELLS = 64


class ItemPool:
    """Stores each distinct item once, and gives its number."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self._numbers: dict[Hashable, int] = {}

    def add(self, item: Any) -> int:
        number = self._numbers.setdefault(json.dumps(item), len(self.items))
        if number == len(self.items):
            self.items.append(item)
        return number


def selection_table(selection: PointSelection) -> dict[str, Any]:
    margin_m = min(selection.margin_m, selection.reach_m)  # JSON has no infinity
    return {"limitsM": selection.limits_m, "marginM": margin_m, "codes": selection.codes}


def raster_table(grid: Grid, kinds: NDArray[np.uint8]) -> dict[str, Any] | None:
    """Return the cells as runs, and the way from a place to its cell; None if they are too many."""
    cells = kinds.ravel()
    starts = np.append(0, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
    if len(starts) > _MAX_RUNS:
        return None
    runs = zip(np.diff(starts, append=len(cells)).tolist(), cells[starts].tolist(), strict=True)
    raster = {
        "width": grid.width,
        "height": grid.height,
        "runs": "".join(f"{length}{chr(ord('a') + kind)}" for length, kind in runs),
    }
    if is_lon_lat(grid.crs):
        return {**raster, "affine": (~grid.transform)[:6]}

    # The page knows no projections. It interpolates in a mesh, whose worst error is measured here.
    outline = shapely.box(-1, -1, grid.width + 1, grid.height + 1).segmentize(16)
    bounds = shapely.transform(outline, grid.to_lon_lat, interleaved=False).bounds
    lon, lat = np.linspace(bounds[:2], bounds[2:], 2 * _MESH_CELLS + 1).T
    exact = np.array(grid.to_cells(*np.meshgrid(lon, lat)))
    mesh = exact[:, ::2, ::2]
    slack = 2 * np.abs(_halved(_halved(mesh, 1), 2) - exact).max()
    return {**raster, "bounds": bounds, "mesh": mesh.tolist(), "slack": float(slack)}


def _halved(mesh: FloatArray, axis: int) -> FloatArray:
    doubled = np.repeat(mesh, 2, axis=axis)
    return np.asarray(np.delete(doubled, 0, axis) + np.delete(doubled, -1, axis)) / 2
