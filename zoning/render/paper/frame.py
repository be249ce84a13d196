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

from zoning.render.content import NO_VALUE_COLOUR, MapContent
from zoning.render.paper import lettering
from zoning.render.paper.layout import Bounds
from zoning.render.paper.lettering import INK
from zoning.render.paper.placement import Room
from zoning.render.picture import paint
from zoning.units import FloatArray

HATCH: dict[str, Any] = {
    "hatch": "////",
    "facecolor": "none",
    "edgecolor": "#333333",
    "linewidth": 0.4,
}
CONTOUR: dict[str, Any] = {"color": "#4a3520", "linewidth": 0.55}
OUTLINE: dict[str, Any] = {"color": INK, "linewidth": 1.3}
BORDER: dict[str, Any] = {"color": "#8c8c8c", "linewidth": 0.3}
MARK: dict[str, Any] = {
    "marker": "o",
    "linestyle": "",
    "markersize": 3.4,
    "markerfacecolor": INK,
    "markeredgecolor": "white",
    "markeredgewidth": 0.5,
}
_MARK_RADIUS_MM = 0.7
_SMALLEST_LABEL_PT, _LARGEST_LABEL_PT = 5.5, 8.0
_PICTURE_PIXELS_PER_MM = 6
_MOST_PICTURE_PIXELS = 2400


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
        self._room = Room(*self._size_mm)
        self._label_pt = self._label_size_pt()
        self.has_borders = False
        self.unlabelled = 0

    def _label_size_pt(self) -> float:
        """Letter larger where the points stand far apart on the paper."""
        marks = self._content.marks
        count = len(self._content.places) + (len(marks.labels) if marks else 0)
        apart_mm = np.sqrt(self._content.area.shape.area / max(count, 1)) / self._m_per_mm
        return float(np.clip(apart_mm / 4, _SMALLEST_LABEL_PT, _LARGEST_LABEL_PT))

    def draw(self) -> None:
        content = self._content
        self._fill()
        outside = shapely.boundary(content.borders)
        self.has_borders = self._lines(outside, zorder=3, **BORDER)
        if content.uncovered is not None:
            self._patch(content.uncovered, zorder=4, **HATCH)
        if content.contours is not None:
            self._lines(content.contours.geometry.to_numpy(), zorder=5, **CONTOUR)
        outline = OUTLINE if content.has_target_area else {**OUTLINE, "linewidth": 0.5}
        self._lines([content.area.shape.boundary], zorder=6, **outline)
        self._label_marks()
        self._label_contours()
        for name, x, y in content.places:
            centre = self._to_mm(np.array([x, y]))
            if self._room.claim(centre, self._size_of(name, self._label_pt)):
                self._text(centre, name, self._label_pt)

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
            pixels = min(int(self._size_mm.max() * _PICTURE_PIXELS_PER_MM), _MOST_PICTURE_PIXELS)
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
            self._patch(own, color=swatch.colour, linewidth=0.2, zorder=1)

    def _to_mm(self, places: FloatArray) -> FloatArray:
        return np.asarray((places - self._origin) / self._m_per_mm)

    @staticmethod
    def _size_of(text: str, size_pt: float) -> FloatArray:
        height_mm = 1.08 * size_pt * lettering.MM_PER_POINT * (text.count("\n") + 1)
        return np.array([lettering.width_mm(text, size_pt), height_mm])

    def _text(self, centre_mm: FloatArray, text: str, size_pt: float, **style: Any) -> None:
        halo = [patheffects.withStroke(linewidth=1.4, foreground="white", alpha=0.85)]
        lines = text.split("\n")
        for number, line in enumerate(lines):
            rise_mm = ((len(lines) - 1) / 2 - number) * 1.05 * size_pt * lettering.MM_PER_POINT
            x, y = self._origin + (centre_mm + np.array([0, rise_mm])) * self._m_per_mm
            self._axes.text(
                x,
                y,
                line,
                size=size_pt,
                ha="center",
                va="center_baseline",
                rotation_mode="anchor",
                path_effects=halo,
                zorder=9,
                **style,
            )

    def _label_marks(self) -> None:
        marks = self._content.marks
        if marks is None:
            return
        places = shapely.get_coordinates(marks.frame.geometry.array)
        on_paper = self._to_mm(places)
        shown = np.flatnonzero(((on_paper >= 0) & (on_paper <= self._size_mm)).all(axis=1))
        self._axes.plot(*places[shown].T, zorder=8, scalex=False, scaley=False, **MARK)
        for point in on_paper[shown]:
            self._room.take(shapely.box(*(point - _MARK_RADIUS_MM), *(point + _MARK_RADIUS_MM)))
        for row in shown.tolist():
            size_mm = self._size_of(marks.labels[row], self._label_pt)
            centre = self._room.beside_point(on_paper[row], size_mm, _MARK_RADIUS_MM)
            if centre is None:
                self.unlabelled += 1
            else:
                self._text(centre, marks.labels[row], self._label_pt)

    def _label_contours(self) -> None:
        contours = self._content.contours
        if contours is None:
            return
        for value, group in contours.groupby("value"):
            text = f"{value:{self._content.contour_format}}"
            visible = shapely.union_all(self._visible(group.geometry.to_numpy()))
            for line in _of_dimension([shapely.line_merge(visible)], 1):
                on_paper = shapely.transform(line, self._to_mm)
                for centre, angle in self._room.along_line(
                    on_paper, self._size_of(text, self._label_pt + 1)
                ):
                    self._text(
                        centre, text, self._label_pt + 1, rotation=angle, color=CONTOUR["color"]
                    )
