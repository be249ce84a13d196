"""Geohazards (地震地质灾害, Tianjin 11) at boreholes, along faults, on slopes and at any site."""
