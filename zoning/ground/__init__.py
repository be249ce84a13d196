"""Terrain and the ground beneath a site. Arrays in, arrays out."""
