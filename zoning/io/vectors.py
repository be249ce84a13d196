"""GIS files and Parquet, read with their text, integers and nulls intact."""

import json
import logging
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from zoning.errors import InputError, choices_hint, shown
from zoning.io.columns import unused_name
from zoning.io.remarks import gdal_remarks
from zoning.io.table import ReadOptions, Table
from zoning.io.text import ENCODING_REMEDY, detect_encoding, read_bytes, read_text, require_encoding

_log = logging.getLogger(__name__)

_GEOJSON = (".geojson", ".json")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NULLABLE_TYPES = {
    pa.int16(): pd.Int16Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


def files_of(path: Path) -> list[Path]:
    """List the files that together are this dataset."""
    if path.is_dir():
        return sorted(part for part in path.rglob("*") if part.is_file())
    if path.suffix.lower() == ".shp" and path.parent.is_dir():
        siblings = (part for part in path.parent.iterdir() if part.stem == path.stem)
        return sorted(part for part in siblings if part.suffix.lower() in _SHAPEFILE_PARTS)
    return [path]


def read_vector(path: Path, options: ReadOptions) -> Table:
    source: Any = path
    keywords: dict[str, Any] = {}
    if path.suffix.lower() in _GEOJSON:
        # GDAL reads only UTF-8 here, and would turn date-like text into dates.
        source = read_text(path, options.encoding).encode("utf-8")
        keywords["DATE_AS_STRING"] = "YES"
    elif options.encoding:
        keywords["encoding"] = require_encoding(options.encoding)
    elif path.suffix.lower() == ".shp":
        keywords["encoding"] = _undeclared_encoding(path)
    try:
        with gdal_remarks(path.name):
            layer = _choose_layer(path.name, source, options.layer)
            frame = _with_own_ids(read_layer(source, layer, return_fids=True, **keywords), path)
    except (UnicodeError, pa.ArrowInvalid):
        raise InputError(f"{path.name}: its text cannot be read. {ENCODING_REMEDY}") from None
    except (DataSourceError, DataLayerError, OSError):
        raise InputError(
            f"{path.name}: {_what_is_broken(path, source)} Export it again from its program."
        ) from None
    return Table(frame, path.name, np.arange(1, len(frame) + 1), "feature")


def _with_own_ids(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Keep the first column, the feature ids, only if they are more than GDAL's own count."""
    name, ids = frame.columns[0], frame.iloc[:, 0].to_numpy(dtype=np.int64)
    rest, suffix = frame.iloc[:, 1:], path.suffix.lower()
    first = 1 if suffix == ".gpkg" else 0
    is_count = suffix == ".shp" or np.array_equal(ids, np.arange(first, first + len(ids)))
    if name in rest or (is_count and name.lower() in ("fid", "ogc_fid")):
        return rest
    if suffix in _GEOJSON:  # where GDAL takes the ids from a property `id`, if there is one
        return rest if "id" in rest else frame.rename(columns={name: "id"})
    return frame


def _what_is_broken(path: Path, source: Any) -> str:
    if isinstance(source, bytes):
        try:
            json.loads(source)
        except json.JSONDecodeError as error:
            return f"not valid JSON at line {error.lineno} ({error.msg})."
    if path.suffix.lower() == ".shp" and ".shx" not in {p.suffix.lower() for p in files_of(path)}:
        return "its .shx file is missing."
    return "it is damaged, or not the kind of file that its name says."


def read_layer(source: Any, layer: str | None, **keywords: Any) -> pd.DataFrame:
    meta, table = pyogrio.read_arrow(source, layer=layer, **keywords)
    table.validate(full=True)
    if meta["geometry_type"] is None:
        return table.to_pandas(types_mapper=_NULLABLE_TYPES.get)
    wkb = table.column(table.num_columns - 1).to_numpy()
    frame = table.remove_column(table.num_columns - 1).to_pandas(types_mapper=_NULLABLE_TYPES.get)
    frame = frame.reindex(range(len(wkb)))
    name = unused_name("geometry", frame.columns, "_")
    try:
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    except NotImplementedError:  # arcs, as CAD draws them; this other reader straightens them
        straight = pyogrio.raw.read(source, layer=layer, columns=[])[2]
        shapes = shapely.from_wkb(straight, on_invalid="fix")
    frame[name] = gpd.GeoSeries(shapes, crs=meta["crs"])
    return gpd.GeoDataFrame(frame, geometry=name)


def _choose_layer(label: str, source: Any, wanted: str | None) -> str | None:
    if isinstance(source, bytes):
        return None
    layers = pyogrio.list_layers(source)
    names = [str(name) for name, _ in layers]
    if wanted is not None and wanted not in names:
        raise InputError(f"{label}: has no layer {shown(wanted)}. {choices_hint(wanted, names)}")
    spatial = [str(name) for name, geometry in layers if geometry] or names
    if wanted is None and len(spatial) != 1:
        raise InputError(
            f"{label}: has {len(spatial)} layers ({', '.join(spatial)}). "
            "Choose one with --layer (`layer` in study.toml)."
        )
    return wanted or spatial[0]


def _undeclared_encoding(path: Path) -> str | None:
    """Return the encoding of a shapefile with no .cpg; GDAL would take it for Latin-1."""
    parts = {part.suffix.lower(): part for part in files_of(path)}
    if ".cpg" in parts or ".dbf" not in parts:
        return None
    dbf = read_bytes(parts[".dbf"])
    header_size = int.from_bytes(dbf[8:10], "little")
    names = [dbf[start : start + 11] for start in range(32, header_size - 1, 32)]
    text = b" ".join([*names, dbf[header_size:]]).replace(b"\0", b" ")
    encoding = detect_encoding(text)
    if not text.isascii():
        _log.info("%s: has no .cpg file; read as %s.", path.name, encoding.upper())
    return encoding


def read_parquet(path: Path) -> Table:
    import pyarrow.parquet as pq

    try:
        table = pq.read_table(path)
        geo = json.loads((table.schema.metadata or {}).get(b"geo", b"{}"))
        # Without its metadata, pandas' saved index stays an ordinary column.
        frame = table.replace_schema_metadata().to_pandas(types_mapper=_NULLABLE_TYPES.get)
        if geo:
            name = geo["primary_column"]
            frame[name] = gpd.read_parquet(path, columns=[name]).geometry.array
            frame = gpd.GeoDataFrame(frame, geometry=name)
    except (pa.ArrowException, OSError, ValueError, KeyError):
        raise InputError(f"{path.name}: not a Parquet file, or damaged. Write it again.") from None
    frame = frame.drop(columns="__index_level_0__", errors="ignore")
    return Table(frame, path.name, np.arange(1, len(frame) + 1))
