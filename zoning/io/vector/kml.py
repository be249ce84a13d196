"""KML, as Google Earth and phone map apps save it: a row for each placemark.

GDAL would make each folder a layer, and which of its two KML drivers is installed decides whether
a placemark's data is read at all.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.i18n import Text
from zoning.io.files.text import read_text
from zoning.io.tables.columns import unused_name
from zoning.io.tables.table import ReadOptions, Table
from zoning.io.wording import EXPORT_AGAIN, english_detail, refusal
from zoning.messages import PLACEMARK, Message, choices_hint, shown


def read_kml(path: Path, options: ReadOptions) -> Table:
    text = read_text(path, options.encoding).lstrip()
    try:
        if "<!ENTITY" in text:
            raise ElementTree.ParseError("it defines entities")  # english: a detail
        root = ElementTree.fromstring(text)
        if root.tag.rpartition("}")[2] not in ("kml", "Document", "Folder"):
            raise ElementTree.ParseError("it is another kind of XML")  # english: a detail
        placemarks = list(_placemarks(root, ()))
    except (ElementTree.ParseError, RecursionError, ValueError) as error:
        cause = Message(
            "not KML that can be read{detail}.",
            "无法作为 KML 读取{detail}。",
            detail=english_detail(error),
        )
        raise refusal(path.name, cause, EXPORT_AGAIN) from None
    if root.find(".//{*}NetworkLink") is not None:
        raise refusal(
            path.name,
            Text(
                "has a network link, which is not followed. Save the places themselves as KML.",
                "含有网络链接，本软件不会访问。请将地标本身另存为 KML。",
            ),
        )
    if options.layer is not None:
        names = dict.fromkeys(name for folders, _ in placemarks for name in folders)
        if options.layer not in names:
            hint = (
                choices_hint(options.layer, names)
                if names
                else Text("It has no folders.", "其中没有任何文件夹。")
            )
            raise refusal(
                path.name,
                Message(
                    "has no folder {name}. {hint}",
                    "没有文件夹{name}。{hint}",
                    name=shown(options.layer),
                    hint=hint,
                ),
            )
        placemarks = [each for each in placemarks if options.layer in each[0]]

    frame = pd.DataFrame([_attributes(*each) for each in placemarks], dtype="str")
    name = unused_name("geometry", frame.columns, "_")
    frame[name] = gpd.GeoSeries([_shape(mark) for _, mark in placemarks], crs="EPSG:4326")
    numbers = np.arange(1, len(frame) + 1)
    return Table(gpd.GeoDataFrame(frame, geometry=name), path.name, numbers, PLACEMARK)


def _placemarks(
    parent: Element, folders: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], Element]]:
    for child in parent:
        tag = child.tag.rpartition("}")[2]
        if tag == "Placemark":
            yield folders, child
        elif tag == "Folder":
            yield from _placemarks(child, (*folders, child.findtext("{*}name", "")))
        elif tag == "Document":
            yield from _placemarks(child, folders)


def _attributes(folders: tuple[str, ...], placemark: Element) -> dict[str, str | None]:
    data = {each.get("name", ""): each.text for each in placemark.iterfind(".//{*}SimpleData")}
    data |= {e.get("name", ""): e.findtext("{*}value") for e in placemark.iterfind(".//{*}Data")}
    own = {key: placemark.findtext(f"{{*}}{key}") for key in ("name", "description")}
    own["folder"] = "/".join(folders)
    return {unused_name(key, data, "_kml"): text for key, text in own.items() if text} | data


def _vertices(element: Element) -> list[tuple[float, float]]:
    text = re.sub(r"\s*,\s*", ",", element.findtext(".//{*}coordinates", ""))
    vertices = [[float(number) for number in vertex.split(",")] for vertex in text.split()]
    if not vertices or any(len(v) not in (2, 3) or not np.isfinite(v).all() for v in vertices):
        raise ValueError(text)
    return [(lon, lat) for lon, lat, *_ in vertices]


def _shape(placemark: Element) -> shapely.Geometry | None:
    """Return None, which is that row's fault, if any part cannot be read."""
    try:
        polygons = []
        for polygon in placemark.iterfind(".//{*}Polygon"):
            (outer,) = polygon.iterfind("{*}outerBoundaryIs")
            holes = polygon.iterfind("{*}innerBoundaryIs/{*}LinearRing")
            polygons.append(shapely.Polygon(_vertices(outer), [_vertices(hole) for hole in holes]))
        lines = [shapely.LineString(_vertices(e)) for e in placemark.iterfind(".//{*}LineString")]
        points = [shapely.Point(*_vertices(e)) for e in placemark.iterfind(".//{*}Point")]
    except (ValueError, TypeError, shapely.errors.ShapelyError):
        return None
    if polygons and lines:
        return shapely.GeometryCollection([*polygons, *lines])
    # Beside an outline, a point only places its label.
    for parts, gather in (
        (polygons, shapely.MultiPolygon),
        (lines, shapely.MultiLineString),
        (points, shapely.MultiPoint),
    ):
        if parts:
            return parts[0] if len(parts) == 1 else gather(parts)
    return None
