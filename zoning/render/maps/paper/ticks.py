"""Coordinate ticks: degrees on the left and bottom edges, the projection's grid on the others."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from zoning.analysis.zonation.area import MapArea
from zoning.render.maps.paper.layout import Bounds
from zoning.units import FloatArray

_STEPS_ARCSEC = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18000, 36000)
_MIN_SPACING_MM = 26.0
_SIZE_PT = 6


def degrees_text(arcseconds: int, step: int, hemispheres: str) -> str:
    """Show only as much as the step needs.

    >>> degrees_text(423750, 30, "EW"), degrees_text(140400, 3600, "NS")
    ('117°42′30″E', '39°N')
    """
    minutes, seconds = divmod(abs(arcseconds), 60)
    parts = [f"{minutes // 60}°", f"{minutes % 60:02d}′", f"{seconds:02d}″"]
    return "".join(parts[: 1 + (step % 3600 > 0) + (step % 60 > 0)]) + hemispheres[arcseconds < 0]


def _graticule(
    positions: FloatArray, degrees: FloatArray, length_mm: float, hemispheres: str
) -> tuple[FloatArray, list[str]]:
    arcseconds = 3600 * degrees
    least = (arcseconds[-1] - arcseconds[0]) * _MIN_SPACING_MM / length_mm
    step = next((step for step in _STEPS_ARCSEC if step >= least), _STEPS_ARCSEC[-1])
    marks = step * np.arange(np.ceil(arcseconds[0] / step), np.floor(arcseconds[-1] / step) + 1)
    texts = [degrees_text(int(mark), step, hemispheres) for mark in marks]
    return np.interp(marks, arcseconds, positions), texts


def _grid(low: float, high: float, length_mm: float) -> tuple[FloatArray, list[str]]:
    bins = max(int(length_mm / _MIN_SPACING_MM), 2)
    marks = np.array(MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, high))
    marks = marks[(marks >= low) & (marks <= high)]
    return marks, [f"{mark / 1000:.10g} km" for mark in marks]


def draw_ticks(axes: Axes, area: MapArea, ground: Bounds, scale: float) -> None:
    west, south, east, north = ground
    width_mm, height_mm = (east - west) * 1000 / scale, (north - south) * 1000 / scale
    x, y = np.linspace(west, east, 200), np.linspace(south, north, 200)
    axes.set_xticks(*_graticule(x, area.to_lon_lat(x, np.full_like(x, south))[0], width_mm, "EW"))
    axes.set_yticks(*_graticule(y, area.to_lon_lat(np.full_like(y, west), y)[1], height_mm, "NS"))
    top, right = axes.secondary_xaxis("top"), axes.secondary_yaxis("right")
    top.set_ticks(*_grid(west, east, width_mm))
    right.set_ticks(*_grid(south, north, height_mm))
    for side in (axes, top, right):
        side.tick_params(labelsize=_SIZE_PT, length=3, width=0.6, pad=1.5)
    for label in (*axes.get_yticklabels(), *right.get_yticklabels()):
        label.set(rotation=90, va="center")
    axes.set(xlim=(west, east), ylim=(south, north))
