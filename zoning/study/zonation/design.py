"""The site rule's own answer at every place, as exact polygons."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.spatial import pieces
from zoning.study.batch import results_frame
from zoning.study.engine import Engine
from zoning.study.sites import Sites
from zoning.study.zonation.area import MapArea
from zoning.study.zonation.coverage import discs
from zoning.units import FloatArray, ObjectArray

_PRECISION_DEG = 1e-8
_SLIVER_WIDTH_DEG = 2e-7  # 2 cm


@dataclass(frozen=True)
class DesignFaces:
    """Faces, in degrees, within which no answer changes, and the batch result for each."""

    area: MapArea
    faces: ObjectArray
    results: pd.DataFrame
    has_control: bool

    @classmethod
    def of(
        cls, engine: Engine, area: MapArea, defaults: Mapping[str, float], depth_m: float
    ) -> "DesignFaces":
        borders = engine.cutter.borders(area.lon_lat, "site_class" in defaults)
        window = area.lon_lat.envelope.buffer(0.01).bounds
        borders = list(area.densify(shapely.clip_by_rect(np.array(borders, dtype=object), *window)))
        places = engine.index.control_points(depth_m).places
        for radius_m in engine.rule.radii_m:
            borders += list(shapely.boundary(discs(places.lon, places.lat, radius_m)))
        faces, inner = pieces.split(area.lon_lat, borders, _PRECISION_DEG)
        # Layers that share a coast rarely share its vertices. Their slivers join a neighbour.
        is_sliver = 2 * shapely.area(faces) < _SLIVER_WIDTH_DEG * shapely.length(faces)
        if not is_sliver.all():
            solid = np.flatnonzero(~is_sliver)
            nearest = shapely.STRtree(faces[solid]).nearest(shapely.points(inner[is_sliver]))
            inner[is_sliver] = inner[solid[nearest]]
        sites = Sites(inner[:, 0], inner[:, 1], defaults, depth_m=depth_m)
        frames = [results_frame(engine, chunk) for chunk in engine.evaluate_many(sites)]
        has_control = bool(engine.rule.radii_m) and len(places) > 0
        return cls(area, faces, pd.concat(frames, ignore_index=True), has_control)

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

    def merged(self, columns: Mapping[str, pd.Series]) -> gpd.GeoDataFrame:
        """Join neighbouring faces that agree in these columns."""
        keys = dict(columns)
        if self.has_control:
            gaps = ("no_control", "sparse_control", "outside_target_area")
            keys["covered"] = ~np.logical_or.reduce([self.noted(code) for code in gaps])
        zones = gpd.GeoDataFrame(keys, geometry=list(self.faces))
        joined = zones.dissolve(list(keys), dropna=False, as_index=False).explode(ignore_index=True)
        shapes = self.area.project(joined.geometry.to_numpy())
        shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
        kept = ~shapely.is_empty(shapes)
        return self.area.frame(joined.loc[kept, list(keys)].reset_index(drop=True), shapes[kept])
