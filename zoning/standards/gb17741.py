"""GB 17741-2025, seismic safety evaluation of engineering sites (工程场地地震安全性评价)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.i18n import Text
from zoning.standards._categories import Categories
from zoning.units import PGA_G, FloatArray, Range, TextArray

__all__ = ["landslide_score", "rockfall_score", "slope_hazard"]

GROUND_CONDITIONS = Categories(
    Text("ground condition", "岩土体完整程度"),
    {"sound": "完整", "fairly_broken": "fairlybroken 较破碎", "broken": "soil 破碎 土 土体"},
    "完整 较破碎 破碎",
)
_SLOPE_DEG = Range(Text("The slope", "坡度"), 0.0, 90.0, "°")
_SCORE = Range(Text("The score", "评分"), 1.0, 27.0)


def _one_to_three(values: FloatArray, middle: tuple[float, float]) -> FloatArray:
    """Score 2 inside the middle band, both of whose ends belong to it."""
    values = values.round(9)
    return np.select(
        [values < middle[0], values <= middle[1], values > middle[1]], [1, 2, 3], np.nan
    )


def _score(
    slope_deg: ArrayLike, bedrock_pga_g: ArrayLike, ground: ArrayLike, band_deg: tuple[float, float]
) -> FloatArray:
    steepness = _one_to_three(_SLOPE_DEG.require(slope_deg), band_deg)
    shaking = _one_to_three(PGA_G.require(bedrock_pga_g), (0.04, 0.19))
    return np.asarray(steepness * shaking * (GROUND_CONDITIONS.indices(ground) + 1))


def landslide_score(
    slope_deg: ArrayLike, bedrock_pga_g: ArrayLike, ground: ArrayLike
) -> FloatArray:
    """Return the landslide (滑坡) score, from 1 to 27 (13.4).

    `ground` is "sound", "fairly_broken" or "broken"; soil counts as broken.

    >>> float(landslide_score(30, 0.20, "soil"))
    18.0
    """
    return _score(slope_deg, bedrock_pga_g, ground, (21.0, 40.0))


def rockfall_score(slope_deg: ArrayLike, bedrock_pga_g: ArrayLike, ground: ArrayLike) -> FloatArray:
    """Return the rockfall (崩塌) score, which differs only in its steeper slopes (13.4)."""
    return _score(slope_deg, bedrock_pga_g, ground, (41.0, 60.0))


def slope_hazard(score: ArrayLike) -> TextArray:
    """Grade a landslide or rockfall score (13.4). NaN gives "".

    >>> slope_hazard([4, 6, 12, 18]).tolist()
    ['low', 'medium', 'medium', 'high']
    """
    score = _SCORE.require(score)
    return np.select([score <= 4, score <= 12, score > 12], ["low", "medium", "high"], "")
