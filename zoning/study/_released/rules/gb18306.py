"""Moved to `zoning.rules.gb18306`."""

from zoning.rules.gb18306 import NationalRule

__all__ = ["NationalRule"]
