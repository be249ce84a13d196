"""Elliptical attenuation (椭圆衰减): the value of the contour that passes through a place."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zoning.units import FloatArray

_ON_AXIS_KM = 1e-7  # keeps 0/0 out of an ellipse that has shrunk to a line
_TOLERANCE = 1e-6  # of the last step; the error left is about its square
_MAX_STEPS = 100


class Axis(NamedTuple):
    """Along one axis the value is `intercept - decay * lg(R + saturation_km)`."""

    intercept: FloatArray
    decay: FloatArray
    saturation_km: FloatArray

    def value(self, distance_km: FloatArray) -> FloatArray:
        return self.intercept - self.decay * np.log10(distance_km + self.saturation_km)


def through(major: Axis, minor: Axis, along_km: ArrayLike, across_km: ArrayLike) -> FloatArray:
    """Return the value whose ellipse passes through a place this far along and across the strike.

    It is never above the lower of the two axes' values at the epicentre.
    """
    along, across = (np.maximum(np.abs(km), _ON_AXIS_KM) for km in (along_km, across_km))
    # No ellipse through the place is shorter than `along` or narrower than `across`. From that
    # bound Newton's method falls straight to the root, since ln(x²/a² + y²/b²) is convex in it.
    value = np.minimum(major.value(along), minor.value(across))
    for _ in range(_MAX_STEPS):
        along_term, along_slope = _term(major, along, value)
        across_term, across_slope = _term(minor, across, value)
        total = along_term + across_term
        step = np.log(total) * total / (along_slope + across_slope)
        value = value - step
        if not (step > _TOLERANCE).any():
            return np.asarray(value)
    # english: a fault of the program, which no input causes
    raise ArithmeticError("The attenuation ellipse did not converge.")


def _term(axis: Axis, offset_km: FloatArray, value: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return (offset / semi-axis)² for the ellipse of this value, and its derivative."""
    growth = np.log(10) / axis.decay
    saturated_km = np.exp(growth * (axis.intercept - value))
    radius_km = np.maximum(saturated_km - axis.saturation_km, offset_km)
    term = (offset_km / radius_km) ** 2
    return term, 2 * growth * term * saturated_km / radius_km
