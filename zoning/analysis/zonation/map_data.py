"""One study's map ingredients, each computed once however many maps use it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from zoning.analysis.zonation.area import MapArea
from zoning.analysis.zonation.design import DesignFaces
from zoning.analysis.zonation.interpolated import MappedPoints
from zoning.errors import InputError
from zoning.messages import choices_hint
from zoning.rules.engine import Engine
from zoning.units import FloatArray


class MapData:
    def __init__(self, engine: Engine, crs: Any, defaults: Mapping[str, float]) -> None:
        self.engine, self.data, self.defaults = engine, engine.data, defaults
        self.area = MapArea(engine, crs)
        self._layouts: dict[tuple[str, ...], MappedPoints] = {}
        self._faces: dict[float, DesignFaces] = {}

    def levels(self, depth_m: float) -> list[str]:
        return self.engine.index.control_points(depth_m).levels

    def layout(self, depth_m: float, level: str | None = None) -> MappedPoints:
        """Return the points that have this level, or all of them."""
        points = self.engine.index.control_points(depth_m)
        if not points.ids:
            raise InputError(
                "This map is drawn from control points, and the study has none at this depth. "
                "Try design-pga, design-tg or zoning-map."
            )
        if level is not None and level not in points.levels:
            raise InputError(f"No control point has {level}. {choices_hint('', points.levels)}")
        rows = np.arange(len(points.ids))
        if level is not None:
            rows = rows[~np.isnan(points.pga_g[level][:-1])]
        ids = tuple(points.ids[row] for row in rows)
        if ids not in self._layouts:
            lon, lat = points.places.lon[rows], points.places.lat[rows]
            self._layouts[ids] = self.mapped_points(list(ids), lon, lat)
        return self._layouts[ids]

    def mapped_points(self, ids: list[str], lon: FloatArray, lat: FloatArray) -> MappedPoints:
        return MappedPoints(self.area, ids, lon, lat, self.engine.selection)

    def values(self, parameter: str, depth_m: float, level: str) -> FloatArray:
        """Return "pga" in gal or "tg" in s, at the points of `layout`."""
        points = self.engine.index.control_points(depth_m)
        values = points.tg_s[level] if parameter == "tg" else self.to_gal(points.pga_g[level])
        return values[~np.isnan(values)]

    def to_gal(self, pga_g: Any) -> FloatArray:
        return np.asarray(np.round(pga_g * self.data.settings.gal_per_g, 9))

    def design(self, depth_m: float) -> DesignFaces:
        if depth_m not in self._faces:
            self._faces[depth_m] = DesignFaces.of(self.engine, self.area, self.defaults, depth_m)
        return self._faces[depth_m]
