"""A site's class (场地类别): the one given, or else the best that the study's layers say."""

from dataclasses import dataclass

import numpy as np

from zoning.notes.sentences import SITE_CLASS_SOURCES
from zoning.rules.sites import Sites
from zoning.rules.zone_hits import ZoneHits, find_zones
from zoning.standards._categories import SITE_CLASSES
from zoning.study.boreholes import BoreholeClasses
from zoning.study.index import StudyIndex, class_indices
from zoning.units import BoolArray, IntArray

# From the most reliable source to the least.
GIVEN, FROM_BOREHOLE, FROM_ZONES, FROM_VS30, ASSUMED = range(len(SITE_CLASS_SOURCES))


@dataclass(frozen=True)
class SiteClasses:
    # A row for each site, which marks the classes that it may have. On a border neither class is
    # the worse in everything: III has the higher Fa, and IV the longer Tg.
    is_possible: BoolArray
    source: IntArray
    borehole: BoreholeClasses
    zones: ZoneHits


def find_site_classes(index: StudyIndex, sites: Sites) -> SiteClasses:
    site_class = sites.option("site_class")
    source = np.where(np.isnan(site_class), ASSUMED, GIVEN)

    borehole = index.borehole_classes(sites.lon, sites.lat)
    source[(source == ASSUMED) & (borehole.site_class >= 0)] = FROM_BOREHOLE
    site_class = np.where(source == FROM_BOREHOLE, borehole.site_class, site_class)

    zones = find_zones(index, sites, "site_zones", source == ASSUMED)
    mapped = SITE_CLASSES.indices(index.column("site_zones", "site_class"))
    is_possible = zones.categories(mapped, len(SITE_CLASSES.names))
    source[zones.counts > 0] = FROM_ZONES

    rest = np.flatnonzero(source == ASSUMED)
    site_class[rest] = class_indices(index.vs30_mps(sites.lon[rest], sites.lat[rest]))
    source[rest[~np.isnan(site_class[rest])]] = FROM_VS30

    single = np.flatnonzero(source != FROM_ZONES)
    site_class = np.nan_to_num(site_class[single], nan=SITE_CLASSES.index("II"))
    is_possible[single, site_class.astype(np.intp)] = True
    return SiteClasses(is_possible, source, borehole, zones)
