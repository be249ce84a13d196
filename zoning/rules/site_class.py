"""The classes (场地类别) that a site may have. Any but a given class errs on the safe side.

No class is the worst in everything: III has the higher Fa, and IV the longer Tg. So a site is
answered in each class that its evidence allows, and takes the highest of each value.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from zoning.rules.sites import Sites
from zoning.rules.zone_hits import find_zones
from zoning.standards import gb55002
from zoning.standards._categories import SITE_CLASSES
from zoning.study.borehole_clues import Clue
from zoning.study.index import StudyIndex, Terrain
from zoning.units import DEPTH_M, SHEAR_VELOCITY_MPS, BoolArray, FloatArray, IntArray

_INDICES = np.arange(len(SITE_CLASSES.names))
_REFERENCE = SITE_CLASSES.index("II")
_RECLAIMED = np.isin(SITE_CLASSES.names, ("III", "IV"))
# Where only the overburden is given, a Vse as slow as the class that was found suggests.
_STAND_IN_VSE_MPS = np.array([500.0, 500.0, 260.0, 160.0, SHEAR_VELOCITY_MPS.low])


class Basis(IntEnum):
    """Why a site may have a class. The first that applies is used; the order is ours."""

    GIVEN = 0
    MEASURED = 1
    NEAREST_BOREHOLE = 2
    OWN_ZONES = 3
    BOREHOLES_AROUND = 4
    ALL_BOREHOLES = 5
    TOWN = 6
    VS30 = 7
    RECLAIMED = 8
    ONE_MEASURE = 9
    ASSUMED = 10
    NONE = 11


FIRST_ESTIMATE = Basis.BOREHOLES_AROUND
# An answer's `site_class_source`, by basis.
SOURCE_OF_BASIS = (
    *("given", "given", "borehole", "site_zones", "borehole", "borehole"),
    *("site_zones", "vs30", "assumed", "assumed", "assumed"),
)


@dataclass(frozen=True)
class SiteClasses:
    # A row for each site, with each class's basis; `Basis.NONE` where it is not possible.
    basis: IntArray
    clue: Clue
    # `gb55002.softness` by the Vse and overburden given; NaN without both.
    measured: FloatArray
    # The softness that its building Tg allows for, or NaN.
    softness: FloatArray
    # Whether the site zones or the nearest town were used, and then whether the terrain was too.
    uses_zones: BoolArray
    is_far_from_town: BoolArray


def one_class(indices: FloatArray) -> BoolArray:
    """Return a row for each site that marks its class, or none where that is NaN."""
    return np.asarray(indices[:, None] == _INDICES)


def _classes_of(bits: IntArray) -> BoolArray:
    return np.asarray(bits[:, None] >> _INDICES & 1 > 0)


def terrain_at(index: StudyIndex, sites: Sites, wanted: BoolArray) -> Terrain:
    found = Terrain(*(np.full(len(sites), value) for value in Terrain()))
    if wanted.any():
        for column, values in zip(
            found, index.terrain(sites.lon[wanted], sites.lat[wanted]), strict=True
        ):
            column[wanted] = values
    return found


def terrain_classes(index: StudyIndex, terrain: Terrain) -> BoolArray:
    """Land that the DEM takes for sea was reclaimed since, and is soft."""
    by_vs30 = one_class(index.vs30_classes(terrain.vs30_mps))
    return np.asarray(by_vs30 | (terrain.is_sea[:, None] & _RECLAIMED))


class _Search:
    """Gives each site the classes of the first step that has any for it."""

    def __init__(self, count: int) -> None:
        self.basis = np.full((count, len(_INDICES)), Basis.NONE, dtype=np.int8)
        self.is_open = np.ones(count, dtype=bool)

    def add(self, basis: Basis, possible: BoolArray, wanted: BoolArray) -> BoolArray:
        """Also return the sites that this step has classes for."""
        possible = possible & wanted[:, None]
        self.basis[possible & (self.basis == Basis.NONE)] = basis
        is_found = np.asarray(possible.any(axis=1))
        self.is_open = self.is_open & ~is_found
        return is_found

    def step(self, basis: Basis, possible: BoolArray) -> BoolArray:
        return self.add(basis, possible, self.is_open)

    @property
    def softest(self) -> IntArray:
        return np.asarray(np.where(self.basis < Basis.NONE, _INDICES, 0).max(axis=1))


def find_site_classes(index: StudyIndex, sites: Sites) -> SiteClasses:
    search, clue = _Search(len(sites)), index.clues_at(sites.lon, sites.lat)
    vse_mps, overburden_m = sites.option("vse"), sites.option("overburden")
    measured = _softness(vse_mps, overburden_m)
    is_given = search.step(Basis.GIVEN, one_class(sites.option("site_class")))
    search.step(Basis.MEASURED, one_class(np.floor(measured)))

    by_boreholes = _classes_of(clue.classes)
    search.step(Basis.NEAREST_BOREHOLE, by_boreholes & clue.is_nearest[:, None])
    uses_zones = np.zeros(len(sites), dtype=bool)
    if not index.are_town_cells("site_zones"):
        uses_zones = search.step(Basis.OWN_ZONES, _zone_classes(index, sites, search.is_open))
    uses_clue = search.step(Basis.BOREHOLES_AROUND, by_boreholes) | clue.is_nearest
    softness = np.where(uses_clue & (np.floor(clue.softness) == search.softest), clue.softness, 0)
    if index.boreholes.ids:
        inside = find_zones(index, sites, "target_area", search.is_open).counts > 0
        if inside.any():
            every = index.clues.of_all
            by_all = search.step(Basis.ALL_BOREHOLES, _classes_of(inside * every.classes))
            softness[by_all] = every.softness

    wanted = search.is_open
    terrain = terrain_at(index, sites, wanted)
    by_town = search.step(Basis.TOWN, _town_classes(index, sites, wanted))
    by_terrain = terrain_classes(index, terrain)
    search.add(Basis.VS30, by_terrain, ~terrain.is_sea)
    search.add(Basis.RECLAIMED, by_terrain, terrain.is_sea)
    is_assumed = search.step(Basis.ASSUMED, one_class(np.full(len(sites), _REFERENCE)))

    # One measure cannot give a class, but it may show that a softer one is possible.
    if (has_one := ~is_given & (np.isnan(vse_mps) != np.isnan(overburden_m))).any():
        softest = search.softest
        stand_in_mps = _STAND_IN_VSE_MPS[np.where(is_assumed, -1, softest)]
        at_worst = _softness(
            np.where(np.isnan(vse_mps), stand_in_mps, vse_mps),
            np.nan_to_num(overburden_m, nan=DEPTH_M.high),
        )
        softer = (softest[:, None] < _INDICES) & (at_worst[:, None] >= _INDICES)
        search.add(Basis.ONE_MEASURE, softer, has_one)
        softness = np.where(has_one & ~np.isnan(vse_mps), np.fmax(softness, at_worst), softness)
    return SiteClasses(
        search.basis.astype(np.intp),
        clue,
        measured,
        np.where(np.isnan(measured), np.where(softness > 0, softness, np.nan), measured),
        uses_zones | by_town,
        by_town & ~terrain.is_at_town,
    )


def _softness(vse_mps: FloatArray, overburden_m: FloatArray) -> FloatArray:
    found, rows = np.full(len(vse_mps), np.nan), ~np.isnan(vse_mps + overburden_m)
    if rows.any():
        found[rows] = gb55002.softness(vse_mps[rows], overburden_m[rows])
    return found


def _zone_classes(index: StudyIndex, sites: Sites, wanted: BoolArray) -> BoolArray:
    mapped = SITE_CLASSES.indices(index.column("site_zones", "site_class"))
    return find_zones(index, sites, "site_zones", wanted).categories(mapped, len(_INDICES))


def _town_classes(index: StudyIndex, sites: Sites, wanted: BoolArray) -> BoolArray:
    """The towns still apply where a study's own site zones have replaced their cells."""
    found = _zone_classes(index, sites, wanted & index.are_town_cells("site_zones"))
    if (towns := index.points("towns")) is not None:
        on_map = find_zones(index, sites, "zoning_map", wanted & ~found.any(axis=1)).counts > 0
        classes = SITE_CLASSES.indices(index.column("towns", "site_class"))
        found[on_map, classes[towns.nearest(sites.lon[on_map], sites.lat[on_map])]] = True
    return found
