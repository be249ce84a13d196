"""Open any table or vector layer that a user brings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from zoning.errors import InputError
from zoning.io.coordinates.locations import LOCATION_FIELDS
from zoning.io.files import archives, limits
from zoning.io.files.read_log import log_reading
from zoning.io.files.text import first_bytes, require_file
from zoning.io.tables import sheets
from zoning.io.tables.columns import Field
from zoning.io.tables.table import ReadOptions, Table
from zoning.io.tables.workbooks import XLS_MARK
from zoning.io.vector import dxf, gis_files, kml

_DELIMITED = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_VECTORS = (".gpkg", ".geojson", ".json", ".shp", ".fgb", ".gdb")
_ARCHIVES = (".zip", ".kmz")
PARQUET = (".parquet", ".geoparquet")
_LAYERS = (*_VECTORS, ".kml", ".dxf", *PARQUET)
READ_SUFFIXES = (*_DELIMITED, *_WORKBOOKS, *_LAYERS, *_ARCHIVES)
_REMEDIES = {
    ".dwg": "Save it from CAD as .dxf.",
    ".et": "Save it from WPS as .xlsx.",
    ".mdb": "Export the layer from ArcGIS as a shapefile or a file geodatabase.",
    **dict.fromkeys((".rar", ".7z"), "Unpack it, or pack it again as .zip."),
    **dict.fromkeys((".dbf", ".shx", ".prj"), "Give the .shp file beside it."),
}


def read_table(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    """Read a file by its extension. `fields` help to find the header of a sheet."""
    require_file(path)
    suffix = path.suffix.lower()
    if path.is_dir() and any(path.rglob("*.parquet")) and suffix not in READ_SUFFIXES:
        raise InputError(f"{path.name}: a folder of Parquet can go to .parquet or to a new folder.")
    if suffix not in READ_SUFFIXES:
        remedy = _REMEDIES.get(suffix, f"Save it as one of: {', '.join(READ_SUFFIXES)}.")
        raise InputError(f"{path.name}: this kind of file is not read. {remedy}")
    if suffix != ".gdb":  # of which only one layer is read
        limits.FILE_BYTES.require(
            path.name, sum(p.stat().st_size for p in gis_files.files_of(path))
        )
    if suffix in _ARCHIVES:
        return _read_packed(path, fields, options)
    if suffix in (*_DELIMITED, *_WORKBOOKS):
        return _read_sheet(path, fields, options)
    if options.header_row is not None:
        raise InputError(f"{path.name}: is not a sheet, and has no header row. Leave that out.")
    if suffix == ".kml":
        return kml.read_kml(path, options)
    if suffix == ".dxf":
        return dxf.read_dxf(path, options)
    return (
        gis_files.read_parquet(path) if suffix in PARQUET else gis_files.read_vector(path, options)
    )


def landmarks_of(fields: Sequence[Field], options: ReadOptions) -> list[Field]:
    """Return the columns by which a sheet's header is recognised."""
    return [*fields, *LOCATION_FIELDS, *(Field(header, "") for header in options.columns.values())]


def _read_sheet(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    landmarks = landmarks_of(fields, options)
    head, suffix = first_bytes(path), path.suffix.lower()
    # People rename a workbook to .csv, and web systems export plain text as .xls.
    is_workbook = head.startswith((archives.ZIP_MARK, XLS_MARK))
    if is_workbook or (suffix in _WORKBOOKS and suffix != ".xls"):
        return sheets.read_workbook(path, landmarks, options)
    return sheets.read_delimited(path, landmarks, options)


def _read_packed(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    kinds = (_LAYERS, (*_WORKBOOKS, ".csv", ".tsv"), (".txt",))
    with archives.unpacked(path, kinds, options.layer) as (inner, layer):
        log_reading(path.name, f"{inner.name} is read from it.")
        try:
            table = read_table(inner, fields, replace(options, layer=layer))
        except InputError as error:
            raise InputError(f"{path.name}, {error}") from None
    return replace(table, label=f"{path.name}, {table.label}")
