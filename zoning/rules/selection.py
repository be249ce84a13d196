"""Which control points a site takes its values from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zoning.i18n import Text
from zoning.notes.citations import TIANJIN_TITLE
from zoning.standards import tianjin
from zoning.study.settings import is_tianjins_rule
from zoning.units import BoolArray, FloatArray, IntArray

# Two points are equally near if their distances agree this well. It is far above rounding error.
_EQUALLY_NEAR_M = 1e-6
_UNNAMED = Text("the study's own site rule", "本项目自定的场点取值规则")


@dataclass(frozen=True)
class PointSelection:
    """Use the points inside the smallest radius that contains any: all, or only the nearest.

    The defaults are Tianjin 10.5.4. A site takes the highest values among the points used. Arrays
    have a site's points along their last axis, with an infinite distance where there is no point.

    >>> PointSelection((100, 500, 1000)).used(np.array([300, 450, 600])).tolist()
    [True, True, False]
    >>> PointSelection((500,), "nearest").used(np.array([300, 450, 600])).tolist()
    [True, False, False]
    """

    radii_m: tuple[float, ...] = tianjin.RADII_M
    pick: str = "highest"
    # The standard that answers and reports cite, if the study names one.
    standard: str | None = None

    @property
    def is_tianjin(self) -> bool:
        return is_tianjins_rule(self.radii_m, self.pick, self.standard)

    @property
    def title(self) -> Text:
        if self.is_tianjin:
            return TIANJIN_TITLE
        return Text(self.standard, self.standard) if self.standard else _UNNAMED

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Each radius as it is written, in metres."""
        return tuple(f"{radius_m:.10g}" for radius_m in self.radii_m)

    @cached_property
    def codes(self) -> tuple[str, ...]:
        """An answer's `rule`, for each radius."""
        return tuple(f"within_{label}m" for label in self.labels)

    @cached_property
    def limits_m(self) -> tuple[float, ...]:
        """A point is inside a radius if its distance is less than that radius's limit."""
        return tuple(radius_m + tianjin.RADIUS_SLACK_M for radius_m in self.radii_m)

    @property
    def reach_m(self) -> float:
        return self.limits_m[-1]

    @property
    def margin_m(self) -> float:
        """How much further away than the nearest point another may be, and still be used."""
        return _EQUALLY_NEAR_M if self.pick == "nearest" else math.inf

    def ring(self, nearest_m: FloatArray) -> IntArray:
        """Return the index of the smallest radius that holds a distance; past the end if none."""
        return np.asarray(np.searchsorted(self.limits_m, nearest_m, side="right"))

    def used(self, distance_m: FloatArray) -> BoolArray:
        used = tianjin.in_smallest_radius(distance_m, self.radii_m)
        if self.pick == "nearest":
            used &= distance_m < distance_m.min(axis=-1, keepdims=True) + self.margin_m
        return used

    def used_of(self, nearest_first: list[tuple[float, int]]) -> list[tuple[float, int]]:
        """Do `used` for one site's pairs of a distance and a point, without NumPy's fixed cost."""
        if not nearest_first:
            return []
        nearest_m = nearest_first[0][0]
        limit_m = next((limit_m for limit_m in self.limits_m if nearest_m < limit_m), 0.0)
        limit_m = min(limit_m, nearest_m + self.margin_m)
        return [pair for pair in nearest_first if pair[0] < limit_m]

    def is_covered(self, distance_m: FloatArray) -> BoolArray:
        return tianjin.has_enough_points(distance_m, self.radii_m)
