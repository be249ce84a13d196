"""Moved to `zoning.rules.results`."""

from zoning.rules.results import FROM_ZONING_MAP, NO_SOURCE, PointsUsed, Results, distinct_rows
from zoning.rules.results import CategoryArray as Column
from zoning.rules.results import LevelArrays as Motion
from zoning.rules.results import NoteMask as Flag

__all__ = [
    "FROM_ZONING_MAP",
    "NO_SOURCE",
    "Column",
    "Flag",
    "Motion",
    "PointsUsed",
    "Results",
    "distinct_rows",
]
