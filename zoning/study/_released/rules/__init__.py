"""Moved to `zoning.rules`."""
