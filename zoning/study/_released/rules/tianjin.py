"""Moved to `zoning.rules.tianjin`."""

from zoning.rules.tianjin import TianjinRule

__all__ = ["TianjinRule"]
