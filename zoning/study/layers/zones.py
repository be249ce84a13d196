"""The layers that the rules read: zones, control points and towns."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.io.tables.columns import Field
from zoning.io.tables.values import as_text
from zoning.levels import (
    BASIC,
    FREQUENT,
    RARE,
    find_level,
    parse_level,
    return_period_years,
    sort_levels,
)
from zoning.messages import shown
from zoning.spatial.geodesy import to_cartesian
from zoning.standards import gb18306, guangdong
from zoning.standards._categories import HAZARD_ZONES, SITE_CLASSES, TG_ZONES
from zoning.study.layers.kind import LayerKind, Template
from zoning.study.layers.motion_columns import GAL, LEVEL, PGA_FIELDS, TG
from zoning.study.layers.rows import LayerRows, first_alike
from zoning.study.settings import StudySettings
from zoning.units import DEPTH_M, SHEAR_VELOCITY_MPS, TG_S, FloatArray, IntArray, Range

ZONING_MAP_SOURCE = "zoning_map"
SAME_PLACE_M = 0.2  # coordinates rounded at the sixth decimal still agree
# A value in the wrong unit is a thousand times off, so it cannot fall in these.
_PGA_G = Range("PGA", 0.003, 2.5, "g")
_PGA_GAL = Range("PGA", 3.0, 2500.0, "gal")
MAP_PGA_G = Range("The zoning map's PGA", 0.01, 1.0, "g")

_ID = Field("id", "编号 孔号 点号 钻孔编号 控制点 控制点编号 控制点号 计算点 计算点编号")
_TG_ZONE = Field("tg_zone", "特征周期分区")
DEPTH = Field("depth_m", "depth 深度", "m 米")
SITE_CLASS = Field("site_class", "场地类别 场地类型 场地分类 建筑场地类别")
HAZARD_ZONE = Field("hazard_zone", "危险性分区 危险性特征分区 地震危险性特征分区")
_WIDE_PGA_FIELDS = tuple(
    Field(f"pga_{unit}_{level}", symbol, units, needs_unit=True)
    for level, symbol in ((FREQUENT, "a63"), (RARE, "a02"))
    for unit, units in (("g", "g"), ("gal", GAL))
)


def _pga_g(
    rows: LayerRows, settings: StudySettings, ending: str = "", *, optional: bool = False
) -> FloatArray:
    in_g, in_gal = f"pga_g{ending}", f"pga_gal{ending}"
    if in_gal not in rows.columns:
        rows.header(in_g, f"{in_g} or {in_gal}")
        return rows.numbers(in_g, _PGA_G, optional=optional)
    pga_g = rows.numbers(in_gal, _PGA_GAL, optional=optional) / settings.gal_per_g
    if in_g not in rows.columns:
        return pga_g
    also_g = rows.numbers(in_g, _PGA_G, optional=optional)
    # Wide enough for 1 g = 1000 gal and for rounding; the higher is then the safe one.
    differ = np.abs(also_g - pga_g) > 0.02 * pga_g + 0.005
    rows.reject(differ, lambda _: f"{in_g} and {in_gal} disagree. Correct one, or remove it.")
    return np.asarray(np.fmax(pga_g, also_g))


def _named_points(rows: LayerRows) -> Any:
    """Read `id`, and check that all rows of one point agree on where it is."""
    ids = rows.words("id", as_text)
    first = first_alike(ids)
    places = to_cartesian(rows.locations.lon, rows.locations.lat)
    apart_m = np.linalg.norm(places - places[first], axis=1)
    rows.reject(
        apart_m > SAME_PLACE_M,
        lambda row: (
            f"{shown(ids[row])} is {apart_m[row]:.1f} m from its place in "
            f"{rows.name_of(first[row])}. Correct the position or the id."
        ),
    )
    return ids


def _reject_contradictions(rows: LayerRows, first: IntArray, values: FloatArray, of: str) -> None:
    rows.reject(
        np.asarray((np.abs(values - values[first]) > 0).reshape(len(first), -1).any(axis=1)),
        lambda row: (
            f"gives other values for the same {of} as {rows.name_of(first[row])}. Keep one."
        ),
    )


def _target_area(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    rows.require_polygons()
    return rows.finish()


def _zoning_map(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    rows.require_polygons()
    pga_g = _pga_g(rows, settings)
    rows.reject(MAP_PGA_G.excludes(pga_g), lambda row: MAP_PGA_G.complaint(pga_g[row]))
    tg_s = np.round(rows.numbers("tg_s", TG_S), 6)
    rows.reject(
        ~np.isin(tg_s, gb18306.ZONE_TG_S) & ~np.isnan(tg_s),
        lambda row: f"Tg is {tg_s[row]:g} s. Give the map's class II value: 0.35, 0.40 or 0.45.",
    )
    # A shapefile's single-precision 0.15 comes back as 0.150000006.
    return rows.finish(pga_g=np.round(pga_g, 7) if "pga_g" in rows.columns else pga_g, tg_s=tg_s)


def _control_points(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    rows.require_points()
    ids = _named_points(rows)
    rows.reject(ids == ZONING_MAP_SOURCE, lambda _: f"the id {ZONING_MAP_SOURCE} is reserved.")
    depth_m = np.nan_to_num(rows.numbers("depth_m", DEPTH_M, optional=True))
    in_headers = sort_levels(filter(None, (find_level(name)[0] for name in rows.columns)))
    if not in_headers:
        levels = rows.words("level", parse_level)
        pga_g, tg_s = _pga_g(rows, settings), rows.numbers("tg_s", TG_S)
        _reject_too_strong(rows, levels, pga_g)
        first = first_alike(ids, levels, depth_m)
        values = np.column_stack([pga_g, tg_s])
        _reject_contradictions(rows, first, values, "point, level and depth")
        return rows.finish(id=ids, level=levels, pga_g=pga_g, tg_s=tg_s, depth_m=depth_m)

    # Rows by levels by PGA and Tg.
    values = np.stack([_level_in_columns(rows, settings, level) for level in in_headers], axis=1)
    is_given = ~np.isnan(values[:, :, 0])
    is_empty = (is_given.sum(axis=1) == 0) & ~rows.has_error()
    rows.reject(is_empty, lambda _: "has no values at any level. Fill them in.")
    _reject_contradictions(rows, first_alike(ids, depth_m), values, "point and depth")
    row, place = np.nonzero(is_given)
    pga_g, tg_s = values[row, place].T
    levels = np.array(in_headers, dtype=object)[place]
    return rows.finish(row, id=ids[row], level=levels, pga_g=pga_g, tg_s=tg_s, depth_m=depth_m[row])


def _level_in_columns(rows: LayerRows, settings: StudySettings, level: str) -> FloatArray:
    """Return PGA and Tg. With both cells empty, the point lacks this level."""
    pga_g = _pga_g(rows, settings, f"_{level}", optional=True)
    rows.header(f"tg_s_{level}")
    tg_s = rows.numbers(f"tg_s_{level}", TG_S, optional=True)
    rows.reject(
        (np.isnan(pga_g) != np.isnan(tg_s)) & ~rows.has_error(),
        lambda _: f"has only one of PGA and Tg at {level}. Fill in the other.",
    )
    _reject_too_strong(rows, np.full(len(pga_g), level), pga_g)
    return np.column_stack([pga_g, tg_s])


def _reject_too_strong(rows: LayerRows, levels: Any, pga_g: FloatArray) -> None:
    """m/s² is only ten times g, so it can pass for the PGA of a rare level, but not of these."""
    basic_years = return_period_years(BASIC)
    frequent = [each for each in set(levels) - {None} if return_period_years(each) <= basic_years]
    rows.reject(
        pd.Series(levels).isin(frequent).to_numpy() & (pga_g > MAP_PGA_G.high),
        lambda row: (
            f"PGA at {levels[row]} is {pga_g[row]:.3g} g, over {MAP_PGA_G.high:g} g. "
            "Is it in m/s²? Give it in g or gal."
        ),
    )


def _hazard_zones(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    if not rows.is_point.any():
        return rows.finish(hazard_zone=rows.words("hazard_zone", HAZARD_ZONES.name))
    rows.require_points()
    numbered = np.array([str(number) for number in rows.table.row_numbers], dtype=object)
    ids = _named_points(rows) if "id" in rows.columns else numbered
    place = first_alike(rows.locations.lon, rows.locations.lat)
    k_ls = _k_ls(rows, settings, first_alike(ids) if "id" in rows.columns else place)
    rows.reject(k_ls <= 1, lambda _: "PGA at 50y2 must be higher than at 50y63. Are they swapped?")
    zones = guangdong.hazard_zone(np.where(k_ls > 1, k_ls, np.nan)).astype(object)
    if "hazard_zone" in rows.columns:
        stated = rows.words("hazard_zone", HAZARD_ZONES.name)
        rows.reject(
            (zones != "") & (zones != stated) & ~pd.isna(stated),
            lambda row: f"K_LS is {k_ls[row]:.2f}, which is zone {zones[row]}, not {stated[row]}.",
        )
        zones = stated
    rows.refuse_bad_rows()
    _reject_contradictions(rows, place, HAZARD_ZONES.indices(zones).astype(np.float64), "place")
    return rows.finish(id=ids, hazard_zone=zones, k_ls=k_ls)


def _k_ls(rows: LayerRows, settings: StudySettings, point: IntArray) -> FloatArray:
    """Take K_LS as given, from a column for each level, or from a row for each level."""
    if "k_ls" in rows.columns:
        return rows.numbers("k_ls", Range("K_LS", 1.0, 1000.0), optional=True)
    if any(field.name in rows.columns for field in _WIDE_PGA_FIELDS):
        return _pga_g(rows, settings, f"_{RARE}") / _pga_g(rows, settings, f"_{FREQUENT}")
    if "level" in rows.columns:
        levels, pga_g = rows.words("level", parse_level), _pga_g(rows, settings)
        _reject_contradictions(rows, first_alike(point, levels), pga_g, "point and level")
        at_level: dict[str, FloatArray] = {}
        for level in (FREQUENT, RARE):
            lacks = (point == np.arange(len(point))) & ~np.isin(point, point[levels == level])
            rows.complain(
                {int(row): f"this point has no row at {level}." for row in np.flatnonzero(lacks)}
            )
            by_point = np.full(len(point), np.nan)
            by_point[point[levels == level]] = pga_g[levels == level]
            at_level[level] = by_point[point]
        return at_level[RARE] / at_level[FREQUENT]
    if "hazard_zone" in rows.columns:
        return np.full(len(point), np.nan)
    raise InputError(
        f"{rows.table.label}: points need PGA at two levels (columns pga_g_{FREQUENT} and "
        f"pga_g_{RARE}, or level and pga_g), or a column k_ls or hazard_zone."
    )


def _site_zones(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    rows.require_polygons()
    return rows.finish(site_class=rows.words("site_class", SITE_CLASSES.name))


def _tg_zone_numbers(rows: LayerRows) -> IntArray:
    zones = rows.words("tg_zone", TG_ZONES.name)
    rows.refuse_bad_rows()
    return np.asarray(zones, dtype=np.intp)


def _tg_zones(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    rows.require_polygons()
    return rows.finish(tg_zone=_tg_zone_numbers(rows))


def _towns(rows: LayerRows, settings: StudySettings) -> gpd.GeoDataFrame:
    rows.require_points()
    names = rows.words("name", as_text)
    positions = np.arange(len(names))
    rows.reject(first_alike(names) != positions, lambda _: "repeats a town's name. Keep one.")
    place = first_alike(rows.locations.lon, rows.locations.lat)
    rows.reject(place != positions, lambda _: "is at the same place as another town. Keep one.")
    return rows.finish(
        name=names,
        modern_name=rows.words("modern_name", as_text, optional=True),
        site_class=rows.words("site_class", SITE_CLASSES.name),
        vs30_mid_mps=rows.numbers("vs30_mid_mps", SHEAR_VELOCITY_MPS),
        tg_zone=_tg_zone_numbers(rows),
    )


_HAZARD_ZONES = LayerKind(
    "hazard_zones",
    Text("hazard zones", "地震危险性特征分区"),
    (HAZARD_ZONE, _ID, LEVEL, Field("k_ls", ""), *PGA_FIELDS, *_WIDE_PGA_FIELDS),
    _hazard_zones,
    rule_columns=("hazard_zone",),
    template=Template(
        ".shp",
        Text(
            "Polygons with hazard_zone, or points with k_ls.", "面，含 hazard_zone；或点，含 k_ls。"
        ),
    ),
)
KINDS = (
    LayerKind(
        "target_area",
        Text("target area", "目标区"),
        (),
        _target_area,
        template=Template(".geojson", Text("Polygons.", "面。"), is_active=True),
    ),
    LayerKind(
        "zoning_map",
        Text("zoning map", "区划图"),
        (*PGA_FIELDS, TG),
        _zoning_map,
        rule_columns=("pga_g", "tg_s"),
        template=Template(
            ".geojson",
            Text(
                "Polygons with pga_g and tg_s, for class II at 50y10.",
                "面，含 II 类场地的基本峰值加速度 pga_g 和特征周期 tg_s。",
            ),
            is_active=True,
        ),
    ),
    LayerKind(
        "control_points",
        Text("control points", "控制点"),
        (_ID, LEVEL, *PGA_FIELDS, TG, DEPTH),
        _control_points,
        is_at_surface=True,
        template=Template(
            ".csv",
            Text(
                "A row for each point and level, such as ZK01,117.71,39.03,50y10,205,0.65,0\n"
                "Or a row for each point, with columns such as 50年10% Amax(gal).",
                "每个点的每个概率水准一行，经纬度为 CGCS2000；也可每点一行，各水准分列。",
            ),
            "id,lon,lat,level,pga_gal,tg_s,depth_m",
            is_active=True,
        ),
    ),
    _HAZARD_ZONES,
    replace(
        _HAZARD_ZONES,
        name="hazard_points",
        title=Text("K_LS points", "K_LS 计算点"),
        is_input=False,
        template=None,
    ),
    LayerKind(
        "site_zones",
        Text("site zones", "场地分区"),
        (SITE_CLASS,),
        _site_zones,
        rule_columns=("site_class",),
        template=Template(".shp", Text("Polygons with site_class.", "面，含场地类别 site_class。")),
    ),
    LayerKind(
        "tg_zones",
        Text("Tg zones", "特征周期分区"),
        (_TG_ZONE,),
        _tg_zones,
        rule_columns=("tg_zone",),
        template=Template(
            ".shp", Text("Polygons with tg_zone, 1 to 3.", "面，含 tg_zone，取 1～3。")
        ),
    ),
    LayerKind(
        "towns",
        Text("towns", "城镇"),
        (
            Field("name", "地名 名称"),
            Field("modern_name", "今名"),
            Field("vs30_mid_mps", "vs30 vs30mps", "m/s"),
            SITE_CLASS,
            _TG_ZONE,
        ),
        _towns,
    ),
)
