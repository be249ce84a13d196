"""What the page shows of a study, whatever the map: its layers, relief, options and words."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from zoning.analysis.derived import find_layer
from zoning.analysis.zonation.map_data import MapData
from zoning.i18n import Text
from zoning.levels import level_words, sort_levels
from zoning.notes import note_text
from zoning.notes.citations import citing
from zoning.notes.sentences import SITE_CLASS_SOURCES
from zoning.query.fast.page_tables import choices_of
from zoning.render.maps.content import STAMPS
from zoning.render.maps.picture import hillshade
from zoning.render.maps.themes.terrain import cell_size_m, elevation_of
from zoning.render.page import shapes
from zoning.render.page.layer_columns import shown_columns
from zoning.render.page.tiles import Tiles
from zoning.render.text import geohazard_tables, labels
from zoning.rules.engine import Engine
from zoning.spatial.geodesy import ELLIPSOID
from zoning.spatial.slope import ToLonLat
from zoning.standards import gb18306, guangdong, tianjin
from zoning.standards._categories import SITE_CLASSES
from zoning.study.data import VectorLayer, frames_of
from zoning.study.headers.codes import CATEGORIES, OUTCOMES, SOURCES
from zoning.study.layers import HAZARD_RESULTS, LAYERS, SEISMIC_LAYERS
from zoning.units import FloatArray

# A tenth of a millimetre: a page with no server finds a site's zones in these very shapes.
_DECIMALS = 9
_RELIEF_PIXELS = 1400
_SHADES = 32
_SEISMIC_SHOWN = ("seismic_belts", "sources")
_MAX_SEISMIC_ROWS = 300
_SPECTRUM = citing(
    "Spectrum: 5% damping[[, Tianjin formula (1)]]", "反应谱：阻尼比 5%[[，天津规范式 (1)]]"
)
_OF_TOWNS = Text("{layer} by the nearest town alone", "{layer}（仅按最近城镇）")
_CHOICE_LABELS: dict[str, Mapping[str, Text | str]] = {
    "site_class": dict(zip(SITE_CLASSES.names, labels.CLASS_SYMBOLS, strict=True)),
    "category": CATEGORIES,
}


def study_data(map_data: MapData, tiles: Tiles | None) -> dict[str, Any]:
    engine, data = map_data.engine, map_data.data
    has_points = bool(engine.rule.selection) and "control_points" in data.layers
    levels = _levels(engine)
    return {
        "title": data.title,
        "rules": engine.rule.title,
        "stamps": [STAMPS[caveat] for caveat in data.made_up()[:1]],
        "bounds": map_data.area.lon_lat.bounds,
        "ellipsoid": {"a": ELLIPSOID.a, "es": ELLIPSOID.es},
        "galPerG": data.settings.gal_per_g,
        "rings": list(zip(engine.selection.codes, engine.selection.radii_m, strict=True))
        if has_points
        else [],
        "depthsM": engine.index.depths_m() if has_points else [],
        "choices": {
            option: [[name, _CHOICE_LABELS.get(option, {}).get(name, name)] for name in names]
            for option, names in choices_of(engine).items()
        },
        "levels": {level: level_words(level) for level in levels},
        "plainLevels": {level: level_words(level, named=False) for level in levels},
        "levelLines": labels.level_lines(levels),
        "spectrumTitle": _SPECTRUM.uncited
        if engine.has_own_shape(0.0)
        else engine.wording.cite(_SPECTRUM),
        "standardShape": tianjin.STANDARD_SHAPE._asdict(),
        "layers": [_layer(engine, name) for name in _page_layers(engine)],
        "relief": _relief(map_data),
        "tiles": tiles and asdict(tiles),
        "names": {
            "source": SOURCES,
            "status": labels.statuses(engine),
            "rule": labels.rules(engine),
            "classSource": SITE_CLASS_SOURCES,
            "hazard": geohazard_tables.HAZARD_NAMES,
            "outcome": OUTCOMES,
            "faultHeadings": geohazard_tables.FAULT_HEADINGS,
            "intensity": labels.INTENSITIES,
        },
    }


def _page_layers(engine: Engine) -> list[str]:
    """No click needs the seismic layers, and the page may be mailed, so it has only small ones."""
    return [
        name
        for name, frame in frames_of(engine.data.layers).items()
        if name not in (*SEISMIC_LAYERS, *HAZARD_RESULTS)
        or (name in _SEISMIC_SHOWN and len(frame) <= _MAX_SEISMIC_ROWS)
    ]


def _levels(engine: Engine) -> list[str]:
    levels = [*gb18306.LEVELS, *engine.index.column("control_points", "level").unique()]
    if "category" in engine.rule.options:
        earthquakes = guangdong.PERCENT_OF_EARTHQUAKE
        levels += [guangdong.level_name(c, each) for c in CATEGORIES for each in earthquakes]
    return sort_levels(levels)


def _layer(engine: Engine, name: str) -> dict[str, Any]:
    # The boreholes come with what their logs show. A click needs the towns' cells as stored.
    are_cells = engine.index.are_town_cells(name)
    layer = engine.data.layer(name) if are_cells else find_layer(engine, name)
    table, kind, placed = frames_of({name: layer})[name], "table", []
    if isinstance(layer, VectorLayer):
        geometry, kind = table.geometry.to_numpy(), layer.kind
        table = table.drop(columns=table.active_geometry_name)
        if kind == "points":
            placed = shapely.get_coordinates(geometry).round(_DECIMALS).tolist()
        else:
            placed = [shapes.paths(shape, _DECIMALS) for shape in geometry]
    en, zh = _OF_TOWNS.fill(layer=LAYERS[name].title) if are_cells else LAYERS[name].title
    stamped = engine.data.made_up()
    rows = json.loads(table.to_json(orient="values", date_format="iso", default_handler=str))
    return {
        "name": name,
        "title": Text(en[0].upper() + en[1:], zh),
        "kind": kind,
        "notes": [note_text(n) for n in engine.data.notes([name]) if n.code not in stamped],
        "columns": list(map(str, table.columns)),
        "shown": shown_columns(name, table),
        "rows": rows or [[]] * len(table),
        "shapes": placed,
    }


def _relief(map_data: MapData) -> dict[str, Any] | None:
    dem, zoning_map = map_data.data.raster("dem"), map_data.data.frame("zoning_map")
    if dem is None:
        return None

    land = map_data.area.lon_lat if zoning_map is None else zoning_map.union_all()
    shapely.prepare(land)

    def elevation_m_at(lon: FloatArray, lat: FloatArray) -> FloatArray:
        return np.where(shapely.contains_xy(land, lon, lat), elevation_of(dem)(lon, lat), np.nan)

    def draw(bounds: Sequence[float], to_lon_lat: ToLonLat) -> NDArray[np.uint8]:
        cell_m = cell_size_m(dem)
        pixels = int(np.clip(2 * (bounds[2] - bounds[0]) / cell_m, 64, _RELIEF_PIXELS))
        shade = hillshade(elevation_m_at, cell_m, bounds, to_lon_lat, pixels)
        darkness = np.round((1 - shade) * _SHADES * 2) * 255 / (_SHADES * 2)  # few tones pack well
        return np.dstack([np.zeros_like(darkness), darkness]).astype(np.uint8)

    return shapes.picture(land.bounds, draw)
