"""Site and Tg zones from nearest-town cells, redrawn to follow the terrain away from towns."""

from dataclasses import replace
from functools import partial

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
from zoning.study.index import TOWN_LIMITS_M

_PRECISION_DEG = 1e-8
_CIRCLE_TOLERANCE_M = 1.0


def _redrawn(name: str, engine: Engine) -> VectorLayer:
    """Give each place the class that gives its Tg, and the Tg zone for that class."""
    index, stored = engine.index, engine.data.layers[name]
    assert isinstance(stored, VectorLayer)
    cells = stored.frame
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
    joined = zones.dissolve(keys, method="coverage").reset_index(drop=True)[list(cells)]
    caveats = dict.fromkeys([*stored.provenance.caveats, *engine.data.caveats("vs30")])
    return VectorLayer(replace(stored.provenance, caveats=tuple(caveats)), joined)


REDRAWN = {name: partial(_redrawn, name) for name in ("site_zones", "tg_zones")}
