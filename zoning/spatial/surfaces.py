"""Surfaces through scattered values in a plane, by a choice of methods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from zoning.errors import InputError
from zoning.spatial import kriging
from zoning.spatial.natural_neighbour import NaturalNeighbours
from zoning.units import FloatArray, IntArray

Evaluate = Callable[[FloatArray], FloatArray]
_PAIRS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Surface:
    at: Evaluate
    # Each point's value as predicted from the other points.
    left_out: FloatArray
    standard_deviation_at: Evaluate | None = None
    range_m: float | None = None


def group_coincident(points: FloatArray, within_m: float) -> IntArray:
    """Number the points so that those at one place share a number."""
    pairs = KDTree(points).query_pairs(within_m, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points), len(points)))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)


def natural_neighbour(points: FloatArray, values: FloatArray, bounds: FloatArray) -> Surface:
    neighbours = NaturalNeighbours(points, bounds)
    return Surface(lambda places: neighbours.weights(places) @ values, neighbours.left_out(values))


def inverse_distance(points: FloatArray, values: FloatArray, bounds: FloatArray) -> Surface:
    """Weight every point by the inverse square of its distance."""

    def weighted(places: FloatArray, at_a_point: float) -> FloatArray:
        means = []
        for chunk in np.array_split(places, len(places) * len(points) // _PAIRS_AT_ONCE + 1):
            squared = cdist(chunk, points, "sqeuclidean")
            weights = 1 / np.where(squared == 0, at_a_point, squared)
            with np.errstate(invalid="ignore"):  # a lone point has no others
                means.append(weights @ values / weights.sum(axis=1))
        return np.concatenate(means)

    return Surface(lambda places: weighted(places, 1e-30), weighted(points, np.inf))


def ordinary_kriging(points: FloatArray, values: FloatArray, bounds: FloatArray) -> Surface:
    if not kriging.FEWEST_POINTS <= len(points) <= kriging.MOST_POINTS:
        raise InputError(
            f"Kriging takes {kriging.FEWEST_POINTS} to {kriging.MOST_POINTS} control points, and "
            f"there are {len(points)}. Use the default method."
        )
    model = kriging.OrdinaryKriging(points, values)
    return Surface(model.predict, model.left_out(), model.standard_deviation, model.range_m)


METHODS = {"natural": natural_neighbour, "idw": inverse_distance, "kriging": ordinary_kriging}
