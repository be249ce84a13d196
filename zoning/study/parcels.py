"""Turn a parcel into the points that stand for every part of it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from zoning.errors import InputError
from zoning.io.rasters import Grid
from zoning.spatial import pieces
from zoning.spatial.geodesy import nearest_cells
from zoning.spatial.indexes import PolygonIndex
from zoning.study.index import StudyIndex
from zoning.study.rules import Rule
from zoning.units import FloatArray

_MOST_VS30_CELLS = 1_000_000
_TOWN_CELL_MARGIN_DEG = 2.0


class ParcelCutter:
    """Cuts a parcel along every line at which a rule's answer can change."""

    def __init__(self, index: StudyIndex, rule: Rule) -> None:
        self._index, self._rule = index, rule

    def points(self, parcel: shapely.Geometry, depth_m: float, reads_vs30: bool) -> FloatArray:
        """Return rows of lon, lat. The first is well inside the parcel."""
        borders = [line for layer in self._zone_layers for line in layer.borders_near(parcel)]
        if reads_vs30 and self._vs30_grid is not None:
            borders += _cell_lines(self._vs30_grid, parcel)
        closest = np.empty((0, 2))
        if self._rule.radii_m:
            places = self._index.control_points(depth_m).places
            near = places.near_shape(parcel, max(self._rule.radii_m))
            centres = np.column_stack([places.lon[near], places.lat[near]])
            # These make a radius exact where a circle barely reaches the parcel.
            closest = pieces.closest_points(parcel, *centres.T)
            borders += pieces.crossing_circles(parcel, centres, closest, self._rule.radii_m)
        inside = shapely.get_coordinates(shapely.point_on_surface(parcel))
        return np.vstack([inside, closest, pieces.one_point_a_piece(parcel, borders)])

    @cached_property
    def _zone_layers(self) -> list[PolygonIndex]:
        return list(self._find_zone_layers())

    def _find_zone_layers(self) -> Iterator[PolygonIndex]:
        for name in self._rule.layers:
            frame = self._index.contents.frame(name)
            if frame is None or name == "control_points":
                continue
            if (frame.geom_type == "Point").all():  # read as "the nearest one"
                extent = shapely.box(*frame.total_bounds).buffer(_TOWN_CELL_MARGIN_DEG).envelope
                lon, lat = shapely.get_coordinates(frame.geometry.array).T
                yield PolygonIndex(nearest_cells(lon, lat, extent))
            elif (polygons := self._index.polygons(name)) is not None:
                yield polygons

    @cached_property
    def _vs30_grid(self) -> Grid | None:
        raster = self._index.contents.raster("vs30")
        if raster is None:
            return None
        with raster.open() as mosaic:
            return mosaic.grid


def _cell_lines(grid: Grid, parcel: shapely.Geometry) -> list[shapely.Geometry]:
    outline = shapely.get_coordinates(parcel.envelope.segmentize(0.01))
    x, y = grid.to_cells(*outline.T)
    if not np.isfinite(x + y).all():
        return []
    columns = np.arange(max(np.floor(x.min()), 0), min(np.ceil(x.max()), grid.width) + 1)
    rows = np.arange(max(np.floor(y.min()), 0), min(np.ceil(y.max()), grid.height) + 1)
    if len(columns) * len(rows) > _MOST_VS30_CELLS:
        raise InputError(
            f"The parcel spans over {_MOST_VS30_CELLS:,} Vs30 cells. Split it, or give its class."
        )
    if len(columns) < 2 or len(rows) < 2:
        return []
    nodes = np.stack(grid.to_lon_lat(*np.meshgrid(columns, rows)), axis=-1)
    return [*shapely.linestrings(nodes), *shapely.linestrings(nodes.swapaxes(0, 1))]
