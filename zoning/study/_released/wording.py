"""Moved to `zoning.i18n`."""

from zoning.i18n import Text, joined

__all__ = ["Text", "joined"]
