"""A click's geohazards, from findings made before: here for the service, and as a page's tables."""

from functools import lru_cache
from typing import Any

import numpy as np
from affine import Affine

from zoning.geohazards import findings, sites
from zoning.geohazards.findings import BOREHOLE_HAZARDS, finding_json, severity
from zoning.geohazards.sites import SiteHazards
from zoning.geohazards.slopes import KIND_COUNT
from zoning.io.raster.mosaic import Grid
from zoning.notes import note_json
from zoning.notes.reasons import REASONS
from zoning.query.fast.packing import ItemPool, raster_table, selection_table
from zoning.rules.engine import Engine

_MAX_SLOPE_CELLS = 25_000_000


class ClickGeohazards:
    def __init__(self, engine: Engine, hazards: SiteHazards) -> None:
        self._hazards, self._holes = hazards, engine.index.boreholes
        self._json = lru_cache(maxsize=20_000)(self._assembled)

    def at(self, lon: float, lat: float, is_inside: bool) -> dict[str, Any]:
        hazards, place = self._hazards, (np.array([lon]), np.array([lat]))
        selection = sites.BOREHOLE_SELECTION
        reach = self._holes.places.around(lon, lat, selection.reach_m) if self._holes.ids else []
        used = [hole for _, hole in selection.used_of(reach)]
        kinds, basic_g = hazards.slope_cases(*place, np.array([is_inside]))
        near = (
            sorted(zip(*hazards.faults.near(*place)[:0:-1], strict=True)) if hazards.faults else []
        )
        found = self._json(
            tuple(sorted(used)),
            int(kinds[0]),
            findings.known(basic_g[0]),
            tuple(int(fault) for _, fault in near),
            is_inside,
        )
        pairs = zip(found["faults"], near, strict=True)
        return {**found, "faults": [{**fault, "distance_m": float(m)} for fault, (m, _) in pairs]}

    def _assembled(
        self,
        holes: tuple[int, ...],
        slope: int,
        basic_g: float | None,
        near: tuple[int, ...],
        is_inside: bool,
    ) -> dict[str, Any]:
        hazards = self._hazards
        assessed, levels = hazards.holes.of(holes), {}
        on_slopes = hazards.slope_levels(slope, np.nan if basic_g is None else basic_g)
        for level in hazards.levels:
            own = [each[level].findings for each in reversed(assessed)]  # the last wins a tie
            levels[level] = {
                hazard: max((each[hazard] for each in own), key=severity, default=sites.NO_BOREHOLE)
                for hazard in BOREHOLE_HAZARDS
            } | on_slopes[level]
        faults = [hazards.faults.judged(fault) for fault in near] if hazards.faults else []
        rupture = hazards.rupture(faults, is_inside)
        return findings.geohazards_json(hazards.assemble(levels, rupture, faults))


def hazard_tables(engine: Engine, hazards: SiteHazards) -> dict[str, Any]:
    """Findings are numbered in `pool`; a borehole's come as [rank by severity, number]."""
    pool, assessed = ItemPool(), hazards.holes.of_all()
    by_hole: dict[str, dict[str, Any]] = {}
    for level in hazards.levels:
        by_hole[level] = {}
        for hazard in BOREHOLE_HAZARDS:
            own = [each[level].findings[hazard] for each in assessed]
            ranks = np.argsort(findings.least_severe_first(own))
            numbers = [pool.add(finding_json(each)) for each in own]
            by_hole[level][hazard] = list(zip(ranks.tolist(), numbers, strict=True))
    faults = hazards.faults
    judged = [faults.judged(fault) for fault in range(len(faults.frame))] if faults else []
    return {
        "selection": selection_table(sites.BOREHOLE_SELECTION),
        "byHole": by_hole,
        "noBorehole": finding_json(sites.NO_BOREHOLE),
        "faults": [
            {
                "reachM": float(reach_m),
                "found": finding_json(fault),
                "rank": severity(fault)[0],
                "rupture": [finding_json(hazards.rupture([fault], at)) for at in (False, True)],
            }
            for fault, reach_m in zip(judged, faults.reach_m if faults else [], strict=True)
        ],
        "noFault": [finding_json(hazards.rupture([], at)) for at in (False, True)],
        "slopes": _slope_tables(engine, hazards, pool),
        "pool": pool.items,
        "reasons": {code: engine.wording.cite(text) for code, text in REASONS.items()},
        "layerNotes": [note_json(note) for note in hazards.layer_notes],
    }


def _slope_tables(engine: Engine, hazards: SiteHazards, pool: ItemPool) -> dict[str, Any]:
    """`byZone[rank of the map's PGA][kind + 1]` gives the findings; rank 0 is off the map."""

    def packed(levels: dict[str, dict[str, findings.Finding]]) -> int:
        return pool.add(
            {k: {h: finding_json(f) for h, f in own.items()} for k, own in levels.items()}
        )

    if hazards.slopes is None or hazards.slope_gap:
        return {"everywhere": packed(hazards.slope_levels(0, np.nan))}
    grid, target = hazards.slopes.grid, engine.data.frame("target_area")
    rows, columns = slice(0, grid.height), slice(0, grid.width)
    if target is not None:
        rows, columns = grid.window(target.union_all())
    height, width, raster = rows.stop - rows.start, columns.stop - columns.start, None
    if 0 < height * width <= _MAX_SLOPE_CELLS:
        moved = grid.transform @ Affine.translation(columns.start, rows.start)
        cells = hazards.slopes.window(rows, columns, around=True)
        raster = raster_table(Grid(grid.crs, moved, height, width), cells)
    basic_g, ranks = np.unique(
        engine.index.column("zoning_map", "pga_g").to_numpy(float), return_inverse=True
    )
    absent = dict.fromkeys(findings.SLOPE_HAZARDS, findings.not_assessed("not_in_file"))
    return {
        "raster": raster,
        "notInFile": packed(dict.fromkeys(hazards.levels, absent)),
        "zoneRanks": (ranks + 1).tolist(),
        "byZone": [
            [packed(hazards.slope_levels(kind, pga_g)) for kind in range(-1, KIND_COUNT)]
            for pga_g in [np.nan, *basic_g.tolist()]
        ],
    }
