"""Where control points cover the ground as Tianjin 7.2.2d asks, and where they do not."""

from dataclasses import dataclass

import numpy as np
import shapely

from zoning.analysis.zonation.area import MapArea, discs
from zoning.spatial.natural_neighbour import NaturalNeighbours
from zoning.spatial.surfaces import enclosing_bounds, group_coincident
from zoning.standards import tianjin
from zoning.study.layers.zones import SAME_PLACE_M
from zoning.units import FloatArray


@dataclass(frozen=True)
class Coverage:
    """Projected ground that has one point within 200 m, two within 700 m, and one within 700 m."""

    near: shapely.Geometry
    doubled: shapely.Geometry
    reached: shapely.Geometry

    @classmethod
    def of(cls, area: MapArea, lon: FloatArray, lat: FloatArray) -> "Coverage":
        near, far = (area.project(discs(lon, lat, r)) for r in (tianjin.NEAR_M, tianjin.FAR_M))
        points = np.column_stack(area.to_xy(lon, lat))
        _, distinct, copies = np.unique(
            group_coincident(points, SAME_PLACE_M), return_index=True, return_counts=True
        )
        # A place's second-nearest point is always a Voronoi neighbour of its nearest.
        mesh = NaturalNeighbours(points[distinct], enclosing_bounds(points, area.shape.bounds))
        pairs = [(i, j) for i in range(len(distinct)) for j in mesh.neighbours_of(i) if i < j]
        first, second = distinct[np.array(pairs, dtype=np.intp).reshape(-1, 2).T]
        lenses = shapely.intersection(far[first], far[second])
        doubled = [*lenses[shapely.area(lenses) > 0], *far[distinct[copies > 1]]]
        return cls(*(shapely.union_all([shapely.Polygon(), *s]) for s in (near, doubled, far)))

    @property
    def covered(self) -> shapely.Geometry:
        return shapely.union(self.near, self.doubled)
