"""One map's zones, contours and legend, as JSON in both languages."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from zoning.i18n import rounded
from zoning.notes import note_text
from zoning.notes.sentences import MADE_UP
from zoning.render.maps.content import MapContent, Picture
from zoning.render.maps.picture import paint
from zoning.render.page import shapes
from zoning.spatial.slope import ToLonLat
from zoning.units import FloatArray

_PICTURE_PIXELS = 1600
_DECIMALS = 6
_THINNING_M = 0.3


def theme_data(content: MapContent) -> dict[str, Any]:
    def paths(shape: shapely.Geometry) -> list[Any]:
        thinned = shapely.simplify(shape, _THINNING_M)
        in_degrees = shapely.transform(thinned, content.area.to_lon_lat, interleaved=False)
        return shapes.paths(in_degrees, _DECIMALS)

    swatch_of = {swatch.key: number for number, swatch in enumerate(content.swatches)}
    zones = [] if content.picture else content.zones()[["zone", "geometry"]].to_numpy()
    contours = (
        [] if content.contours is None else content.contours[["value", "geometry"]].to_numpy()
    )
    marks = content.marks
    return {
        "title": content.title,
        "subtitle": content.subtitle,
        "legendTitle": content.legend_title,
        "legend": [{"label": each.label, "colour": each.colour} for each in content.swatches],
        "notes": [content.method, *(note_text(n) for n in content.notes if n.code not in MADE_UP)],
        "zones": [{"swatch": swatch_of[key], "paths": paths(shape)} for key, shape in zones],
        "contours": [
            {"label": rounded(value, content.contour_format), "paths": paths(shape)}
            for value, shape in contours
        ],
        "overlays": [
            {"label": each.label, "pattern": each.pattern, "paths": paths(each.shape)}
            for each in content.overlays
        ],
        "lines": [paths(line) for line in content.lines[1]] if content.lines else [],
        "picture": content.picture and _picture(content, content.picture),
        # A control point's label is its id, and may end in a line with its value.
        "pointLabels": list(zip(marks.frame["id"], marks.labels, strict=True))
        if marks and "id" in marks.frame
        else [],
    }


def _picture(content: MapContent, picture: Picture) -> dict[str, Any]:
    ground = content.area.lon_lat
    shapely.prepare(ground)

    def swatch_at(lon: FloatArray, lat: FloatArray) -> FloatArray:
        return np.where(shapely.contains_xy(ground, lon, lat), picture.swatch_at(lon, lat), np.nan)

    def draw(bounds: Sequence[float], to_lon_lat: ToLonLat) -> NDArray[np.uint8]:
        flat = replace(picture, swatch_at=swatch_at, elevation_m_at=None)  # the page has a relief
        pixels = paint(flat, content.swatches, bounds, to_lon_lat, _PICTURE_PIXELS)
        return np.asarray(np.round(255 * pixels), dtype=np.uint8)

    return shapes.picture(ground.bounds, draw)
