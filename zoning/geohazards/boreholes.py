"""Liquefaction and subsidence of each borehole, at each level. Worked out when first needed."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from zoning.geohazards.findings import Finding, codes, known
from zoning.geohazards.shaking import basic_map, hazard_levels, least_map_pga_g
from zoning.ground.codes import Verdict
from zoning.ground.liquefaction import Liquefaction, assess_liquefaction
from zoning.ground.shaking import Shaking
from zoning.ground.subsidence import Subsidence, assess_subsidence
from zoning.rules.engine import Engine
from zoning.rules.sites import Sites
from zoning.rules.tianjin import TianjinRule


@dataclass(frozen=True)
class Assessed:
    """One borehole at one level."""

    shaking: Shaking
    liquefaction: Liquefaction
    subsidence: Subsidence | None
    findings: dict[str, Finding]


class HoleHazards:
    def __init__(self, engine: Engine) -> None:
        self._engine, self.boreholes = engine, engine.index.boreholes
        self.levels = hazard_levels(engine)
        self.under_tianjin = isinstance(engine.rule, TianjinRule)
        self._assessed: dict[int, dict[str, Assessed]] = {}

    def of(self, holes: Iterable[int]) -> list[dict[str, Assessed]]:
        holes = list(holes)
        if new := [hole for hole in holes if hole not in self._assessed]:
            for hole, levels in zip(new, self._shaking(new), strict=True):
                self._assessed[hole] = {k: self._assess(hole, each) for k, each in levels.items()}
        return [self._assessed[hole] for hole in holes]

    def of_all(self) -> list[dict[str, Assessed]]:
        return self.of(range(len(self.boreholes)))

    def _shaking(self, holes: list[int]) -> list[dict[str, Shaking]]:
        """A borehole is shaken as a site there would be, and never less than GB 18306 says."""
        engine, places = self._engine, self.boreholes.places
        lon, lat = places.lon[holes], places.lat[holes]
        tables = engine.evaluate(Sites(lon, lat))[0].tables
        basic_g, zone_tg_s = basic_map(engine, lon, lat)
        by_level = {}
        for level in self.levels:
            found = [
                tables[t][level].pga_g for t in ("levels", "national") if level in tables.get(t, {})
            ]
            site_g = np.fmax.reduce([np.full(len(holes), np.nan), *found])
            # A lower bound can raise the intensity, but cannot stand for one that is unknown.
            map_g = np.where(np.isnan(site_g), np.nan, least_map_pga_g(engine, basic_g, level))
            by_level[level] = np.transpose([site_g, map_g, zone_tg_s])
        return [
            {level: Shaking(*values[row].tolist()) for level, values in by_level.items()}
            for row in range(len(holes))
        ]

    def _assess(self, hole: int, shaking: Shaking) -> Assessed:
        name, log = self.boreholes.ids[hole], self.boreholes.profile(hole)
        water_depth_m = self.boreholes.water_depth_m(hole)
        liquefaction = assess_liquefaction(
            log,
            self.boreholes.tests(hole),
            water_depth_m,
            shaking,
            under_tianjin=self.under_tianjin,
        )
        subsidence = assess_subsidence(log, shaking) if log else None
        deep = liquefaction.deep
        findings = {
            "liquefaction": _upper_finding(name, liquefaction),
            "deep_liquefaction": Finding(
                str(deep.verdict), codes(deep.gaps + liquefaction.deep_notes), borehole=name
            ),
            "subsidence": Finding(
                str(subsidence.verdict),
                codes(subsidence.reasons),
                borehole=name,
                soft_vse_mps=known(subsidence.soft_vse_mps),
            )
            if subsidence
            else Finding(str(Verdict.NOT_ASSESSED), ("no_log",), borehole=name),
        }
        return Assessed(shaking, liquefaction, subsidence, findings)


def _upper_finding(name: str, found: Liquefaction) -> Finding:
    upper = found.upper
    is_possible = upper.verdict is Verdict.POSSIBLE
    bound = ["index_lower_bound"] if is_possible and upper.gaps else []
    return Finding(
        str(upper.verdict),
        codes([*upper.gaps, *bound, *found.notes]),
        grade=found.least_grade if is_possible else None,
        borehole=name,
        index=known(found.least_index),
    )
