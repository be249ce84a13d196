"""Find one site's position, from typed coordinates, a parcel or a town."""

import os
import re
import unicodedata
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.errors import InputError
from zoning.io.coordinates.angles import marked_axis
from zoning.io.coordinates.crs import LON_LAT, parse_crs
from zoning.io.coordinates.gauss_kruger import zone_of_system
from zoning.io.coordinates.locations import Locations, locate
from zoning.io.files.read_log import held_read_log
from zoning.io.read import read_table
from zoning.io.tables.table import ReadOptions, Table
from zoning.io.tables.values import plain
from zoning.messages import did_you_mean, shown
from zoning.study.data import StudyData
from zoning.study.layers.rows import LayerRows

_LABELLED = re.compile(r"\s*([xyXYｘｙＸＹ])\s*[=:＝：]?(.+)")


def locate_point(lon: object, lat: object, crs: Any, angles: str | None = None) -> Locations:
    """Place two typed coordinates. They may come in either order if they say which is which."""
    texts = [str(lon), str(lat)]
    is_projected = crs is not None and parse_crs(crs).is_projected
    names = ["easting", "northing"] if is_projected else ["lon", "lat"]
    labelled = [match for text in texts if (match := _LABELLED.fullmatch(text))]
    if sorted(plain(match[1]).lower() for match in labelled) == ["x", "y"]:
        names, texts = [plain(m[1]).lower() for m in labelled], [m[2] for m in labelled]
    elif is_projected and zone_of_system(parse_crs(crs)):
        names = ["x", "y"]
    elif marked_axis(texts[0]) == "lat" or marked_axis(texts[1]) == "lon":
        names.reverse()
    frame = pd.DataFrame([texts], columns=names, dtype="str")
    return _located(frame, {name: name for name in names}, crs, angles)


def locate_parcel(
    parcel: shapely.Geometry | str | os.PathLike[str], options: ReadOptions
) -> Locations:
    if isinstance(parcel, shapely.Geometry):
        frame = gpd.GeoDataFrame(geometry=[parcel])
        return _located(frame, {}, options.crs or LON_LAT, options.angles)
    if not isinstance(parcel, str | os.PathLike):
        raise InputError(f"A parcel is a shapely polygon or a file, not {type(parcel).__name__}.")
    rows = LayerRows(read_table(Path(parcel), (), options), (), options)
    if len(rows.shapes) > 1:
        raise InputError(
            f"{rows.table.label}: has {len(rows.shapes)} sites. Use `zoning batch` for several."
        )
    rows.refuse_bad_rows()
    return rows.locations


def locate_line(line: shapely.Geometry | str | os.PathLike[str], crs: Any) -> shapely.Geometry:
    options = ReadOptions(crs)
    if isinstance(line, shapely.Geometry):
        frame = gpd.GeoDataFrame(geometry=[line], crs=None if crs else LON_LAT)
        table = Table(frame, "The line", np.array([1]))
    else:
        table = read_table(Path(line), (), options)
    rows = LayerRows(table, (), options, geometry="lines")
    rows.refuse_bad_rows()
    joined = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(rows.shapes)))
    if joined.geom_type != "LineString":
        raise InputError(f"{table.label}: has several lines. Give one.")
    return joined


def _located(
    frame: pd.DataFrame, columns: dict[str, str], crs: Any, angles: str | None
) -> Locations:
    with held_read_log():  # the answer itself shows where the site was taken to be
        located = locate(Table(frame, "The site", np.array([1])), columns, crs, angles)
    if located.errors:
        raise InputError(f"The site: {located.errors[0]}")
    return located


def locate_town(data: StudyData, name: str) -> Locations:
    """Find a town by its name in the paper or today, with or without 市, 县 or 区."""
    towns = data.frame("towns")
    if towns is None:
        raise InputError("This study has no towns. Give the site's longitude and latitude.")
    wanted = "".join(unicodedata.normalize("NFKC", name).split())
    names = pd.concat([towns["name"], towns["modern_name"].dropna()]).astype("str")
    stems = names.str.replace(r"(?<=..)[市县区]$", "", regex=True)
    stem = wanted[:-1] if len(wanted) > 2 and wanted[-1] in "市县区" else wanted
    found = names.index[names == wanted].unique()
    found = found if len(found) else names.index[stems == stem].unique()
    if len(found) != 1:
        hint = did_you_mean(wanted, names) or ""
        raise InputError(
            f"{shown(name)} is not one of the study's {len(towns)} towns. {hint}"
            "Give the site's longitude and latitude, or list the towns with `zoning export`."
        )
    place = towns.geometry[found[0]]
    return locate_point(place.x, place.y, None)
