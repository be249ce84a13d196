"""Moved to `zoning.rules.context`."""

from zoning.rules.context import SiteContext as Survey
from zoning.rules.context import intensity_column

__all__ = ["Survey", "intensity_column"]
