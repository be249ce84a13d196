"""Afshari and Stewart 2016, significant duration (Earthquake Spectra 32(4): 2057-2081)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.i18n import Text
from zoning.units import FloatArray, Range

__all__ = ["significant_duration_s"]

MAGNITUDE = Range(
    Text("The magnitude (Afshari and Stewart 2016)", "震级（Afshari 和 Stewart 2016）"), 3.0, 7.9
)
DISTANCE_KM = Range(
    Text("The distance (Afshari and Stewart 2016)", "距离（Afshari 和 Stewart 2016）"),
    0.0,
    200.0,
    "km",
)
_VS30_MPS = Range(
    Text("Vs30 (Afshari and Stewart 2016)", "Vs30（Afshari 和 Stewart 2016）"), 200.0, 1000.0, "m/s"
)
_CRUST_VS_KM_S = 3.2


def significant_duration_s(
    magnitude: ArrayLike, distance_km: ArrayLike, vs30_mps: ArrayLike
) -> FloatArray:
    """Return the median time from 5% to 95% of the Arias intensity.

    It takes moment magnitude and rupture distance, for an unknown mechanism and a basin of
    ordinary depth.

    >>> round(float(significant_duration_s(6, 30, 500)), 1)
    11.4
    """
    magnitude, distance_km = MAGNITUDE.require(magnitude), DISTANCE_KM.require(distance_km)
    stress_bar = np.exp(
        3.628 + 0.9443 * (np.minimum(magnitude, 7.4) - 6) - 3.911 * np.maximum(magnitude - 7.4, 0)
    )
    moment_dyne_cm = 10 ** (1.5 * magnitude + 16.05)
    corner_hz = 4.9e6 * _CRUST_VS_KM_S * np.cbrt(stress_bar / moment_dyne_cm)
    source_s = np.where(magnitude <= 5.2, 2.182, 1 / corner_hz)
    path_s = (
        0.3165 * np.minimum(distance_km, 10)
        + 0.2539 * np.clip(distance_km - 10, 0, 40)
        + 0.0932 * np.maximum(distance_km - 50, 0)
    )
    site = (np.minimum(_VS30_MPS.require(vs30_mps), 600) / 369.9) ** -0.3183
    return np.asarray((source_s + path_s) * site)
