"""Read the columns of one layer's table, gathering every bad row before refusing."""

import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zoning.errors import InputError, refuse_all
from zoning.io.coordinates.crs import LON_LAT
from zoning.io.coordinates.locations import locate, location_fields
from zoning.io.files.read_log import log_reading
from zoning.io.tables.columns import Field, how_to_choose, list_columns, unused_name
from zoning.io.tables.table import ReadOptions, Table
from zoning.io.tables.values import RowErrors, as_text, match_table, read_numbers, read_words
from zoning.messages import Message, shown
from zoning.units import BoolArray, FloatArray, IntArray, Range

_log = logging.getLogger(__name__)

_MAX_NAMED = 10


class LayerRows:
    def __init__(
        self,
        table: Table,
        fields: Sequence[Field],
        options: ReadOptions,
        set_aside: Collection[str] = (),
        *,
        geometry: str = "points or polygons",
        others: Mapping[str, Any] | None = None,
    ) -> None:
        """The headers in `set_aside` are kept with the layer, but give none of its fields."""
        if len(table.frame) == 0:
            raise InputError(
                f"{table.label}: has no rows of data. "
                "Fill it in, or remove its line from study.toml."
            )
        self.table, self._set_aside = table, set_aside
        self._units = {field.name: field.units for field in fields}
        self.others, self.is_placed = others or {}, geometry != "none"
        placing = location_fields(table) if self.is_placed else ()
        self.columns = match_table(table, [*fields, *placing], options.columns, set_aside)
        found = [
            name if header == name else f"{name} from {' '.join(table.full_header(header).split())}"
            for name in self._units
            if (header := self.columns.get(name))
        ]
        if found:
            log_reading(table.label, f"columns {', '.join(found)}.")
        self._consumed = {self.columns.get(field.name) for field in placing}
        self._problems: list[tuple[int, str]] = []
        errors = dict(table.errors)
        if self.is_placed:
            wants_lines = geometry == "lines"
            self.locations = locate(
                table, self.columns, options.crs, options.angles, wants_lines=wants_lines
            )
            self.shapes = self.locations.shapes()
            self.is_point: BoolArray = ~np.isnan(self.locations.lon)
            errors = self.locations.errors | errors
            if wants_lines and self.is_point.any():
                raise InputError(f"{table.label}: holds points, but this layer needs lines.")
        self.complain(errors)

    def __len__(self) -> int:
        return len(self.table.frame)

    def name_of(self, row: int) -> Message:
        return self.table.name_of(row)

    def warn_of(self, words: Sequence[str], what: str) -> None:
        if words:
            more = f" and {len(words) - _MAX_NAMED} more" if len(words) > _MAX_NAMED else ""
            named = ", ".join(map(shown, words[:_MAX_NAMED]))
            _log.warning("%s: %s%s: %s.", self.table.label, named, more, what)

    def reject_repeats(self, first: IntArray, of: str) -> None:
        self.reject(
            first != np.arange(len(first)),
            lambda row: f"has the same {of} as {self.name_of(first[row])}. Keep one.",
        )

    def keys_of(self, name: str, layer: str) -> Any:
        """Read a column that must hold ids of another layer."""
        keys = self.words(name, as_text)
        if (other := self.others[layer]) is not None:
            self.reject(
                ~pd.isna(keys) & ~pd.Series(keys).isin(other["id"]).to_numpy(),
                lambda row: (
                    f"{name} {shown(keys[row])} is not in the layer {layer}. "
                    "Add it there, or correct the id."
                ),
            )
        return keys

    def complain(self, errors: RowErrors) -> None:
        self._problems += self.table.complaints(errors)

    def reject(self, rows: BoolArray, cause: Callable[[int], str]) -> None:
        self.complain({int(row): cause(int(row)) for row in np.flatnonzero(rows)})

    def has_error(self) -> BoolArray:
        """Mark the rows that have been complained of so far."""
        return np.isin(np.arange(len(self)), [row for row, _ in self._problems])

    def require_polygons(self) -> None:
        if self.is_point.all():
            raise InputError(f"{self.table.label}: holds points, but this layer needs polygons.")
        self.reject(self.is_point, lambda _: "is a point. This layer needs polygons.")

    def require_points(self) -> None:
        is_polygon = ~shapely.is_missing(self.locations.polygons)
        if is_polygon.all():
            raise InputError(f"{self.table.label}: holds polygons, but this layer needs points.")
        self.reject(is_polygon, lambda _: "is a polygon. This layer needs points.")

    def header(self, name: str, alternatives: str = "") -> str:
        if name not in self.columns:
            raise InputError(
                f"{self.table.label}: has no column for {alternatives or name}. "
                f"{list_columns(self.table.headers)} Add it, or {how_to_choose(name)}."
            )
        self._consumed.add(self.columns[name])
        return self.columns[name]

    def _reject_empty(self, header: str, is_empty: BoolArray, errors: RowErrors) -> None:
        empty = {int(row): f"{header} is empty. Fill it in." for row in np.flatnonzero(is_empty)}
        self.complain({row: cause for row, cause in empty.items() if row not in errors})

    def numbers(self, name: str, allowed: Range, *, optional: bool = False) -> FloatArray:
        if optional and name not in self.columns:
            return np.full(len(self), np.nan)
        header = self.header(name)
        values, errors = read_numbers(self.table, header, self._units[name])
        self.complain(errors)
        if not optional:
            self._reject_empty(header, np.isnan(values), errors)
        outside = allowed.excludes(values)
        self.reject(outside, lambda row: f"{header}: {allowed.complaint(values[row])}")
        return np.where(outside, np.nan, values)

    def words(self, name: str, parse: Callable[[Any], Any], *, optional: bool = False) -> Any:
        if optional and name not in self.columns:
            return np.full(len(self), None, dtype=object)
        header = self.header(name)
        values, errors = read_words(self.table, header, parse)
        self.complain(errors)
        if not optional:
            self._reject_empty(header, pd.isna(values), errors)
        return values

    def refuse_bad_rows(self) -> None:
        refuse_all([message for _, message in sorted(self._problems, key=lambda p: p[0])])

    def finish(self, source_rows: IntArray | None = None, /, **standard: Any) -> gpd.GeoDataFrame:
        """Return the standard columns, then the user's other columns, then the geometry.

        `source_rows` is needed where one row of the table gives several of the layer.
        """
        self.refuse_bad_rows()
        rows = slice(None) if source_rows is None else source_rows
        columns = {
            name: pd.array(values, dtype="str") if values.dtype == object else values
            for name, values in standard.items()
        }
        for header in self.table.headers:
            if header not in self._consumed:
                name = self.table.full_header(header) if header in self._set_aside else header
                name = unused_name(name, [*columns, "geometry"], "_input")
                columns[name] = self.table.frame[header].array[rows]
        if not self.is_placed:
            return pd.DataFrame(columns)
        return gpd.GeoDataFrame(columns, geometry=list(self.shapes[rows]), crs=LON_LAT)


def first_alike(*keys: Any) -> IntArray:
    """Return, for each row, the first row with the same keys; itself if a key is missing."""
    table = pd.DataFrame(dict(enumerate(keys)))
    positions = pd.Series(np.arange(len(table)))
    first = positions.groupby([table[key] for key in table]).transform("min")
    return np.asarray(first.fillna(positions), dtype=np.intp)
