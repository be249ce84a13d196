"""Lists of points in a plane, as rows of x, y in metres."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from zoning.errors import InputError
from zoning.messages import Message
from zoning.spatial.geodesy import SAME_PLACE_M
from zoning.spatial.surfaces import group_coincident
from zoning.units import FloatArray


def require_points(points: ArrayLike) -> FloatArray:
    """Return a copy of the points, or refuse them."""
    array = np.array(points, dtype=np.float64)
    if array.size and (array.shape[1:] != (2,) or not np.isfinite(array).all()):
        raise InputError(
            Message(
                "Points must be rows of x, y in metres, with neither missing.",
                "每个点应为一行以米为单位的 x、y，且不得缺值。请检查坐标。",
            )
        )
    return array.reshape(-1, 2)


def merge_coincident(points: FloatArray) -> tuple[FloatArray, sparse.csr_array]:
    """Return the distinct places, and a row for each that averages the points there."""
    place = group_coincident(points, SAME_PLACE_M)
    shares = sparse.csr_array((1 / np.bincount(place)[place], (place, np.arange(len(points)))))
    return shares @ points, shares
