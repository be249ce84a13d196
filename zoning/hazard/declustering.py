"""Separate main shocks from their foreshocks and aftershocks (余震删除)."""

import numpy as np

from zoning.hazard.catalogue import Catalogue
from zoning.spatial.geodesy import to_cartesian
from zoning.standards import gardner_knopoff
from zoning.units import IntArray

_DAYS_A_YEAR = 365.2425


def main_shock_of(catalogue: Catalogue) -> IntArray:
    """Return the position of each earthquake's main shock; a main shock has its own.

    From the largest down, the earlier of equals first, each earthquake not yet claimed claims those
    in its Gardner-Knopoff window, before it and after.
    """
    year = catalogue.year
    by_time = np.argsort(year, kind="stable")
    span = gardner_knopoff.window_days(catalogue.magnitude) / _DAYS_A_YEAR
    first = np.searchsorted(year[by_time], year - span, side="left")
    end = np.searchsorted(year[by_time], year + span, side="right")
    # A chord of 100 km is a metre short of the ground distance.
    places_km = to_cartesian(catalogue.lon, catalogue.lat) / 1000
    window_km = gardner_knopoff.window_km(catalogue.magnitude)
    main = np.full(len(catalogue), -1, dtype=np.intp)
    for event in np.lexsort((year, -catalogue.magnitude)):
        if main[event] < 0:
            others = by_time[first[event] : end[event]]
            others = others[main[others] < 0]
            apart_km = np.linalg.norm(places_km[others] - places_km[event], axis=1)
            main[others[apart_km <= window_km[event]]] = event
    return main


def main_shocks(catalogue: Catalogue) -> Catalogue:
    """Decluster. Do it before cutting a region out, or a main shock beyond its edge is missed."""
    return catalogue.take(main_shock_of(catalogue) == np.arange(len(catalogue)))
