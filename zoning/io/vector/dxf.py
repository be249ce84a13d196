"""A CAD drawing's points, outlines and lines, with the text written on them."""

import io
import logging
from collections import Counter
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.i18n import Text
from zoning.io.coordinates import gauss_kruger
from zoning.io.files.text import first_bytes, read_text
from zoning.io.tables.columns import unused_name
from zoning.io.tables.table import ReadOptions, Table
from zoning.io.wording import english_detail, no_such_layer, refusal, several_layers
from zoning.messages import Message, about, listed

_log = logging.getLogger(__name__)

_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_SHAPE = Text("shape {number}", "第 {number} 个图形")
_SAG_M = 0.01
_LABEL_REACH_IN_HEIGHTS = 3


@dataclass(frozen=True)
class _Drawn:
    kind: str
    layer: str
    shape: shapely.Geometry | None
    columns: dict[str, str] = field(default_factory=dict)
    text_height: float = 0.0

    @property
    def is_text(self) -> bool:
        return self.kind in ("TEXT", "MTEXT")


def read_dxf(path: Path, options: ReadOptions) -> Table:
    drawn = _read_entities(path, options.encoding)
    layer = _choose_layer(path.name, drawn, options.layer)
    own = [each for each in drawn if each.layer == layer]
    # A hatch repeats its outline, and a text labels a shape; each counts only where it is alone.
    shapes = [each for each in own if not each.is_text and each.kind != "HATCH"]
    shapes = shapes or [each for each in own if not each.is_text] or own
    if unread := Counter(each.kind for each in shapes if each.shape is None):
        kinds = Message(
            "{kinds} cannot be read as shapes.",
            "{kinds} 类型的图元无法读取为几何图形。",
            kinds=listed(unread),
        )
        _log.warning(about(path.name, kinds))
    geometry = np.array([each.shape for each in shapes], dtype=object)
    frame = pd.DataFrame([{"layer": layer, **each.columns} for each in shapes], dtype="str")
    if not shapes[0].is_text and any(labels := _labels(geometry, drawn)):
        frame[unused_name("text", frame.columns, "_")] = pd.array(labels, dtype="str")
    _warn_of_islands(path.name, geometry)

    crs = None if options.crs else gauss_kruger.system_of_shapes(path.name, geometry, None)
    name = unused_name("geometry", frame.columns, "_")
    frame[name] = gpd.GeoSeries(geometry, crs=crs)
    label = f"{path.name} [{layer}]"
    return Table(
        gpd.GeoDataFrame(frame, geometry=name), label, np.arange(1, len(frame) + 1), _SHAPE
    )


def _read_entities(path: Path, encoding: str | None) -> list[_Drawn]:
    from ezdxf import filemanagement

    # The code page that an old drawing declares is often not the one that it uses.
    is_binary = first_bytes(path).startswith(b"AutoCAD Binary DXF")
    text = "" if is_binary else read_text(path, encoding)
    try:
        if is_binary:
            drawing = filemanagement.readfile(path, encoding)
        else:
            drawing = filemanagement.read(io.StringIO(text, newline=None))
        return [_drawn(entity) for entity in drawing.modelspace()]
    except Exception as error:  # ezdxf meets damage with whatever error it runs into
        cause = Message(
            "not a drawing that can be read{detail}. Save it again from CAD as DXF.",
            "无法作为 CAD 图形读取{detail}。请在 CAD 中重新另存为 DXF。",
            detail=english_detail(type(error).__name__),
        )
        raise refusal(path.name, cause) from None


def _drawn(entity: Any) -> _Drawn:
    from ezdxf import path as paths
    from ezdxf.lldxf.encoding import decode_dxf_unicode as decoded

    kind, layer = entity.dxftype(), decoded(entity.dxf.get("layer", "0"))
    if kind == "POINT":
        return _Drawn(kind, layer, shapely.Point(entity.dxf.location.vec2))
    if kind in ("INSERT", "TEXT", "MTEXT"):
        at = entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.dxf.insert)
        if kind == "INSERT":
            columns = {decoded(each.dxf.tag): decoded(each.dxf.text) for each in entity.attribs}
            return _Drawn(kind, layer, shapely.Point(at.vec2), columns)
        height = entity.dxf.char_height if kind == "MTEXT" else entity.dxf.height
        columns = {"text": decoded(entity.plain_text())}
        return _Drawn(kind, layer, shapely.Point(at.vec2), columns, height)
    if kind == "HATCH":
        rings = [_curve(each) for each in paths.from_hatch(entity)]
        areas = [shapely.make_valid(ring) for ring in rings if isinstance(ring, shapely.Polygon)]
        is_whole = rings and len(areas) == len(rings)
        return _Drawn(
            kind, layer, reduce(shapely.symmetric_difference, areas) if is_whole else None
        )
    is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    is_curve = kind in _CURVES and not is_mesh
    return _Drawn(kind, layer, _curve(paths.make_path(entity)) if is_curve else None)


def _curve(path: Any) -> shapely.Geometry | None:
    vertices = [(vertex.x, vertex.y) for vertex in path.flattening(_SAG_M)]
    # Not `is_closed`, whose tolerance is relative: it is centimetres at these coordinates.
    if len(vertices) > 3 and np.hypot(*np.subtract(vertices[0], vertices[-1])) <= _SAG_M:
        return shapely.Polygon(vertices[:-1])
    return shapely.LineString(vertices) if len(vertices) > 1 else None


def _choose_layer(label: str, drawn: list[_Drawn], wanted: str | None) -> str:
    layers = sorted({each.layer for each in drawn})
    if not layers:
        raise refusal(
            label,
            Text(
                "its model space is empty. Check that it is the right drawing.",
                "模型空间中没有图形。请确认图纸是否正确。",
            ),
        )
    if wanted is not None:
        alike = [layer for layer in layers if layer.lower() == wanted.lower()]
        if not alike:
            raise no_such_layer(label, wanted, layers)
        return alike[0]
    with_shapes = (
        sorted({each.layer for each in drawn if each.shape and not each.is_text}) or layers
    )
    if len(with_shapes) > 1:
        raise several_layers(label, with_shapes)
    return with_shapes[0]


def _labels(shapes: Any, drawn: list[_Drawn]) -> list[str | None]:
    """Give each text, of any layer, to the shape that it is inside or right beside."""
    texts = [each for each in drawn if each.is_text]
    found: list[list[str]] = [[] for _ in shapes]
    if texts:
        pairs, distances = shapely.STRtree(shapes).query_nearest(
            [text.shape for text in texts], return_distance=True
        )
        for (text, shape), distance in zip(pairs.T, distances, strict=True):
            if distance <= _LABEL_REACH_IN_HEIGHTS * texts[text].text_height:
                found[shape].append(texts[text].columns["text"])
    return ["; ".join(own) or None for own in found]


def _warn_of_islands(label: str, shapes: Any) -> None:
    outlines = shapely.make_valid(shapes[shapely.get_dimensions(shapes) == 2])
    if count := shapely.STRtree(outlines).query(outlines, "contains_properly").shape[1]:
        inside = Message(
            "{count} outlines lie inside others. Each is read as a polygon, not as a hole.",
            "有 {count} 条闭合线位于其他闭合线之内，均按单独的面读取，不作为内环扣除。",
            count=count,
        )
        _log.warning(about(label, inside))
