"""The ratios between levels from which Jiang et al. 2010 zone Guangdong (their 1.1 and 1.2)."""

from dataclasses import dataclass

import numpy as np

from zoning.hazard.curves import ExceedanceCurves, Values
from zoning.hazard.records import Frozen, refuse
from zoning.levels import BASIC, FREQUENT, RARE
from zoning.standards import guangdong
from zoning.standards._categories import HAZARD_ZONES
from zoning.units import FloatArray, TextArray

_LEVELS = (FREQUENT, BASIC, RARE, "70y10", "100y10")
# Where earthquakes barely reach the frequent level, K_LS can pass any bound set on typed input.
_FAR_INTO_ZONE_III = 100.0


@dataclass(frozen=True)
class ZoneMeans:
    """The means over a hazard zone's sites; NaN if it has none."""

    sites: int
    k_sd: float
    k_ld: float


@dataclass(frozen=True)
class RatioSummary:
    """The figures that the paper prints. K70 and K100 are ratios of the sites' mean PGA."""

    zones: dict[str, ZoneMeans]
    k70: float
    k100: float


@dataclass(frozen=True, eq=False)
class Ratios(Frozen):
    """Ratios of bedrock PGA at each site. Off the curve they are NaN, and the zone is ""."""

    values: Values
    k_ls: FloatArray  # rare / frequent
    k_sd: FloatArray  # frequent / basic
    k_ld: FloatArray  # rare / basic
    k70: FloatArray  # 10% in 70 years / in 50
    k100: FloatArray
    hazard_zone: TextArray

    def summary(self) -> RatioSummary:
        """Average as the paper does. A site without a value is refused, not left out."""
        if np.isnan(self.values.pga_gal).any():
            refuse(self.values.problems())
        zones = {}
        for name in HAZARD_ZONES.names:
            inside = self.hazard_zone == name
            k_sd, k_ld = (
                k[inside].mean() if inside.any() else np.nan for k in (self.k_sd, self.k_ld)
            )
            zones[name] = ZoneMeans(int(inside.sum()), float(k_sd), float(k_ld))
        _, basic, _, in_70, in_100 = self.values.pga_gal.mean(axis=0).tolist()
        return RatioSummary(zones, in_70 / basic, in_100 / basic)


def level_ratios(curves: ExceedanceCurves) -> Ratios:
    values = curves.values(_LEVELS)
    frequent, basic, rare, in_70, in_100 = values.pga_gal.T
    return Ratios(
        values,
        k_ls=rare / frequent,
        k_sd=frequent / basic,
        k_ld=rare / basic,
        k70=in_70 / basic,
        k100=in_100 / basic,
        hazard_zone=guangdong.hazard_zone(np.minimum(rare / frequent, _FAR_INTO_ZONE_III)),
    )
