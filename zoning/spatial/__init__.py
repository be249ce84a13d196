"""Geometry on the ellipsoid: point in polygon, radius search, slope. No seismology."""
