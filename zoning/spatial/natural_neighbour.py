"""Sibson's natural-neighbour interpolation, extended beyond the points' hull.

A place takes the mean of its neighbours, each weighted by the area that the place would take from
that neighbour's Voronoi cell. So the surface passes through the points, never leaves their range,
and is a plane wherever they are. Four distant ghost points, whose weights are dropped, close the
outer cells: the same formula then serves outside the hull, and for one, two or collinear points.
SciPy has no such interpolator.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from zoning.units import BoolArray, FloatArray, IntArray

_GHOST_DISTANCE = 50  # in widths of the extent
_ON_A_POINT = 1e-9  # likewise
_PLACES_AT_ONCE = 100_000


def _cross(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def _circumcentre(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return the centre of the circle through the origin, `a` and `b`."""
    a2, b2 = (a**2).sum(-1), (b**2).sum(-1)
    centre = np.stack([b[:, 1] * a2 - a[:, 1] * b2, a[:, 0] * b2 - b[:, 0] * a2], axis=-1)
    return np.asarray(centre / (2 * _cross(a, b))[:, None])


def triangles_holding(mesh: Delaunay, places: FloatArray) -> IntArray:
    """At its default tolerance SciPy can find no triangle for a place that is on an edge."""
    triangle: IntArray = mesh.find_simplex(places).astype(np.intp)
    for tolerance in (1e-11, 1e-7):
        triangle[triangle < 0] = mesh.find_simplex(places[triangle < 0], tol=tolerance)
    if (triangle < 0).any():
        # english: a fault of the program, since callers pass only places inside
        raise ValueError("A place lies outside the triangulation.")
    return triangle


class NaturalNeighbours:
    """Distinct points in a plane. `bounds` must hold them and every place to be asked about."""

    def __init__(self, points: FloatArray, bounds: FloatArray) -> None:
        self._points = points
        self._centre, self._width = (bounds[:2] + bounds[2:]) / 2, (bounds[2:] - bounds[:2]).max()
        ghosts = _GHOST_DISTANCE * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        self._nodes = np.vstack([(points - self._centre) / self._width, ghosts])
        self._mesh = Delaunay(self._nodes)  # its triangles run anticlockwise
        first, second, third = self._nodes[self._mesh.simplices].swapaxes(0, 1)
        self._circle_centres = first + _circumcentre(second - first, third - first)

    def neighbours_of(self, point: int) -> IntArray:
        starts, linked = self._mesh.vertex_neighbor_vertices
        around = linked[starts[point] : starts[point + 1]]
        return np.asarray(around[around < len(self._points)], dtype=np.intp)

    def weights(self, places: FloatArray) -> sparse.csr_array:
        """Return a row for each place, of weights on the points that sum to 1."""
        chunks = np.array_split(places, len(places) // _PLACES_AT_ONCE + 1)
        return sparse.vstack([self._weights((c - self._centre) / self._width) for c in chunks])

    def _holds(self, triangle: IntArray, places: FloatArray) -> BoolArray:
        """Say whether each triangle's circle holds its place."""
        corner = self._nodes[self._mesh.simplices[triangle, 0]]
        # The difference of two squared radii, in a form that keeps its digits for a vast circle.
        power = ((places - corner) * (places + corner - 2 * self._circle_centres[triangle])).sum(-1)
        return np.asarray((triangle >= 0) & (power < 0))

    def _weights(self, places: FloatArray) -> sparse.csr_array:
        triangle = triangles_holding(self._mesh, places)
        corners = self._mesh.simplices[triangle]
        touched, corner = np.nonzero(
            np.linalg.norm(self._nodes[corners] - places[:, None], axis=-1) < _ON_A_POINT
        )
        entries = [(np.ones(len(touched)), touched, corners[touched, corner])]
        place = np.setdiff1d(np.arange(len(places)), touched)
        triangle, came_from = triangle[place], np.full(len(place), -2)
        # The triangles whose circles hold a place form a tree; walk out through it.
        while len(place):
            here, across = places[place], self._mesh.neighbors[triangle]
            is_inner = np.column_stack([self._holds(across[:, k], here) for k in range(3)])
            is_inner |= across == came_from[:, None]
            areas = self._stolen_areas(here, triangle, is_inner)
            entries.append((areas.ravel(), place.repeat(3), self._mesh.simplices[triangle].ravel()))
            row, side = np.nonzero(is_inner & (across != came_from[:, None]))
            place, came_from, triangle = place[row], triangle[row], across[row, side]
        area, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        stolen = sparse.csr_array((area, (rows, columns)), shape=(len(places), len(self._nodes)))
        stolen = stolen[:, : len(self._points)].maximum(0)
        return sparse.diags_array(1 / stolen.sum(axis=1)) @ stolen

    def _stolen_areas(
        self, here: FloatArray, triangle: IntArray, is_inner: BoolArray
    ) -> FloatArray:
        """Return each triangle's share of twice the area taken from each of its corners."""
        corners = self._nodes[self._mesh.simplices[triangle]] - here[:, None]
        centre = (self._circle_centres[triangle] - here)[:, None]
        start, end = np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1)
        # A point on each side's bisector: where the new cell ends or, inside it, any will do.
        on_bisector = (start + end) / 2
        outer = np.nonzero(~is_inner)
        on_bisector[outer] = _circumcentre(start[outer], end[outer])
        leaving, arriving = np.roll(on_bisector, -2, axis=1), np.roll(on_bisector, -1, axis=1)
        return _cross(leaving - arriving, centre - corners / 2)
