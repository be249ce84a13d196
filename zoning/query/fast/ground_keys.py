"""Name the kind of ground at a place. Places of one key differ only in their control points."""

import os
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from zoning.io.raster.mosaic import Grid
from zoning.io.raster.output import BLOCK_CELLS
from zoning.rules.engine import Engine
from zoning.rules.guangdong import town_kinds
from zoning.rules.parcels import AT_TOWN, OFF_THE_RASTER, SEA
from zoning.rules.results import distinct_rows
from zoning.spatial.indexes import PolygonIndex
from zoning.study.index import TOWN_LIMITS_M, Terrain, plausible_vs30
from zoning.study.layers import LAYERS
from zoning.units import FloatArray, IntArray

_MAX_CELLS_HELD = 100_000_000
WITHOUT_VS30 = {
    OFF_THE_RASTER: Terrain(),
    AT_TOWN: Terrain(is_at_town=True),
    SEA: Terrain(is_sea=True),
}


@dataclass(frozen=True)
class Zones:
    """A polygon layer. Polygons that say the same are of one kind."""

    name: str
    bounds: FloatArray
    polygons: PolygonIndex
    kinds: list[int]


@dataclass(frozen=True)
class Vs30Kinds:
    """A raster reduced to what a rule can distinguish, with an example of each kind."""

    grid: Grid
    cells: NDArray[np.uint8]
    terrains: dict[int, Terrain]

    def at(self, lon: float, lat: float) -> int:
        x, y = (axis.item() for axis in self.grid.to_cells(np.array(lon), np.array(lat)))
        is_inside = 0 <= x < self.grid.width and 0 <= y < self.grid.height
        return int(self.cells[int(y), int(x)]) if is_inside else OFF_THE_RASTER


class PlaceKey(NamedTuple):
    text: str
    town: int | None
    town_ring: int  # as `StudyIndex.town_rings`; past the last ring if off the zoning map
    has_own_zone: bool


class GroundKeys:
    """For the built-in rules only: nothing says what another package's rule depends on."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.zones = [zones for name in engine.rule.layers if (zones := self._zones(name))]
        self.towns = engine.index.points("towns") if "towns" in engine.rule.layers else None
        self.town_kinds = town_kinds(engine.index).tolist() if self.towns else []
        self.has_vs30 = "vs30" in engine.data.layers
        self.wants_velocity = engine.cutter.wants_velocity
        # Where it has one of these, a site needs no class from the terrain.
        self.class_layer = None if engine.index.are_town_cells("site_zones") else "site_zones"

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
            terrains: dict[int, Terrain] = {}
            for block in grid.blocks(BLOCK_CELLS, BLOCK_CELLS):
                vs30_mps = plausible_vs30(mosaic.read(*block).astype(np.float64))
                cells[block] = self._engine.cutter.cell_kinds(vs30_mps)
                kinds, first = np.unique(cells[block], return_index=True)
                examples = map(Terrain, vs30_mps.flat[first].tolist())
                terrains |= zip(kinds.tolist(), examples, strict=True)
        return Vs30Kinds(grid, cells, terrains | WITHOUT_VS30)

    @property
    def terrains(self) -> dict[int, Terrain]:
        return self.vs30.terrains if self.vs30 else WITHOUT_VS30

    def terrain_kind(self, lon: float, lat: float, town_ring: int) -> int | None:
        """Do `StudyIndex.terrain` for one place. None if the raster is too large to hold."""
        if town_ring == 0:
            return AT_TOWN
        if self.has_vs30 and self.vs30 is None:
            return None
        kind = self.vs30.at(lon, lat) if self.vs30 else OFF_THE_RASTER
        return AT_TOWN if town_ring < len(TOWN_LIMITS_M) and kind != SEA else kind

    def cell_kinds_at(self, lon: FloatArray, lat: FloatArray) -> IntArray:
        if self.vs30 is None:
            found = self._engine.index.terrain(lon, lat)
            kinds = self._engine.cutter.cell_kinds(found.vs30_mps).astype(np.intp)
            return np.where(np.isnan(found.vs30_mps) & ~found.is_sea, OFF_THE_RASTER, kinds)
        grid = self.vs30.grid
        x, y = grid.to_cells(lon, lat)
        is_inside = grid.holds(x, y)
        cell = np.where(is_inside, np.floor(y) * grid.width + np.floor(x), 0).astype(np.intp)
        return np.where(is_inside, self.vs30.cells.ravel().take(cell), OFF_THE_RASTER)

    def of_many(self, lon: FloatArray, lat: FloatArray) -> IntArray:
        """Number many places, so that those of one number have one key from `of_zones`."""
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # each index stays with one thread
            met = pool.map(lambda zones: zones.polygons.containing(lon, lat), self.zones)
            columns = [self._engine.index.town_rings(lon, lat)]
            columns += [] if self.towns is None else [self.towns.nearest(lon, lat)]
        for zones, (place, polygon) in zip(self.zones, met, strict=True):
            nth = np.arange(len(place)) - np.searchsorted(place, place)
            kinds = np.full((nth.max(initial=-1) + 1, len(lon)), -1)
            kinds[nth, place] = np.take(zones.kinds, polygon)
            columns += list(kinds)
        return distinct_rows(*columns)[1]

    def of_zones(self, lon: float, lat: float) -> PlaceKey:
        place, parts = shapely.points(lon, lat), {}
        for zones in self.zones:
            kinds = [zones.kinds[polygon] for polygon in zones.polygons.at(place, lon, lat)]
            overlap = "+" if len(kinds) > 1 else ""
            parts[zones.name] = ",".join(map(str, sorted(set(kinds)))) + overlap
        town, town_kind, ring = None, "", len(TOWN_LIMITS_M)
        if self.towns and any(parts.values()):
            town = int(self.towns.nearest(lon, lat))
            town_kind = str(self.town_kinds[town])
            if parts.get("zoning_map"):
                ring = bisect_left(TOWN_LIMITS_M, self.towns.distance_m(town, lon, lat))
        text = ";".join([*parts.values(), town_kind])
        return PlaceKey(text, town, ring, bool(self.class_layer and parts.get(self.class_layer)))
