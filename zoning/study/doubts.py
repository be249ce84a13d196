"""Warn, when a study is built, of what is legal but is probably a slip."""

import logging
from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import shapely

from zoning.errors import shown
from zoning.spatial.geodesy import metres_per_degree, to_cartesian
from zoning.spatial.surfaces import group_coincident
from zoning.standards import tianjin
from zoning.study.contents import Contents, VectorLayer
from zoning.study.index import ControlPoints
from zoning.study.layers import SAME_PLACE_M

_log = logging.getLogger(__name__)

_NEARBY_DEG = 0.02
_MOST_NAMED = 10


def warn_of_doubts(contents: Contents) -> None:
    _layers_apart(contents)
    if (rows := contents.frame("control_points")) is not None:
        _doubtful_points(rows, contents.frame("target_area"))


def _layers_apart(contents: Contents) -> None:
    """Layers that are nowhere near each other mean a wrong zone or coordinate system."""
    bounds = {
        name: layer.frame.total_bounds
        for name, layer in contents.layers.items()
        if isinstance(layer, VectorLayer) and name != "towns"
    }
    first = next(iter(bounds), "")
    for name, own in bounds.items():
        low, high = np.maximum(own[:2], bounds[first][:2]), np.minimum(own[2:], bounds[first][2:])
        if (low > high + _NEARBY_DEG).any():
            _log.warning(
                "The layer %s lies nowhere near %s. Check their coordinate systems.", name, first
            )


def _warn(ids: Iterable[str], what: str) -> None:
    names = [shown(name) for name in dict.fromkeys(ids)]
    if names:
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        _log.warning("Control points %s%s: %s", ", ".join(names[:_MOST_NAMED]), more, what)


def _doubtful_points(rows: gpd.GeoDataFrame, target: gpd.GeoDataFrame | None) -> None:
    points = rows.drop_duplicates("id")
    lon, lat = shapely.get_coordinates(points.geometry.array).T
    if target is not None:
        scale = np.array(metres_per_degree(float(target.total_bounds[1::2].mean())))
        area = shapely.transform(target.union_all(), lambda xy: xy * scale)
        apart_m = shapely.distance(area, shapely.points(np.column_stack([lon, lat]) * scale))
        _warn(
            points["id"][apart_m > tianjin.FAR_M],
            "over 700 m outside the target area, so never used. Check the coordinates.",
        )
    place = group_coincident(to_cartesian(lon, lat), SAME_PLACE_M)
    _warn(
        points["id"][np.bincount(place)[place] > 1],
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
            "PGA is lower at a rarer level than at a more frequent one. Check for a slip.",
        )
