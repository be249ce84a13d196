"""A map as one Folium page that needs no network.

Folium treats whatever it embeds as a template, so the study's text never passes through it: the
data goes in afterwards, as JSON, and the page shows it only as text.
"""

import base64
import io
import json
from importlib import resources
from pathlib import Path
from typing import Any

import folium
import numpy as np
import shapely
from matplotlib.image import imsave
from pyproj import CRS

from zoning.io import crs as systems
from zoning.render.content import TARGET_AREA, MapContent
from zoning.render.picture import paint
from zoning.render.webfont import font_face
from zoning.study.notes import note_text
from zoning.study.wording import Text

_WEB_MERCATOR = "EPSG:3857"
_PICTURE_PIXELS = 1600
_DECIMALS = 6
_HIDDEN_COLUMNS = ("zone", "low", "high", "note", "note_zh")


def _static(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text(encoding="utf-8")


def _geometry(content: MapContent, shape: shapely.Geometry) -> Any:
    def to_degrees(places: Any) -> Any:
        return np.column_stack(content.area.to_lon_lat(*places.T)).round(_DECIMALS)

    thinned = shapely.simplify(shape, 0.05)
    return shapely.geometry.mapping(shapely.transform(thinned, to_degrees))


def _features(content: MapContent, frame: Any, headings: list[str], **style: Any) -> list[Any]:
    """Give each row's geometry, a heading, and its other columns as lines of text."""
    columns = [c for c in frame.columns if c not in (*_HIDDEN_COLUMNS, frame.active_geometry_name)]
    records = frame[columns].astype(object).where(frame[columns].notna(), None).to_numpy()
    return [
        {
            "geometry": _geometry(content, shape),
            "heading": heading,
            "lines": [
                f"{name}: {value:.6g}" if isinstance(value, float) else f"{name}: {value}"
                for name, value in zip(columns, record, strict=True)
                if value is not None
            ],
            **{key: values[row] for key, values in style.items()},
        }
        for row, (shape, heading, record) in enumerate(
            zip(frame.geometry, headings, records, strict=True)
        )
    ]


def _picture(content: MapContent, bounds: list[list[float]]) -> str | None:
    if content.picture is None:
        return None
    mercator = CRS(_WEB_MERCATOR)
    lat, lon = np.transpose(bounds)
    (west, east), (south, north) = systems.from_lon_lat(lon, lat, mercator)
    pixels = paint(
        content.picture,
        content.swatches,
        (west, south, east, north),
        lambda x, y: systems.to_lon_lat(x, y, mercator),
        _PICTURE_PIXELS,
    )
    rows, columns = pixels.shape[:2]
    centres = (
        np.linspace(west, east, 2 * columns + 1)[1::2],
        np.linspace(north, south, 2 * rows + 1)[1::2],
    )
    lon, lat = systems.to_lon_lat(*np.meshgrid(*centres), mercator)
    shapely.prepare(content.area.lon_lat)
    pixels[..., 3] *= shapely.contains_xy(content.area.lon_lat, lon, lat)
    stream = io.BytesIO()
    imsave(stream, pixels, format="png")
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode("ascii")


def _page_data(content: MapContent, lang: str) -> dict[str, Any]:
    west, south, east, north = content.area.lon_lat.bounds
    bounds = [[south, west], [north, east]]
    layers: dict[str, Any] = {"zones": [], "contours": [], "marks": []}
    if content.picture is None:
        zones, swatch = content.zones(), {swatch.key: swatch for swatch in content.swatches}
        own = [swatch[key] for key in zones["zone"]]
        headings = [f"{content.legend_title(lang)}: {each.label(lang)}" for each in own]
        layers["zones"] = _features(content, zones, headings, colour=[each.colour for each in own])
    if content.contours is not None:
        headings = [f"{value:{content.contour_format}}" for value in content.contours["value"]]
        layers["contours"] = _features(content, content.contours[["unit", "geometry"]], headings)
    if content.marks is not None:
        headings = [label.split("\n")[0] for label in content.marks.labels]
        layers["marks"] = _features(content, content.marks.frame, headings)
    heading = [text(lang) for text in (content.study, content.subtitle) if text]
    notes = [note_text(note)(lang) for note in content.notes]
    return {
        **layers,
        "lang": "zh-CN" if lang == "zh" else "en",
        "title": content.title(lang),
        "subtitle": " · ".join(heading),
        "stamp": content.stamp and content.stamp(lang),
        "legendTitle": content.legend_title(lang),
        "legend": [[swatch.label(lang), swatch.colour] for swatch in content.swatches],
        "notes": [content.method(lang), *notes],
        "bounds": bounds,
        "picture": _picture(content, bounds),
        "borders": [_geometry(content, shape) for shape in content.borders],
        "outline": _geometry(content, content.area.shape),
        "overlays": [
            {
                "label": each.label(lang),
                "pattern": each.pattern,
                "geometry": _geometry(content, each.shape),
            }
            for each in content.overlays
        ],
        "words": {
            "outline": TARGET_AREA(lang) if content.has_target_area else None,
            "marks": content.marks and content.marks.legend(lang),
            "notes": Text("Method and notes", "方法与说明")(lang),
        },
    }


def write_page(content: MapContent, path: Path, lang: str) -> None:
    page = folium.Map(tiles=None, attribution_control=False, zoom_snap=0.25, max_zoom=20)
    page.default_js, page.default_css, page.glyphicons_css = [], [], ""
    data = json.dumps(_page_data(content, lang), ensure_ascii=False, allow_nan=False)
    leaflet = _static("leaflet/leaflet.js").replace("//# sourceMappingURL=leaflet.js.map", "")
    head = (
        f"<!-- Leaflet is used under this licence:\n{_static('leaflet/LICENSE')}-->\n"
        '<link rel="icon" href="data:,">\n'
        f"<style>{_static('leaflet/leaflet.css')}{font_face(data)}{_static('map.css')}</style>\n"
        f"<script>{leaflet}</script>\n"
    )
    escaped = data.replace("<", "\\u003c")
    tail = f"<script>{_static('map.js')}\nshowZoningMap({page.get_name()}, {escaped});</script>\n"
    before_head_ends, rest = page.get_root().render().split("</head>", 1)
    body, _ = rest.rsplit("</html>", 1)
    path.write_text(f"{before_head_ends}{head}</head>{body}{tail}</html>\n", encoding="utf-8")
