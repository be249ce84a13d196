"""Coordinate reference systems. Everything inside a study is CGCS2000 longitude and latitude."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from zoning.errors import InputError, shown
from zoning.units import BoolArray, FloatArray, ObjectArray

LON_LAT = "EPSG:4490"
CRS_REMEDY = (
    "Name its coordinate system with --crs (`crs` in study.toml), such as EPSG:4490 for "
    "longitude and latitude, or EPSG:4548 for CGCS2000 Gauss-Krüger on the meridian 117° E."
)
_NICKNAMES = {"cgcs2000": LON_LAT, "wgs84": "EPSG:4326"}
_CHINA_BOUNDS = (73.0, 3.0, 136.0, 54.0)
# A projection is often used some way beyond its zone; swapped axes land much further out.
_ZONE_MARGIN_DEG = 6.0
# A straight 100 m edge bends by under 0.3 mm when reprojected at China's latitudes.
_LONGEST_EDGE_M = 100.0


def parse_crs(crs: Any) -> CRS:
    if isinstance(crs, str):
        nickname = re.sub(r"[\s_-]", "", crs.lower())
        if nickname in ("gcj02", "bd09"):
            raise InputError(
                f"{crs} coordinates are offset by hundreds of metres and cannot be read. "
                "Convert them to CGCS2000 first."
            )
        crs = _NICKNAMES.get(nickname, crs.strip())
    try:
        parsed = CRS.from_user_input(crs).to_2d()
    except CRSError:
        raise InputError(
            f"{shown(crs)} is not a coordinate system. Use an EPSG code, such as EPSG:4548."
        ) from None
    if not (parsed.is_geographic or parsed.is_projected):
        raise InputError(f"{shown(parsed.name)} is not tied to the Earth. {CRS_REMEDY}")
    return parsed


def settle_crs(label: str, declared: Any, given: Any) -> CRS:
    """Return the system that the user gave, or else the one that the file declares."""
    if given is not None:
        return parse_crs(given)
    if declared is None:
        raise InputError(f"{label}: does not say its coordinate system (no .prj?). {CRS_REMEDY}")
    try:
        return parse_crs(declared)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def has_old_datum(crs: CRS) -> bool:
    """Say whether the datum is one, like Xi'an 80, that needs local parameters to shift well."""
    ellipsoid = crs.ellipsoid
    return not crs.is_bound and (ellipsoid is None or abs(ellipsoid.semi_major_metre - 6378137) > 1)


def is_lon_lat(crs: CRS) -> bool:
    """Say whether coordinates can be used as they are; WGS 84 is taken as CGCS2000."""
    return crs.is_geographic and crs.to_authority() in (
        ("EPSG", "4490"),
        ("EPSG", "4326"),
        ("OGC", "CRS84"),
    )


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise InputError(f"Cannot convert {source.name} to {target.name}: {error}") from None


def _convert(
    x: FloatArray, y: FloatArray, source: CRS, target: CRS
) -> tuple[FloatArray, FloatArray]:
    # pyproj takes an array of one for a scalar, which NumPy deprecates.
    xs, ys = (x.tolist(), y.tolist()) if x.size == 1 else (x, y)
    new_x, new_y = _transformer(source, target).transform(xs, ys)
    return np.asarray(new_x, dtype=np.float64), np.asarray(new_y, dtype=np.float64)


def to_lon_lat(x: FloatArray, y: FloatArray, crs: CRS) -> tuple[FloatArray, FloatArray]:
    return (x, y) if is_lon_lat(crs) else _convert(x, y, crs, CRS(LON_LAT))


def from_lon_lat(lon: FloatArray, lat: FloatArray, crs: CRS) -> tuple[FloatArray, FloatArray]:
    return (lon, lat) if is_lon_lat(crs) else _convert(lon, lat, CRS(LON_LAT), crs)


def shapes_to_lon_lat(shapes: ObjectArray, crs: CRS) -> ObjectArray:
    """Reproject, keeping edges that were straight on the map where they were drawn."""
    if crs.is_projected:
        step = _LONGEST_EDGE_M / crs.axis_info[0].unit_conversion_factor
        shapes = shapely.segmentize(shapes, step)
    moved = shapely.transform(shapes, lambda x, y: to_lon_lat(x, y, crs), interleaved=False)
    return np.asarray(moved)


def is_in_china(lon: FloatArray, lat: FloatArray) -> BoolArray:
    west, south, east, north = _CHINA_BOUNDS
    return (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)


def is_possible(lon: FloatArray, lat: FloatArray, crs: CRS) -> BoolArray:
    """Say whether converted positions are on the Earth and, for a projection, near its zone."""
    possible = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    if crs.is_geographic:
        return np.asarray(possible)
    west, south, east, north = _area_of_use(crs)
    margin = _ZONE_MARGIN_DEG
    in_zone = (lat >= south - margin) & (lat <= north + margin)
    if west < east:
        in_zone &= (lon >= west - margin) & (lon <= east + margin)
    return np.asarray(possible & in_zone)


@lru_cache(maxsize=32)
def _area_of_use(crs: CRS) -> tuple[float, float, float, float]:
    # A .prj does not carry the area; the registry entry that it matches does.
    code = None if crs.area_of_use else crs.to_epsg()
    area = (CRS.from_epsg(code) if code else crs).area_of_use
    return area.bounds if area else _CHINA_BOUNDS
