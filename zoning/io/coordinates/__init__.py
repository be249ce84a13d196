"""Coordinate systems, and the positions that a table gives."""
