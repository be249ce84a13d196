"""Decide which of a sheet's points, contours and places are labelled, and where."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from zoning.render.maps.paper.placement import Room, label_box
from zoning.render.style import lettering
from zoning.units import FloatArray, ObjectArray

_MARK_RADIUS_MM = 0.7
# With fewer than this share labelled, the labels would be an arbitrary fringe.
_MIN_SHARE_LABELLED = 0.5


@dataclass(frozen=True)
class Label:
    text: str
    centre_mm: FloatArray
    size_pt: float
    # Lines are set flush towards their point: -1 to the left, 1 to the right, 0 centred.
    flush: int = 0
    angle_deg: float = 0.0

    @property
    def size_mm(self) -> FloatArray:
        return lettering.size_mm(self.text, self.size_pt)


@dataclass
class Annotation:
    """Labels in a frame, in millimetres from its lower left corner."""

    frame_mm: FloatArray
    size_pt: float
    names: list[Label] = field(default_factory=list)
    contour_labels: list[Label] = field(default_factory=list)
    unlabelled: int = 0

    def __post_init__(self) -> None:
        self._room = Room(*self.frame_mm)

    def label_points(
        self, points_mm: FloatArray, texts: list[str], outline: shapely.Geometry
    ) -> None:
        for point in points_mm:
            self._room.take(shapely.box(*(point - _MARK_RADIUS_MM), *(point + _MARK_RADIUS_MM)))
        shapely.prepare(outline)
        for point, text in zip(points_mm, texts, strict=True):
            size_mm = lettering.size_mm(text, self.size_pt)
            centre = self._room.beside_point(point, size_mm, _MARK_RADIUS_MM, outline)
            if centre is not None:
                flush = int(np.sign(np.round(point[0] - centre[0], 6)))
                self.names.append(Label(text, centre, self.size_pt, flush))
        if len(self.names) < _MIN_SHARE_LABELLED * len(texts):
            self.names, self._room = [], Room(*self.frame_mm)
        self.unlabelled = len(texts) - len(self.names)

    def label_contours(self, lines_mm: ObjectArray, text: str) -> ObjectArray:
        """Return the lines, broken where their labels go."""
        size_pt, broken = self.size_pt + 1, []
        size_mm = lettering.size_mm(text, size_pt)
        for line in lines_mm:
            placed = list(self._room.along_line(line, size_mm))
            self.contour_labels += [
                Label(text, at, size_pt, angle_deg=angle) for at, angle in placed
            ]
            gaps = shapely.union_all([label_box(at, size_mm, angle) for at, angle in placed])
            broken.append(line.difference(gaps) if placed else line)
        return np.array(broken, dtype=object)

    def label_place(self, centre_mm: FloatArray, text: str) -> None:
        if self._room.claim(centre_mm, lettering.size_mm(text, self.size_pt)):
            self.names.append(Label(text, centre_mm, self.size_pt))
