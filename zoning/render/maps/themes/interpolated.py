"""Maps drawn from the control points alone: PGA, Tg, their uncertainty, and coverage."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from zoning.analysis.zonation.interpolated import MappedPoints, into_bands
from zoning.analysis.zonation.map_data import MapData
from zoning.errors import InputError
from zoning.i18n import Text, joined, rounded
from zoning.io.wording import setting
from zoning.levels import BASIC
from zoning.messages import Message, about
from zoning.notes.citations import citing
from zoning.render.maps.content import Bands, MapContent, Swatch
from zoning.render.maps.themes import common
from zoning.render.maps.themes.common import PARAMETERS, MapOptions, Parameter
from zoning.spatial.surfaces import Evaluate, Surface
from zoning.units import FloatArray

_log = logging.getLogger(__name__)

_TITLES = {
    "pga": Text("Peak ground acceleration zoning", "地震动峰值加速度分区图"),
    "tg": Text("Characteristic period zoning", "反应谱特征周期分区图"),
}
METHOD_NAMES = {
    "natural": Text("Natural-neighbour interpolation", "自然邻点插值"),
    "idw": Text("Inverse-distance-squared interpolation", "距离平方反比插值"),
    "kriging": Text(
        "Ordinary kriging (exponential, range {range_m:.0f} m)",
        "普通克里金插值（指数模型，变程 {range_m:.0f} m）",
    ),
}
_METHOD = Text("{method} of {count}.", "{method}，{count}。")
_ERRORS = Text(
    "Leave-one-out error: {rms} {unit} RMS, {largest} {unit} at most.",
    "留一法检验：均方根误差 {rms} {unit}，最大误差 {largest} {unit}。",
)
_INTERPOLATED = Text("{where} (interpolated, not design values)", "{where}（插值结果，非设计取值）")
_NOT_DESIGN = citing(
    "A point whose value is on a zone's edge may lie in either zone. A site's design value comes "
    "from the site rule[[ (Tianjin 10.5.4)]], not from this map.",
    "数值恰为分级界限的控制点可位于任一相邻分区。"
    "场点的设计值应按[[天津规范 10.5.4 |场点取值规则]]确定，不能直接从本图读取。",
)
# From well covered to not at all: blue to orange, apart in lightness too.
_COVERAGE_COLOURS = ("#4393c3", "#d1e5f0", "#fdb863", "#b35806")
_COVERAGE_LABELS = (
    Text("A point within {near_m} m", "{near_m} m 内有控制点"),
    Text("Two within {far_m} m", "{far_m} m 内有两个以上"),
    Text("Only one within {far_m} m", "{far_m} m 内仅有一个"),
    Text("None within {far_m} m", "{far_m} m 内没有控制点"),
)
_COVERAGE_METHOD = citing(
    "[[Tianjin 7.2.2d|The site rule]] asks for one control point within {near_m} m{or_two}. With "
    "{count}, {km2:.2f} km² ({share:.1%}) of the area fails it.",
    "[[天津规范 7.2.2 d) |场点取值规则]]要求 {near_m} m 内有一个{or_two}控制点。现有 {count}，"
    "不满足的面积为 {km2:.2f} km²（{share:.1%}）。",
)
_OR_TWO = Text(", or two within {far_m} m", "或 {far_m} m 内有两个")


def _count(layout: MappedPoints) -> Text:
    plural = "s" if len(layout.ids) != 1 else ""
    return Text(f"{len(layout.ids)} control point{plural}", f"{len(layout.ids)} 个控制点")


def _method(
    layout: MappedPoints, surface: Surface, name: str, errors: FloatArray, unit: str
) -> Text:
    method = METHOD_NAMES[name].fill(range_m=surface.range_m)
    sentences = [_METHOD.fill(method=method, count=_count(layout))]
    if np.isfinite(errors).all():
        digits = 1 if unit == "gal" else 3
        rms, largest = np.sqrt(np.mean(errors**2)), np.abs(errors).max()
        sentences.append(
            _ERRORS.fill(
                rms=rounded(rms, f".{digits}f"), largest=rounded(largest, f".{digits}f"), unit=unit
            )
        )
    return joined(sentences, " ", "")


def _zoned(
    layout: MappedPoints, evaluate: Evaluate, step: float | None, parameter: Parameter
) -> dict[str, Any]:
    banded = into_bands(layout, evaluate, step, parameter.unit)
    return common.zoned(banded, parameter.unit, parameter.colours, parameter.number_format)


def _bands(layout: MappedPoints, unit: str, name: str, at: Evaluate, **more: Evaluate) -> Bands:
    def covered(places: FloatArray) -> FloatArray:
        return np.asarray(shapely.contains_xy(layout.covered, *places.T), dtype=np.float64)

    return Bands(unit, layout.mesh.spacing_m, {name: at, "covered": covered, **more})


def values(what: str, map_data: MapData, choice: MapOptions) -> MapContent:
    parameter, level = PARAMETERS[what], choice.level or BASIC
    layout, known = (
        map_data.layout(choice.depth_m, level),
        map_data.values(what, choice.depth_m, level),
    )
    surface = layout.surface(known, choice.method)
    left_out = surface.left_out[layout.place]
    subtitle = common.level_and_depth(level, choice.depth_m)
    method = _method(layout, surface, choice.method, left_out - known, parameter.unit)
    _log.info(about(joined([parameter.name, subtitle], ", ", "，"), method))

    style = ".0f" if what == "pga" else ".2f"
    texts = [
        f"{name}\n{rounded(value, style)}" for name, value in zip(layout.ids, known, strict=True)
    ]
    spread = surface.standard_deviation_at
    more = {"standard_deviation": spread} if spread else {}
    return common.map_content(
        map_data,
        ["control_points", "target_area"],
        common.point_notes(map_data, level, choice.depth_m),
        title=_TITLES[what],
        subtitle=_INTERPOLATED.fill(where=subtitle),
        legend_title=parameter.legend_title,
        method=joined([method, map_data.engine.wording.cite(_NOT_DESIGN)], " ", ""),
        marks=common.control_marks(layout, texts, value=known, left_out=left_out),
        bands=_bands(layout, parameter.unit, f"{what}_{parameter.unit}", surface.at, **more),
        **_zoned(layout, surface.at, common.zone_step(what, known, choice), parameter),
    )


def uncertainty(what: str, map_data: MapData, choice: MapOptions) -> MapContent:
    parameter, level = replace(PARAMETERS[what], colours="Purples"), choice.level or BASIC
    layout, known = (
        map_data.layout(choice.depth_m, level),
        map_data.values(what, choice.depth_m, level),
    )
    surface = layout.surface(known, choice.method)
    spread = surface.standard_deviation_at
    if spread is None:
        raise InputError(
            Message(
                "Only kriging gives an uncertainty. Use {kriging}.",
                "只有克里金插值能给出不确定性。请使用 {kriging}。",
                kriging=setting("--method", "kriging"),
            )
        )
    errors = surface.left_out[layout.place] - known
    return common.map_content(
        map_data,
        ["control_points", "target_area"],
        common.point_notes(map_data, level, choice.depth_m),
        title=Text("Interpolation uncertainty of {name}", "{name}插值不确定性图").fill(
            name=parameter.name
        ),
        subtitle=common.level_and_depth(level, choice.depth_m),
        legend_title=Text("Standard deviation ({unit})", "标准差（{unit}）").fill(
            unit=parameter.unit
        ),
        method=_method(layout, surface, choice.method, errors, parameter.unit),
        marks=common.control_marks(layout),
        bands=_bands(layout, parameter.unit, "standard_deviation", spread),
        **_zoned(layout, spread, choice.step, parameter),
    )


def coverage(map_data: MapData, choice: MapOptions) -> MapContent:
    layout = map_data.layout(choice.depth_m, choice.level)
    codes, wording = map_data.engine.selection.codes, map_data.engine.wording
    keys = (codes[0], codes[-1], "sparse_control", "no_control")
    swatches = list(map(Swatch, keys, map(wording.fill, _COVERAGE_LABELS), _COVERAGE_COLOURS))
    or_two: Text | str = wording.fill(_OR_TWO)
    if len(codes) == 1:
        swatches, or_two = [swatches[0], swatches[-1]], ""
    zones = layout.coverage.zones(map_data.area, keys)
    uncovered_m2 = zones[~zones["covered"]].union_all().area
    method = wording.fill(
        _COVERAGE_METHOD,
        or_two=or_two,
        count=_count(layout),
        km2=uncovered_m2 / 1e6,
        share=uncovered_m2 / map_data.area.shape.area,
    )
    return common.map_content(
        map_data,
        ["control_points", "target_area"],
        title=Text("Control-point coverage", "控制点覆盖范围图"),
        subtitle=common.level_and_depth(choice.level, choice.depth_m) if choice.level else None,
        legend_title=Text("Control points in reach", "控制点覆盖情况"),
        swatches=swatches,
        zones=lambda: zones,
        overlays=common.overlays_of(zones),
        method=method,
        marks=common.control_marks(layout),
    )
