"""Turn a parcel into the points that stand for every part of it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from zoning.rules.base import Rule
from zoning.spatial import overlay
from zoning.spatial.geodesy import circles, nearest_cells
from zoning.spatial.indexes import PointIndex, PolygonIndex, grow_to_tolerance
from zoning.standards import guangdong
from zoning.standards._categories import TG_ZONES
from zoning.study import borehole_clues
from zoning.study.index import TOWN_LIMITS_M, StudyIndex
from zoning.units import FloatArray

_TOWN_CELL_MARGIN_DEG = 2.0
_CELL_MARGIN_DEG = 1e-4
_CELL_STEP_M = 50.0  # keeps a border within 0.1 mm of its true course
# The kinds of terrain. After these comes one for each pair of a site class and a Tg zone.
OFF_THE_RASTER, AT_TOWN, SEA = range(3)


def cell_kinds(index: StudyIndex, vs30_mps: FloatArray, *, with_tg_zone: bool) -> FloatArray:
    """Reduce the Vs30 raster's cells to what a rule can tell apart."""
    tg_zone = guangdong.tg_zone("II", vs30_mps) if with_tg_zone else 1
    kinds = SEA + index.vs30_classes(vs30_mps) * len(TG_ZONES.names) + tg_zone
    return np.nan_to_num(kinds, nan=SEA)


class ParcelCutter:
    """Cuts a parcel along every line at which a rule's answer can change."""

    def __init__(self, index: StudyIndex, rule: Rule) -> None:
        self._index, self._rule = index, rule

    @property
    def wants_velocity(self) -> bool:
        """The Guangdong rule takes a Tg zone, not only a class, from the Vs30 raster."""
        return "tg_zones" in self._rule.layers

    def cell_kinds(self, vs30_mps: FloatArray) -> FloatArray:
        return cell_kinds(self._index, vs30_mps, with_tg_zone=self.wants_velocity)

    def zone_borders(self, shape: shapely.Geometry) -> list[shapely.Geometry]:
        return [line for layer in self._zone_layers for line in layer.borders_near(shape)]

    def borders(self, shape: shapely.Geometry, has_class: bool) -> list[shapely.Geometry]:
        """Return the borders of zones, boreholes' cells and Vs30 patches that may cross a shape."""
        borders = self.zone_borders(shape) + self._borehole_cells(shape)
        if self._reads_terrain(shape, has_class):
            # With no towns, Guangdong's Figure 5 takes each cell's own velocity.
            is_exact = self.wants_velocity and "towns" not in self._index.data.layers
            classify = np.nan_to_num if is_exact else self.cell_kinds
            borders += list(shapely.boundary(self._index.vs30_patches(shape, classify)[0]))
        return borders

    def rings(
        self, shape: shapely.Geometry, depth_m: float, has_class: bool
    ) -> Iterator[tuple[PointIndex, Sequence[float]]]:
        """Yield the points round which an answer changes, and at which distances."""
        index, selection = self._index, self._rule.selection
        if selection and len(places := index.control_points(depth_m).places):
            yield places, selection.limits_m
        if index.boreholes.ids:
            is_near_enough = has_class and not any(index.clues.has_failed)
            yield index.boreholes.places, borehole_clues.LIMITS_M[: 1 if is_near_enough else None]
        if (towns := index.points("towns")) and self._reads_terrain(shape, has_class):
            yield towns, TOWN_LIMITS_M

    def _reads_terrain(self, shape: shapely.Geometry, has_class: bool) -> bool:
        is_zoned = self._site_zones is not None and self._site_zones.covers(shape)
        return self.wants_velocity or not (has_class or is_zoned)

    @cached_property
    def _site_zones(self) -> shapely.Geometry | None:
        frame = self._index.data.frame("site_zones")
        if frame is None or self._index.are_town_cells("site_zones"):
            return None
        whole = shapely.union_all(grow_to_tolerance(frame.geometry.to_numpy()))
        shapely.prepare(whole)
        return whole

    def points(self, parcel: shapely.Geometry, depth_m: float, has_class: bool) -> FloatArray:
        """Return rows of lon, lat. The first is well inside the parcel."""
        borders = self.borders(parcel, has_class)
        places = [shapely.get_coordinates(shapely.point_on_surface(parcel))]
        for points, limits_m in self.rings(parcel, depth_m, has_class):
            rings, closest = self.circles(parcel, points, limits_m)
            borders += rings
            places.append(closest)
        if cells := self.control_point_cells(parcel, depth_m):
            borders += cells
            places.append(shapely.get_coordinates(parcel))  # a corner may barely enter a cell
        return np.vstack([*places, overlay.point_in_each_part(parcel, borders)])

    def control_point_cells(
        self, shape: shapely.Geometry, depth_m: float
    ) -> list[shapely.Geometry]:
        """Return the lines across which another control point becomes the nearest, if that matters.

        It may matter to any rule from another package. Each level has its own set of points.
        """
        rule, selection = self._rule, self._rule.selection
        may_use_nearest = not rule.is_built_in or (selection and selection.pick == "nearest")
        if "control_points" not in rule.layers or not may_use_nearest:
            return []
        points = self._index.control_points(depth_m)
        places, near = points.places, np.arange(len(points.ids))
        if selection and points.ids:
            near = places.near_shape(shape, selection.reach_m)
        by_level = [near[~np.isnan(values[near])] for values in points.pga_g.values()]
        extent = shape.envelope.buffer(_CELL_MARGIN_DEG).envelope
        lines = []
        for rows in dict.fromkeys(map(tuple, [near, *by_level])):
            lon, lat = np.unique([places.lon[[*rows]], places.lat[[*rows]]], axis=1)
            if len(lon) > 1:
                cells = nearest_cells(lon, lat, extent, step_m=_CELL_STEP_M)
                lines += list(shapely.boundary(cells[~shapely.is_empty(cells)]))
        return lines

    def circles(
        self, parcel: shapely.Geometry, points: PointIndex, radii_m: Sequence[float]
    ) -> tuple[list[shapely.Geometry], FloatArray]:
        """Return the circles round these points that cross a parcel, and its places nearest them.

        Those places make a radius exact where a circle barely reaches the parcel.
        """
        near = points.near_shape(parcel, max(radii_m))
        centres = np.column_stack([points.lon[near], points.lat[near]])
        closest = overlay.closest_points(parcel, *centres.T)
        return overlay.crossing_circles(parcel, centres, closest, radii_m), closest

    def _borehole_cells(self, shape: shapely.Geometry) -> list[shapely.Geometry]:
        """Return the lines across which another borehole becomes the nearest within 200 m."""
        holes, reach_m = self._index.boreholes, borehole_clues.NEAR_M
        near = holes.places.near_shape(shape, reach_m).tolist() if holes.ids else []
        classed = [hole for hole in near if self._index.clues.of_hole(hole).classes]
        lon, lat = np.unique([holes.places.lon[classed], holes.places.lat[classed]], axis=1)
        if len(lon) < 2:
            return []
        extent = shapely.multipoints(np.column_stack([lon, lat])).envelope.buffer(0.01).envelope
        reach = circles(lon, lat, reach_m + 1, tolerance_m=0.5)
        return list(shapely.intersection(shapely.boundary(nearest_cells(lon, lat, extent)), reach))

    @cached_property
    def _zone_layers(self) -> list[PolygonIndex]:
        return list(self._find_zone_layers())

    def _find_zone_layers(self) -> Iterator[PolygonIndex]:
        for name in self._rule.layers:
            frame = self._index.data.frame(name)
            if frame is None or name == "control_points":
                continue
            if (frame.geom_type == "Point").all():  # read as "the nearest one"
                extent = shapely.box(*frame.total_bounds).buffer(_TOWN_CELL_MARGIN_DEG).envelope
                lon, lat = shapely.get_coordinates(frame.geometry.array).T
                yield PolygonIndex(nearest_cells(lon, lat, extent))
            elif (polygons := self._index.polygons(name)) is not None:
                yield polygons
