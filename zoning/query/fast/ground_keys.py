"""Name the kind of ground at a place. Places of one key differ only in their control points."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from zoning.io.raster.mosaic import Grid
from zoning.io.raster.output import BLOCK_CELLS
from zoning.rules.engine import Engine
from zoning.rules.results import distinct_rows
from zoning.spatial.indexes import PolygonIndex
from zoning.standards import guangdong
from zoning.standards._categories import SITE_CLASSES, TG_ZONES
from zoning.study.index import class_indices, plausible_vs30
from zoning.study.layers import LAYERS
from zoning.units import FloatArray, IntArray

_MAX_CELLS_HELD = 100_000_000
NO_VS30 = 0
# A number for each pair of a site class and a Tg zone.
_VS30_KINDS = 1 + np.arange(len(SITE_CLASSES.names) * len(TG_ZONES.names)).reshape(
    -1, len(TG_ZONES.names)
)


@dataclass(frozen=True)
class Zones:
    """A polygon layer. Polygons that say the same are of one kind."""

    name: str
    bounds: FloatArray
    polygons: PolygonIndex
    kinds: list[int]


@dataclass(frozen=True)
class Vs30Kinds:
    """A raster reduced to what a rule can distinguish, with a velocity for each kind."""

    grid: Grid
    cells: NDArray[np.uint8]
    velocities_mps: dict[int, float]

    def at(self, lon: float, lat: float) -> int:
        x, y = (axis.item() for axis in self.grid.to_cells(np.array(lon), np.array(lat)))
        is_inside = 0 <= x < self.grid.width and 0 <= y < self.grid.height
        return int(self.cells[int(y), int(x)]) if is_inside else NO_VS30


class GroundKeys:
    """For the built-in rules only: nothing says what another package's rule depends on."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.zones = [zones for name in engine.rule.layers if (zones := self._zones(name))]
        self.towns = engine.index.points("towns") if "towns" in engine.rule.layers else None
        self.has_vs30 = "vs30" in engine.data.layers
        self.wants_velocity = engine.cutter.wants_velocity

    def _zones(self, name: str) -> Zones | None:
        frame = self._engine.data.frame(name)
        is_zones = name not in ("control_points", "towns")
        polygons = self._engine.index.polygons(name) if is_zones else None
        if frame is None or polygons is None:
            return None
        read = (*LAYERS[name].rule_columns, "note", "note_zh")
        columns = [frame[column].astype("str") for column in read if column in frame]
        kinds = distinct_rows(np.zeros(len(frame)), *columns)[1]
        return Zones(name, frame.total_bounds, polygons, kinds.tolist())

    @cached_property
    def vs30(self) -> Vs30Kinds | None:
        """None also where the raster is too large to hold."""
        raster = self._engine.data.raster("vs30")
        if raster is None:
            return None
        with raster.open() as mosaic:
            grid = mosaic.grid
            if grid.height * grid.width > _MAX_CELLS_HELD:
                return None
            cells = np.empty((grid.height, grid.width), dtype=np.uint8)
            velocities_mps = {NO_VS30: np.nan}
            for block in grid.blocks(BLOCK_CELLS, BLOCK_CELLS):
                vs30_mps = plausible_vs30(mosaic.read(*block).astype(np.float64))
                cells[block] = self._kind_of(vs30_mps)
                kinds, first = np.unique(cells[block], return_index=True)
                velocities_mps |= zip(kinds.tolist(), vs30_mps.flat[first].tolist(), strict=True)
        return Vs30Kinds(grid, cells, velocities_mps)

    def _kind_of(self, vs30_mps: FloatArray) -> IntArray:
        tg_zone = guangdong.tg_zone("II", vs30_mps) if self.wants_velocity else np.ones(1)
        is_known = ~np.isnan(vs30_mps)
        site_class = np.nan_to_num(class_indices(vs30_mps)).astype(np.intp)
        return np.where(
            is_known,
            _VS30_KINDS[site_class, np.nan_to_num(tg_zone, nan=1).astype(np.intp) - 1],
            NO_VS30,
        )

    def vs30_kinds_at(self, lon: FloatArray, lat: FloatArray) -> IntArray:
        if self.vs30 is None:
            return self._kind_of(self._engine.index.vs30_mps(lon, lat))
        grid = self.vs30.grid
        x, y = grid.to_cells(lon, lat)
        is_inside = (x >= 0) & (x < grid.width) & (y >= 0) & (y < grid.height)
        cell = np.where(is_inside, np.floor(y) * grid.width + np.floor(x), 0).astype(np.intp)
        return np.asarray(self.vs30.cells.ravel().take(cell) * is_inside)

    def of_many(self, lon: FloatArray, lat: FloatArray) -> IntArray:
        """Number many places, so that those of one number have one key from `of_zones`."""
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # each index stays with one thread
            met = pool.map(lambda zones: zones.polygons.containing(lon, lat), self.zones)
            columns = [np.zeros(len(lon)) if self.towns is None else self.towns.nearest(lon, lat)]
        for zones, (place, polygon) in zip(self.zones, met, strict=True):
            nth = np.arange(len(place)) - np.searchsorted(place, place)
            kinds = np.full((nth.max(initial=-1) + 1, len(lon)), -1)
            kinds[nth, place] = np.take(zones.kinds, polygon)
            columns += list(kinds)
        return distinct_rows(*columns)[1]

    def of_zones(self, lon: float, lat: float) -> tuple[str, int | None, bool]:
        """Return the zones' key, the town that applies, and whether the Vs30 raster is used."""
        place, parts = shapely.points(lon, lat), []
        reads_vs30 = self.has_vs30
        for zones in self.zones:
            kinds = [zones.kinds[polygon] for polygon in zones.polygons.at(place, lon, lat)]
            parts.append(",".join(map(str, sorted(set(kinds)))) + ("+" if len(kinds) > 1 else ""))
            if kinds and zones.name == "site_zones":
                reads_vs30 = self.has_vs30 and self.wants_velocity
        town = int(self.towns.nearest(lon, lat)) if self.towns is not None and any(parts) else None
        return ";".join([*parts, "" if town is None else str(town)]), town, reads_vs30
