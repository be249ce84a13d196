"""Where, and at which levels, a study's hazard is computed."""

import logging
from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import shapely

from zoning.errors import InputError
from zoning.hazard.curves import parse_levels
from zoning.io.coordinates.crs import LON_LAT
from zoning.levels import sort_levels
from zoning.spatial.geodesy import local_projection
from zoning.standards import tianjin
from zoning.study.data import StudyData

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
    raise InputError(
        "The study has no control points, boreholes or towns. Add some, or compute on a grid: "
        "zoning hazard STUDY --grid METRES -o NEW.gpkg"
    )


def grid_sites(data: StudyData, spacing_m: float) -> gpd.GeoDataFrame:
    """Return the centres of the squares that touch the target area, or else the zoning map."""
    names = [name for name in ("target_area", "zoning_map") if name in data.layers]
    if not names or (frame := data.frame(names[0])) is None:
        raise InputError("A grid covers the layer target_area. Add it to the study.")
    if not 1 <= spacing_m < np.inf:
        raise InputError(f"The grid's spacing is in metres, and cannot be {spacing_m:g}.")
    if spacing_m > tianjin.FAR_M and names[0] == "target_area":
        _log.warning("Tianjin 9.4.1 wants points at most 700 m apart, not %g m.", spacing_m)
    area = frame.union_all()
    projection = local_projection(*area.centroid.coords[0])
    flat = shapely.transform(area, projection, interleaved=False)
    west, south, east, north = np.round(np.array(flat.bounds) / spacing_m)
    too_many = InputError(
        f"A grid of {spacing_m:g} m has over {_MAX_NODES:,} points here. Use a wider spacing."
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
