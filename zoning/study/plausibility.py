"""Warn of input that is valid but probably a mistake, in a study or in the sites queried."""

import logging
from collections.abc import Iterable, Mapping

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from zoning.errors import InputError
from zoning.io.coordinates.diagnose import likely_cause
from zoning.io.coordinates.locations import Locations
from zoning.levels import BASIC
from zoning.messages import shown
from zoning.spatial.geodesy import metres_per_degree, to_cartesian
from zoning.spatial.indexes import PointIndex
from zoning.study.data import StudyData, VectorLayer
from zoning.study.index import ControlPoints
from zoning.study.layers.zones import SAME_PLACE_M
from zoning.units import BoolArray, FloatArray

_log = logging.getLogger(__name__)

OUTSIDE_STATUSES = ("outside_target_area", "no_zoning_map")
_NEARBY_DEG = 0.02
_MAX_NAMED = 10
_MAX_SITES_TRIED = 200
_IMPLAUSIBLE_RATIO, _RATIO_OF_A_WRONG_UNIT = 3.0, 8.0


def check_plausibility(data: StudyData, systems: Mapping[str, CRS], reach_m: float) -> None:
    """`systems` has the coordinate system of each newly read layer; `reach_m` is the rule's."""
    _layers_apart(data, systems)
    if (rows := data.frame("control_points")) is not None:
        _warn_of_implausible_points(rows, data.frame("target_area"), reach_m)
        if "control_points" in systems:
            lon, lat = np.unique(shapely.get_coordinates(rows.geometry.array), axis=0).T
            _points_elsewhere(data, lon, lat, systems["control_points"])
        if (zones := data.frame("zoning_map")) is not None:
            _compare_with_the_map(rows, zones)


def _layers_apart(data: StudyData, systems: Mapping[str, CRS]) -> None:
    """Layers that are nowhere near each other mean a wrong zone or coordinate system."""
    frames = {
        name: layer.frame
        for name, layer in data.layers.items()
        if isinstance(layer, VectorLayer) and name not in ("towns", "faults", "catalogue")
    }
    first = next(iter(frames), "")
    for name, frame in frames.items():
        own, other = frame.total_bounds, frames[first].total_bounds
        if (np.maximum(own[:2], other[:2]) > np.minimum(own[2:], other[2:]) + _NEARBY_DEG).any():
            _log.warning(
                "The layer %s lies nowhere near %s. Check their coordinate systems%s.",
                name,
                first,
                "".join(f" ({n}: {systems[n].name})" for n in (name, first) if n in systems),
            )


def _points_elsewhere(data: StudyData, lon: FloatArray, lat: FloatArray, crs: CRS) -> None:
    """Control points may surround their target area, so warn only if a likely cause is found."""
    if (target := data.frame("target_area")) is None:
        return
    area = target.union_all()
    is_outside = ~shapely.intersects_xy(area, lon, lat)
    if is_outside.mean() > 0.5 and (cause := likely_cause(lon, lat, crs, area)):
        _log.warning("Most control points are outside the target area. %s", cause)


def warn_of_sites_outside(
    label: str, data: StudyData, places: Locations, is_outside: BoolArray
) -> None:
    """Warn if most of the sites that have a position are outside the study, and say why."""
    placed = len(is_outside) - len(places.errors)
    frames = [data.frame(name) for name in ("target_area", "zoning_map")]
    frame = next((frame for frame in frames if frame is not None), None)
    if frame is None or is_outside.sum() * 2 <= placed or not is_outside.any():
        return
    rows = np.flatnonzero(is_outside)[:: max(int(is_outside.sum()) // _MAX_SITES_TRIED, 1)]
    lon, lat = places.lon[rows], places.lat[rows]
    is_parcel = np.isnan(lon)
    inner = shapely.get_coordinates(shapely.point_on_surface(places.polygons[rows[is_parcel]]))
    lon[is_parcel], lat[is_parcel] = inner.T
    area = frame.union_all()
    if shapely.intersects_xy(area, lon, lat).mean() > 0.5:  # it is the zoning map that has a gap
        return
    cause = likely_cause(lon, lat, places.source_crs, area)
    ends = shapely.get_coordinates(shapely.shortest_line(shapely.points(lon, lat), area))
    from_site, to_area = (to_cartesian(*ends[start::2].T) for start in (0, 1))
    apart_km = np.median(np.linalg.norm(from_site - to_area, axis=1)) / 1000
    distance = f"{apart_km:,.{1 if apart_km < 10 else 0}f} km"
    outside = f"{is_outside.sum()} of {placed} sites are outside the study, typically by {distance}"
    if placed == 1:
        outside = f"the coordinates are {distance} outside the study"
    check = f"Check that it is the right study, and that they are in {places.source_crs.name}."
    _log.warning("%s: %s. %s", label, outside, cause or check)


def _compare_with_the_map(rows: gpd.GeoDataFrame, zones: gpd.GeoDataFrame) -> None:
    """A site's own study differs from the map by tens of percent; a wrong unit, tenfold."""
    basic = rows[(rows["level"] == BASIC) & (rows["depth_m"] == 0)]
    point, zone = zones.sindex.query(basic.geometry, predicate="intersects")
    if not len(point):
        return
    ratio = np.median(basic["pga_g"].to_numpy()[point] / zones["pga_g"].to_numpy()[zone])
    text = f"The control points' PGA at {BASIC} is typically {ratio:.2g} times the zoning map's."
    if ratio >= _RATIO_OF_A_WRONG_UNIT:
        raise InputError(f"{text} Is it in m/s²? Check the unit of both layers.")
    if not 1 / _IMPLAUSIBLE_RATIO <= ratio <= _IMPLAUSIBLE_RATIO:
        _log.warning("%s Check its unit, its level, and that PGA and Tg are not swapped.", text)


def _warn(ids: Iterable[str], what: str) -> None:
    names = [shown(name) for name in dict.fromkeys(ids)]
    if names:
        more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
        _log.warning("Control points %s%s: %s", ", ".join(names[:_MAX_NAMED]), more, what)


def _warn_of_implausible_points(
    rows: gpd.GeoDataFrame, target: gpd.GeoDataFrame | None, reach_m: float
) -> None:
    points = rows.drop_duplicates("id")
    lon, lat = shapely.get_coordinates(points.geometry.array).T
    if target is not None:
        scale = np.array(metres_per_degree(float(target.total_bounds[1::2].mean())))
        area = shapely.transform(target.union_all(), lambda xy: xy * scale)
        apart_m = shapely.distance(area, shapely.points(np.column_stack([lon, lat]) * scale))
        _warn(
            points["id"][apart_m > reach_m],
            f"over {reach_m:g} m outside the target area, so never used. Check the coordinates.",
        )
    _, beside_m = PointIndex(lon, lat).within(lon, lat, SAME_PLACE_M)
    _warn(
        points["id"][np.isfinite(beside_m).sum(axis=1) > 1],
        "at the same place as another, yet each counts towards coverage. Check the ids.",
    )
    _warn(
        points["id"][~points["id"].isin(rows["id"][rows["depth_m"] == 0])],
        "no row at the surface, so ordinary queries do not use them. depth_m is the depth of the "
        "values, not of the hole.",
    )
    for _, at_depth in rows.groupby("depth_m"):
        found = ControlPoints.of(at_depth)
        _warn(
            np.array(found.ids)[found.falls_when_rarer[:-1]].tolist(),
            "PGA is lower at a rarer level than at a more frequent one. Check for a typing error.",
        )
