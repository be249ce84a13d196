"""Notice positions that cannot be right, and name the likely cause."""

import re
from collections.abc import Iterator, Sequence

import shapely
from pyproj import CRS

from zoning.errors import InputError
from zoning.io.coordinates import angles, gauss_kruger, gcj02
from zoning.io.coordinates import crs as systems
from zoning.io.tables.columns import fold, unit_of
from zoning.io.tables.table import Table
from zoning.messages import shown
from zoning.units import BoolArray, FloatArray

# As a sheet's title, headers or notes would name each system, folded.
_MENTIONS = {
    "gcj02": r"gcj0?2|(?:高德|腾讯|火星)(?:地图)?(?:坐标|经|纬|拾取)|\(高德\)",
    "bd09": r"bd09|百度(?:地图)?(?:坐标|经|纬|拾取)|\(百度\)",
    "xian80": r"西安(?:19)?80|80年?西安|xian(?:19)?80|(?<![0-9])(?:19)?80坐标",
    "beijing54": r"北京(?:19)?54|54年?北京|beijing(?:19)?54|(?<![0-9])(?:19)?54坐标",
}
_SYSTEM_HEADERS = ("crs", "坐标系", "坐标系统", "坐标类型")
_MAX_POSITIONS_TRIED = 200
_SHARE_EXPLAINED = 0.8


def fits(x: FloatArray, y: FloatArray, crs: CRS) -> BoolArray:
    lon, lat = systems.to_lon_lat(x, y, crs)
    return systems.is_possible(lon, lat, crs) & ~is_china_swapped(lon, lat)


def is_china_swapped(lon: FloatArray, lat: FloatArray) -> BoolArray:
    """West of 90° E, a swapped longitude still passes for a latitude, in the Arctic."""
    return systems.is_in_china(lat, lon)


def why_impossible(
    x: float, y: float, headers: Sequence[str], crs: CRS, is_swapped: bool
) -> tuple[str, bool]:
    """Return the cause, and whether it points to a swap or to another coordinate system."""
    first, second = (header.strip() for header in headers)
    place = f"{first} {x:.11g}, {second} {y:.11g}"
    hint = f"Are {first} and {second} swapped?" if is_swapped else None
    if crs.is_projected:
        hint = hint or (
            "Check the coordinate system, and the zone number before the easting; "
            "with a zone number, the datum alone will do, as in --crs cgcs2000."
        )
        return f"{place} is far outside {crs.name}. {hint}", True
    if min(abs(x), abs(y)) > 1000:
        remedy = (
            "Name the projection, with its central meridian, in --crs (`crs` in study.toml): "
            "EPSG:4548 or cgcs2000:117 for CGCS2000 Gauss-Krüger on 117° E."
        )
        return f"{place} is not in degrees. {remedy}", True
    if abs(x) > 180:
        return f"{first} is {x:.10g}, which is not a longitude. Correct it.", False
    if abs(y) <= 90:
        return f"{place} is far outside China. {hint or 'Correct it.'}", is_swapped
    return f"{second} is {y:.10g}, which is not a latitude. {hint or 'Correct it.'}", is_swapped


def refuse_unheeded_system(table: Table, headers: Sequence[str]) -> None:
    """A sheet that speaks of Amap or of Xi'an 80 must not be taken for CGCS2000 unasked."""
    texts = [*map(table.full_header, headers), *table.titles, *table.footnotes]
    texts += [f"({table.groups.get(header, '')})" for header in headers]
    for header in table.headers:
        if fold(header) in _SYSTEM_HEADERS and not unit_of(header):
            texts += [f"({cell})" for cell in table.frame[header].astype("str").dropna().unique()]
    for text in texts:
        for name, mention in _MENTIONS.items():
            if re.search(mention, fold(text)):
                raise InputError(
                    f"{table.label}: says {shown(text)}, so its coordinates may not be CGCS2000. "
                    f"Give --crs {name} or --crs cgcs2000 (`crs` in study.toml), whichever is true."
                )


def _other_readings(
    lon: FloatArray, lat: FloatArray, crs: CRS
) -> Iterator[tuple[str, FloatArray, FloatArray]]:
    x, y = systems.from_lon_lat(lon, lat, crs)
    if crs.is_projected:
        for shift_deg in sorted(range(-60, 61, 3), key=abs)[1:]:
            side = "east" if shift_deg > 0 else "west"
            cause = f"the central meridian (or zone number) were {abs(shift_deg)}° further {side}"
            yield cause, lon + shift_deg, lat
        if gauss_kruger.zone_of_system(crs):
            web = systems.to_lon_lat(x, y, CRS.from_epsg(3857))
            yield "they were Web Mercator metres (--crs EPSG:3857)", *web
        return
    yield "they were read as DDD.MMSS (--angles packed)", angles.unpack(x), angles.unpack(y)
    yield "they were plain CGCS2000 (--crs cgcs2000)", x, y
    yield "they were from Amap or Tencent (--crs gcj02)", *gcj02.from_gcj02(x, y)
    yield "they were from Baidu (--crs bd09)", *gcj02.from_bd09(x, y)


def likely_cause(lon: FloatArray, lat: FloatArray, crs: CRS, area: shapely.Geometry) -> str | None:
    """Return a sentence naming the misreading without which these would lie in the area."""
    shapely.prepare(area)
    step = max(len(lon) // _MAX_POSITIONS_TRIED, 1)
    shares = {
        cause: float(shapely.intersects_xy(area, *moved).mean())
        for cause, *moved in _other_readings(lon[::step], lat[::step], crs)
    }
    best = max(shares.values())
    if best < _SHARE_EXPLAINED:
        return None
    causes = [cause for cause, share in shares.items() if share == best]
    return f"They would lie inside it if {', or if '.join(causes[:2])}."
