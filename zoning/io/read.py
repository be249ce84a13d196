"""Open any table or vector layer that a user brings."""

from collections.abc import Sequence
from pathlib import Path

from zoning.errors import InputError
from zoning.io import sheets, vectors
from zoning.io.columns import Field
from zoning.io.locations import LOCATION_FIELDS
from zoning.io.table import ReadOptions, Table
from zoning.io.text import require_file

_DELIMITED = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_VECTORS = (".gpkg", ".geojson", ".json", ".shp", ".fgb", ".gdb")
PARQUET = (".parquet", ".geoparquet")


def read_table(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    """Read a file by its extension. `fields` help to find the header of a sheet."""
    require_file(path)
    suffix = path.suffix.lower()
    chosen = [Field(header, "") for header in options.columns.values()]
    landmarks = [*fields, *LOCATION_FIELDS, *chosen]
    if suffix in _DELIMITED:
        return sheets.read_delimited(path, landmarks, options)
    if suffix in _WORKBOOKS:
        return sheets.read_workbook(path, landmarks, options)
    if suffix in _VECTORS:
        return vectors.read_vector(path, options)
    if suffix in PARQUET:
        return vectors.read_parquet(path)
    known = ", ".join((*_DELIMITED, *_WORKBOOKS, *_VECTORS, *PARQUET))
    raise InputError(f"{path.name}: this kind of file is not read. Save it as one of: {known}.")
