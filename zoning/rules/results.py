"""What the engine finds for many sites, as arrays, and how a site's several cases combine.

A site is usually one case. It is several on a border between site classes, and when it is a
parcel. Each value is then the highest among its cases.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from zoning.notes.sentences import STATUSES
from zoning.units import BoolArray, FloatArray, IntArray

NO_SOURCE = -1
FROM_ZONING_MAP = 0  # the first of every rule's sources
Details = Callable[[int], Mapping[str, object]]


@dataclass(frozen=True)
class LevelArrays:
    """PGA and Tg at one level. The sources index `Results.sources`; NaN means no value."""

    pga_g: FloatArray
    tg_s: FloatArray
    pga_source: IntArray
    tg_source: IntArray

    @classmethod
    def from_source(cls, pga_g: FloatArray, tg_s: FloatArray, pga: Any, tg: Any) -> "LevelArrays":
        absent = np.isnan(pga_g) | np.isnan(tg_s)
        return cls(
            np.where(absent, np.nan, pga_g),
            np.where(absent, np.nan, tg_s),
            np.where(absent, NO_SOURCE, pga),
            np.where(absent, NO_SOURCE, tg),
        )

    def raised_to(self, other: "LevelArrays") -> "LevelArrays":
        """Take the higher of each parameter separately. Ties stay with this one."""
        pga_wins = (other.pga_g > self.pga_g) | np.isnan(self.pga_g)
        tg_wins = (other.tg_s > self.tg_s) | np.isnan(self.tg_s)
        return LevelArrays(
            np.fmax(self.pga_g, other.pga_g),
            np.fmax(self.tg_s, other.tg_s),
            np.where(pga_wins, other.pga_source, self.pga_source),
            np.where(tg_wins, other.tg_source, self.tg_source),
        )


@dataclass(frozen=True)
class CategoryArray:
    """One of `names` for each case, or -1. Cases combine by `combine`, or take the first."""

    codes: IntArray
    names: Sequence[Any]
    combine: np.ufunc | None = np.maximum

    def at(self, row: int) -> Any:
        return None if self.codes[row] < 0 else self.names[self.codes[row]]


def no_details(row: int) -> Mapping[str, object]:
    return {}


@dataclass(frozen=True)
class NoteMask:
    """Where a note applies. Its sentence is filled in only for a single answer."""

    code: str
    applies: BoolArray
    details: Details = no_details


@dataclass(frozen=True)
class PointsUsed:
    """A row per case: nearby control points, their distances, and which were used."""

    ids: Sequence[str]
    index: IntArray
    distance_m: FloatArray
    is_used: BoolArray


@dataclass(frozen=True)
class Results:
    # "levels" holds the answer; the others ("national", ...) are shown beside it.
    tables: Mapping[str, Mapping[str, LevelArrays]]
    sources: Sequence[str]
    columns: Mapping[str, CategoryArray]
    flags: Sequence[NoteMask] = field(default_factory=list)
    points_used: PointsUsed | None = None

    def __len__(self) -> int:
        return len(self.columns["rule"].codes)

    def applies(self, code: str) -> BoolArray:
        masks = [flag.applies for flag in self.flags if flag.code == code]
        return np.asarray(np.logical_or.reduce([np.zeros(len(self), dtype=bool), *masks]))

    def status(self) -> CategoryArray:
        codes = np.select([self.applies(code) for code in STATUSES], range(len(STATUSES)), -1)
        return CategoryArray(np.where(codes < 0, len(STATUSES), codes), (*STATUSES, "ok"))

    def combined(self, site: IntArray) -> "Results":
        """Return one row a site. `site` rises, and gives the site of each case."""
        starts = np.flatnonzero(np.diff(site, prepend=-1))
        if len(starts) == len(site):
            return self
        groups = _Groups(starts, np.diff(starts, append=len(site)))
        tables = {
            name: {level: groups.motion(motion) for level, motion in table.items()}
            for name, table in self.tables.items()
        }
        columns = {name: groups.column(column) for name, column in self.columns.items()}
        flags = [groups.flag(flag) for flag in self.flags]
        return Results(tables, self.sources, columns, flags)


@dataclass(frozen=True)
class _Groups:
    starts: IntArray
    sizes: IntArray

    def _first(self, holds: BoolArray) -> IntArray:
        """Return each group's first case that holds, or else its first case."""
        first = np.minimum.reduceat(np.where(holds, np.arange(len(holds)), len(holds)), self.starts)
        return np.where(first < len(holds), first, self.starts)

    def _highest(self, values: FloatArray) -> IntArray:
        return self._first(values == np.repeat(np.fmax.reduceat(values, self.starts), self.sizes))

    def motion(self, motion: LevelArrays) -> LevelArrays:
        pga, tg = self._highest(motion.pga_g), self._highest(motion.tg_s)
        return LevelArrays(
            motion.pga_g[pga], motion.tg_s[tg], motion.pga_source[pga], motion.tg_source[tg]
        )

    def column(self, column: CategoryArray) -> CategoryArray:
        if column.combine is None:
            return replace(column, codes=column.codes[self._first(column.codes >= 0)])
        return replace(column, codes=column.combine.reduceat(column.codes, self.starts))

    def flag(self, flag: NoteMask) -> NoteMask:
        case = self._first(flag.applies)
        return NoteMask(flag.code, flag.applies[case], lambda row: flag.details(int(case[row])))


def distinct_rows(*columns: Any) -> tuple[IntArray, IntArray]:
    """Return one row of each distinct combination, and each row's place among those.

    Sites share a handful of zones and classes, so a formula need run only on that handful.
    """
    codes = np.zeros(len(columns[0]), dtype=np.intp)
    for column in columns:
        own, values = pd.factorize(column, use_na_sentinel=False)
        codes = pd.factorize(codes * len(values) + own)[0]
    examples = np.empty(codes.max(initial=-1) + 1, dtype=np.intp)
    examples[codes] = np.arange(len(codes))
    return examples, codes
