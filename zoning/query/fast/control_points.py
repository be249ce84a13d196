"""Tianjin 10.5.4 for one site in plain Python. static/lookup.js mirrors it, step for step."""

from itertools import combinations
from math import isnan
from typing import Any

import numpy as np

from zoning.levels import return_period_years, sort_levels
from zoning.notes.sentences import MADE_UP, make_note, note_json
from zoning.rules.engine import Engine
from zoning.standards import gb18306, tianjin

Json = dict[str, Any]
Reach = list[tuple[float, int]]


class Picker:
    """The surface control points, with everything that follows from their values worked out."""

    def __init__(self, engine: Engine) -> None:
        points = engine.index.control_points(0.0)
        self.places, self.ids = points.places, points.ids
        self.near_m, self.far_m = engine.rule.radii_m
        self.pga_g = {level: values[:-1].tolist() for level, values in points.pga_g.items()}
        self.tg_s = {level: values[:-1].tolist() for level, values in points.tg_s.items()}
        self.falls_when_rarer = points.falls_when_rarer[:-1].tolist()
        self.levels = sort_levels([*points.levels, *tianjin.ZONING_MAP_LEVELS])
        self.by_rarity = sorted(self.levels, key=return_period_years)

        distinct_g = np.unique(np.array(list(self.pga_g.values())))
        distinct_g = distinct_g[~np.isnan(distinct_g)]
        ratio = engine.data.settings.vertical_to_horizontal
        derived = gb18306.alpha_max(distinct_g), tianjin.vertical_pga(distinct_g, ratio=ratio)
        # αmax and the vertical PGA, by PGA.
        self.derived = dict(zip(distinct_g.tolist(), np.transpose(derived).tolist(), strict=True))

        notes = engine.data.notes(["control_points"])
        self.notes = [note_json(note) for note in notes if note.code not in MADE_UP]
        if unstudied := [k for k in tianjin.ZONING_MAP_LEVELS if k not in points.levels]:
            self.notes.append(note_json(make_note("map_only_level", levels=", ".join(unstudied))))

    def _used(self, reach: Reach) -> Reach:
        return [point for point in reach if point[0] < self.near_m] or reach

    def apply(self, answer: Json, lon: float, lat: float) -> None:
        """Raise an answer that has no control points to those in reach, if there are any."""
        reach = [p for p in self.places.around(lon, lat, self.far_m + 1) if p[0] < self.far_m]
        if not reach:
            return
        is_near = reach[0][0] < self.near_m
        control, used, lacking = {}, set(), []
        for level, pga_g in self.pga_g.items():
            chosen = self._used([point for point in reach if not isnan(pga_g[point[1]])])
            if chosen != self._used(reach):
                lacking.append(level)
            if chosen:
                used.update(chosen)
                control[level] = self._highest(level, [point for _, point in chosen])
        floor = answer["levels"]
        levels = {
            level: self._raised(control[level], floor.get(level))
            if level in control
            else floor[level]
            for level in self.levels
            if level in control or level in floor
        }

        notes = [note for note in answer["notes"] if note["code"] != "no_control"] + self.notes
        if len(reach) == 1 and not is_near:
            notes.append(note_json(make_note("sparse_control")))
        rising = [level for level in self.by_rarity if level in levels]
        inversions = [
            f"{rarer} < {commoner}"
            for commoner, rarer in combinations(rising, 2)
            if levels[rarer]["pga_g"] < levels[commoner]["pga_g"]
        ]
        nearest_first = sorted(used)
        falling = [self.ids[point] for _, point in nearest_first if self.falls_when_rarer[point]]
        for code, field, items in (
            ("incomplete_levels", "levels", lacking),
            ("control_inversion", "ids", falling),
            ("level_inversion", "pairs", inversions),
        ):
            if items:
                notes.append(note_json(make_note(code, **{field: ", ".join(items)})))
        answer.update(
            rule="within_200m" if is_near else "within_700m",
            control_points=[{"id": self.ids[p], "distance_m": m} for m, p in nearest_first],
            levels=levels,
            control_levels=control,
            notes=notes,
        )

    def _highest(self, level: str, nearest_first: list[int]) -> Json:
        pga_g, tg_s = self.pga_g[level], self.tg_s[level]
        by_pga, by_tg = (max(nearest_first, key=values.__getitem__) for values in (pga_g, tg_s))
        return {
            "pga_g": pga_g[by_pga],
            "tg_s": tg_s[by_tg],
            "pga_source": self.ids[by_pga],
            "tg_source": self.ids[by_tg],
            "alpha_max": self.derived[pga_g[by_pga]][0],
        }

    def _raised(self, control: Json, floor: Json | None) -> Json:
        values = {**control, "vertical_pga_g": self.derived[control["pga_g"]][1]}
        if floor is None:
            return values
        by_pga, by_tg = (floor if floor[k] > values[k] else values for k in ("pga_g", "tg_s"))
        return {**by_pga, "tg_s": by_tg["tg_s"], "tg_source": by_tg["tg_source"]}
