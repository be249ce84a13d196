"""Where each row of a table is: from its geometry, a WKT column or its coordinate columns."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from zoning.errors import InputError
from zoning.io.coordinates import crs as systems
from zoning.io.coordinates import gauss_kruger
from zoning.io.coordinates.angles import PACKED, parse_notation
from zoning.io.coordinates.diagnose import (
    fits,
    is_china_swapped,
    refuse_unheeded_system,
    why_impossible,
)
from zoning.io.coordinates.positions import COORDINATE_FIELDS, choose_pair, read_points
from zoning.io.files.read_log import log_reading
from zoning.io.tables.columns import Field
from zoning.io.tables.table import Table
from zoning.io.tables.values import RowErrors
from zoning.units import FloatArray, ObjectArray

_log = logging.getLogger(__name__)

LOCATION_FIELDS = (*COORDINATE_FIELDS, Field("wkt", ""))
_POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_MAX_REPAIRS_NAMED = 10


@dataclass(frozen=True)
class Locations:
    """Each row is a point (`lon`, `lat`), a polygon, or an error; the rest is NaN or None."""

    lon: FloatArray
    lat: FloatArray
    polygons: ObjectArray
    errors: RowErrors
    source_crs: CRS
    # The bad rows that look like swapped axes or another coordinate system.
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


def locate(
    table: Table,
    columns: Mapping[str, str],
    crs: Any,
    angles: str | None = None,
    *,
    wants_lines: bool = False,
) -> Locations:
    """With `wants_lines`, lines take the place of polygons, and any other shape is an error."""
    notation = parse_notation(angles)
    given = None if crs is None else systems.parse_crs(crs)
    if has_geometry(table.frame):
        system = systems.settle_crs(table.label, table.frame.crs, given)
        declared = table.frame.crs
        if declared is not None and not system.equals(declared, ignore_axis_order=True):
            _log.warning(
                "%s: declares %s, but is read as %s, as told.",
                *(table.label, declared.name, system.name),
            )
        shapes = table.frame.geometry.to_numpy()
        _refuse_packed_shapes(table, notation)
        located = _from_shapes(
            table, shapes, system, given, is_declared=crs is None, wants_lines=wants_lines
        )
    elif "wkt" in columns and (texts := _texts(table, columns["wkt"])).any():
        # Beside a parcel's outline, lon and lat are only its label point.
        log_reading(table.label, f"shapes from the column {columns['wkt']}.")
        _refuse_packed_shapes(table, notation)
        if given is None:
            refuse_unheeded_system(table, [columns["wkt"]])
        system = given or CRS(systems.LON_LAT)
        located = _from_shapes(
            table, _parse_wkt(texts), system, given, is_declared=False, wants_lines=wants_lines
        )
    else:
        if given is None:
            refuse_unheeded_system(table, [columns[name] for name in choose_pair(columns, None)])
        points = read_points(table, columns, given, notation)
        no_polygons = np.full(len(points.lon), None, dtype=object)
        located = Locations(
            points.lon, points.lat, no_polygons, points.errors, points.source_crs, points.misread
        )
    if systems.has_old_datum(located.source_crs):
        _log.warning(
            "%s: %s was converted without local datum parameters; positions may be off by tens "
            "of metres or more.",
            *(table.label, located.source_crs.name),
        )
    return located


def _texts(table: Table, header: str) -> ObjectArray:
    return np.asarray(table.frame[header].astype("str").to_numpy(dtype=object, na_value=""))


@np.errstate(all="ignore")
def _parse_wkt(texts: ObjectArray) -> ObjectArray:
    # GEOS parses curves but shapely cannot hold them; such a row then has no geometry.
    straight = [None if re.search("CURVE|CIRCULAR|SURFACE", t.upper()) else t for t in texts]
    return np.asarray(shapely.from_wkt(np.array(straight, dtype=object), on_invalid="ignore"))


def _refuse_packed_shapes(table: Table, notation: str | None) -> None:
    if notation == PACKED:
        raise InputError(
            f"{table.label}: holds shapes, and packed angles are read only from coordinate "
            "columns. Leave out --angles."
        )


def _from_shapes(
    table: Table,
    shapes: ObjectArray,
    crs: CRS,
    given: CRS | None,
    *,
    is_declared: bool,
    wants_lines: bool,
) -> Locations:
    shapes = shapely.force_2d(shapes)
    if datum := systems.datum_of(crs):
        is_assumed = given is None and datum is gauss_kruger.CGCS2000
        crs = (
            gauss_kruger.system_of_shapes(table.label, shapes, None if is_assumed else datum) or crs
        )
    log_reading(table.label, f"geometry in {crs.name}.")
    kinds = shapely.get_type_id(shapes)
    # A GIS often stores a point as a multipoint of one.
    is_point = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    is_polygon = np.isin(kinds, _POLYGON_TYPES) & ~shapely.is_empty(shapes)
    if wants_lines:
        is_point[:], is_polygon = False, np.isin(kinds, _LINE_TYPES) & ~shapely.is_empty(shapes)
    remedy = "Give a line." if wants_lines else "Give one point, or a polygon."
    errors: RowErrors = {}
    for row in map(int, np.flatnonzero(~is_point & ~is_polygon)):
        shape = shapes[row]
        errors[row] = (
            "has no geometry that can be read. Draw it, or remove the row."
            if shape is None or shape.is_empty
            else f"is a {shape.geom_type}. {remedy}"
        )

    west, south, east, north = shapely.bounds(shapes).T
    lon, lat = systems.to_lon_lat(west, south, crs)
    # A file that declares its own system is trusted wherever on Earth that puts it.
    within = CRS(systems.LON_LAT) if is_declared else crs
    corner_fits = systems.is_possible(lon, lat, within) & ~is_china_swapped(lon, lat)
    is_placed = corner_fits & systems.is_possible(*systems.to_lon_lat(east, north, crs), within)
    # Bounds pass over a NaN.
    vertices, owner = shapely.get_coordinates(shapes, return_index=True)
    for row in map(int, np.unique(owner[np.isnan(vertices).any(axis=1)])):
        errors[row] = "has a coordinate that is not a number. Redraw it."
        is_point[row] = is_polygon[row] = False
    misread = np.flatnonzero((is_point | is_polygon) & ~is_placed).tolist()
    x, y = np.where(corner_fits, (east, north), (west, south))
    # Looking up where a custom projection holds is slow, so it is done only for a bad file.
    swapped = fits(y[misread], x[misread], crs).tolist() if misread else []
    for row, is_swapped in zip(misread, swapped, strict=True):
        errors[row] = why_impossible(x[row], y[row], ["x", "y"], crs, is_swapped)[0]

    is_polygon &= is_placed
    polygons = np.full(len(shapes), None, dtype=object)
    polygons[is_polygon] = repaired(systems.shapes_to_lon_lat(repaired(shapes[is_polygon]), crs))
    fixed = []
    for row in map(int, np.flatnonzero(is_polygon)[~shapely.is_valid(shapes[is_polygon])]):
        if polygons[row].is_empty:
            polygons[row] = None
            what = "line with no length" if wants_lines else "polygon with no area"
            errors[row] = f"is a {what}. Redraw it."
        else:
            fixed.append(row)
    for row in fixed[:_MAX_REPAIRS_NAMED]:
        reason = shapely.is_valid_reason(shapes[row])
        _log.warning("%s: an invalid polygon was repaired (%s).", table.where(row), reason)
    if len(fixed) > _MAX_REPAIRS_NAMED:
        _log.warning("%s: %s invalid polygons in all were repaired.", table.label, len(fixed))
    is_point &= is_placed
    lon, lat = np.where(is_point, (lon, lat), np.nan)
    return Locations(lon, lat, polygons, errors, crs, set(misread))


def repaired(polygons: ObjectArray) -> ObjectArray:
    """Repair polygons, keeping both halves of a bow tie and never yielding lines."""
    broken = ~shapely.is_valid(polygons)
    valid = polygons.copy()
    valid[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
    return valid
