"""Printed maps: PNG, PDF and SVG. Lengths on paper are in millimetres."""
