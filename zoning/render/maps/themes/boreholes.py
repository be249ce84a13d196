"""Maps of what the boreholes show (Tianjin 7.4.1, 7.4.2)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from zoning.analysis.check.spread import main_spread
from zoning.analysis.derived import find_frame
from zoning.analysis.derived.vs30 import NOTHING_TO_CORRECT, CorrectedVs30
from zoning.analysis.zonation import ground
from zoning.analysis.zonation.interpolated import (
    checked_edges,
    into_bands,
    round_step,
)
from zoning.analysis.zonation.map_data import MapData
from zoning.i18n import Text, joined, rounded
from zoning.messages import Message, by_reader
from zoning.notes.citations import citing
from zoning.render.maps.content import NO_VALUE_COLOUR, Bands, MapContent, Marks, Picture, Swatch
from zoning.render.maps.themes import common, terrain
from zoning.render.maps.themes.common import MapOptions
from zoning.render.maps.themes.interpolated import METHOD_NAMES
from zoning.render.text import labels
from zoning.spatial.geodesy import polygonal
from zoning.standards._categories import SITE_CLASSES

BOREHOLE = Text("Borehole", "钻孔")
LOG_LAYERS = ["boreholes", "borehole_layers"]
_SURFACES = {
    "depth_to_500_m": (
        Text("Depth to a shear-wave velocity of 500 m/s", "剪切波速 500 m/s 深度等值线图"),
        Text("Depth (m)", "深度（m）"),
        "m",
        "PuBu",
    ),
    "vse_mps": (
        Text("Equivalent shear-wave velocity", "等效剪切波速分布图"),
        Text("Vse (m/s)", "等效剪切波速（m/s）"),
        "m/s",
        "YlGnBu",
    ),
}
_LAYOUT = (
    Swatch(
        "covered",
        citing("[[Meets clause 7.2.2d|Enough boreholes]]", "[[满足 7.2.2 d)|钻孔数量满足要求]]"),
        "#e6eff6",
    ),
    Swatch("uncovered", Text("Too few boreholes", "钻孔不足"), "#fdb863"),
)
_NO_CLASS = Swatch("none", Text("No class within 700 m", "700 m 内无可判别的钻孔"), NO_VALUE_COLOUR)


def _table(map_data: MapData) -> Any:
    return map_data.area.layer(find_frame(map_data.engine, "boreholes"))


def hole_marks(table: Any, lines: Sequence[str], columns: Sequence[str] = ()) -> Marks:
    texts = [f"{name}\n{line}".strip() for name, line in zip(table["id"], lines, strict=True)]
    return Marks(BOREHOLE, table[["id", *columns, "geometry"]], texts)


def _number(value: float, style: str) -> str:
    return "–" if np.isnan(value) else rounded(value, style)


def layout(map_data: MapData, choice: MapOptions) -> MapContent:
    table, area = _table(map_data), map_data.area
    pairs = zip(table["elevation_m"], table["hole_depth_m"], strict=True)
    lines = [f"{_number(height, '.2f')} / {_number(depth, 'g')}" for height, depth in pairs]
    gaps = area.project(
        shapely.union_all([shapely.Polygon(), *main_spread(map_data.engine).gaps[0]])
    )
    gaps = polygonal(shapely.make_valid(gaps) & area.shape)
    zones = area.frame({"zone": ["covered", "uncovered"]}, [polygonal(area.shape - gaps), gaps])
    return common.map_content(
        map_data,
        [*LOG_LAYERS, "target_area"],
        title=Text("Borehole layout", "钻孔布置图"),
        legend_title=Text("Coverage", "钻孔控制情况"),
        swatches=[
            replace(each, label=map_data.engine.wording.cite(each.label)) for each in _LAYOUT
        ],
        zones=lambda: zones[~zones.is_empty],
        method=Text(
            "Under each borehole's id are its ground elevation and its depth, in metres.",
            "钻孔编号下方为孔口标高和孔深（m）。",
        ),
        marks=hole_marks(table, lines, ["elevation_m", "hole_depth_m"]),
    )


def surface(column: str, map_data: MapData, choice: MapOptions) -> MapContent:
    title, legend_title, unit, colours = _SURFACES[column]
    table, places = _table(map_data), map_data.engine.index.boreholes.places
    is_known = table[column].notna().to_numpy()
    if not is_known.any():
        raise common.NothingToMap(
            Message(
                "No borehole's log gives a value for this map ({name}). {remedy}",
                "各钻孔的分层数据均不足以绘制{name}。{remedy}",
                name=title,
                remedy=by_reader(
                    Text(
                        "See `zoning export STUDY boreholes`.",
                        "请用 `zoning export STUDY boreholes` 查看各孔的情况。",
                    ),
                    page=Text("They end too shallow.", "钻孔深度不足。"),
                ),
            )
        )
    known = table[column].to_numpy()[is_known]
    points = map_data.mapped_points(
        table["id"][is_known].tolist(), places.lon[is_known], places.lat[is_known]
    )
    field = points.surface(known, choice.method)
    step = choice.step or round_step(max(np.ptp(known), known.max() / 20))
    banded = into_bands(points, field.at, step, unit)
    method = [
        Text("{method}, from {count} boreholes.", "{method}，采用 {count} 个钻孔。").fill(
            method=METHOD_NAMES[choice.method].fill(range_m=field.range_m), count=len(known)
        )
    ]
    if left_out := int((~is_known).sum()):
        method.append(
            Text(
                "{count} more end too shallow to give a value, and are left out.",
                "另有 {count} 个钻孔深度不足，未参与插值。",
            ).fill(count=left_out)
        )
    return common.map_content(
        map_data,
        [*LOG_LAYERS, "target_area"],
        title=title,
        legend_title=legend_title,
        method=joined(method, " ", ""),
        marks=hole_marks(table, [_number(value, ".0f") for value in table[column]], [column]),
        bands=Bands(unit, points.mesh.spacing_m, {column: field.at}),
        **common.zoned(
            banded, unit, colours, "g", too_few=Text("Too few boreholes", "钻孔不足的范围")
        ),
    )


def site_classes(map_data: MapData, choice: MapOptions) -> MapContent:
    table, area, places = _table(map_data), map_data.area, map_data.engine.index.boreholes.places
    clues = map(map_data.engine.index.clues.of_hole, range(len(table)))
    softest = np.array([clue.classes.bit_length() - 1 for clue in clues])
    rows = np.flatnonzero((softest >= 0) & ~table.geometry.duplicated())
    names = np.array(SITE_CLASSES.names, dtype=object)[softest[rows]]
    zones = ground.nearest_borehole_zones(
        area, places.lon[rows], places.lat[rows], names, _NO_CLASS.key
    )
    near = np.where(table["near_class_boundary"].fillna(False), "*", "")
    return common.map_content(
        map_data,
        [*LOG_LAYERS, "target_area"],
        title=Text("Site classes from boreholes", "场地类别分布图"),
        legend_title=labels.SITE_CLASS,
        swatches=[
            each for each in (*terrain.CLASS_SWATCHES, _NO_CLASS) if each.key in set(zones["zone"])
        ],
        zones=lambda: zones,
        method=Text(
            "The class (GB 50011 4.1.6) of the nearest borehole within 700 m, or the softest that "
            "its log allows; * is within 15% of a class limit. Beyond 200 m of a borehole, a query "
            "allows for all the classes within 700 m.",
            "取 700 m 内最近钻孔的场地类别（GB 50011 4.1.6），不能唯一判定时取最软者；"
            "* 表示距分界值不足 15%。距钻孔 200 m 以外，场点查询按 700 m 内各钻孔的类别取高值。",
        ),
        marks=hole_marks(table, list(table["possible_classes"].fillna("–") + near), ["site_class"]),
    )


def corrected_vs30(map_data: MapData, choice: MapOptions) -> MapContent:
    table, corrected, area = _table(map_data), map_data.engine.shared(CorrectedVs30), map_data.area
    if corrected.fit is None:
        raise common.NothingToMap(NOTHING_TO_CORRECT)
    places, known = map_data.engine.index.boreholes.places, table["vs30_mps"].dropna()
    points = map_data.mapped_points(table["id"].tolist(), places.lon, places.lat)
    at_nodes = corrected.at(*area.to_lon_lat(*points.mesh.nodes.T))
    values = np.append(at_nodes[~np.isnan(at_nodes)], known)
    edges = checked_edges(values, choice.step or round_step(max(np.ptp(values), 10)), "m/s")
    swatches = common.band_swatches(edges, "YlGnBu", "g")

    def band_at(lon: Any, lat: Any) -> Any:
        vs30_mps = corrected.at(lon, lat)
        return np.where(np.isnan(vs30_mps), np.nan, np.searchsorted(edges[1:-1], vs30_mps))

    def zones() -> Any:
        with corrected.raster().open() as mosaic:
            patches = mosaic.patches(
                area.lon_lat,
                lambda cells: np.where(
                    np.isnan(cells), np.nan, np.searchsorted(edges[1:-1], cells)
                ),
            )
        return ground.clipped_patches(area, *patches, [swatch.key for swatch in swatches])

    return common.map_content(
        map_data,
        LOG_LAYERS,
        [map_data.engine.wording.note("vs30_corrected")],
        title=Text("Vs30, corrected to the boreholes", "经钻孔校正的 Vs30 分布图"),
        legend_title=Text("Vs30 (m/s)", "Vs30（m/s）"),
        swatches=swatches,
        zones=zones,
        picture=Picture(band_at, None, corrected.cell_m),
        bands=Bands(
            "m/s", corrected.cell_m, {"vs30_mps": lambda xy: corrected.at(*area.to_lon_lat(*xy.T))}
        ),
        method=corrected.method(),
        marks=hole_marks(
            table, [_number(value, ".0f") for value in table["vs30_mps"]], ["vs30_mps"]
        ),
    )
