"""Values for the design of buildings: the site's own, raised to GB 55002-2021 4.2.2."""

from collections.abc import Mapping

import numpy as np

from zoning.rules.base import Rule
from zoning.rules.context import SiteContext
from zoning.rules.results import BuildingArrays, LevelArrays, Results, distinct_rows
from zoning.rules.shapes import shape_columns
from zoning.standards import gb55002


def minima(
    context: SiteContext, national: Mapping[str, LevelArrays] | None
) -> dict[str, BuildingArrays]:
    map_pga_g, map_tg_s = context.map_values
    if national is None or not set(national) >= set(gb55002.LEVELS):  # a plug-in's rule
        national = context.national(map_pga_g, map_tg_s)
    basic_pga_g = np.fmax(map_pga_g, context.sites.option("a10"))
    examples, like = distinct_rows(basic_pga_g, map_tg_s, context.softness)
    basic_pga_g, map_tg_s, softness = (
        k[examples] for k in (basic_pga_g, map_tg_s, context.softness)
    )
    is_measured, no_tg_s = not np.isnan(softness).all(), np.full(len(context), np.nan)
    return {
        level: BuildingArrays(
            gb55002.min_alpha_max(basic_pga_g, level)[like],
            gb55002.tg_between_classes(map_tg_s, softness, level)[like] if is_measured else no_tg_s,
        ).raised_to(national[level].alpha_max, national[level].tg_s)
        for level in gb55002.LEVELS
    }


def building(rule: Rule, results: Results) -> dict[str, BuildingArrays]:
    found = dict(results.minima)
    for level, motion in results.tables["levels"].items():
        if (national := rule.national_level(level)) in found:
            alpha_max = motion.alpha_max
            if motion.shape:  # to the last bit, as the answer gives it
                alpha_max = shape_columns(motion.pga_g, motion.shape)["alpha_max"]
            found[national] = found[national].raised_to(alpha_max, motion.tg_s)
    return found
