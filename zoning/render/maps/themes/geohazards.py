"""Maps of geohazards (Tianjin 11.1.2, 11.2.2, 11.3.2, 11.4.1)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from zoning.analysis.derived import find_frame
from zoning.analysis.derived.slopes import SlopePatches
from zoning.analysis.zonation import ground
from zoning.analysis.zonation.map_data import MapData
from zoning.geohazards.findings import summary
from zoning.geohazards.sites import SiteHazards
from zoning.i18n import Text, joined, rounded
from zoning.levels import BASIC, level_words
from zoning.notes.reasons import REASONS
from zoning.render.maps.content import NO_VALUE_COLOUR, MapContent, Overlay, Swatch
from zoning.render.maps.themes import common
from zoning.render.maps.themes.boreholes import LOG_LAYERS, hole_marks
from zoning.render.maps.themes.common import MapOptions
from zoning.render.text.geohazard_tables import HAZARD_NAMES, liquefaction_method
from zoning.study.headers.codes import OUTCOMES

_COLOURS = {
    "not_expected": "#e4f0f6",
    "flat": "#e4f0f6",
    "low": "#fff3bf",
    "slight": "#fee391",
    "medium": "#fe9929",
    "possible": "#f4a582",
    "moderate": "#fe9929",
    "high": "#b2182b",
    "severe": "#cc3311",
    "not_assessed": NO_VALUE_COLOUR,
}
_TITLES = {
    "liquefaction": Text("Liquefaction: a first screening", "场地地震液化初步判别图"),
    "subsidence": Text("Soft-soil subsidence: a first screening", "软土震陷初步判别图"),
    "landslide": Text("Landslides: a first screening", "地震滑坡危险性初步评价图"),
    "rockfall": Text("Rockfall: a first screening", "地震崩塌危险性初步评价图"),
}
_BY_HOLES = Text(
    "Each place takes the most severe finding of the boreholes within 200 m, or else 700 m, as "
    "a query does.",
    "与场点查询相同，各处取 200 m（如无则 700 m）内钻孔的最不利判别结果。",
)
_GAPS = Text("In places:", "局部：")
_HOW = {
    "liquefaction": Text(
        "Under each id is the index to 20 m.", "钻孔编号下方为 20 m 内的液化指数。"
    ),
    "subsidence": Text(
        "Each soft stratum is screened by JGJ 83 6.3.4. Under each id is the Vse that decides, in "
        "m/s.",
        "按 JGJ 83 第 6.3.4 条逐层判别；钻孔编号下方为起控制作用的软土等效剪切波速（m/s）。",
    ),
}
_BANDS = (
    Swatch("beyond", Text("Over 500 m from a band", "距影响带 500 m 以外"), "#f7f6f1"),
    Swatch("within_500m", Text("Within 500 m of a band", "距影响带 500 m 以内"), "#fff3bf"),
    Swatch("setback_b", Text("Setback, category B", "乙类建筑避让范围"), "#fec44f"),
    Swatch("setback_c", Text("Setback, categories B and C", "乙、丙类建筑避让范围"), "#ec7014"),
    Swatch("exempt_band", Text("Band of an exempt fault", "可忽略错动的断层影响带"), "#9e9ac8"),
    Swatch("band", Text("Rupture band", "地表破裂影响带"), "#99000d"),
)


def _level(map_data: MapData, choice: MapOptions) -> str:
    levels, level = map_data.engine.shared(SiteHazards).levels, choice.level or BASIC
    if level not in levels:
        raise common.no_such_level(level, levels)
    return level


def _swatches(keys: Sequence[str]) -> list[Swatch]:
    return [
        Swatch(key, OUTCOMES[key], colour) for key, colour in _COLOURS.items() if key in set(keys)
    ]


def by_boreholes(hazard: str, map_data: MapData, choice: MapOptions) -> MapContent:
    level, area = _level(map_data, choice), map_data.area
    table, hazards = (
        area.layer(find_frame(map_data.engine, "boreholes")),
        map_data.engine.shared(SiteHazards),
    )
    faces, at = ground.borehole_findings(area, hazards, level)
    columns: dict[str, Any] = {"zone": [summary(each) for each in at[hazard]]}
    if hazard == "liquefaction":
        columns["deep"] = [each.verdict for each in at["deep_liquefaction"]]
    zones = area.dissolved(columns, faces)
    overlays = []
    if "deep" in zones and (is_deep := zones["deep"] == "possible").any():
        label = Text("Also liquefies at 20–30 m", "20～30 m 亦可能液化")
        overlays.append(
            Overlay("DEEP", label, zones[is_deep].union_all(), "dots", "\"deep\" = 'possible'")
        )

    own = [levels[level].findings[hazard] for levels in hazards.holes.of_all()]
    numbers = [each.index if hazard == "liquefaction" else each.soft_vse_mps for each in own]
    lines = [
        "–" if number is None else rounded(number, f".{int(hazard == 'liquefaction')}f")
        for number in numbers
    ]
    lines = [
        f"≥ {line}" if "index_lower_bound" in each.reasons else line
        for line, each in zip(lines, own, strict=True)
    ]
    gaps = {
        code
        for each in at[hazard]
        if summary(each) in ("not_assessed", "possible")
        for code in each.reasons
    }
    sentences = [_HOW[hazard], _BY_HOLES]
    if hazard == "liquefaction":
        sentences.insert(0, liquefaction_method(map_data.engine))
    if gaps:
        sentences += [_GAPS, *(REASONS[code] for code in sorted(gaps))]
    return common.map_content(
        map_data,
        [
            *LOG_LAYERS,
            *(["spt"] if hazard == "liquefaction" else []),
            "control_points",
            "zoning_map",
        ],
        common.point_notes(map_data, level),
        title=_TITLES[hazard],
        subtitle=level_words(level),
        legend_title=HAZARD_NAMES[hazard],
        swatches=_swatches(zones["zone"].tolist()),
        zones=lambda: zones,
        overlays=overlays,
        method=joined(
            [map_data.engine.wording.cite(each) for each in sentences],
            " ",
            "",
        ),
        marks=hole_marks(table, lines),
    )


def slopes(hazard: str, map_data: MapData, choice: MapOptions) -> MapContent:
    level, patches = _level(map_data, choice), map_data.engine.shared(SlopePatches)
    zones = map_data.area.layer(patches.frame(hazard, level)).rename(columns={"grade": "zone"})
    method = Text(
        "The product of GB 17741 13.4's scores for slope, the zoning map's PGA on rock, and "
        "ground, which is taken as soil or broken rock. Cells are {cell_m:.0f} m; under 5° is "
        "level ground.",
        "按 GB 17741 第 13.4 条，取坡度、"
        "区划图基岩峰值加速度和坡体（按土质或破碎岩体）三项评分之积。格网为 {cell_m:.0f} m；"
        "坡度小于 5° 为平地。",
    )
    return common.map_content(
        map_data,
        ["dem", "zoning_map"],
        ([map_data.engine.wording.note("slopes_too_coarse")] if patches.slopes.is_coarse else []),
        title=_TITLES[hazard],
        subtitle=level_words(level),
        legend_title=HAZARD_NAMES[hazard],
        swatches=_swatches(zones["zone"].tolist()),
        zones=lambda: zones,
        method=method.fill(cell_m=patches.slopes.cell_m),
    )


def fault_bands(map_data: MapData, choice: MapOptions) -> MapContent:
    area, bands = map_data.area, map_data.area.layer(find_frame(map_data.engine, "fault_bands"))
    bands.loc[(bands["zone"] == "band") & (bands["verdict"] == "not_expected"), "zone"] = (
        "exempt_band"
    )
    zones = ground.without_overlaps(area, bands, [swatch.key for swatch in _BANDS[::-1]])
    traces = area.layer(map_data.data.frame("faults"))
    inside = traces.clip(area.shape)
    sentence = Text("{name}: rupture {outcome}{size}.", "{name}：错动{outcome}{size}。")
    size = Text(", up to {metres:.1f} m", "，最大位移 {metres:.1f} m")
    if_active = Text(
        " by GB 50011, yet it may be active and slip up to {metres:.1f} m",
        "（按 GB 50011），但可能属于活动断层，最大位移 {metres:.1f} m",
    )
    sentences = [
        sentence.fill(
            name=row.name,
            outcome=OUTCOMES[row.verdict],
            size=""
            if np.isnan(row.displacement_m)
            or (row.verdict == "not_expected" and "active_fault" not in row.notes)
            else (if_active if row.verdict == "not_expected" else size).fill(
                metres=row.displacement_m
            ),
        )
        for row in bands.drop_duplicates(["name", "verdict"]).head(8).itertuples()
    ]
    method = Text(
        "Bands are as wide as the faults layer says. Setbacks run from their edges (GB 50011 "
        "4.1.7).",
        "影响带宽度取自断层图层，避让距离自其边缘算起（GB 50011 4.1.7）。",
    )
    middles = shapely.get_coordinates(
        shapely.line_interpolate_point(inside.geometry.to_numpy(), 0.5, normalized=True)
    )
    return common.map_content(
        map_data,
        ["faults", *LOG_LAYERS, "zoning_map"],
        title=Text("Surface-rupture bands of faults", "活动断层地表破裂影响带分布图"),
        legend_title=Text("Ground", "分区"),
        swatches=[each for each in _BANDS if each.key in set(zones["zone"])],
        zones=lambda: zones,
        method=joined([method, *sentences], " ", ""),
        lines=(Text("Fault trace", "断层迹线"), traces.geometry.to_numpy()),
        places=[(str(name), *xy) for name, xy in zip(inside["name"], middles, strict=True)],
    )
