"""An earthquake catalogue (地震目录), and its part near a target area (Tianjin 4.2, 5.2)."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.hazard.dates import YEAR
from zoning.hazard.records import (
    LATITUDE,
    LONGITUDE,
    Frozen,
    InputProblem,
    complaints,
    event_problems,
    refuse,
    require,
)
from zoning.hazard.scales import SCALES
from zoning.i18n import Text
from zoning.messages import Message
from zoning.spatial.geodesy import ELLIPSOID
from zoning.spatial.overlay import closest_points
from zoning.standards.yu2013 import MAGNITUDE
from zoning.units import BoolArray, FloatArray, IntArray, Range, denoise

REGION_KM = 150.0  # 4.1.1
NEAR_FIELD_KM = 25.0  # 5.1.1
DESTRUCTIVE_MAGNITUDE = 4.7  # 4.2.1b
MAGNITUDE_SLACK = 1e-6  # 4.7 in single precision is under 4.7
_RADIUS_KM = Range(Text("The radius", "半径"), 0.0, 2000.0, "km")


@dataclass(frozen=True, eq=False)
class Catalogue(Frozen):
    """Earthquakes in any order. Make one with `make_catalogue`."""

    year: FloatArray  # decimal; see `dates`
    lon: FloatArray
    lat: FloatArray
    magnitude: FloatArray
    magnitude_scale: str
    row: IntArray  # each one's place in the catalogue as first made, to look up its other columns

    def __len__(self) -> int:
        return len(self.row)

    def take(self, which: BoolArray | IntArray) -> "Catalogue":
        columns = (self.year[which], self.lon[which], self.lat[which], self.magnitude[which])
        return Catalogue(*columns, self.magnitude_scale, self.row[which])

    def destructive(self) -> "Catalogue":
        """Return the destructive earthquakes (破坏性地震), by the catalogue's own scale."""
        return self.take(self.magnitude > DESTRUCTIVE_MAGNITUDE - MAGNITUDE_SLACK)

    def within(self, area: shapely.Geometry, radius_km: float) -> "Catalogue":
        """Return the earthquakes in an area, or no further than this from its edge."""
        require((_RADIUS_KM, radius_km))
        return self.take(denoise(self.towards(area)[0]) <= radius_km)

    def towards(self, area: shapely.Geometry) -> tuple[FloatArray, FloatArray]:
        """Return the km and the azimuth from each epicentre to an area's nearest point."""
        if area.is_empty:
            raise InputError(Message("The area is empty.", "范围为空。请给出有效的范围。"))
        require((LONGITUDE, area.bounds[::2]), (LATITUDE, area.bounds[1::2]))
        nearest = closest_points(area, self.lon, self.lat)
        azimuth_deg, _, distance_m = ELLIPSOID.inv(self.lon, self.lat, *nearest.T)
        return np.asarray(distance_m) / 1000, np.asarray(azimuth_deg)


def make_catalogue(
    year: ArrayLike, lon: ArrayLike, lat: ArrayLike, magnitude: ArrayLike, *, magnitude_scale: str
) -> Catalogue:
    refuse(catalogue_problems(year, lon, lat, magnitude))
    year, lon, lat, magnitude = (
        np.asarray(column, dtype=np.float64).ravel() for column in (year, lon, lat, magnitude)
    )
    return Catalogue(year, lon, lat, magnitude, SCALES.name(magnitude_scale), np.arange(len(year)))


def catalogue_problems(
    year: ArrayLike, lon: ArrayLike, lat: ArrayLike, magnitude: ArrayLike
) -> list[InputProblem]:
    """List the rows that `make_catalogue` would refuse."""
    checks = ((YEAR, year), (LONGITUDE, lon), (LATITUDE, lat), (MAGNITUDE, magnitude))
    if len({np.size(column) for _, column in checks}) > 1:
        uneven = Message(
            "The catalogue's columns differ in length.", "地震目录各列的长度不同。请检查数据。"
        )
        return [InputProblem("catalogue", (), uneven)]
    return event_problems(error for check in checks for error in complaints(*check))
