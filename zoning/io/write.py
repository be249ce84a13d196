"""Write a table in the format that its name asks for. Users' text stays text."""

import datetime
import io
import logging
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from zoning.errors import OutputError
from zoning.io.coordinates.crs import LON_LAT, is_lon_lat
from zoning.io.coordinates.locations import has_geometry
from zoning.io.files.atomic import cut_short, require_suffix, staged_file
from zoning.io.files.gdal_guard import is_taken_literally
from zoning.io.files.gdal_warnings import call_gdal, logged_gdal_warnings
from zoning.io.read import PARQUET
from zoning.io.streams.sinks import csv_sink, in_words
from zoning.io.tables.columns import CLASH_SUFFIX, unused_name
from zoning.io.vector import shapefiles
from zoning.messages import shown

_log = logging.getLogger(__name__)

SHEET_SUFFIXES = (".csv", ".xlsx")
TABLE_SUFFIXES = (*SHEET_SUFFIXES, ".gpkg", ".geojson", ".shp", *PARQUET)
_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CELL_LENGTH = 1_048_576, 16_384, 32_767


def write_table(frame: pd.DataFrame, output: Path, layer: str, inputs: Sequence[Path] = ()) -> None:
    """Write atomically. `layer` names the layer or the sheet, where the format has one."""
    suffix = require_suffix(output, TABLE_SUFFIXES)
    refuse_losing_layers(output, [layer])
    with staged_file(output, inputs) as path:
        if suffix == ".csv":
            with csv_sink(path) as write:
                write(_flatten(frame))
        elif suffix == ".xlsx":
            _write_xlsx(_flatten(frame), path, layer)
        elif suffix in PARQUET:
            _one_type_a_column(frame, keep_nested=True).to_parquet(path, index=False)
        elif suffix == ".gpkg":
            write_geopackage_layer(frame, path, layer)
        elif suffix == ".geojson":
            _write_geojson(frame, path, layer)
        else:
            with _gdal_writing(path):
                shapefiles.write_shapefile(_for_gdal(frame), path)


def refuse_losing_layers(output: Path, replaceable: Iterable[str]) -> None:
    """A GeoPackage is replaced whole, so one that also holds other work must not be the output."""
    if output.suffix.lower() != ".gpkg" or not output.is_file():
        return
    try:
        with closing(sqlite3.connect(output, timeout=1)) as database:
            names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.OperationalError as error:
        if "locked" in str(error):
            raise OutputError(f"{output}: is locked. Close the program that has it open.") from None
        return
    except sqlite3.DatabaseError:
        return
    others = sorted(set(names) - set(replaceable))
    if others and len(names) > 1:
        raise OutputError(
            f"{output}: holds other layers ({', '.join(others)}), which would be lost. "
            "Choose another output name, or delete it first."
        )


def write_geopackage_layer(frame: pd.DataFrame, path: Path, layer: str) -> None:
    """Add a layer to a GeoPackage that is still being staged."""
    names = {
        "FID": unused_name("fid", frame.columns, "_"),
        "GEOMETRY_NAME": unused_name("geom", frame.columns, "_"),
    }
    with _gdal_writing(path):
        call_gdal(
            pyogrio.write_dataframe,
            _for_gdal(frame),
            path,
            layer=layer,
            driver="GPKG",
            layer_options=names,
            # Older ArcGIS and QGIS balk at later versions of the format.
            dataset_options={"VERSION": "1.2"},
            promote_to_multi=False,
        )
        written = call_gdal(pyogrio.read_info, path, layer=layer, force_feature_count=True)
    lacks_index = has_geometry(frame) and not written["capabilities"]["fast_spatial_filter"]
    if written["features"] != len(frame) or lacks_index:
        raise cut_short(path)


def _write_geojson(frame: gpd.GeoDataFrame, path: Path, layer: str) -> None:
    text = io.BytesIO()  # GDAL would not notice a full disk
    with _gdal_writing(path):
        call_gdal(
            pyogrio.write_dataframe,
            _for_gdal(_in_wgs84(frame)),
            text,
            layer=layer,
            driver="GeoJSON",
        )
    path.write_bytes(text.getbuffer())


@contextmanager
def _gdal_writing(path: Path) -> Iterator[None]:
    if not is_taken_literally(path):
        raise OutputError(f"{path.name}: GDAL misreads a path with ! or ; in it. Choose another.")
    try:
        with logged_gdal_warnings(path.name):
            yield
    except (DataSourceError, DataLayerError) as error:
        raise OutputError(f"{path.name}: could not be written ({error}).") from None


def _in_wgs84(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """GeoJSON is WGS 84 by definition, which we take as CGCS2000."""
    lon_lat = frame if is_lon_lat(frame.crs) else frame.to_crs(LON_LAT)
    return lon_lat.set_crs("EPSG:4326", allow_override=True)


def _one_type_a_column(frame: pd.DataFrame, *, keep_nested: bool) -> pd.DataFrame:
    """Turn a column that mixes numbers and words, as workbooks may, into text."""
    frame = frame.copy(deep=False)
    for name in frame.columns[frame.dtypes == "category"] if not keep_nested else []:
        frame[name] = frame[name].astype("str")
    for name in frame.columns[frame.dtypes == np.dtype(object)]:
        kinds = set(frame[name].dropna().map(type))
        if len(kinds) > 1 or not keep_nested:
            frame[name] = frame[name].map(in_words, na_action="ignore").astype("str")
    return frame


def _for_gdal(frame: pd.DataFrame) -> pd.DataFrame:
    frame = _one_type_a_column(frame, keep_nested=False)
    names: list[str] = []
    for name in frame.columns:
        names.append(unused_name(name, names, "_2"))
        if names[-1] != name:
            _log.warning("GIS formats ignore case, so %s is written as %s.", name, names[-1])
    geometry = frame.active_geometry_name if has_geometry(frame) else None
    renamed = frame.set_axis(names, axis=1)
    return renamed.set_geometry(names[frame.columns.get_loc(geometry)]) if geometry else renamed


def _flatten(frame: pd.DataFrame) -> pd.DataFrame:
    """Give geometry as `lon` and `lat`, or as `wkt` if it is not all points."""
    if not has_geometry(frame):
        return frame
    shapes = frame.geometry if is_lon_lat(frame.crs) else frame.geometry.to_crs(LON_LAT)
    flat = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    if (shapes.dropna().geom_type == "Point").all():
        added = {"lon": shapes.x, "lat": shapes.y}
    else:
        added = {"wkt": pd.array(shapely.to_wkt(shapes.array, rounding_precision=-1), dtype="str")}
    for name, values in added.items():
        flat[unused_name(name, flat.columns, CLASH_SUFFIX)] = values
    return flat


def _write_xlsx(frame: pd.DataFrame, path: Path, sheet_name: str) -> None:
    import xlsxwriter

    if len(frame) >= _EXCEL_ROWS or len(frame.columns) > _EXCEL_COLUMNS:
        raise OutputError(f"{path.name}: the table is too large for Excel. Write .csv or .gpkg.")
    options = {"constant_memory": True, "remove_timezone": True, "tmpdir": path.parent}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            sheet = book.add_worksheet(sheet_name[:31])
            bold = book.add_format({"bold": True})
            formats = {
                datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
                datetime.date: book.add_format({"num_format": "yyyy-mm-dd"}),
            }
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(frame.columns):
                sheet.set_column(column, column, min(max(len(name) + 2, 12), 40))
                _write_text(sheet, 0, column, name, bold)
            for row, cells in enumerate(frame.itertuples(index=False, name=None), start=1):
                for column, cell in enumerate(cells):
                    if not _write_cell(sheet, row, column, cell, formats):
                        raise OutputError(
                            f"{path.name}, row {row + 1}: {shown(frame.columns[column])} is too "
                            "long for an Excel cell. Write .csv or .gpkg."
                        )
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OutputError(f"{path.name}: could not be written ({error}).") from None


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would paste it in as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _write_cell(sheet: Any, row: int, column: int, cell: Any, formats: dict[Any, Any]) -> bool:
    if pd.api.types.is_scalar(cell) and (pd.isna(cell) or cell == ""):
        return True
    if isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, column, bool(cell))
    elif isinstance(cell, datetime.date) and cell.year >= 1900:
        kind = datetime.datetime if isinstance(cell, datetime.datetime) else datetime.date
        sheet.write_datetime(row, column, cell, formats[kind])
    # Excel keeps 15 digits, so a longer identifier goes as text.
    elif isinstance(cell, int | float | np.number) and abs(float(cell)) < 1e15:
        sheet.write_number(row, column, cell)
    elif len(str(cell)) <= _EXCEL_CELL_LENGTH:
        _write_text(sheet, row, column, str(cell))
    else:
        return False
    return True
