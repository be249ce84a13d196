"""GB 50011-2010, the code for seismic design of buildings (建筑抗震设计规范)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message
from zoning.standards._categories import BUILDING_CATEGORIES
from zoning.standards.gb18306 import ZONE_TG_S, require_zone_tg
from zoning.units import (
    DEPTH_M,
    PGA_G,
    SHEAR_VELOCITY_MPS,
    TG_S,
    BoolArray,
    FloatArray,
    Range,
    TextArray,
    denoise,
)

__all__ = [
    "critical_blows",
    "damping_factors",
    "design_curve",
    "fault_is_exempt",
    "fault_setback_m",
    "is_near_class_boundary",
    "is_screened_out",
    "liquefaction_grade",
    "liquefaction_index",
    "site_class",
    "site_class_2001",
]

SOFT_SOIL_VS_MPS = 150.0  # Table 4.1.3: 软弱土 is this slow, or slower
BEDROCK_VS_MPS = 500.0  # 4.1.4, item 1
CONTRAST_DEPTH_M, CONTRAST_RATIO, CONTRAST_VS_MPS = 5.0, 2.5, 400.0  # 4.1.4, item 2
VSE_DEPTH_M = 20.0  # 4.1.5
VSE_LIMITS_MPS = (150.0, 250.0, 500.0, 800.0)  # Table 4.1.6
OVERBURDEN_LIMITS_M = (3.0, 5.0, 15.0, 50.0, 80.0)
NEAR_BOUNDARY = 0.15  # the commentary on 4.1.6

LIQUEFACTION_DEPTH_M = 20.0  # 4.3.4
SAND_CLAY_PCT = 3.0
# Table 4.3.4. Its first column stands for intensity 7, which starts at 0.09 g.
REFERENCE_PGA_G = (0.09, 0.10, 0.15, 0.20, 0.30, 0.40)
_REFERENCE_BLOWS = (7, 7, 10, 12, 16, 19)
_GROUP_FACTORS = (0.80, 0.95, 1.05)

BLOWS = Range(Text("The blow count", "标贯击数"), 0.0, 1000.0)
CLAY_PCT = Range(Text("The clay content", "黏粒含量"), 0.0, 100.0, "%")
_TEST_DEPTH_M = Range(
    Text("The test's depth (GB 50011 4.3.4)", "标贯点深度（GB 50011 4.3.4）"),
    0.0,
    LIQUEFACTION_DEPTH_M,
    "m",
)
_LIQUEFACTION_INDEX = Range(Text("The liquefaction index", "液化指数"), 0.0, np.inf)
_INTENSITY = Range(Text("The intensity", "烈度"), 1.0, 12.0)

_DAMPING = Range(Text("The damping ratio", "阻尼比"), 0.0, 0.99)
_ALPHA_MAX = Range(Text("αmax", "水平地震影响系数最大值"), 0.0, 7.5)
# 5.1.4 sends structures with longer periods to a special study.
_CURVE_PERIOD_S = Range(
    Text("The period on the GB 50011 curve", "GB 50011 地震影响系数曲线的周期"), 0.0, 6.0, "s"
)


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
    """Classify a site by Table 4.1.6. NaN gives "".

    For bare rock, pass its velocity: anything over 500 m/s is taken to be that.

    >>> site_class([900, 200, 150], [0, 50, 81]).tolist()
    ['I0', 'II', 'IV']
    """
    return _site_class(vse_mps, overburden_m, soft_mps=SOFT_SOIL_VS_MPS)


def site_class_2001(vse_mps: ArrayLike, overburden_m: ArrayLike) -> TextArray:
    """Classify a site by the 2001 edition, which has 140 m/s for 150 and a single class I.

    >>> site_class_2001([900, 150], [0, 81]).tolist()
    ['I', 'III']
    """
    classes = _site_class(vse_mps, overburden_m, soft_mps=140)
    return np.where(np.isin(classes, ("I0", "I1")), "I", classes)


def _site_class(vse_mps: ArrayLike, overburden_m: ArrayLike, *, soft_mps: float) -> TextArray:
    vse_mps, overburden_m = SHEAR_VELOCITY_MPS.require(vse_mps), DEPTH_M.require(overburden_m)
    classes = [
        (np.isnan(vse_mps + overburden_m), ""),
        (vse_mps > 800, "I0"),
        (vse_mps > 500, "I1"),
        (overburden_m < np.where(vse_mps > 250, 5, 3), "I1"),
        (vse_mps > 250, "II"),
        (overburden_m <= np.where(vse_mps > soft_mps, 50, 15), "II"),
        ((vse_mps > soft_mps) | (overburden_m <= 80), "III"),
    ]
    return np.select([holds for holds, _ in classes], [name for _, name in classes], "IV")


def tabulated_vse(vse_mps: ArrayLike, overburden_m: ArrayLike) -> FloatArray:
    """Hold a stiff crust over softer ground to the soil rows: the rock rows have no overburden."""
    ceiling_mps = np.where(np.greater(overburden_m, 0), BEDROCK_VS_MPS, SHEAR_VELOCITY_MPS.high)
    return np.asarray(np.clip(vse_mps, SHEAR_VELOCITY_MPS.low, ceiling_mps))


def is_near_class_boundary(vse_mps: ArrayLike, overburden_m: ArrayLike) -> BoolArray:
    """Say whether a site is within 15% of a limit of Table 4.1.6 beyond which its class differs.

    >>> is_near_class_boundary(200, [42, 43]).tolist()
    [False, True]
    """
    vse_mps, overburden_m = SHEAR_VELOCITY_MPS.require(vse_mps), DEPTH_M.require(overburden_m)

    def moved(vse_by: float, overburden_by: float) -> TextArray:
        moved_m = np.minimum(overburden_m * overburden_by, DEPTH_M.high)
        return site_class(tabulated_vse(vse_mps * vse_by, overburden_m), moved_m)

    # The share is of the limit, and exactly 15% counts.
    up, down = 1 / (1 - NEAR_BOUNDARY) + 1e-9, 1 / (1 + NEAR_BOUNDARY) - 1e-9
    return np.asarray(moved(up, down) != moved(down, up))


def require_intensity(intensity: ArrayLike) -> FloatArray:
    degrees = _INTENSITY.require(intensity)
    if (fractional := degrees % 1 > 0).any():
        raise InputError(
            Message(
                "The intensity is {intensity:g}. Use a whole degree.",
                "烈度为 {intensity:g}。请采用整数。",
                intensity=degrees[fractional].flat[0],
            )
        )
    return degrees


def clay_factor(clay_pct: ArrayLike) -> FloatArray:
    return np.asarray(np.sqrt(3 / np.maximum(CLAY_PCT.require(clay_pct), SAND_CLAY_PCT)))


def critical_blows(
    depth_m: ArrayLike,
    *,
    water_depth_m: ArrayLike,
    pga_g: ArrayLike,
    zone_tg_s: ArrayLike,
    clay_pct: ArrayLike = SAND_CLAY_PCT,
) -> FloatArray:
    """Return Ncr, the blow count at or under which saturated sand or silt liquefies (4.3.4).

    Leave `clay_pct` at 3 for any sand. N0 is linear in PGA between the table's columns and beyond
    the last. Under 0.09 g, and above the water table, there is no Ncr: NaN.

    >>> critical_blows([4, 7], water_depth_m=1, pga_g=0.20, zone_tg_s=0.35).round(2).tolist()
    [12.11, 15.75]
    """
    depth_m, water_depth_m = _TEST_DEPTH_M.require(depth_m), DEPTH_M.require(water_depth_m)
    pga_g = denoise(PGA_G.require(pga_g))
    last_gradient = np.diff(_REFERENCE_BLOWS)[-1] / np.diff(REFERENCE_PGA_G)[-1]
    n0 = np.interp(pga_g, REFERENCE_PGA_G, _REFERENCE_BLOWS, left=np.nan)
    n0 = n0 + last_gradient * np.maximum(pga_g - REFERENCE_PGA_G[-1], 0.0)
    beta = np.interp(require_zone_tg(zone_tg_s), ZONE_TG_S, _GROUP_FACTORS)
    ncr = n0 * beta * (np.log(0.6 * depth_m + 1.5) - 0.1 * water_depth_m) * clay_factor(clay_pct)
    return np.where(depth_m >= water_depth_m, ncr, np.nan)


def is_screened_out(
    intensity: ArrayLike, *, silt_clay_pct: ArrayLike = np.nan, is_pre_holocene: ArrayLike = False
) -> BoolArray:
    """Say whether clay content or age rules out liquefaction (初判, 4.3.3 items 1 and 2).

    The clay content counts for silt only: leave it NaN for sand. NaN rules nothing out.

    >>> is_screened_out([7, 8], silt_clay_pct=10).tolist()
    [True, False]
    """
    degree = require_intensity(intensity)
    enough_pct = np.select([degree <= 7, degree == 8, degree == 9], [10, 13, 16], np.nan)
    is_old_enough = np.equal(is_pre_holocene, True) & (degree <= 8)
    return np.asarray((CLAY_PCT.require(silt_clay_pct) >= enough_pct) | is_old_enough)


def liquefaction_index(
    blows: ArrayLike, critical_blows: ArrayLike, top_m: ArrayLike, bottom_m: ArrayLike
) -> FloatArray:
    """Return the liquefaction index (液化指数, 4.3.5) of the tests along the last axis.

    Each test stands for the ground from its `top_m` to its `bottom_m`; none counts below 20 m.

    >>> float(liquefaction_index([5, 20], [10, 10], [2, 4], [4, 6]))
    10.0
    """
    top_m, bottom_m = DEPTH_M.require(top_m), DEPTH_M.require(bottom_m)
    if (bottom_m < top_m).any():
        raise InputError(
            Message(
                "The ground that a test stands for has its bottom above its top.",
                "标贯点所代表土层的底面高于顶面。请核对顶、底深度。",
            )
        )
    top_m, bottom_m = (np.minimum(m, LIQUEFACTION_DEPTH_M) for m in (top_m, bottom_m))
    weight_per_m = np.interp((top_m + bottom_m) / 2, (5.0, LIQUEFACTION_DEPTH_M), (10.0, 0.0))
    ncr = Range(Text("Ncr", "标贯击数临界值"), 1e-9, BLOWS.high).require(critical_blows)
    shortfall = np.maximum(1 - BLOWS.require(blows) / ncr, 0.0)
    return np.asarray(np.atleast_1d(shortfall * (bottom_m - top_m) * weight_per_m).sum(axis=-1))


def liquefaction_grade(index: ArrayLike) -> TextArray:
    """Grade a liquefaction index (液化等级, Table 4.3.5). NaN gives "".

    >>> liquefaction_grade([0, 6, 18, 18.1]).tolist()
    ['none', 'slight', 'moderate', 'severe']
    """
    index = _LIQUEFACTION_INDEX.require(index).round(9)
    bands = [index == 0, index <= 6, index <= 18, index > 18]
    return np.select(bands, ["none", "slight", "moderate", "severe"], "")


def fault_is_exempt(
    intensity: ArrayLike, *, is_holocene: ArrayLike = True, cover_m: ArrayLike = np.nan
) -> BoolArray:
    """Say whether a fault's rupture may be ignored (4.1.7, item 1). NaN exempts nothing.

    >>> fault_is_exempt([7, 8, 9], cover_m=70).tolist()
    [True, True, False]
    """
    degree = require_intensity(intensity)
    enough_m = np.select([degree == 8, degree == 9], [60, 90], np.nan)
    is_buried = DEPTH_M.require(cover_m) > enough_m
    return np.asarray((degree < 8) | np.equal(is_holocene, False) | is_buried)


def fault_setback_m(intensity: ArrayLike, category: ArrayLike) -> FloatArray:
    """Return the least distance from a fault that is not exempt (避让距离, Table 4.1.7).

    It is 0 where the table asks for none, and NaN where a special study must set it: for category
    A, and above intensity 9.

    >>> fault_setback_m(8, ["A", "B", "C", "D"]).tolist()
    [nan, 200.0, 100.0, 0.0]
    """
    degree, column = require_intensity(intensity), BUILDING_CATEGORIES.indices(category)
    at_8_m, at_9_m = np.array([[np.nan, 200, 100, 0], [np.nan, 400, 200, 0]])[:, column]
    return np.select([degree < 8, degree == 8, degree == 9], [0.0, at_8_m, at_9_m], np.nan)
