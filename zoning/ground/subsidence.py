"""Screening of a borehole for soft-soil subsidence (软土震陷, Tianjin 11.3.1b)."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from zoning.ground.codes import Code, Verdict, those_that_apply
from zoning.ground.profile import DECIMALS, Profile, travel_time_mean
from zoning.ground.shaking import Shaking
from zoning.ground.soils import BEDROCK, SoilKind, read_soil
from zoning.standards import gb50011, jgj83
from zoning.units import BoolArray

# Our own: slow ground this thick counts as a soft stratum, however it is named. It is two readings
# of a log (7.3.2a), so that neither topsoil nor one stray reading decides.
_THICK_M = 2.0


@dataclass(frozen=True)
class Subsidence:
    verdict: Verdict
    reasons: tuple[Code, ...]
    soft_thickness_m: float
    soft_vse_mps: float  # of the soft ground that decides; NaN with no soft soil
    limit_mps: float  # NaN outside intensities 7 to 9


def _runs(is_soft: BoolArray, keys: Iterable[object]) -> list[list[int]]:
    """Group neighbouring soft layers that have the same key."""
    marked = list(zip(is_soft, keys, strict=True))
    groups = groupby(range(len(marked)), key=marked.__getitem__)
    return [list(layers) for (soft, _), layers in groups if soft]


def _thick_runs(profile: Profile, is_soft: BoolArray) -> list[list[int]]:
    runs = _runs(is_soft, is_soft)
    return [run for run in runs if profile.thickness_m[run].sum().round(DECIMALS) >= _THICK_M]


def _slowest_part_mps(profile: Profile, run: list[int]) -> float:
    """Return the least Vse of any 2 m of a run. Those 2 m start or end at a layer's boundary."""
    edges_m = np.cumsum([0.0, *profile.thickness_m[run]])
    times_s = np.cumsum([0.0, *(profile.thickness_m / profile.vs_mps)[run]])
    tops_m = np.clip([*edges_m, *(edges_m - _THICK_M)], 0.0, edges_m[-1] - _THICK_M)
    top_s, bottom_s = np.interp([tops_m, tops_m + _THICK_M], edges_m, times_s)
    return round(float(_THICK_M / (bottom_s - top_s).max()), DECIMALS)


def assess_subsidence(profile: Profile, shaking: Shaking) -> Subsidence:
    """Compare the Vse of each soft stratum, at any depth, with JGJ 83's limit.

    >>> log = Profile.of([5, 11, 30], [220, 120, 250], soil=["杂填土", "淤泥", "粉质黏土"])
    >>> found = assess_subsidence(log, Shaking(0.20))
    >>> str(found.verdict), found.soft_vse_mps
    ('possible', 120.0)
    """
    is_named_soft = np.array([read_soil(name).is_soft for name in profile.soil])
    # Loose sand is a matter for liquefaction.
    is_weak = (profile.vs_mps <= gb50011.SOFT_SOIL_VS_MPS) & ~profile.is_kind(
        SoilKind.SAND, *BEDROCK
    )
    thick = _thick_runs(profile, is_named_soft | is_weak)
    is_soft = is_named_soft.copy()
    is_soft[[layer for run in thick for layer in run]] = True
    thickness_m, vs_mps = profile.thickness_m, profile.vs_mps
    strata = _runs(is_soft, profile.soil)
    vse_mps = min((travel_time_mean(thickness_m[s], vs_mps[s]) for s in strata), default=np.nan)

    intensity = shaking.intensity
    # Beyond the table, its nearest row still decides one way: weaker shaking is no worse.
    nearest_limit_mps = jgj83.subsidence_limit_mps(np.clip(intensity, 7, 9))
    has_slower_part = vse_mps > nearest_limit_mps >= vs_mps[is_soft].min(initial=np.inf)
    # The firm base of a stratum must not hide its soft top, any more than fill may hide mud.
    part_mps = min((_slowest_part_mps(profile, run) for run in thick), default=np.inf)
    if has_slower_part and part_mps <= nearest_limit_mps:
        vse_mps = part_mps
    is_slow = vse_mps <= nearest_limit_mps
    gaps = those_that_apply(
        {
            Code.NO_PGA: is_soft.any() and np.isnan(intensity),
            Code.BELOW_INTENSITY_7: is_slow and intensity < 7,
            Code.ABOVE_INTENSITY_9: is_soft.any() and not is_slow and intensity > 9,
            Code.UNKNOWN_SOIL: profile.is_kind(SoilKind.UNKNOWN).any(),
            Code.LOG_TOO_SHORT: not profile.shows_soil_to(gb50011.VSE_DEPTH_M),
        }
    )
    if is_slow and intensity >= 7:
        verdict = Verdict.POSSIBLE
    else:
        verdict = Verdict.NOT_ASSESSED if gaps else Verdict.NOT_EXPECTED
    notes = {
        Code.NO_SOFT_SOIL: not is_soft.any() and not gaps,
        Code.SOFT_BY_VELOCITY: (is_soft & ~is_named_soft).any(),
        Code.SLOWER_SOFT_LAYER: has_slower_part,
    }
    limit_mps = float(jgj83.subsidence_limit_mps(intensity))
    reasons = gaps + those_that_apply(notes)
    return Subsidence(verdict, reasons, float(thickness_m[is_soft].sum()), vse_mps, limit_mps)
