"""The deliberate offsets of Chinese web maps: GCJ-02 (Amap, Tencent) and BD-09 (Baidu).

Neither is published officially. These are the formulas that the open converters share.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from zoning.units import FloatArray

LonLat = tuple[FloatArray, FloatArray]

_KRASOVSKY_RADIUS_M = 6_378_245.0
_KRASOVSKY_ECCENTRICITY2 = 0.00669342162296594323
# West, south, east and north. Beyond them GCJ-02 has no offset.
_OFFSET_BOUNDS = (72.004, 0.8293, 137.8347, 55.8271)
_BAIDU_RIPPLE_PER_DEG = np.pi * 3000 / 180
# Each round cuts the error at least thirtyfold, from under 2 km to under a micrometre.
_INVERSE_ROUNDS = 7


def _arrays(lon: ArrayLike, lat: ArrayLike) -> LonLat:
    return np.asarray(lon, dtype=np.float64), np.asarray(lat, dtype=np.float64)


def _waves(degrees: FloatArray, *terms: tuple[float, float]) -> FloatArray:
    """Sum sine waves, each given as its amplitude and its half period."""
    waves = [size * np.sin(np.pi * degrees / half_period) for size, half_period in terms]
    return np.asarray(np.sum(waves, axis=0) * 2 / 3)


def _offset_gcj02(lon: FloatArray, lat: FloatArray) -> LonLat:
    x, y = lon - 105, lat - 35
    shared = 0.1 * x * y + _waves(x, (20, 1 / 6), (20, 1 / 2))
    east_m = 300 + x + 2 * y + 0.1 * x**2 + 0.1 * np.sqrt(np.abs(x)) + shared
    east_m += _waves(x, (20, 1), (40, 3), (150, 12), (300, 30))
    north_m = -100 + 2 * x + 3 * y + 0.2 * y**2 + 0.2 * np.sqrt(np.abs(x)) + shared
    north_m += _waves(y, (20, 1), (40, 3), (160, 12), (320, 30))

    squash = 1 - _KRASOVSKY_ECCENTRICITY2 * np.sin(np.radians(lat)) ** 2
    parallel_radius_m = _KRASOVSKY_RADIUS_M / np.sqrt(squash) * np.cos(np.radians(lat))
    meridian_radius_m = _KRASOVSKY_RADIUS_M * (1 - _KRASOVSKY_ECCENTRICITY2) / squash**1.5
    return (
        lon + np.degrees(east_m / parallel_radius_m),
        lat + np.degrees(north_m / meridian_radius_m),
    )


def _offset_bd09(lon: FloatArray, lat: FloatArray) -> LonLat:
    radius = np.hypot(lon, lat) + 2e-5 * np.sin(lat * _BAIDU_RIPPLE_PER_DEG)
    angle = np.arctan2(lat, lon) + 3e-6 * np.cos(lon * _BAIDU_RIPPLE_PER_DEG)
    return radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006


def _undo(offset: Callable[[FloatArray, FloatArray], LonLat], moved: LonLat) -> LonLat:
    lon, lat = moved
    for _ in range(_INVERSE_ROUNDS):
        reached = offset(lon, lat)
        lon, lat = lon + (moved[0] - reached[0]), lat + (moved[1] - reached[1])
    return lon, lat


def _within_china(given: LonLat, converted: LonLat) -> LonLat:
    (lon, lat), (west, south, east, north) = given, _OFFSET_BOUNDS
    applies = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
    return np.where(applies, converted[0], lon), np.where(applies, converted[1], lat)


@np.errstate(all="ignore")
def to_gcj02(lon: ArrayLike, lat: ArrayLike) -> LonLat:
    """Offset CGCS2000 degrees as Amap does.

    >>> [round(float(degrees), 6) for degrees in to_gcj02(116.4, 39.9)]
    [116.406243, 39.901404]
    """
    given = _arrays(lon, lat)
    return _within_china(given, _offset_gcj02(*given))


@np.errstate(all="ignore")
def from_gcj02(lon: ArrayLike, lat: ArrayLike) -> LonLat:
    given = _arrays(lon, lat)
    return _within_china(given, _undo(_offset_gcj02, given))


@np.errstate(all="ignore")
def to_bd09(lon: ArrayLike, lat: ArrayLike) -> LonLat:
    return _offset_bd09(*to_gcj02(lon, lat))


@np.errstate(all="ignore")
def from_bd09(lon: ArrayLike, lat: ArrayLike) -> LonLat:
    return from_gcj02(*_undo(_offset_bd09, _arrays(lon, lat)))
