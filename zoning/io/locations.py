"""Where each row of a table is: from its geometry, a WKT column or two coordinate columns."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from zoning.errors import InputError
from zoning.io import crs as systems
from zoning.io.columns import Field, how_to_choose, list_columns
from zoning.io.table import Table
from zoning.io.values import Faults, parse_angle, read_numbers
from zoning.units import BoolArray, FloatArray, ObjectArray

_log = logging.getLogger(__name__)

_DEGREES = "° 度 deg degree degrees o °e °n e n dd 度分秒 dms 十进制度"
LOCATION_FIELDS = (
    Field("lon", "longitude lng long 经度 东经", _DEGREES),
    Field("lat", "latitude 纬度 北纬", _DEGREES),
    Field("easting", "东坐标 横坐标", "m 米"),
    Field("northing", "北坐标 纵坐标", "m 米"),
    Field("x", "x坐标 坐标x pointx", f"m 米 {_DEGREES}"),
    Field("y", "y坐标 坐标y pointy", f"m 米 {_DEGREES}"),
    Field("wkt", ""),
)
_POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


@dataclass(frozen=True)
class Locations:
    """Each row is a point (`lon`, `lat`), a polygon, or a fault; the rest is NaN or None."""

    lon: FloatArray
    lat: FloatArray
    polygons: ObjectArray
    faults: Faults
    source_crs: CRS
    # The faulty rows that look like swapped axes or another coordinate system.
    misread: set[int]

    def shapes(self) -> ObjectArray:
        shapes = self.polygons.copy()
        is_point = ~np.isnan(self.lon)
        shapes[is_point] = shapely.points(self.lon[is_point], self.lat[is_point])
        return shapes


def has_geometry(frame: Any) -> bool:
    return getattr(frame, "active_geometry_name", None) is not None


def location_fields(table: Table) -> tuple[Field, ...]:
    return () if has_geometry(table.frame) else LOCATION_FIELDS


def locate(table: Table, columns: Mapping[str, str], crs: Any) -> Locations:
    if has_geometry(table.frame):
        system = systems.settle_crs(table.label, table.frame.crs, crs)
        if table.frame.crs is not None and not system.equals(
            table.frame.crs, ignore_axis_order=True
        ):
            _log.warning(
                "%s: declares %s, but is read as %s, as told.",
                *(table.label, table.frame.crs.name, system.name),
            )
        located = _from_shapes(
            table, table.frame.geometry.to_numpy(), system, is_declared=crs is None
        )
    elif "wkt" in columns and (texts := _texts(table, columns["wkt"])).any():
        # Beside a parcel's outline, lon and lat are only its label point.
        _log.info("%s: shapes from the column %s.", table.label, columns["wkt"])
        system = systems.parse_crs(crs or systems.LON_LAT)
        located = _from_shapes(table, _parse_wkt(texts), system, is_declared=False)
    else:
        located = _from_columns(table, columns, None if crs is None else systems.parse_crs(crs))
    if systems.has_old_datum(located.source_crs):
        _log.warning(
            "%s: %s was converted without local datum parameters; positions may be off by tens "
            "of metres or more.",
            *(table.label, located.source_crs.name),
        )
    return located


def _texts(table: Table, header: str) -> ObjectArray:
    return np.asarray(table.frame[header].astype("str").to_numpy(dtype=object, na_value=""))


def _parse_wkt(texts: ObjectArray) -> ObjectArray:
    # GEOS parses curves but shapely cannot hold them; such a row then has no geometry.
    straight = [None if re.search("CURVE|CIRCULAR|SURFACE", t.upper()) else t for t in texts]
    return np.asarray(shapely.from_wkt(np.array(straight, dtype=object), on_invalid="ignore"))


def _from_columns(table: Table, columns: Mapping[str, str], crs: CRS | None) -> Locations:
    pairs = [("lon", "lat"), ("easting", "northing"), ("x", "y")]
    if crs is not None and crs.is_projected:
        pairs = pairs[1:] + pairs[:1]
    pair = next((pair for pair in pairs if set(pair) <= set(columns)), None)
    if pair is None:
        raise InputError(
            f"{table.label}: has no pair of coordinate columns. {list_columns(table.headers)} "
            f"Name them lon and lat (经度, 纬度), or {how_to_choose('lon')}."
        )
    headers = [columns[name] for name in pair]
    system = crs or CRS(systems.LON_LAT)
    values: list[FloatArray] = []
    faults: Faults = {}
    for header, axis in zip(headers, ("lon", "lat"), strict=True):
        if system.is_geographic:
            numbers, bad = read_numbers(table, header, partial(parse_angle, axis=axis))
        else:
            numbers, bad = read_numbers(table, header)
        empty = np.flatnonzero(np.isnan(numbers))
        faults = {int(row): f"{header.strip()} is empty." for row in empty} | bad | faults
        values.append(numbers)

    if pair == ("x", "y") and _x_is_northing(table.label, values[0], values[1], system):
        values.reverse()
        headers.reverse()
    x, y = values
    lon, lat = systems.to_lon_lat(x, y, system)
    possible = systems.is_possible(lon, lat, system)
    misread: set[int] = set()
    rows = [row for row in map(int, np.flatnonzero(~possible)) if row not in faults]
    for row, is_swapped in zip(rows, _fits(y[rows], x[rows], system), strict=True):
        faults[row], is_misread = _why_impossible(x[row], y[row], headers, system, is_swapped)
        misread |= {row} if is_misread else set()
    if list(pair) != headers:
        _log.info("%s: positions from %s and %s, in %s.", table.label, *headers, system.name)
    return Locations(
        np.where(possible, lon, np.nan),
        np.where(possible, lat, np.nan),
        np.full(len(lon), None, dtype=object),
        faults,
        system,
        misread,
    )


def _fits(x: FloatArray, y: FloatArray, crs: CRS) -> BoolArray:
    return systems.is_possible(*systems.to_lon_lat(x, y, crs), crs)


def _x_is_northing(label: str, x: FloatArray, y: FloatArray, crs: CRS) -> bool:
    """A Chinese surveyor's X is the northing and a GIS's the easting; the values tell which."""
    as_gis, as_survey = (
        (_fits(*order, crs) & systems.is_in_china(*systems.to_lon_lat(*order, crs))).sum()
        for order in ((x, y), (y, x))
    )
    if as_gis and as_survey and max(as_gis, as_survey) <= 2 * min(as_gis, as_survey):
        raise InputError(
            f"{label}: X could be the easting or the northing. Name the columns easting and "
            "northing (or lon and lat), with every row in the same order."
        )
    return bool(as_survey > as_gis)


def _why_impossible(
    x: float, y: float, headers: list[str], crs: CRS, is_swapped: bool
) -> tuple[str, bool]:
    """Return the cause, and whether it points to a swap or to another coordinate system."""
    first, second = (header.strip() for header in headers)
    place = f"{first} {x:.10g}, {second} {y:.10g}"
    hint = f"Are {first} and {second} swapped?" if is_swapped else None
    if crs.is_projected:
        hint = hint or "Check the coordinate system, and the zone number before the easting."
        return f"{place} is far outside {crs.name}. {hint}", True
    if min(abs(x), abs(y)) > 1000:
        remedy = "Name the projection, with its central meridian, in --crs (such as EPSG:4548)."
        return f"{place} is not in degrees. {remedy}", True
    if abs(x) > 180:
        return f"{first} is {x:.10g}, which is not a longitude. Correct it.", False
    return f"{second} is {y:.10g}, which is not a latitude. {hint or 'Correct it.'}", is_swapped


def _from_shapes(table: Table, shapes: ObjectArray, crs: CRS, *, is_declared: bool) -> Locations:
    shapes = shapely.force_2d(shapes)
    kinds = shapely.get_type_id(shapes)
    # A GIS often stores a point as a multipoint of one.
    is_point = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    is_polygon = np.isin(kinds, _POLYGON_TYPES) & ~shapely.is_empty(shapes)
    faults: Faults = {}
    for row in map(int, np.flatnonzero(~is_point & ~is_polygon)):
        shape = shapes[row]
        faults[row] = (
            "has no geometry that can be read. Draw it, or remove the row."
            if shape is None or shape.is_empty
            else f"is a {shape.geom_type}. Give one point, or a polygon."
        )

    west, south, east, north = shapely.bounds(shapes).T
    lon, lat = systems.to_lon_lat(west, south, crs)
    # A file that declares its own system is believed wherever on Earth that puts it.
    within = CRS(systems.LON_LAT) if is_declared else crs
    corner_fits = systems.is_possible(lon, lat, within)
    fits = corner_fits & systems.is_possible(*systems.to_lon_lat(east, north, crs), within)
    misread = np.flatnonzero((is_point | is_polygon) & ~fits).tolist()
    x, y = np.where(corner_fits, (east, north), (west, south))
    # Looking up where a custom projection holds is slow, so a sound file is spared it.
    swapped = _fits(y[misread], x[misread], crs).tolist() if misread else []
    for row, is_swapped in zip(misread, swapped, strict=True):
        faults[row] = _why_impossible(x[row], y[row], ["x", "y"], crs, is_swapped)[0]

    is_polygon &= fits
    polygons = np.full(len(shapes), None, dtype=object)
    polygons[is_polygon] = repaired(systems.shapes_to_lon_lat(repaired(shapes[is_polygon]), crs))
    for row in map(int, np.flatnonzero(is_polygon & ~shapely.is_valid(shapes))):
        if polygons[row].is_empty:
            polygons[row] = None
            faults[row] = "is a polygon with no area. Redraw it."
        else:
            reason = shapely.is_valid_reason(shapes[row])
            _log.warning("%s: an invalid polygon was repaired (%s).", table.where(row), reason)
    is_point &= fits
    lon, lat = np.where(is_point, (lon, lat), np.nan)
    return Locations(lon, lat, polygons, faults, crs, set(misread))


def repaired(polygons: ObjectArray) -> ObjectArray:
    """Repair polygons, keeping both halves of a bow tie and never yielding lines."""
    broken = ~shapely.is_valid(polygons)
    valid = polygons.copy()
    valid[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
    return valid
