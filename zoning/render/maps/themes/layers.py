"""Maps of a study's own polygon layers."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd

from zoning.analysis.derived.town_zones import redrawn
from zoning.analysis.zonation.map_data import MapData
from zoning.errors import InputError
from zoning.i18n import Text, rounded
from zoning.messages import Message, add_to_study, sentences
from zoning.render.maps.content import MapContent, Swatch, ramp
from zoning.render.maps.themes import common
from zoning.render.maps.themes.common import MapOptions
from zoning.render.maps.themes.terrain import CLASS_SWATCHES
from zoning.render.text import labels
from zoning.study.layers import title_of

_NO_FIGURE_1 = Text(
    " (the Guangdong paper's Figure 1 is not available; see guangdong-illustrative)",
    "（未能获得广东省论文的图 1；示意数据见项目 guangdong-illustrative）",
)
_AS_STORED = Text("The layer as stored in the study.", "按项目中存储的图层绘制。")
_BY_TERRAIN = Text(
    "Within 10 km of a town, its printed value. Further out, and on reclaimed land, the less "
    "favourable of that and the terrain's, as a site query takes it.",
    "城镇周围 10 km 以内取文献所列的值；10 km 以外及填海区，取该值与按地形估计结果中的不利者，"
    "与场点查询一致。",
)


def _layer(map_data: MapData, name: str) -> gpd.GeoDataFrame:
    if name not in map_data.data.layers:
        cause = Message(
            "The study has no {layer} layer{why}.",
            "项目没有{layer}图层{why}。",
            layer=title_of(name),
            why=_NO_FIGURE_1 if name == "hazard_zones" else "",
        )
        raise InputError(sentences(cause, add_to_study(name)))
    if map_data.engine.index.are_town_cells(name):
        return map_data.area.layer(redrawn(map_data.engine, name, map_data.area.lon_lat).frame)
    return map_data.area.layer(map_data.data.frame(name))


def _content(
    map_data: MapData,
    name: str,
    zones: gpd.GeoDataFrame,
    keys: Sequence[object],
    swatches: Sequence[Swatch],
    **texts: Text,
) -> MapContent:
    zones = zones.rename(columns={"zone": "zone_input"}).assign(zone=list(map(str, keys)))
    present = set(zones["zone"])
    own: dict[str, Any] = dict(texts)
    is_redrawn = map_data.engine.index.are_town_cells(name)
    if name != "zoning_map" and not is_redrawn:
        own["borders"] = zones.dissolve("zone").geometry.to_numpy()
        own["borders_label"] = Text("Zone border", "分区界线")
    return common.map_content(
        map_data,
        [name, "vs30"] if is_redrawn else [name],
        swatches=[swatch for swatch in swatches if swatch.key in present],
        zones=lambda: zones,
        method=_BY_TERRAIN if is_redrawn else _AS_STORED,
        **own,
    )


def _three(names: Sequence[tuple[str, str, str]], colours: str) -> list[Swatch]:
    return [
        Swatch(k, Text(en, zh), c) for (k, en, zh), c in zip(names, ramp(colours, 3), strict=True)
    ]


def zoning_map(map_data: MapData, choice: MapOptions) -> MapContent:
    zones = _layer(map_data, "zoning_map")
    pga_g = [float(rounded(each, ".3f")) for each in zones["pga_g"]]
    pairs = list(zip(pga_g, zones["tg_s"], strict=True))
    key = {
        pair: rounded(pair[0], ".3f").removesuffix("0") + f" g, {rounded(pair[1], '.2f')} s"
        for pair in sorted(pairs)
    }
    colours = ramp("YlOrRd", len(key))
    return _content(
        map_data,
        "zoning_map",
        zones,
        [key[pair] for pair in pairs],
        [Swatch(k, common.plain(k), c) for k, c in zip(key.values(), colours, strict=True)],
        title=Text("Ground-motion parameter zoning", "地震动参数区划图"),
        subtitle=Text("10% in 50 years, site class II", "50 年超越概率 10%，II 类场地"),
        legend_title=Text("PGA and Tg", "峰值加速度、特征周期"),
    )


def hazard_zones(map_data: MapData, choice: MapOptions) -> MapContent:
    zones = _layer(map_data, "hazard_zones")
    names = [
        ("I", "I: below 7", "I 区：小于 7"),
        ("II", "II: 7 to 10", "II 区：7～10"),
        ("III", "III: above 10", "III 区：大于 10"),
    ]
    return _content(
        map_data,
        "hazard_zones",
        zones,
        zones["hazard_zone"],
        _three(names, "YlOrBr"),
        title=Text("Seismic hazard zones", "地震危险性特征分区图"),
        legend_title=Text("Zone: rare PGA over frequent PGA", "分区：罕遇与多遇峰值加速度之比"),
    )


def site_zones(map_data: MapData, choice: MapOptions) -> MapContent:
    zones = _layer(map_data, "site_zones")
    title = Text("Site zones", "工程场地分区图")
    keys = zones["site_class"]
    return _content(
        map_data,
        "site_zones",
        zones,
        keys,
        CLASS_SWATCHES,
        title=title,
        legend_title=labels.SITE_CLASS,
    )


def tg_zones(map_data: MapData, choice: MapOptions) -> MapContent:
    zones = _layer(map_data, "tg_zones")
    names = [
        ("1", "Zone 1", "一区"),
        ("2", "Zone 2 (Tg × 7/6)", "二区（Tg × 7/6）"),
        ("3", "Zone 3 (Tg × 4/3)", "三区（Tg × 4/3）"),
    ]
    return _content(
        map_data,
        "tg_zones",
        zones,
        zones["tg_zone"],
        _three(names, "GnBu"),
        title=Text("Characteristic period zones", "特征周期分区图"),
        legend_title=labels.TG_ZONE,
    )
