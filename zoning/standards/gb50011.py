"""GB 50011-2010, the code for seismic design of buildings (建筑抗震设计规范)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.units import DEPTH_M, SHEAR_VELOCITY_MPS, TG_S, FloatArray, Range, TextArray

__all__ = ["damping_factors", "design_curve"]

_DAMPING = Range("The damping ratio", 0.0, 0.99)
_ALPHA_MAX = Range("αmax", 0.0, 7.5)
# 5.1.4 sends structures with longer periods to a special study.
_CURVE_PERIOD_S = Range("The period on the GB 50011 curve", 0.0, 6.0, "s")


def damping_factors(damping: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return γ, η1 and η2 for a damping ratio given as a decimal (5.1.5).

    >>> [float(factor) for factor in damping_factors(0.05)]
    [0.9, 0.02, 1.0]
    """
    damping = _DAMPING.require(damping)
    deficit = 0.05 - damping
    gamma = 0.9 + deficit / (0.3 + 6 * damping)
    eta1 = np.maximum(0.02 + deficit / (4 + 32 * damping), 0.0)
    eta2 = np.maximum(1 + deficit / (0.08 + 1.6 * damping), 0.55)
    return gamma, eta1, eta2


def design_curve(
    period_s: ArrayLike, alpha_max: ArrayLike, tg_s: ArrayLike, *, damping: ArrayLike = 0.05
) -> FloatArray:
    """Return the seismic influence coefficient α (地震影响系数) from 0 to 6 s (5.1.5).

    >>> design_curve([0.0, 0.3], 0.16, 0.40).round(3).tolist()
    [0.072, 0.16]
    """
    period_s, tg_s = _CURVE_PERIOD_S.require(period_s), TG_S.require(tg_s)
    gamma, eta1, eta2 = damping_factors(damping)
    rising = 0.45 + (eta2 - 0.45) * period_s / 0.1
    curved = eta2 * (tg_s / np.clip(period_s, tg_s, 5 * tg_s)) ** gamma
    falling = curved - eta1 * np.maximum(period_s - 5 * tg_s, 0.0)
    return np.asarray(_ALPHA_MAX.require(alpha_max) * np.where(period_s < 0.1, rising, falling))


def site_class(vse_mps: ArrayLike, overburden_m: ArrayLike) -> TextArray:
    """Classify a site by Table 4.1.6; for bare rock, pass its velocity. NaN gives ""."""
    vse_mps, overburden_m = SHEAR_VELOCITY_MPS.require(vse_mps), DEPTH_M.require(overburden_m)
    classes = [
        (np.isnan(vse_mps + overburden_m), ""),
        (vse_mps > 800, "I0"),
        (vse_mps > 500, "I1"),
        (overburden_m < np.where(vse_mps > 250, 5, 3), "I1"),
        (vse_mps > 250, "II"),
        (overburden_m <= np.where(vse_mps > 150, 50, 15), "II"),
        ((vse_mps > 150) | (overburden_m <= 80), "III"),
    ]
    return np.select([holds for holds, _ in classes], [name for _, name in classes], "IV")
