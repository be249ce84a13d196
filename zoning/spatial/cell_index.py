"""Sort many places by the patch of ground that they lie in, with no test against any polygon."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from zoning.units import FloatArray, IntArray

NEAR_A_BORDER = 0
_MIN_CELLS, _MAX_CELLS = 64, 2048  # along a side
_MARGIN_DEG = 1e-6  # 10 cm: more than any border's own tolerance


def regions_of(
    borders: Sequence[shapely.Geometry], bounds: FloatArray, lon: FloatArray, lat: FloatArray
) -> IntArray:
    """Number the places, so that no border parts two with one number, except `NEAR_A_BORDER`.

    A grid's cells that a border may touch are set aside; the rest join into patches. Places beyond
    `bounds` are set aside too.
    """
    low = np.maximum(bounds[:2], (lon.min(), lat.min())) - _MARGIN_DEG
    high = np.minimum(bounds[2:], (lon.max(), lat.max())) + _MARGIN_DEG
    if (low >= high).any():
        return np.full(len(lon), NEAR_A_BORDER)
    count = int(np.clip(1.6 * np.sqrt(len(lon)), _MIN_CELLS, _MAX_CELLS))
    side = max(float((high - low).max()) / count, 8 * _MARGIN_DEG)
    size = np.ceil((high - low) / side).astype(np.intp) + 2  # with a margin, for what lies beyond

    def cells(degrees: FloatArray, axis: int) -> NDArray[np.int32]:
        steps = degrees - (low[axis] - side)
        steps /= side
        return np.asarray(steps.clip(0, size[axis] - 1, out=steps).astype(np.int32))

    is_clear = np.zeros(size[::-1], dtype=bool)
    is_clear[1:-1, 1:-1] = True
    near = shapely.clip_by_rect(
        np.array(borders, dtype=object), *(low - 2 * side), *(high + 2 * side)
    )
    # An edge under a cell long lies within the cells of its box's four corners.
    lines = shapely.get_parts(shapely.segmentize(near, 0.7 * side))
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    ends = np.stack([vertices[:-1], vertices[1:]])[:, line[:-1] == line[1:]]
    corners = ends.min(axis=0) - _MARGIN_DEG, ends.max(axis=0) + _MARGIN_DEG
    for column in (cells(corner[:, 0], 0) for corner in corners):
        for row in (cells(corner[:, 1], 1) for corner in corners):
            is_clear[row, column] = False
    patch = ndimage.label(is_clear)[0]
    return np.asarray(patch.ravel().take(cells(lat, 1) * int(size[0]) + cells(lon, 0)))
