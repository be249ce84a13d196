"""Rasters: open, read as one mosaic, and write."""
