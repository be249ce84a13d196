"""Seismic zoning."""
