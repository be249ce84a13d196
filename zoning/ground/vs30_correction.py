"""Vs30 from slope, corrected to the Vs30 measured in boreholes."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.spatial.distance import cdist

from zoning.errors import InputError
from zoning.ground.terrain import TABLE_CELL_M
from zoning.messages import Message
from zoning.spatial import kriging
from zoning.spatial.planar import merge_coincident, require_points
from zoning.units import SHEAR_VELOCITY_MPS, FloatArray

_PAIRS_AT_ONCE = 4_000_000


def _similarity(places: FloatArray, points: FloatArray, range_m: float) -> FloatArray:
    """The exponential model to which `kriging` fits its range."""
    return np.asarray(np.exp(-3 * cdist(places, points) / range_m))


@dataclass(frozen=True, eq=False)
class Vs30Correction:
    """Statistics are of ln(measured / estimated): a negative bias means that slope is too fast."""

    count: int  # places with both a measurement and an estimate
    bias_ln: float
    scatter_ln: float  # the standard deviation; NaN for one place
    left_out_rms_ln: float  # the error at each place, corrected by the others; NaN for one
    range_m: float  # at this distance, 5% of a measurement's pull is left
    _points: FloatArray = field(repr=False)
    _pulls: FloatArray = field(repr=False)

    def apply(self, places: ArrayLike, estimated_mps: ArrayLike) -> FloatArray:
        """Correct the slope estimates at these rows of x, y. No estimate (NaN) stays none."""
        places = require_points(places)
        chunks = np.array_split(places, len(places) * self.count // _PAIRS_AT_ONCE + 1)
        local = [_similarity(chunk, self._points, self.range_m) @ self._pulls for chunk in chunks]
        factor = np.exp(self.bias_ln + np.concatenate(local))
        return np.asarray(SHEAR_VELOCITY_MPS.require(estimated_mps) * factor)


def fit_correction(
    points: ArrayLike, measured_mps: ArrayLike, estimated_mps: ArrayLike
) -> Vs30Correction | None:
    """Krige the ln ratios about their mean. None if no point has both values.

    The surface passes through the measurements, and far from them is the estimate less its bias.

    >>> correction = fit_correction([(0, 0)], [150], [200])
    >>> correction.apply([(0, 0), (9000, 0)], [200, 400]).round().tolist()
    [150.0, 300.0]
    """
    ratio = SHEAR_VELOCITY_MPS.require(measured_mps) / SHEAR_VELOCITY_MPS.require(estimated_mps)
    points = require_points(points)
    if ratio.shape != (len(points),):
        raise InputError(
            Message(
                "Give one measured and one estimated Vs30 for each point.",
                "请为每个点给出一个实测 Vs30 和一个估算 Vs30。",
            )
        )
    if not (has_both := ~np.isnan(ratio)).any():
        return None
    points, shares = merge_coincident(points[has_both])
    ln_ratio, count = shares @ np.log(ratio[has_both]), len(points)
    if count > kriging.MAX_POINTS:
        raise InputError(
            Message(
                "Vs30 can be corrected to at most {most} boreholes.",
                "校正 Vs30 最多可用 {most} 个钻孔。请减少钻孔数量。",
                most=kriging.MAX_POINTS,
            )
        )
    # A few points fix no range. Each then pulls about the one cell that it lies in.
    is_enough = count >= kriging.MIN_POINTS
    range_m = kriging.OrdinaryKriging(points, ln_ratio).range_m if is_enough else TABLE_CELL_M
    inverse = linalg.inv(_similarity(points, points, range_m))
    bias = float(ln_ratio.mean())
    pulls = inverse @ (ln_ratio - bias)
    scatter = left_out = np.nan
    if count > 1:
        # Leaving a point out also moves the bias, by this much.
        shift = (bias - ln_ratio) / (count - 1)
        errors = (pulls - shift * inverse.sum(axis=1)) / np.diag(inverse)
        scatter, left_out = float(ln_ratio.std(ddof=1)), float(np.sqrt((errors**2).mean()))
    return Vs30Correction(count, bias, scatter, left_out, range_m, points, pulls)
