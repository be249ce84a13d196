"""What a study's layers say at some sites. Rules ask; the caveats are recorded on the way."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from zoning.i18n import Text, joined
from zoning.notes.sentences import MADE_UP, NEAREST, NEAREST_BOREHOLE, SITE_CLASS_SOURCES
from zoning.rules.results import (
    FROM_ZONING_MAP,
    CategoryArray,
    Details,
    LevelArrays,
    NoteMask,
    distinct_rows,
    no_details,
)
from zoning.rules.sites import Sites
from zoning.spatial.geodesy import distance_m
from zoning.standards import gb18306
from zoning.standards._categories import SITE_CLASSES
from zoning.study.boreholes import NO_CLASS
from zoning.study.index import StudyIndex, class_indices
from zoning.study.layers import LAYERS
from zoning.units import BoolArray, FloatArray, IntArray

_GIVEN, _FROM_BOREHOLE, _FROM_ZONES, _FROM_VS30, _ASSUMED = range(len(SITE_CLASS_SOURCES))
_CLASS_NAMES = np.array(SITE_CLASSES.names)
_INTENSITIES = (6, 7, 8, 9, 10)
# A layer of cells, by its caveat: the points that the cells surround, and their name column.
CELL_CENTRES = {
    "nearest_town_cells": ("towns", "name"),
    "hazard_from_points": ("hazard_points", "id"),
}
FROM_BOREHOLE = "class_from_borehole"
# The notes that say what is nearest.
NAMES_NEAREST = (*CELL_CENTRES, FROM_BOREHOLE)


@dataclass(frozen=True)
class Hits:
    """Pairs of a site and a zone that holds it, ordered by site."""

    site: IntArray
    zone: IntArray
    site_count: int

    @cached_property
    def counts(self) -> IntArray:
        return np.bincount(self.site, minlength=self.site_count)

    def highest(self, zone_values: pd.Series) -> FloatArray:
        values = np.full(self.site_count, np.nan)
        np.fmax.at(values, self.site, zone_values.to_numpy(dtype=np.float64)[self.zone])
        return values

    def category_bits(self, zone_categories: IntArray) -> IntArray:
        """Return, for each site, a bit set for each category among its zones."""
        bits = np.zeros(self.site_count, dtype=np.intp)
        np.bitwise_or.at(bits, self.site, 1 << zone_categories[self.zone])
        return bits


def _find(index: StudyIndex, sites: Sites, layer: str, wanted: BoolArray | None) -> Hits:
    rows = np.arange(len(sites)) if wanted is None else np.flatnonzero(wanted)
    polygons = index.polygons(layer) if len(rows) else None
    if polygons is None:
        return Hits(rows[:0], rows[:0], len(sites))
    site, zone = polygons.containing(sites.lon[rows], sites.lat[rows])
    return Hits(rows[site], zone, len(sites))


class SiteContext:
    """The cases of some sites: one for each site class that a site may have."""

    def __init__(self, index: StudyIndex, sites: Sites) -> None:
        self.index, self.data = index, index.data
        self.flags: list[NoteMask] = []

        site_class = sites.option("site_class")
        source = np.where(np.isnan(site_class), _ASSUMED, _GIVEN)
        drilled = index.borehole_classes(sites.lon, sites.lat)
        source[(source == _ASSUMED) & (drilled != NO_CLASS)] = _FROM_BOREHOLE
        site_class = np.where(source == _FROM_BOREHOLE, drilled // 2, site_class)
        hits = _find(index, sites, "site_zones", source == _ASSUMED)
        bits = hits.category_bits(SITE_CLASSES.indices(index.column("site_zones", "site_class")))
        source[bits > 0] = _FROM_ZONES
        rest = np.flatnonzero(source == _ASSUMED)
        site_class[rest] = class_indices(index.vs30_mps(sites.lon[rest], sites.lat[rest]))
        source[rest[~np.isnan(site_class[rest])]] = _FROM_VS30
        single = np.nan_to_num(site_class, nan=SITE_CLASSES.index("II")).astype(np.intp)
        bits = np.where(bits > 0, bits, 1 << single)

        # On a border neither class is the worse in everything: III has the higher Fa, IV the Tg.
        self.site, self.site_class = np.nonzero(bits[:, None] >> np.arange(len(_CLASS_NAMES)) & 1)
        self.sites = sites.take(self.site)
        self._source = source[self.site]
        if len(self.site) > len(sites):
            hits = _find(index, self.sites, "site_zones", self._source == _FROM_ZONES)
        self._note_zones("site_zones", hits)
        self._note_site_class()
        self._note_boreholes(drilled[self.site])

    def __len__(self) -> int:
        return len(self.site)

    def _note_site_class(self) -> None:
        self.note_use("vs30", self._source == _FROM_VS30)
        self.flag("site_class_not_given", self._source != _GIVEN)
        are_cells = "nearest_town_cells" in self.data.caveats("site_zones")
        self.flag(
            "site_class_estimated", self._source >= (_FROM_ZONES if are_cells else _FROM_VS30)
        )
        for caveat in self.data.made_up():
            layers = {"layer": self.data.layers_with(caveat)}
            self.flag(caveat, np.ones(len(self), dtype=bool), partial(_always, layers))

    def _note_boreholes(self, drilled: IntArray) -> None:
        is_used = self._source == _FROM_BOREHOLE
        self.flag(FROM_BOREHOLE, is_used, partial(self._describe_nearest, FROM_BOREHOLE))
        self.flag("class_near_boundary", is_used & (drilled % 2 == 1))
        self.flag(
            "borehole_class_differs",
            (drilled != NO_CLASS) & (drilled // 2 != self.site_class),
            lambda case: {"measured": SITE_CLASSES.names[drilled[case] // 2]},
        )
        for layer in ("boreholes", "borehole_layers"):
            self.note_use(layer, is_used)

    def _describe_nearest(self, code: str, case: int) -> dict[str, object]:
        return {
            "nearest": nearest_centre(self.index, code, self.sites.lon[case], self.sites.lat[case])
        }

    def class_columns(self) -> dict[str, CategoryArray]:
        return {
            "site_class": CategoryArray(self.site_class, SITE_CLASSES.names),
            "site_class_source": CategoryArray(self._source, list(SITE_CLASS_SOURCES)),
        }

    def class_names(self, cases: IntArray) -> np.ndarray:
        return np.asarray(_CLASS_NAMES[self.site_class[cases]])

    def flag(self, code: str, applies: BoolArray, details: Details = no_details) -> None:
        if applies.any():
            self.flags.append(NoteMask(code, applies, details))

    def note_use(self, layer: str, used: BoolArray) -> None:
        """Attach a layer's own caveats to the cases that drew on it."""
        if layer not in self.data.layers:
            return
        for caveat in set(self.data.caveats(layer)) - set(MADE_UP):
            self.flag(caveat, used, partial(self._describe_layer, layer, caveat))
        if self.data.layers[layer].provenance.note_text.en:
            self.flag("layer_note", used, partial(self._describe_layer, layer, ""))

    def _describe_layer(self, layer: str, caveat: str, case: int) -> dict[str, object]:
        note = self.data.layers[layer].provenance.note_text
        details: dict[str, object] = {"layer": LAYERS[layer].title, "note": note}
        return details | (self._describe_nearest(caveat, case) if caveat in CELL_CENTRES else {})

    def zones(self, layer: str, wanted: BoolArray | None = None) -> Hits:
        hits = _find(self.index, self.sites, layer, wanted)
        self._note_zones(layer, hits)
        return hits

    def _note_zones(self, layer: str, hits: Hits) -> None:
        frame = self.data.frame(layer)
        if frame is None:
            return
        self.note_use(layer, hits.counts > 0)
        self.flag("zone_border", hits.counts > 1, partial(_always, {"layer": LAYERS[layer].title}))
        if "note" in frame:
            notes = frame.reindex(columns=["note", "note_zh"]).astype("str").fillna("")
            pairs = notes.to_numpy()

            def details(case: int) -> dict[str, object]:
                rows = pairs[hits.zone[slice(*np.searchsorted(hits.site, [case, case + 1]))]]
                texts = sorted({Text(en, zh or en) for en, zh in rows if en})
                return {"note": joined(texts, " ", "")}

            self.flag("zone_note", hits.highest(notes["note"] != "") > 0, details)

    def inside_target_area(self) -> BoolArray:
        """A study with no target area applies everywhere."""
        everywhere = np.ones(len(self), dtype=bool)
        if "target_area" not in self.data.layers:
            return everywhere
        inside = _find(self.index, self.sites, "target_area", None).counts > 0
        self.note_use("target_area", everywhere)
        self.flag("outside_target_area", ~inside)
        return inside

    def zoning_map(self) -> tuple[FloatArray, FloatArray]:
        """Return the map's class II basic PGA and Tg."""
        hits = self.zones("zoning_map")
        self.flag("no_zoning_map", hits.counts == 0)
        column = partial(self.index.column, "zoning_map")
        return hits.highest(column("pga_g")), hits.highest(column("tg_s"))

    def national(self, basic_pga_g: FloatArray, zone_tg_s: FloatArray) -> dict[str, LevelArrays]:
        """Return GB 18306's four levels for each case's class."""
        examples, like = distinct_rows(basic_pga_g, zone_tg_s, self.site_class)
        classes, ratios = self.class_names(examples), self.data.settings.level_ratios
        levels = {}
        for level in gb18306.LEVELS:
            scaled_g = gb18306.level_pga(basic_pga_g[examples], level, ratio=ratios.get(level))
            pga_g = gb18306.site_pga(scaled_g, classes)[like]
            tg_s = gb18306.site_tg(zone_tg_s[examples], classes, level)[like]
            levels[level] = LevelArrays.from_source(pga_g, tg_s, FROM_ZONING_MAP, FROM_ZONING_MAP)
        return levels


def nearest_centre(index: StudyIndex, caveat: str, lon: float, lat: float) -> Text:
    """Say which borehole or cell's centre is nearest, and how far; nothing if there is none."""
    if caveat == FROM_BOREHOLE and (found := index.boreholes.nearest_classed(lon, lat)):
        return NEAREST_BOREHOLE.fill(name=index.boreholes.ids[found[1]], metres=found[0])
    layer, name_column = CELL_CENTRES.get(caveat, ("", ""))
    if (points := index.points(layer)) is None:
        return Text("", "")
    point = int(points.nearest(lon, lat))
    km = distance_m(lon, lat, points.lon[point], points.lat[point]) / 1000
    return NEAREST.fill(name=index.names(layer, name_column)[point], km=km)


def intensity_column(basic_pga_g: FloatArray) -> CategoryArray:
    codes = np.nan_to_num(gb18306.intensity(basic_pga_g) - _INTENSITIES[0], nan=-1)
    return CategoryArray(codes.astype(np.intp), _INTENSITIES)


def _always(details: dict[str, Text], case: int) -> dict[str, Text]:
    return details
