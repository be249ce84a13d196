"""The shaking against which a study's geohazards are judged."""

import numpy as np

from zoning.levels import return_period_years, sort_levels
from zoning.rules.context import SiteContext
from zoning.rules.engine import Engine
from zoning.rules.sites import Sites
from zoning.standards import gb18306, tianjin
from zoning.standards._categories import SITE_CLASSES
from zoning.units import FloatArray


def hazard_levels(engine: Engine) -> list[str]:
    """Return the levels that the study's answers have, for a building of category C."""
    if engine.rule.name == "gb18306":
        return list(gb18306.LEVELS)
    own = engine.index.control_points(0.0).levels if engine.rule.selection else []
    return sort_levels([*own, *tianjin.ZONING_MAP_LEVELS])


def basic_map(engine: Engine, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the zoning map's class II basic PGA and Tg."""
    sites = Sites(lon, lat, {"site_class": SITE_CLASSES.index("II")})
    return SiteContext(engine.index, sites).zoning_map()


def map_pga_g(engine: Engine, basic_g: FloatArray, level: str) -> FloatArray:
    """Return the class II PGA at a level; NaN if GB 18306 has no such level."""
    if level not in gb18306.LEVELS:
        return np.full(np.shape(basic_g), np.nan)
    return gb18306.level_pga(basic_g, level, ratio=engine.data.settings.level_ratios.get(level))


def least_map_pga_g(engine: Engine, basic_g: FloatArray, level: str) -> FloatArray:
    """Return the class II PGA of the rarest of GB 18306's levels that is no rarer than this."""
    years = return_period_years(level)
    below = [each for each in gb18306.LEVELS if return_period_years(each) <= years]
    return map_pga_g(engine, basic_g, max(below, key=return_period_years, default=level))


def bedrock_pga_g(engine: Engine, basic_g: FloatArray, level: str) -> FloatArray:
    """Return the zoning map's PGA on rock, which is class I1."""
    return gb18306.site_pga(map_pga_g(engine, basic_g, level), "I1")
