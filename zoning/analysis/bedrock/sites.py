"""Where, and at which levels, a study's hazard is computed."""

import logging
from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import shapely

from zoning.errors import InputError
from zoning.hazard.curves import parse_levels
from zoning.i18n import Text
from zoning.io.coordinates.crs import LON_LAT
from zoning.levels import sort_levels
from zoning.messages import Message, add_to_study, by_reader, sentences
from zoning.spatial.geodesy import local_projection
from zoning.standards import tianjin
from zoning.study.data import StudyData
from zoning.study.remedies import for_authors

STANDARD_LEVELS = ("50y63", "50y10", "50y2", "100y63", "100y10", "100y2")  # 9.4.1
SITE_LAYERS = ("control_points", "boreholes", "towns")
_log = logging.getLogger(__name__)

_MAX_NODES = 5000


def level_names(levels: Iterable[str] | None) -> list[str]:
    return sort_levels(STANDARD_LEVELS if levels is None else parse_levels(levels))


def own_sites(data: StudyData, layers: Iterable[str] = SITE_LAYERS) -> gpd.GeoDataFrame:
    """Return `id` and place for the first of these layers that the study has."""
    for name in layers:
        if (frame := data.frame(name)) is not None:
            ids = frame["name" if name == "towns" else "id"]
            sites = gpd.GeoDataFrame({"id": ids}, geometry=frame.geometry, crs=LON_LAT)
            return sites.drop_duplicates("id").reset_index(drop=True)
    cause = Text(
        "The study has no control points, boreholes or towns.", "项目中没有控制点、钻孔或城镇。"
    )
    how = by_reader(
        "`store_hazard(output, grid_m=...)`",
        command="zoning hazard STUDY --grid METRES -o NEW.gpkg",
    )
    remedy = Message(
        "Add some, or compute on a grid: {how}", "请补充，或按格网计算：{how}", how=how
    )
    raise InputError(sentences(cause, for_authors(remedy)))


def grid_sites(data: StudyData, spacing_m: float) -> gpd.GeoDataFrame:
    """Return the centres of the squares that touch the target area, or else the zoning map."""
    names = [name for name in ("target_area", "zoning_map") if name in data.layers]
    if not names or (frame := data.frame(names[0])) is None:
        cause = Text("A grid covers the target area.", "格网按目标区布设，但项目中没有目标区。")
        raise InputError(sentences(cause, add_to_study("target_area")))
    if not 1 <= spacing_m < np.inf:
        raise InputError(
            Message(
                "The grid's spacing is in metres, and cannot be {spacing_m:g}.",
                "格网间距以米为单位，不能为 {spacing_m:g}。请给定不小于 1 的数。",
                spacing_m=spacing_m,
            )
        )
    if spacing_m > tianjin.FAR_M and names[0] == "target_area":
        _log.warning(
            Message(
                "Tianjin 9.4.1 wants points at most 700 m apart, not {spacing_m:g} m.",
                "天津规范 9.4.1 要求计算点间距不大于 700 m，现为 {spacing_m:g} m。",
                spacing_m=spacing_m,
            )
        )
    area = frame.union_all()
    projection = local_projection(*area.centroid.coords[0])
    flat = shapely.transform(area, projection, interleaved=False)
    west, south, east, north = np.round(np.array(flat.bounds) / spacing_m)
    too_many = InputError(
        Message(
            "A grid of {spacing_m:g} m has over {limit:,} points here. Use a wider spacing.",
            "间距为 {spacing_m:g} m 的格网在此超过 {limit:,} 个点。请加大间距。",
            spacing_m=spacing_m,
            limit=_MAX_NODES,
        )
    )
    in_bounds = (east - west + 1) * (north - south + 1)
    if max(flat.area / spacing_m**2, in_bounds / 200) > _MAX_NODES:
        raise too_many
    axes = np.meshgrid(np.arange(west, east + 1), np.arange(north, south - 1, -1))
    east_m, north_m = (axis.ravel() * spacing_m for axis in axes)
    half_m = spacing_m / 2
    shapely.prepare(flat)
    kept = shapely.intersects(
        flat, shapely.box(east_m - half_m, north_m - half_m, east_m + half_m, north_m + half_m)
    )
    if kept.sum() > _MAX_NODES:
        raise too_many
    places = shapely.points(*projection(east_m[kept], north_m[kept], inverse=True))
    ids = [f"G{number + 1:04d}" for number in range(len(places))]
    return gpd.GeoDataFrame({"id": ids}, geometry=places, crs=LON_LAT)
