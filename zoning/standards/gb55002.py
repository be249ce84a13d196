"""GB 55002-2021, mandatory for buildings and municipal works (建筑与市政工程抗震通用规范)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.levels import BASIC, FREQUENT, RARE, parse_level
from zoning.messages import Message, choices_hint
from zoning.standards import gb18306, gb50011
from zoning.standards._categories import SITE_CLASSES
from zoning.standards._tables import load
from zoning.units import DEPTH_M, PGA_G, SHEAR_VELOCITY_MPS, FloatArray, denoise

__all__ = ["min_alpha_max", "site_tg"]

LEVELS = (FREQUENT, BASIC, RARE)
_CLASS_NAMES = np.array(SITE_CLASSES.names)
# Half a percent: 196 gal is the row of 0.20 g.
_SAME_ROW = 1.005


def min_alpha_max(basic_pga_g: ArrayLike, level: str) -> FloatArray:
    """Return the least αmax for the zoning map's class II basic PGA (Table 4.2.2-1).

    Between rows it is linear, above the last it is in proportion, and the first row is a floor.
    That reading is ours.

    >>> min_alpha_max([0.05, 0.20], "50y2").tolist()
    [0.28, 0.9]
    """
    if (level := parse_level(level)) not in LEVELS:
        raise InputError(
            Message(
                "GB 55002 has no level {level}. {hint}",
                "GB 55002 没有概率水准 {level}。{hint}",
                level=level,
                hint=choices_hint("", LEVELS),
            )
        )
    table, pga_g = load("gb55002_alpha_max"), PGA_G.require(basic_pga_g)
    rows_g, least = table.row_axis, table.values[:, table.columns.index(level)]
    row = np.maximum(np.searchsorted(rows_g, pga_g * _SAME_ROW) - 1, 0)
    between = np.interp(pga_g, rows_g, least) * np.maximum(pga_g / rows_g[-1], 1)
    return denoise(np.maximum(between, least[row]))


def _band(values: FloatArray, limits: tuple[float, ...]) -> tuple[FloatArray, ...]:
    """Return the ends of the 15% band that holds each value, and how far along it the value is."""
    low, high = values, values
    for limit in limits:
        is_near = np.abs(values - limit) < gb50011.NEAR_BOUNDARY * limit
        low = np.where(is_near, (1 - gb50011.NEAR_BOUNDARY) * limit, low)
        high = np.where(is_near, (1 + gb50011.NEAR_BOUNDARY) * limit, high)
    return low, high, (values - low) / np.where(high > low, high - low, 1.0)


def softness(vse_mps: ArrayLike, overburden_m: ArrayLike) -> FloatArray:
    """Return the index of the site's class, plus its share of the way to the next softer class.

    Near two limits at once, it is the highest of the interpolations across each and across both.

    >>> softness([200, 150, 150], [30, 95, 30]).tolist()
    [2.0, 4.0, 3.0]
    """
    vse_mps, overburden_m = SHEAR_VELOCITY_MPS.require(vse_mps), DEPTH_M.require(overburden_m)
    slow_mps, fast_mps, to_fast = _band(vse_mps, gb50011.VSE_LIMITS_MPS)
    thin_m, thick_m, to_thick = _band(overburden_m, gb50011.OVERBURDEN_LIMITS_M)

    def index(at_mps: FloatArray, at_m: FloatArray) -> FloatArray:
        found = gb50011.site_class(gb50011.tabulated_vse(at_mps, at_m), at_m)
        return np.select([found == name for name in _CLASS_NAMES], np.arange(5.0), np.nan)

    def across_vse(at_m: FloatArray) -> FloatArray:
        slow = index(slow_mps, at_m)
        return slow + to_fast * (index(fast_mps, at_m) - slow)

    thin, thick = across_vse(thin_m), across_vse(thick_m)
    own_thin = index(vse_mps, thin_m)
    candidates = (
        index(vse_mps, overburden_m),
        across_vse(overburden_m),
        own_thin + to_thick * (index(vse_mps, thick_m) - own_thin),
        thin + to_thick * (thick - thin),
    )
    return denoise(np.maximum.reduce(candidates))


def tg_between_classes(zone_tg_s: ArrayLike, softness: FloatArray, level: str) -> FloatArray:
    stiffer = np.nan_to_num(softness).astype(np.intp)
    softer = np.minimum(stiffer + 1, len(_CLASS_NAMES) - 1)
    low_s, high_s = (gb18306.site_tg(zone_tg_s, _CLASS_NAMES[i], level) for i in (stiffer, softer))
    return np.asarray(low_s + (softness - stiffer) * (high_s - low_s))


def site_tg(
    zone_tg_s: ArrayLike, vse_mps: ArrayLike, overburden_m: ArrayLike, level: str = BASIC
) -> FloatArray:
    """Return Tg for a measured site, interpolated within 15% of a class limit (4.2.2).

    The clause gives no method. Ours is linear between the two classes across that band, and never
    below the site's own class.

    >>> site_tg(0.40, [153, 180], 95).round(3).tolist()
    [0.637, 0.55]
    """
    return tg_between_classes(zone_tg_s, softness(vse_mps, overburden_m), level)
