"""Site and Tg zones from nearest-town cells, redrawn to follow the terrain away from towns."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from zoning.rules.engine import Engine
from zoning.rules.guangdong import tg_zone_by_terrain
from zoning.rules.parcels import cell_kinds
from zoning.rules.site_class import terrain_classes
from zoning.spatial import overlay
from zoning.spatial.geodesy import circles
from zoning.standards._categories import SITE_CLASSES
from zoning.study.data import VectorLayer
from zoning.study.index import TOWN_LIMITS_M, StudyIndex

_PRECISION_DEG = 1e-8
_CIRCLE_TOLERANCE_M = 1.0
_MARGIN_DEG = 0.2  # a sheet shows more than the area


def redrawn(engine: Engine, name: str, within: shapely.Geometry | None = None) -> VectorLayer:
    """Give each place the class that gives its Tg, and the Tg zone for that class."""
    stored, known = engine.data.layers[name], engine.shared(_known)
    assert isinstance(stored, VectorLayer)
    cells = stored.frame
    if within is not None and not within.envelope.covers(shapely.box(*cells.total_bounds)):
        cells = cells.clip(within.envelope.buffer(_MARGIN_DEG).envelope, True, sort=True)
    # One file usually serves as both layers.
    zones = next((zones for own, zones in known if own.equals(cells)), None)
    if zones is None:
        known.append((cells, zones := _by_terrain(engine.index, cells) if len(cells) else cells))
    caveats = dict.fromkeys([*stored.provenance.caveats, *engine.data.caveats("vs30")])
    return VectorLayer(replace(stored.provenance, caveats=tuple(caveats)), zones)


def _known(engine: Engine) -> list[tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]]:
    return []


def _by_terrain(index: StudyIndex, cells: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    land = cells.union_all()
    patches = index.vs30_patches(land, lambda cells: cell_kinds(index, cells, with_tg_zone=True))[0]
    borders = [*cells.boundary, *shapely.boundary(patches)]
    if towns := index.points("towns"):
        for limit_m in TOWN_LIMITS_M:
            rings = circles(towns.lon, towns.lat, limit_m, tolerance_m=_CIRCLE_TOLERANCE_M)
            borders += list(shapely.boundary(rings))
    faces, inner = overlay.split(land, borders, _PRECISION_DEG)
    face, cell = cells.sindex.query(shapely.points(inner), predicate="intersects")
    terrain = index.terrain(*inner[face].T)

    possible = terrain_classes(index, terrain)
    softest = np.where(possible, np.arange(possible.shape[1]), 0).max(axis=1)
    zones = cells.iloc[cell].set_geometry(faces[face], crs=cells.crs)
    if "site_class" in zones:
        softest = np.maximum(softest, SITE_CLASSES.indices(zones["site_class"]))
        zones["site_class"] = np.array(SITE_CLASSES.names)[softest]
    if "tg_zone" in zones:
        printed = zones["tg_zone"].to_numpy(np.float64)
        zones["tg_zone"] = tg_zone_by_terrain(printed, softest, terrain).astype(np.intp)
    keys = [cell, *(zones[k].to_numpy() for k in ("site_class", "tg_zone") if k in zones)]
    return zones.dissolve(keys, method="coverage").reset_index(drop=True)[list(cells)]
