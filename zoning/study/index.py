"""A study's layers arranged for searching. Each index is built when first needed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.errors import InputError
from zoning.levels import return_period_years, sort_levels
from zoning.messages import Message, listed
from zoning.spatial.geodesy import SAME_PLACE_M, to_cartesian
from zoning.spatial.indexes import PointIndex, PolygonIndex
from zoning.standards import lu_zhao
from zoning.standards._categories import SITE_CLASSES
from zoning.study.boreholes import BoreholeClasses, Boreholes
from zoning.study.data import StudyData
from zoning.units import SHEAR_VELOCITY_MPS, BoolArray, FloatArray, ObjectArray


@dataclass(frozen=True, eq=False)
class ControlPoints:
    """The control points at one depth. Value arrays end in a NaN, for the index's padding."""

    ids: tuple[str, ...]
    places: PointIndex
    pga_g: dict[str, FloatArray]
    tg_s: dict[str, FloatArray]
    _max_within: dict[float, int] = field(default_factory=dict)

    @property
    def levels(self) -> list[str]:
        return list(self.pga_g)

    def max_within(self, radius_m: float) -> int:
        """Return an upper bound on the number of points within this radius of any site."""
        if radius_m not in self._max_within:
            self._max_within[radius_m] = self.places.max_within(radius_m)
        return self._max_within[radius_m]

    @cached_property
    def falls_when_rarer(self) -> BoolArray:
        """Mark the points whose PGA is lower at some level than at a more frequent one."""
        by_rarity = [self.pga_g[level] for level in sorted(self.levels, key=return_period_years)]
        values = np.reshape(by_rarity, (-1, len(self.ids) + 1))
        return np.asarray((values < np.fmax.accumulate(values)).any(axis=0))

    def with_twins_together(self) -> "ControlPoints":
        """Give points at one place the very same position, so that none of them is the nearest."""
        from zoning.spatial.surfaces import group_coincident

        lon, lat = self.places.lon, self.places.lat
        place = group_coincident(to_cartesian(lon, lat), SAME_PLACE_M)
        first = np.unique(place, return_index=True)[1][place]
        return ControlPoints(self.ids, PointIndex(lon[first], lat[first]), self.pga_g, self.tg_s)

    @classmethod
    def of(cls, rows: gpd.GeoDataFrame) -> "ControlPoints":
        point, ids = pd.factorize(rows["id"])
        first_rows = np.unique(point, return_index=True)[1]
        lon, lat = shapely.get_coordinates(rows.geometry.array)[first_rows].T
        values: dict[str, dict[str, FloatArray]] = {"pga_g": {}, "tg_s": {}}
        for level in sort_levels(rows["level"].unique()):
            at_level = (rows["level"] == level).to_numpy()
            for column, by_level in values.items():
                by_level[level] = np.full(len(ids) + 1, np.nan)
                by_level[level][point[at_level]] = rows[column].to_numpy()[at_level]
        return cls(tuple(ids), PointIndex(lon, lat), values["pga_g"], values["tg_s"])


NO_CONTROL_POINTS = ControlPoints((), PointIndex(np.empty(0), np.empty(0)), {}, {})


class StudyIndex:
    def __init__(self, data: StudyData) -> None:
        self.data = data
        self._polygons: dict[str, PolygonIndex] = {}
        self._points: dict[str, PointIndex] = {}
        self._names: dict[tuple[str, str], list[str]] = {}
        self._control_points: dict[float, ControlPoints] = {}

    @cached_property
    def boreholes(self) -> Boreholes:
        return Boreholes(self.data)

    def borehole_classes(self, lon: FloatArray, lat: FloatArray) -> BoreholeClasses:
        return self.boreholes.classes_at(lon, lat)

    def polygons(self, layer: str) -> PolygonIndex | None:
        frame = self.data.frame(layer)
        if frame is not None and layer not in self._polygons:
            self._polygons[layer] = PolygonIndex(frame.geometry.to_numpy())
        return self._polygons.get(layer)

    def points(self, layer: str) -> PointIndex | None:
        frame = self.data.frame(layer)
        if frame is not None and layer not in self._points:
            self._points[layer] = PointIndex(*shapely.get_coordinates(frame.geometry.array).T)
        return self._points.get(layer)

    def column(self, layer: str, name: str) -> pd.Series:
        frame = self.data.frame(layer)
        return pd.Series([], dtype=object) if frame is None else frame[name]

    def names(self, layer: str, column: str) -> list[str]:
        if (layer, column) not in self._names:
            self._names[layer, column] = self.column(layer, column).tolist()
        return self._names[layer, column]

    def depths_m(self) -> list[float]:
        return sorted(map(float, self.column("control_points", "depth_m").unique()))

    def control_points(self, depth_m: float) -> ControlPoints:
        if depth_m not in self._control_points:
            frame = self.data.frame("control_points")
            if frame is not None and depth_m in self.depths_m():
                points = ControlPoints.of(frame[frame["depth_m"] == depth_m])
                if self.data.settings.site_rule.pick == "nearest":
                    points = points.with_twins_together()
            elif depth_m == 0:
                points = NO_CONTROL_POINTS
            else:
                depths = listed(f"{depth:g}" for depth in self.depths_m() or [0])
                raise InputError(
                    Message(
                        "No control point has values at a depth of {depth_m:g} m. "
                        "Use one of: {depths}.",
                        "没有控制点在 {depth_m:g} m 深度处有数值。可选深度（m）：{depths}。",
                        depth_m=depth_m,
                        depths=depths,
                    )
                )
            self._control_points[depth_m] = points
        return self._control_points[depth_m]

    def vs30_mps(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        raster = self.data.raster("vs30") if len(lon) else None
        if raster is None:
            return np.full(len(lon), np.nan)
        with raster.open() as mosaic:
            return plausible_vs30(mosaic.sample(lon, lat))

    def vs30_patches(
        self, within: shapely.Geometry, classify: Callable[[FloatArray], FloatArray]
    ) -> tuple[ObjectArray, FloatArray]:
        raster = self.data.raster("vs30")
        if raster is None:
            return np.empty(0, dtype=object), np.empty(0)
        with raster.open() as mosaic:
            return mosaic.patches(within, lambda cells: classify(plausible_vs30(cells)))


def plausible_vs30(vs30_mps: FloatArray) -> FloatArray:
    return np.where(SHEAR_VELOCITY_MPS.excludes(vs30_mps), np.nan, vs30_mps)  # untagged fill


def class_indices(vs30_mps: FloatArray) -> FloatArray:
    """Return the index in `SITE_CLASSES` of each Vs30's class, or NaN."""
    found = lu_zhao.site_class(vs30_mps)
    names = SITE_CLASSES.names
    return np.select([found == name for name in names], np.arange(float(len(names))), np.nan)
