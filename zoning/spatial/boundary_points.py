"""Helper points that fence in scattered data, for natural-neighbour interpolation.

Without them, ground just beyond an outer point has points kilometres along the edge for its natural
neighbours, and takes their values instead of that point's.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from zoning.units import FloatArray, IntArray

_AVERAGED, _FITTED = 4, 8  # nearest points
_SPACINGS_AWAY = 1.6
_MAX_LATTICE_STEPS = 60
_FLATTEST_SPREAD = 0.2  # across a narrower string of points, a slope is only noise


def boundary_of(points: FloatArray, bounds: FloatArray) -> FloatArray:
    """Return places a little over one spacing from the points, and a lattice over what is left."""
    if len(points) <= _AVERAGED:
        return np.empty((0, 2))
    apart_m = KDTree(points).query(points, k=_AVERAGED + 1)[0]
    spacing_m = np.median(apart_m[:, -1])
    reach_m = _SPACINGS_AWAY * np.clip(apart_m[:, -2], spacing_m, 3 * spacing_m)
    ground = shapely.union_all(shapely.buffer(shapely.points(points), reach_m))
    posts = [
        shapely.line_interpolate_point(ring, np.arange(0, ring.length - spacing_m / 2, spacing_m))
        for ring in shapely.get_rings(shapely.get_parts(ground))
    ]
    step_m = max(spacing_m, (bounds[2:] - bounds[:2]).max() / _MAX_LATTICE_STEPS)
    x, y = np.meshgrid(*map(np.arange, bounds[:2] - step_m, bounds[2:] + 2 * step_m, (step_m,) * 2))
    beyond = ~shapely.intersects_xy(ground.buffer(spacing_m / 2), x, y)
    lattice = np.column_stack([x[beyond], y[beyond]])
    return np.vstack([shapely.get_coordinates(np.concatenate(posts)), lattice])


class BoundaryValues:
    """The nearest points' mean, continued along their slope only as far as they lie on a plane."""

    def __init__(self, points: FloatArray, values: FloatArray, boundary: FloatArray) -> None:
        self._points, self._values, self._boundary = points, values, boundary
        self._nearest = KDTree(points).query(
            boundary, k=[*range(1, min(_FITTED + 1, len(points)) + 1)]
        )[1]

    def at(self, posts: IntArray, without: int | None = None) -> FloatArray:
        if len(posts) == 0:
            return np.empty(0)
        nearest = self._nearest[posts]
        order = np.argsort(nearest == without, axis=1, kind="stable")
        count = min(_FITTED, len(self._points) - (without is not None))
        nearest = np.take_along_axis(nearest, order, axis=1)[:, :count]
        offsets, values = self._points[nearest] - self._boundary[posts, None], self._values[nearest]

        spread = offsets - offsets.mean(axis=1, keepdims=True)
        change = (values - values.mean(axis=1, keepdims=True))[..., None]
        slope = np.linalg.pinv(spread, rcond=_FLATTEST_SPREAD) @ change
        unexplained = ((change - spread @ slope) ** 2).sum(axis=(1, 2)) / (count - 3)
        variance = np.maximum((change**2).sum(axis=(1, 2)) / (count - 1), 1e-300)
        # The adjusted R², raised so that 0.99 keeps most of the slope and 0.7 almost none,
        # and less still the further the slope would be carried.
        stretch = np.hypot(*offsets[:, 0].T) / np.sqrt((spread**2).sum(axis=2).mean(axis=1))
        trust = np.clip(1 - unexplained / variance, 0, 1) ** (8 * np.maximum(stretch, 1))

        carried = values - trust[:, None] * (offsets @ slope)[..., 0]
        weights = 1 / (offsets[:, :_AVERAGED] ** 2).sum(axis=2)
        return np.asarray(np.average(carried[:, :_AVERAGED], axis=1, weights=weights))
