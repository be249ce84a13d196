"""Tianjin 10.5.4: the higher of the control points in reach and the zoning map."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from zoning.i18n import Text
from zoning.levels import return_period_years, sort_levels
from zoning.rules.base import ZONING_MAP_CLAUSE, ZONING_MAP_METHOD, Rule
from zoning.rules.context import SiteContext, intensity_column
from zoning.rules.results import CategoryArray, LevelArrays, NoteMask, PointsUsed, Results
from zoning.standards import tianjin
from zoning.study.index import ControlPoints
from zoning.study.layers.zones import ZONING_MAP_SOURCE
from zoning.units import BoolArray, FloatArray, IntArray

_RULES = ("within_200m", "within_700m", ZONING_MAP_SOURCE)
_CLAUSES = {"within_200m": "10.5.4a", "within_700m": "10.5.4b"}
_CITE = Text("Tianjin {clause}", "天津规范 {clause}")
_METHOD = Text(
    "Inside the target area, the control points within 200 m are used or, if there is none, those "
    "within 700 m (10.5.4). The highest PGA and the highest Tg among them are taken separately. At "
    "63%, 10% and 2% in 50 years, the zoning map's value is taken where it is higher (10.5.3); "
    "other levels come from control points alone. The vertical PGA is a fixed share of the "
    "horizontal (10.5.6).",
    "在目标区内，采用 200 m 范围内的控制点；如没有，则采用 700 m 范围内的控制点（10.5.4）。"
    "峰值加速度和特征周期分别取其中的最高值。50 年超越概率 63%、10%、2% 三个水准再与区划图参数比较"
    "并取高值（10.5.3），其他水准仅取控制点结果。竖向峰值加速度按与水平向的比值确定（10.5.6）。",
)


class TianjinRule(Rule):
    name = "tianjin"
    title = Text(
        "Tianjin's standard for regional seismic safety evaluation",
        "天津市《区域性地震安全性评价技术规范》",
    )
    method = (_METHOD, ZONING_MAP_METHOD)
    layers = (*Rule.layers, "control_points")
    radii_m = tianjin.RADII_M
    gives_vertical = True

    def evaluate(self, context: SiteContext) -> Results:
        sites = context.sites
        points = context.index.control_points(sites.depth_m)
        inside = context.inside_target_area()
        index, distance_m = points.places.within(sites.lon, sites.lat, self.radii_m[-1] + 1)
        distance_m[~inside] = np.inf
        in_reach = tianjin.points_used(distance_m)
        has_control = in_reach[:, 0]

        control, is_used = {}, np.zeros_like(in_reach)
        for level in points.levels:
            control[level] = _highest_at(points, level, index, distance_m)
            has_level = ~np.isnan(points.pga_g[level])[index]
            is_used |= tianjin.points_used(np.where(has_level, distance_m, np.inf))

        map_pga_g, map_tg_s = context.zoning_map()
        national = context.national(map_pga_g, map_tg_s)
        levels = dict(control)
        for level in tianjin.ZONING_MAP_LEVELS:
            levels[level] = control.get(level, national[level]).raised_to(national[level])

        context.flag("no_control", inside & ~has_control)
        context.flag("sparse_control", has_control & ~tianjin.is_covered(distance_m))
        _flag_missing_levels(context, points, index, in_reach)
        _flag_points(
            context, "control_inversion", points, index, is_used & points.falls_when_rarer[index]
        )
        if sites.depth_m > 0:
            self._flag_depth(context, points, inside)
        context.note_use("control_points", has_control)

        is_near = tianjin.within(distance_m[:, 0], tianjin.NEAR_M)
        columns = {
            "rule": CategoryArray(np.select([is_near, has_control], [0, 1], 2), _RULES),
            "intensity": intensity_column(map_pga_g),
        }
        tables = {
            "levels": {level: levels[level] for level in sort_levels(levels)},
            "national": national,
            "control_levels": control,
        }
        used = PointsUsed(points.ids, index, distance_m, is_used)
        return Results(tables, (ZONING_MAP_SOURCE, *points.ids), columns, points_used=used)

    def _flag_depth(self, context: SiteContext, deep: ControlPoints, inside: BoolArray) -> None:
        sites, surface = context.sites, context.index.control_points(0.0)
        context.flag("depth_floor", np.ones_like(inside), lambda _: {"depth_m": sites.depth_m})
        index, distance_m = surface.places.within(sites.lon, sites.lat, self.radii_m[-1] + 1)
        lacks_depth = np.append(~np.isin(surface.ids, deep.ids), False)[index]
        passed_over = tianjin.points_used(distance_m) & lacks_depth & inside[:, None]
        depth = {"levels": f"{sites.depth_m:g} m"}
        context.flag("incomplete_levels", np.asarray(passed_over.any(axis=1)), lambda _: depth)

    def conclude(self, results: Results) -> Results:
        levels = results.tables["levels"]
        inverted = {
            f"{rarer} < {commoner}": levels[rarer].pga_g < levels[commoner].pga_g
            for commoner, rarer in combinations(sorted(levels, key=return_period_years), 2)
        }
        flag = NoteMask(
            "level_inversion",
            np.logical_or.reduce(list(inverted.values())),
            lambda row: {"pairs": ", ".join(pair for pair, at in inverted.items() if at[row])},
        )
        return replace(results, flags=[*results.flags, flag])

    def clause(self, rule: str, source: str) -> Text:
        if source == ZONING_MAP_SOURCE:
            return Text("{own}; {map}", "{own}；{map}").fill(
                own=_CITE.fill(clause="10.5.3"), map=ZONING_MAP_CLAUSE
            )
        return _CITE.fill(clause=_CLAUSES.get(rule, "10.5.4"))


def _highest_at(
    points: ControlPoints, level: str, index: IntArray, distance_m: FloatArray
) -> LevelArrays:
    pga_g, pga_place = tianjin.highest_used(distance_m, points.pga_g[level][index])
    tg_s, tg_place = tianjin.highest_used(distance_m, points.tg_s[level][index])
    cases = np.arange(len(index))
    return LevelArrays.from_source(
        pga_g, tg_s, index[cases, pga_place] + 1, index[cases, tg_place] + 1
    )


def _flag_points(
    context: SiteContext, code: str, points: ControlPoints, index: IntArray, chosen: BoolArray
) -> None:
    context.flag(
        code,
        np.asarray(chosen.any(axis=1)),
        lambda case: {"ids": ", ".join(points.ids[point] for point in index[case][chosen[case]])},
    )


def _flag_missing_levels(
    context: SiteContext, points: ControlPoints, index: IntArray, in_reach: BoolArray
) -> None:
    lacking = {
        level: np.asarray((np.isnan(values)[index] & in_reach).any(axis=1))
        for level, values in points.pga_g.items()
        if np.isnan(values[:-1]).any()
    }
    context.flag(
        "incomplete_levels",
        np.logical_or.reduce([np.zeros(len(context), dtype=bool), *lacking.values()]),
        lambda case: {"levels": ", ".join(level for level, at in lacking.items() if at[case])},
    )
    unstudied = [level for level in tianjin.ZONING_MAP_LEVELS if level not in points.levels]
    if unstudied:
        levels = {"levels": ", ".join(unstudied)}
        context.flag("map_only_level", in_reach[:, 0], lambda _: levels)
