"""Everything that a page with no server needs to answer a click. lookup.js reads it."""

from collections import defaultdict
from itertools import product
from math import isnan

import numpy as np
import shapely

from zoning.geohazards.sites import site_hazards
from zoning.notes.sentences import (
    NEAREST,
    NEAREST_BOREHOLE,
    SENTENCES,
    SITE_CLASS_SOURCES,
    STATUSES,
)
from zoning.query import one_site
from zoning.query.fast.click import CHOICES, picker_for
from zoning.query.fast.control_points import Json, Picker
from zoning.query.fast.geohazards import hazard_tables
from zoning.query.fast.ground_answers import Ground, grounds_at
from zoning.query.fast.ground_keys import NO_VS30, GroundKeys
from zoning.query.fast.packing import ItemPool, raster_table, selection_table
from zoning.rules.context import CELL_CENTRES, NAMES_NEAREST
from zoning.rules.engine import ABOUT_VALUES, Engine
from zoning.rules.note_lists import COMMA, INVERSION, SEMICOLON
from zoning.rules.sites import OPTIONS
from zoning.spatial import overlay
from zoning.spatial.indexes import BORDER_TOLERANCE_DEG
from zoning.standards._categories import Categories
from zoning.study.boreholes import CLASS_REACH_M, NO_CLASS, BoreholeClass

_MAX_ROWS_AT_ONCE = 100_000
_BEYOND_DEG = 0.1


def choices_of(engine: Engine) -> dict[str, list[str]]:
    """Return the names that each of the rule's tabulated options can take."""
    allowed = {name: OPTIONS[name].allowed for name in CHOICES if name in engine.rule.options}
    return {name: list(c.names) for name, c in allowed.items() if isinstance(c, Categories)}


def lookup_tables(engine: Engine) -> Json | None:
    """Return None for rules from another package, which only the engine can apply."""
    if not engine.rule.is_built_in:
        return None
    keys, picker = GroundKeys(engine), picker_for(engine)
    raster = keys.vs30 and raster_table(keys.vs30.grid, keys.vs30.cells)
    holes, hazards = engine.index.boreholes, site_hazards(engine)
    names = engine.index.names
    return {
        **_grounds(engine, keys, keys.vs30.velocities_mps if keys.vs30 and raster else {}),
        "zones": [{"name": zones.name, "kinds": zones.kinds} for zones in keys.zones],
        "borderDeg": BORDER_TOLERANCE_DEG,
        "hasTowns": keys.towns is not None,
        "hasVs30": keys.has_vs30,
        "wantsVelocity": keys.wants_velocity,
        "vs30": raster,
        "points": picker and _points(picker),
        "centres": {
            code: {"lon": at.lon.tolist(), "lat": at.lat.tolist(), "names": names(layer, column)}
            for code, (layer, column) in CELL_CENTRES.items()
            if (at := engine.index.points(layer)) is not None
        },
        "namesNearest": NAMES_NEAREST,
        "boreholes": {
            "ids": holes.ids,
            "lon": holes.places.lon.tolist(),
            "lat": holes.places.lat.tolist(),
            "classKeys": [_class_key(holes.class_of(hole)) for hole in range(len(holes))],
            "classReachM": CLASS_REACH_M,
        },
        "geohazards": hazards and hazard_tables(engine, hazards),
        "statuses": STATUSES,
        "aboutValues": ABOUT_VALUES,
        "comparesNational": "national" in engine.rule.batch_tables,
        "sentences": {code: engine.wording.cite(text) for code, text in SENTENCES.items()},
        "noteFields": engine.wording.fields,
        "phrases": {
            "nearest": NEAREST,
            "borehole": NEAREST_BOREHOLE,
            "worst": one_site.WORST,
            "separator": one_site.WORST_SEPARATOR,
            "nationally": one_site.NATIONALLY,
            "comma": COMMA,
            "semicolon": SEMICOLON,
            "inversion": INVERSION,
            "how": SITE_CLASS_SOURCES,
        },
    }


def _class_key(borehole: BoreholeClass) -> str:
    return "" if borehole == NO_CLASS else f"{borehole.site_class},{borehole.is_near_boundary}"


def _places(engine: Engine, keys: GroundKeys) -> dict[str, tuple[list[float], bool]]:
    """Return a place of each key that occurs, and whether the Vs30 raster is used there."""
    bounds = [zones.bounds for zones in keys.zones]
    everything = shapely.multipoints(np.reshape(bounds or [np.zeros(4)], (-1, 2)))
    extent = everything.envelope.buffer(_BEYOND_DEG).envelope
    places: dict[str, tuple[list[float], bool]] = {}
    for place in overlay.every_kind_of_place(extent, engine.cutter.zone_borders(extent)).tolist():
        key, _, reads_vs30 = keys.of_zones(*place)
        places.setdefault(key, (place, reads_vs30))
    return places


def _grounds(engine: Engine, keys: GroundKeys, velocities_mps: dict[int, float]) -> Json:
    """Tabulate `pool[rows[keys[key]][options]]`, the options counted as nested loops."""
    choices = choices_of(engine)
    combinations = np.array(list(product(*([*range(len(c)), np.nan] for c in choices.values()))))
    options = dict(zip(choices, combinations.T, strict=True))
    velocities_mps = velocities_mps or {NO_VS30: np.nan}
    holes, by_kind = engine.index.boreholes, defaultdict(list)
    borehole_classes = sorted({NO_CLASS, *map(holes.class_of, range(len(holes)))})
    for key, (place, reads_vs30) in _places(engine, keys).items():
        for borehole in borehole_classes:
            is_read = reads_vs30 and (borehole == NO_CLASS or keys.wants_velocity)
            for kind in velocities_mps if is_read else [NO_VS30]:
                by_kind[kind, borehole].append((f"{key};{kind};{_class_key(borehole)}", place))

    pool, rows = ItemPool(), ItemPool()
    found: dict[str, int] = {}
    step = _MAX_ROWS_AT_ONCE // len(combinations)
    for (kind, borehole), named in by_kind.items():
        for start in range(0, len(named), step):
            names, places = zip(*named[start : start + step], strict=True)
            grounds, like = grounds_at(
                engine, np.array(places), velocities_mps[kind], borehole, options
            )
            numbers = np.array([pool.add(_packed(ground, pool)) for ground in grounds])
            found |= zip(names, map(rows.add, numbers[like].tolist()), strict=True)
    return {
        "choices": list(choices.items()),
        "fields": list(grounds[0]),
        "keys": found,
        "rows": rows.items,
        "pool": pool.items,
    }


def _packed(ground: Ground, pool: ItemPool) -> list[int]:
    notes = [pool.add(note) for note in ground["notes"]]
    return [pool.add(value) for value in {**ground, "notes": notes}.values()]


def _points(picker: Picker) -> Json:
    number = {pga_g: place for place, pga_g in enumerate(picker.derived)}
    return {
        "ids": picker.ids,
        "lon": picker.places.lon.tolist(),
        "lat": picker.places.lat.tolist(),
        "selection": selection_table(picker.selection),
        # PGA, αmax and vertical PGA, rising. `pga` indexes it, and has -1 for no value.
        "peaks": [[pga_g, *derived] for pga_g, derived in picker.derived.items()],
        "pga": {k: [number.get(each, -1) for each in v] for k, v in picker.pga_g.items()},
        "tg": {k: [None if isnan(each) else each for each in v] for k, v in picker.tg_s.items()},
        "fallsWhenRarer": np.flatnonzero(picker.falls_when_rarer).tolist(),
        "levels": picker.levels,
        "byRarity": picker.by_rarity,
        "notes": picker.notes,
    }
