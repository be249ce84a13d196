"""Moved to `zoning.rules.base`."""

from zoning.rules.base import ZONING_MAP_CLAUSE, ZONING_MAP_METHOD, Rule

__all__ = ["ZONING_MAP_CLAUSE", "ZONING_MAP_METHOD", "Rule"]
