"""Put a layer into Chinese, and read such a file back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from zoning.i18n import Text
from zoning.io.tables.columns import CLASH_SUFFIX, Field, unused_name
from zoning.io.tables.table import Table
from zoning.study.headers.codes import WORDS
from zoning.study.headers.columns import ADDED, Column, columns_of, find_column, short_level

CAVEATS = "caveats"
# Words that earlier releases wrote into files.
_FORMER_WORDS = {"震源模型仅供初步筛查": "smoothed_model"}


def _mapped(cells: pd.Series, change: Callable[[str], str]) -> pd.Categorical:
    """Change each distinct cell once."""
    own = cells.astype("category").array
    changed = pd.Categorical(pd.array([*(change(str(k)) for k in own.categories), None], "str"))
    return pd.Categorical.from_codes(changed.codes.take(own.codes), dtype=changed.dtype)


def _swap(cell: str, words: Mapping[str, str], old: str, new: str) -> str:
    parts = cell.split(old)
    return cell if words.keys().isdisjoint(parts) else new.join(words.get(k, k) for k in parts)


def cells_in_chinese(cells: pd.Series, words: Mapping[str, Text]) -> pd.Categorical:
    """A code with no words, such as a plug-in's, stays as it is."""
    chinese = {code: text.zh for code, text in words.items()}
    return _mapped(cells, lambda cell: _swap(cell, chinese, ";", "；"))


def _named(column: Column) -> str:
    return f"{column.title.zh}({column.name})"


def free_header(column: Column, taken: Collection[object]) -> str:
    """Beside a user's column of the same title, ours states its name, so is still known as ours."""
    is_free = unused_name(column.title.zh, taken, CLASH_SUFFIX) == column.title.zh
    is_plain = is_free and not column.is_carried
    return unused_name(column.title.zh if is_plain else _named(column), taken, CLASH_SUFFIX)


def layer_in_chinese(frame: Any, layer: str) -> tuple[Any, dict[str, Column]]:
    """Return a copy, and our columns in it by their headers. A user's own are untouched."""
    frame, ours = frame.copy(), {}
    for name in list(frame.columns):
        if (column := find_column(str(name), layer)) is None:
            continue
        if column.words == "level":
            frame[name] = _mapped(frame[name], lambda cell: short_level(cell).zh).astype("str")
        elif column.words:
            frame[name] = cells_in_chinese(frame[name], WORDS[column.words]).astype("str")
        header = free_header(column, frame.columns)
        frame, ours[header] = frame.rename(columns={name: header}), column
    return frame, ours


def with_default_names(
    table: Table, layer: str, fields: Sequence[Field], chosen: Collection[str]
) -> Table:
    """Undo `layer_in_chinese`, but for the headers that the fields accept or the user has chosen.

    A plain title of a column that is not read may be the user's own, and stays.
    """
    columns, caveats = columns_of(layer), columns_of(ADDED)[CAVEATS]
    ours = {_named(column): column for column in columns.values()}
    for field in fields:
        column = columns.get(field.name)
        if column and not column.is_carried and not field.accepts(column.title.zh):
            ours[column.title.zh] = column
    ours |= {caveats.title.zh: caveats, _named(caveats): caveats}

    frame = table.frame
    for header in table.headers:
        column = ours.get(header)
        if column is None or header in chosen or column.name in frame:
            continue
        cells = frame[header]
        if codes := {text.zh: code for code, text in WORDS.get(column.words, {}).items()}:
            cells = _codes_of(cells, _FORMER_WORDS | codes)
        if column is not caveats or not cells.equals(frame[header].astype("str")):
            frame = frame.assign(**{header: cells}).rename(columns={header: column.name})
    return replace(table, frame=frame)


def _codes_of(cells: pd.Series, codes: Mapping[str, str]) -> pd.Series:
    found = _mapped(cells, lambda cell: _swap(cell, codes, "；", ";"))
    return pd.Series(found, cells.index).astype("str")
