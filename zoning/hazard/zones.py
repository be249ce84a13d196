"""Bedrock zones (Tianjin 9.4.2): groups of sites that can share their input motions."""

from dataclasses import dataclass

import numpy as np

from zoning.hazard.records import Frozen, refuse, require
from zoning.hazard.spectra import Spectra
from zoning.i18n import Text
from zoning.units import FloatArray, IntArray, Range

_TOLERANCE = Range(Text("The tolerance of a bedrock zone", "基岩地震动分区的容差"), 0.0, 1.0)


@dataclass(frozen=True, eq=False)
class BedrockZones(Frozen):
    """Zones count from 0, which holds the most strongly shaken site."""

    zone: IntArray  # of each site
    leading_site: IntArray  # of each zone: its most strongly shaken, for the controlling earthquake
    levels: tuple[str, ...]
    periods_s: FloatArray
    sa_gal: FloatArray  # (zone, level, period): the highest of the zone's sites


def bedrock_zones(spectra: Spectra, *, tolerance: float = 0.05) -> BedrockZones:
    """Group sites so that a zone's spectrum is within `tolerance` above each of its sites' own.

    That holds at every level and period. The standard gives no method; 5% is its step between the
    contours of a map (10.4.3a). The zones are few, though not provably the fewest.
    """
    require((_TOLERANCE, tolerance))
    refuse(spectra.values.problems())
    sa_gal = spectra.sa_gal
    zone = np.empty(len(sa_gal), dtype=np.intp)
    lowest, highest = np.empty_like(sa_gal), np.empty_like(sa_gal)
    leaders: list[int] = []
    for site in np.argsort(-np.log(sa_gal).mean(axis=(1, 2)), kind="stable").tolist():
        low = np.minimum(lowest[: len(leaders)], sa_gal[site])
        high = np.maximum(highest[: len(leaders)], sa_gal[site])
        fitting = np.flatnonzero((high <= low * (1 + tolerance)).all(axis=(1, 2)))
        if len(fitting):
            zone[site] = chosen = fitting[0]
            lowest[chosen], highest[chosen] = low[chosen], high[chosen]
        else:
            zone[site] = len(leaders)
            lowest[len(leaders)] = highest[len(leaders)] = sa_gal[site]
            leaders.append(site)
    return BedrockZones(
        zone,
        np.array(leaders, dtype=np.intp),
        spectra.values.levels,
        spectra.periods_s,
        highest[: len(leaders)],
    )
