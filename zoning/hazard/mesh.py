"""A source's ground as triangles in longitude and latitude."""

import numpy as np
import shapely

from zoning.hazard.model import GridCells
from zoning.spatial.geodesy import metres_per_degree
from zoning.units import FloatArray

_HALVES_OF_A_SQUARE = np.array([[[-1, -1], [1, -1], [1, 1]], [[-1, -1], [1, 1], [-1, 1]]]) / 2


def triangles(ground: shapely.Geometry | GridCells) -> tuple[FloatArray, FloatArray]:
    """Return corners (triangle, 3, 2) in degrees, and each one's share of the source per km²."""
    if isinstance(ground, GridCells):
        centres = np.column_stack([ground.lon, ground.lat])[:, None, None, :]
        corners = (centres + ground.size_deg * _HALVES_OF_A_SQUARE).reshape(-1, 3, 2)
        cell_km2 = _areas_km2(corners).reshape(-1, 2).sum(axis=1)
        return corners, np.repeat(ground.share / cell_km2, 2)
    pieces = shapely.constrained_delaunay_triangles(ground)
    corners = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
    return corners, np.full(len(corners), 1 / _areas_km2(corners).sum())


def _areas_km2(corners: FloatArray) -> FloatArray:
    """Integrate the ellipsoid's area by the three-point rule."""
    one, other = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    square_degrees = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2
    lat = corners[..., 1]
    east_m, north_m = metres_per_degree((lat + lat.mean(axis=1, keepdims=True)) / 2)
    return np.asarray(square_degrees * (east_m * north_m).mean(axis=1) / 1e6)
