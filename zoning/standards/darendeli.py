"""Darendeli 2001, modulus reduction and damping of soils (dissertation, University of Texas).

The curves are for ten cycles at 1 Hz, as the author recommends for earthquakes. Strain and damping
are decimals; the stress is the mean effective stress.
"""

import numpy as np
from numpy.typing import ArrayLike

from zoning.i18n import Text
from zoning.units import FloatArray, Range

__all__ = ["damping_ratio", "modulus_ratio"]

PLASTICITY_INDEX = Range(Text("The plasticity index", "塑性指数"), 0.0, 100.0)
_STRAIN = Range(Text("The shear strain", "剪应变"), 1e-8, 0.1)
_STRESS_KPA = Range(Text("The mean effective stress", "平均有效应力"), 0.01, 50_000.0, "kPa")
_OCR = Range(Text("The overconsolidation ratio", "超固结比"), 1.0, 20.0)
_ATMOSPHERE_KPA = 101.325
_CURVATURE = 0.919
_CYCLES = 10
# From the Masing damping of a plain hyperbola to that of this curvature: c1, c2 and c3.
_MASING_TERMS = [
    np.polyval(in_curvature, _CURVATURE)
    for in_curvature in (
        [-1.1143, 1.8618, 0.2523],
        [0.0805, -0.0710, -0.0095],
        [-0.0005, 0.0002, 0.0003],
    )
]


def _relative_strain(
    strain: ArrayLike, stress_kpa: ArrayLike, plasticity_index: ArrayLike, ocr: ArrayLike
) -> FloatArray:
    plasticity = PLASTICITY_INDEX.require(plasticity_index) * _OCR.require(ocr) ** 0.3246
    stress_atm = _STRESS_KPA.require(stress_kpa) / _ATMOSPHERE_KPA
    reference_pct = (0.0352 + 0.0010 * plasticity) * stress_atm**0.3483
    return np.asarray(100 * _STRAIN.require(strain) / reference_pct)


def modulus_ratio(
    strain: ArrayLike, *, stress_kpa: ArrayLike, plasticity_index: ArrayLike, ocr: ArrayLike = 1.0
) -> FloatArray:
    """Return G/Gmax (动剪切模量比).

    >>> round(float(modulus_ratio(0.000352, stress_kpa=101.325, plasticity_index=0)), 6)
    0.5
    """
    relative = _relative_strain(strain, stress_kpa, plasticity_index, ocr)
    return np.asarray(1 / (1 + relative**_CURVATURE))


def damping_ratio(
    strain: ArrayLike, *, stress_kpa: ArrayLike, plasticity_index: ArrayLike, ocr: ArrayLike = 1.0
) -> FloatArray:
    """Return the material damping (阻尼比).

    >>> round(float(damping_ratio(1e-8, stress_kpa=101.325, plasticity_index=0)), 4)
    0.008
    """
    relative = _relative_strain(strain, stress_kpa, plasticity_index, ocr)
    loop = (relative - np.log1p(relative)) * (1 + relative) / relative**2
    hyperbola_pct = 100 / np.pi * (4 * loop - 2)
    masing_pct = sum(c * hyperbola_pct**power for power, c in enumerate(_MASING_TERMS, 1))
    scaling = (0.6329 - 0.0057 * np.log(_CYCLES)) * (1 + relative**_CURVATURE) ** -0.1
    plasticity = np.asarray(plasticity_index) * _OCR.require(ocr) ** -0.1069
    stress_atm = _STRESS_KPA.require(stress_kpa) / _ATMOSPHERE_KPA
    least_pct = (0.8005 + 0.0129 * plasticity) * stress_atm**-0.2889
    return np.asarray((least_pct + scaling * masing_pct) / 100)
