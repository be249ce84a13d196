"""Yu, Li and Xiao 2013 (俞言祥等), the attenuation relations behind GB 18306-2015.

Magnitudes are Ms. A place is given by its epicentral distance in km along and across the strike.
The regions are `east`, `moderate`, `xinjiang` and `tibet`.
"""

import numpy as np
from numpy.typing import ArrayLike

from zoning.i18n import Text
from zoning.standards._categories import Categories
from zoning.standards._ellipse import Axis, through
from zoning.standards._tables import load
from zoning.units import FloatArray, Range

__all__ = ["acceleration_gal", "intensity", "velocity_cmps"]

REGIONS = Categories(
    Text("region of Yu 2013", "衰减关系分区（俞言祥等 2013）"),
    {
        "east": "eastern 东部 东部强震",
        "moderate": "中强 中强地震",
        "xinjiang": "新疆",
        "tibet": "青藏",
    },
    "东部强震区 中强地震区 新疆区 青藏区",
)
MAGNITUDE_SCALE = "Ms"
HINGE_MAGNITUDE = 6.5  # A1 and B1 hold below it, A2 and B2 from it
MAGNITUDE = Range(Text("The magnitude", "震级"), -3.0, 9.5)
COEFFICIENTS = ("A1", "B1", "A2", "B2", "C", "D", "E", "sigma_lg")


def _axes(table_name: str, relation: str) -> tuple[FloatArray, FloatArray]:
    table = load(table_name)
    major, minor = (table.rows.index(f"{relation} {axis}") for axis in ("major", "minor"))
    return table.values[major], table.values[minor]


def coefficients(quantity: str, region: str) -> tuple[FloatArray, FloatArray]:
    """Return the `COEFFICIENTS` of "aE" or "vE", for the major and the minor axis."""
    return _axes("yu2013_motion", f"{quantity} {REGIONS.name(region)}")


def median(
    major: FloatArray,
    minor: FloatArray,
    magnitude: ArrayLike,
    along_km: ArrayLike,
    across_km: ArrayLike,
) -> FloatArray:
    """Evaluate lg Y = A + B·M - C·lg(R + D·e^(E·M)), with `COEFFICIENTS` on the last axis."""
    ms = MAGNITUDE.require(magnitude)

    def axis(row: FloatArray) -> Axis:
        a1, b1, a2, b2, c, d, e, _ = np.moveaxis(row, -1, 0)
        return Axis(
            np.where(ms < HINGE_MAGNITUDE, a1 + b1 * ms, a2 + b2 * ms), c, d * np.exp(e * ms)
        )

    return np.asarray(10 ** through(axis(major), axis(minor), along_km, across_km))


def acceleration_gal(
    magnitude: ArrayLike, along_km: ArrayLike, across_km: ArrayLike, region: str
) -> FloatArray:
    """Return the median bedrock peak acceleration aE. Its standard deviation is 0.236 in lg.

    >>> acceleration_gal(7.0, [50, 0], [0, 50], "east").round().tolist()
    [126.0, 92.0]
    """
    return median(*coefficients("aE", region), magnitude, along_km, across_km)


def velocity_cmps(
    magnitude: ArrayLike, along_km: ArrayLike, across_km: ArrayLike, region: str
) -> FloatArray:
    """Return the median bedrock peak velocity vE. Its standard deviation is 0.271 in lg.

    >>> velocity_cmps(7.0, [50, 0], [0, 50], "east").round(1).tolist()
    [9.6, 6.9]
    """
    return median(*coefficients("vE", region), magnitude, along_km, across_km)


def intensity(
    magnitude: ArrayLike, along_km: ArrayLike, across_km: ArrayLike, region: str
) -> FloatArray:
    """Return the mean intensity (烈度), I = A + B·M - C·lg(R + R0), neither rounded nor bounded.

    >>> intensity(7.0, [50, 0], [0, 50], "east").round(1).tolist()
    [7.2, 6.8]
    """
    ms = MAGNITUDE.require(magnitude)
    major, minor = (
        Axis(a + b * ms, c, r0) for a, b, c, r0 in _axes("yu2013_intensity", REGIONS.name(region))
    )
    return through(major, minor, along_km, across_km)
