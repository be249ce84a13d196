"""Vs30 from topographic slope (Wald and Allen 2007; Allen and Wald 2009)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError, choices_hint, shown
from zoning.standards._tables import load
from zoning.units import FloatArray, Range

__all__ = ["vs30"]

CITATIONS = {
    "active": "Allen and Wald 2009, active crust",
    "active-2007": "Wald and Allen 2007, active crust",
    "stable": "Wald and Allen 2007, stable continent",
}
LOWEST_VS30_MPS = 180.0
HIGHEST_VS30_MPS = 900.0
_SLOPE = Range("The slope", 0.0, np.inf, "m/m")


def citation(table: str) -> str:
    if table not in CITATIONS:
        raise InputError(f"{shown(table)} is not a slope table. {choices_hint(table, CITATIONS)}")
    return CITATIONS[table]


def vs30(slope: ArrayLike, table: str = "active") -> FloatArray:
    """Estimate Vs30 in m/s from the slope in m/m at 30 arc-seconds, as USGS does.

    ln Vs30 is linear in ln slope, the end segments are extended, and the result is held to
    180-900 m/s.

    >>> vs30([0.0, 0.018, 1.0]).round().tolist()
    [180.0, 360.0, 900.0]
    """
    citation(table)
    printed = load("slope_vs30")
    ln_slopes = np.log(printed.values[:, printed.columns.index(table)])
    ln_velocities = np.log(printed.row_axis)
    # The tables start at the floor, so only the last segment needs extending, to the ceiling.
    last_gradient = np.diff(ln_slopes)[-1] / np.diff(ln_velocities)[-1]
    ln_ceiling = np.log(HIGHEST_VS30_MPS)
    ln_slopes = np.append(
        ln_slopes, ln_slopes[-1] + last_gradient * (ln_ceiling - ln_velocities[-1])
    )
    with np.errstate(divide="ignore"):
        ln_slope = np.log(_SLOPE.require(slope))
    estimate = np.exp(np.interp(ln_slope, ln_slopes, np.append(ln_velocities, ln_ceiling)))
    return np.asarray(np.clip(estimate, LOWEST_VS30_MPS, HIGHEST_VS30_MPS))
