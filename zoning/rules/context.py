"""What a study's layers say at some sites. Rules ask, and the notes are recorded as they do."""

from functools import partial

import numpy as np

from zoning.i18n import Text, joined
from zoning.notes.sentences import MADE_UP, NEAREST, NEAREST_BOREHOLE, SITE_CLASS_SOURCES
from zoning.rules import site_class as classes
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
from zoning.rules.zone_hits import ZoneHits, find_zones
from zoning.spatial.geodesy import distance_m
from zoning.standards import gb18306
from zoning.standards._categories import SITE_CLASSES
from zoning.study.boreholes import BoreholeClasses
from zoning.study.data import StudyData
from zoning.study.index import StudyIndex
from zoning.study.layers import LAYERS
from zoning.units import BoolArray, FloatArray, IntArray

_CLASS_NAMES = np.array(SITE_CLASSES.names)
_INTENSITIES = (6, 7, 8, 9, 10)
# A layer of cells, by its caveat: the points that the cells surround, and their name column.
CELL_CENTRES = {
    "nearest_town_cells": ("towns", "name"),
    "hazard_from_points": ("hazard_points", "id"),
}
_BOREHOLE_NOTE = "class_from_borehole"
# The notes that say what is nearest.
NAMES_NEAREST = (*CELL_CENTRES, _BOREHOLE_NOTE)


class SiteContext:
    """The cases of some sites: one for each site class that a site may have."""

    def __init__(self, index: StudyIndex, sites: Sites) -> None:
        self.index, self.data = index, index.data
        self.flags: list[NoteMask] = []

        found = classes.find_site_classes(index, sites)
        self.site, self.site_class = np.nonzero(found.is_possible)
        self.sites, self._source, hits = sites.take(self.site), found.source[self.site], found.zones
        if len(self.site) > len(sites):
            hits = find_zones(index, self.sites, "site_zones", self._source == classes.FROM_ZONES)
        self._note_zones("site_zones", hits)
        self._note_site_class()
        site_class, is_near_boundary = found.borehole
        self._note_boreholes(BoreholeClasses(site_class[self.site], is_near_boundary[self.site]))

    @property
    def contents(self) -> StudyData:
        """The name by which plug-ins of the first release know `data`."""
        return self.data

    def __len__(self) -> int:
        return len(self.site)

    def _note_site_class(self) -> None:
        self.note_use("vs30", self._source == classes.FROM_VS30)
        self.flag("site_class_not_given", self._source != classes.GIVEN)
        are_cells = "nearest_town_cells" in self.data.caveats("site_zones")
        self.flag(
            "site_class_estimated",
            self._source >= (classes.FROM_ZONES if are_cells else classes.FROM_VS30),
        )
        for caveat in self.data.made_up():
            layers = {"layer": self.data.layers_with(caveat)}
            self.flag(caveat, np.ones(len(self), dtype=bool), partial(_always, layers))

    def _note_boreholes(self, borehole: BoreholeClasses) -> None:
        is_used = self._source == classes.FROM_BOREHOLE
        self.flag(_BOREHOLE_NOTE, is_used, partial(self._describe_nearest, _BOREHOLE_NOTE))
        self.flag("class_near_boundary", is_used & borehole.is_near_boundary)
        self.flag(
            "borehole_class_differs",
            (borehole.site_class >= 0) & (borehole.site_class != self.site_class),
            lambda case: {"measured": SITE_CLASSES.names[borehole.site_class[case]]},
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

    def zones(self, layer: str, wanted: BoolArray | None = None) -> ZoneHits:
        hits = find_zones(self.index, self.sites, layer, wanted)
        self._note_zones(layer, hits)
        return hits

    def _note_zones(self, layer: str, hits: ZoneHits) -> None:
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
        inside = find_zones(self.index, self.sites, "target_area").counts > 0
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
    if caveat == _BOREHOLE_NOTE and (found := index.boreholes.nearest_classed(lon, lat)):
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
