"""Units, array types and the ranges in which a quantity is plausible."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoning.errors import InputError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
TextArray = NDArray[np.str_]
ObjectArray = NDArray[np.object_]

GAL_PER_G = 980.665


@dataclass(frozen=True)
class Range:
    """The closed range of a quantity. NaN means "no value" and is never outside it."""

    name: str
    low: float
    high: float
    unit: str = ""

    def excludes(self, values: FloatArray) -> BoolArray:
        return (values < self.low) | (values > self.high)

    def complaint(self, value: float) -> str:
        span = f"{self.low:g} to {self.high:g} {self.unit}".rstrip()
        return f"{self.name} is {value:g}, outside {span}. Check the value and its unit."

    def require(self, values: ArrayLike) -> FloatArray:
        """Return the values as an array, or refuse the first that is out of range."""
        try:
            array = np.asarray(values, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.name} must be a number: {error}.") from None
        outside = self.excludes(array)
        if outside.any():
            raise InputError(self.complaint(float(array[outside].flat[0])))
        return array


PGA_G = Range("PGA", 0.0, 3.0, "g")
PERIOD_S = Range("The period", 0.0, 100.0, "s")
TG_S = Range("Tg", 0.1, 3.0, "s")
SHEAR_VELOCITY_MPS = Range("The shear-wave velocity", 10.0, 5000.0, "m/s")
DEPTH_M = Range("The depth", 0.0, 5000.0, "m")


def denoise(values: ArrayLike) -> FloatArray:
    """Drop binary noise from arithmetic on tabulated decimals, so that ties and thresholds hold.

    >>> float(denoise(0.55 + 0.05))
    0.6
    """
    exact = np.asarray(values, dtype=np.float64)
    decimal = np.round(exact, 9)
    return np.where(np.abs(exact - decimal) < 1e-14, decimal, exact)
