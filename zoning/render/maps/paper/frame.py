"""The inside of the map frame: zones, lines, points and their labels."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from zoning.i18n import rounded
from zoning.render.maps.content import NO_VALUE_COLOUR, MapContent
from zoning.render.maps.paper.annotation import Annotation, Label
from zoning.render.maps.paper.layout import Bounds
from zoning.render.maps.picture import paint
from zoning.render.style.lettering import INK
from zoning.units import FloatArray

PATTERNS: dict[str, dict[str, Any]] = {
    name: {"hatch": hatch, "facecolor": "none", "edgecolor": "#333333", "linewidth": 0.4}
    for name, hatch in (("rising", "////"), ("falling", "\\" * 4), ("dots", "...."))
}
CONTOUR: dict[str, Any] = {"color": "#4a3520", "linewidth": 0.55}
OUTLINE: dict[str, Any] = {"color": INK, "linewidth": 1.3}
BOLD: dict[str, Any] = {"color": "#3b0008", "linewidth": 1.0}
BORDER: dict[str, Any] = {"color": "#8c8c8c", "linewidth": 0.3}
MARK: dict[str, Any] = {
    "marker": "o",
    "linestyle": "",
    "markersize": 3.4,
    "markerfacecolor": INK,
    "markeredgecolor": "white",
    "markeredgewidth": 0.5,
}
_SMALLEST_LABEL_PT, _LARGEST_LABEL_PT = 5.5, 8.0
_PICTURE_PIXELS_PER_MM = 6
_MAX_PICTURE_PIXELS = 2400


def _of_dimension(shapes: Any, dimension: int) -> Any:
    parts = shapely.get_parts(shapely.get_parts(np.asarray(shapes, dtype=object).ravel()))
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def polygon_path(shapes: Any) -> Path:
    rings = shapely.get_rings(shapely.orient_polygons(_of_dimension(shapes, 2)))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return Path.make_compound_path(*paths)


class Frame:
    """Draws one sheet's ground into axes whose limits are that ground."""

    def __init__(self, axes: Axes, content: MapContent, ground: Bounds, scale: float) -> None:
        self._axes, self._content, self._ground = axes, content, ground
        self._origin, self._m_per_mm = np.array(ground[:2]), scale / 1000
        self._size_mm = (np.array(ground[2:]) - self._origin) / self._m_per_mm
        self._window = shapely.box(*ground).buffer(2 * self._m_per_mm).bounds
        self.annotation = Annotation(self._size_mm, self._label_size_pt())
        self.has_borders = False
        self.zones_shown: set[str] = set()

    def _label_size_pt(self) -> float:
        """Letter larger where the points stand far apart on the paper."""
        marks = self._content.marks
        count = len(self._content.places) + (len(marks.labels) if marks else 0)
        apart_mm = np.sqrt(self._content.area.shape.area / max(count, 1)) / self._m_per_mm
        return float(np.clip(apart_mm / 4, _SMALLEST_LABEL_PT, _LARGEST_LABEL_PT))

    def draw(self) -> None:
        content = self._content
        self._fill()
        self.has_borders = self._lines(shapely.boundary(content.borders), zorder=3, **BORDER)
        for overlay in content.overlays:
            self._patch([overlay.shape], zorder=4, **PATTERNS[overlay.pattern])
        outline = OUTLINE if content.has_target_area else {**OUTLINE, "linewidth": 0.5}
        self._lines([content.area.shape.boundary], zorder=6, **outline)
        if content.lines is not None:
            self._lines(content.lines[1], zorder=7, **BOLD)
        self._marks()
        self._contours()
        for name, x, y in content.places:
            self.annotation.label_place(self._to_mm(np.array([x, y])), name)
        for label in self.annotation.names:
            self._text(label)
        for label in self.annotation.contour_labels:
            self._text(label, color=CONTOUR["color"])

    def _visible(self, shapes: Any) -> Any:
        return shapely.clip_by_rect(np.asarray(shapes, dtype=object), *self._window)

    def _patch(self, shapes: Any, **style: Any) -> bool:
        path = polygon_path(self._visible(shapes))
        if len(path):
            self._axes.add_artist(PathPatch(path, **style))
        return len(path) > 0

    def _lines(self, shapes: Iterable[Any], **style: Any) -> bool:
        lines = _of_dimension(self._visible(list(shapes)), 1)
        paths = [shapely.get_coordinates(line) for line in lines]
        self._axes.add_collection(LineCollection(paths, joinstyle="round", **style), autolim=False)
        return len(paths) > 0

    def _fill(self) -> None:
        content = self._content
        if content.picture is not None:
            pixels = min(int(self._size_mm.max() * _PICTURE_PIXELS_PER_MM), _MAX_PICTURE_PIXELS)
            west, south, east, north = self._ground
            self._patch([content.area.shape], color=NO_VALUE_COLOUR, linewidth=0, zorder=-1)
            image = self._axes.imshow(
                paint(
                    content.picture, content.swatches, self._ground, content.area.to_lon_lat, pixels
                ),
                extent=(west, east, south, north),
                aspect="auto",
                interpolation="none",
            )
            image.set_clip_path(
                polygon_path(self._visible([content.area.shape])), self._axes.transData
            )
            return
        zones = content.zones()
        for swatch in content.swatches:
            own = zones.geometry[zones["zone"] == swatch.key].to_numpy()
            # An edge in the fill's colour hides the hairline that viewers leave between polygons.
            if self._patch(own, color=swatch.colour, linewidth=0.2, zorder=1):
                self.zones_shown.add(swatch.key)

    def _to_mm(self, places: FloatArray) -> FloatArray:
        return np.asarray((places - self._origin) / self._m_per_mm)

    def _to_ground(self, places_mm: FloatArray) -> FloatArray:
        return np.asarray(self._origin + places_mm * self._m_per_mm)

    def _text(self, label: Label, **style: Any) -> None:
        halo = [patheffects.withStroke(linewidth=1.4, foreground="white", alpha=0.85)]
        lines = label.text.split("\n")
        width_mm, height_mm = label.size_mm
        for number, line in enumerate(lines):
            rise_mm = height_mm * (0.5 - (number + 0.5) / len(lines))
            x, y = self._to_ground(
                label.centre_mm + np.array([label.flush * width_mm / 2, rise_mm])
            )
            self._axes.text(
                x,
                y,
                line,
                size=label.size_pt,
                ha=("left", "center", "right")[label.flush + 1],
                va="center_baseline",
                rotation=label.angle_deg,
                rotation_mode="anchor",
                path_effects=halo,
                zorder=9,
                **style,
            )

    def _marks(self) -> None:
        marks = self._content.marks
        if marks is None:
            return
        places = shapely.get_coordinates(marks.frame.geometry.array)
        on_paper = self._to_mm(places)
        shown = np.flatnonzero(((on_paper >= 0) & (on_paper <= self._size_mm)).all(axis=1))
        outline = shapely.transform(self._content.area.shape.boundary, self._to_mm)
        texts = [marks.labels[row] for row in shown.tolist()]
        self.annotation.label_points(on_paper[shown], texts, outline)
        is_crowded = not self.annotation.names
        style = {**MARK, "markersize": 1.3, "markeredgewidth": 0} if is_crowded else MARK
        self._axes.plot(*places[shown].T, zorder=8, scalex=False, scaley=False, **style)

    def _contours(self) -> None:
        contours = self._content.contours
        for value, group in () if contours is None else contours.groupby("value"):
            visible = shapely.line_merge(
                shapely.union_all(self._visible(group.geometry.to_numpy()))
            )
            on_paper = shapely.transform(_of_dimension([visible], 1), self._to_mm)
            text = rounded(value, self._content.contour_format)
            broken = self.annotation.label_contours(on_paper, text)
            self._lines(shapely.transform(broken, self._to_ground), zorder=5, **CONTOUR)
