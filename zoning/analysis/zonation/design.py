"""The site rule's own answer at every place, as exact polygons."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.analysis.zonation.area import MapArea, discs
from zoning.rules.engine import Engine
from zoning.rules.result_frames import results_frame, stacked
from zoning.rules.selection import PointSelection
from zoning.rules.sites import Sites
from zoning.spatial import overlay
from zoning.study.control_points import ControlPoints
from zoning.units import BoolArray, FloatArray, ObjectArray

_PRECISION_DEG = 1e-8
_SLIVER_WIDTH_DEG = 2e-7  # 2 cm


@dataclass(frozen=True)
class DesignFaces:
    """Faces, in degrees, within which no answer changes, and the batch result for each."""

    area: MapArea
    faces: ObjectArray
    results: pd.DataFrame
    inner: FloatArray
    # None where the rules use no control points.
    points: ControlPoints | None
    selection: PointSelection

    @classmethod
    def of(
        cls, engine: Engine, area: MapArea, defaults: Mapping[str, float], depth_m: float
    ) -> "DesignFaces":
        has_class = "site_class" in defaults
        borders = engine.cutter.borders(area.lon_lat, has_class)
        window = area.lon_lat.envelope.buffer(0.01).bounds
        borders = list(area.densify(shapely.clip_by_rect(np.array(borders, dtype=object), *window)))
        points, selection = engine.index.control_points(depth_m), engine.rule.selection
        for places, limits_m in engine.cutter.rings(area.lon_lat, depth_m, has_class):
            for limit_m in limits_m:
                borders += list(shapely.boundary(discs(places.lon, places.lat, limit_m)))
        borders += engine.cutter.control_point_cells(area.lon_lat, depth_m)
        faces, inner = overlay.split(area.lon_lat, borders, _PRECISION_DEG)
        # Layers that share a coast rarely share its vertices. Their slivers join a neighbour.
        is_sliver = 2 * shapely.area(faces) < _SLIVER_WIDTH_DEG * shapely.length(faces)
        if not is_sliver.all():
            solid = np.flatnonzero(~is_sliver)
            nearest = shapely.STRtree(faces[solid]).nearest(shapely.points(inner[is_sliver]))
            inner[is_sliver] = inner[solid[nearest]]
        sites = Sites(inner[:, 0], inner[:, 1], defaults, depth_m=depth_m)
        frames = [results_frame(engine, chunk) for chunk in engine.evaluate_many(sites)]
        has_control = selection and points.ids
        results = stacked(frames)
        results = results.astype(dict.fromkeys(results.select_dtypes("category"), "str"))
        return cls(area, faces, results, inner, points if has_control else None, engine.selection)

    @property
    def levels(self) -> list[str]:
        columns = (name for name in self.results if name.startswith("pga_g_"))
        return [name.removeprefix("pga_g_") for name in columns]

    @property
    def answered_levels(self) -> list[str]:
        return [level for level in self.levels if self.results[f"pga_g_{level}"].notna().any()]

    def noted(self, code: str) -> pd.Series:
        return (";" + self.results["notes"] + ";").str.contains(f";{code};", regex=False)

    def share(self, chosen: pd.Series) -> float:
        areas_m2 = self._areas_m2
        return float(areas_m2[chosen.to_numpy(dtype=bool)].sum() / areas_m2.sum())

    @cached_property
    def _areas_m2(self) -> FloatArray:
        return np.asarray(shapely.area(self.area.project(self.faces)))

    def _covered(self, points: ControlPoints, level: str) -> BoolArray:
        """Count only the points that have this level."""
        index, distance_m = points.places.within(
            self.inner[:, 0], self.inner[:, 1], self.selection.reach_m
        )
        values = points.pga_g.get(level, np.full(len(points.ids) + 1, np.nan))
        return self.selection.is_covered(np.where(np.isnan(values[index]), np.inf, distance_m))

    def merged(self, level: str, columns: Mapping[str, pd.Series]) -> gpd.GeoDataFrame:
        """Join neighbouring faces that agree in these columns and in their caveats."""
        keys = dict(columns)
        keys["on_map"] = ~self.noted("no_zoning_map")
        keys["has_class"] = self.results["site_class_source"] != "assumed"
        if self.points is not None:
            keys["covered"] = self._covered(self.points, level)
        zones = gpd.GeoDataFrame(keys, geometry=list(self.faces))
        joined = zones.dissolve(
            list(keys), dropna=False, as_index=False, method="coverage"
        ).explode(ignore_index=True)
        shapes = self.area.project(joined.geometry.to_numpy())
        shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
        kept = ~shapely.is_empty(shapes)
        return self.area.frame(joined.loc[kept, list(keys)].reset_index(drop=True), shapes[kept])
