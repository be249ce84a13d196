"""CSV files and workbooks: part a grid of cells into its titles, header, data and notes."""

import csv
import datetime
import io
import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoning.errors import InputError
from zoning.io.files import limits
from zoning.io.files.read_log import log_reading
from zoning.io.files.text import decode, read_bytes
from zoning.io.tables.columns import Field, count_known, fold, is_known, unused_name
from zoning.io.tables.headers import (
    SEARCH_ROWS,
    Header,
    Row,
    filled,
    find_header,
    is_blank,
    is_data,
    stated_header,
)
from zoning.io.tables.table import ReadOptions, Table
from zoning.io.tables.workbooks import read_sheets
from zoning.messages import shown
from zoning.process_state import shared_by_threads

_log = logging.getLogger(__name__)

_SEPARATORS = {
    ",": "commas",
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    "，": "full-width commas",
    " ": "spaces",
}
_FOOTNOTE = re.compile(
    r"\s*(?:(?:附?注|备注|说明|(?:数据|资料)?来源|制表人?|填表人?|编制|校核|审核|单位|notes?|source)"
    r"\s*[0-9]?\s*[:：]|[-=`_*]{3,}\s*$)",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"合计|总计|小计|平均值?|均值|最大值|最小值|total|sum|average|mean")
_MAX_FOOTNOTE_ROWS = 30


@shared_by_threads
@contextmanager
def _long_cells() -> Iterator[None]:
    limit = csv.field_size_limit(2**31 - 1)  # a parcel's WKT can pass the default 128 kB
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def read_delimited(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    """Read every cell as text, so that 007 stays 007."""
    text, encoding = decode(path.name, read_bytes(path), options.encoding)
    rows, separator = split_text(path.name, text.rstrip("\x1a"), fields)
    log_text_reading(path.name, encoding, separator)
    return text_table(path.name, rows, separator, fields, options)


def log_text_reading(label: str, encoding: str, separator: str) -> None:
    log_reading(label, f"{encoding} text, separated by {_SEPARATORS.get(separator, separator)}.")


def split_text(label: str, text: str, fields: Sequence[Field]) -> tuple[list[Row], str]:
    if re.match(r"\s*<(?:!doctype|html|table|\?xml|meta)", text[:100], re.IGNORECASE):
        raise InputError(f"{label}: is really a web page. Open it, and save it as .xlsx.")
    declared = re.match(r"sep=(.)(?=[\r\n])", text)
    if declared and declared[1] not in '"\r':
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _likeliest_separator(text[:1_000_000], fields)
    return split_rows(label, text, separator), separator


def split_rows(label: str, text: str, separator: str, rows_before: int = 0) -> list[Row]:
    rows: list[Row] = []
    try:
        with _long_cells():
            rows.extend(_split(text, separator, strict=True))
    except csv.Error:
        raise InputError(
            f'{label}, row {rows_before + len(rows) + 1}: a quotation mark (") is not closed at '
            "the end of its cell. Remove it, or save the file again from a spreadsheet."
        ) from None
    return rows


def text_table(
    label: str,
    rows: Sequence[Row],
    separator: str,
    fields: Sequence[Field],
    options: ReadOptions,
    *,
    is_end: bool = True,
    shift: int = 0,
) -> Table:
    """For a part of a file, `shift` is added to row numbers, and only its end has closing notes."""
    table = _to_table(label, rows, fields, options, is_text=True, is_end=is_end, shift=shift)
    table = _check_short_rows(
        table, [len(rows[n - shift - 1]) for n in table.row_numbers], separator
    )
    return replace(table, allows_decimal_comma=separator != ",")


def _split(text: str, separator: str, *, strict: bool) -> Any:
    lines: Any = io.StringIO(text, newline="")
    if separator == " ":
        lines = (f"{line.strip()}\n" for line in lines)
    return csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=True)


def _likeliest_separator(text: str, fields: Sequence[Field]) -> str:
    def merit(separator: str) -> tuple[int, bool, int]:
        with _long_cells():
            rows = list(islice(_split(text, separator, strict=False), SEARCH_ROWS))
        names = find_header([row[: limits.TABLE_COLUMNS.most] for row in rows], fields).names
        known = count_known(names, fields)
        # Any header splits at its spaces; they separate only if nothing else does.
        if separator == " " and any(other in "".join(names) for other in ",\t;|，"):
            known = 0
        return known, separator != " ", len(names)

    return max(_SEPARATORS, key=merit)


def _check_short_rows(table: Table, lengths: Sequence[int], separator: str) -> Table:
    """People leave off empty cells at a row's end; but a lost separator or file end looks alike."""
    width = len(table.frame.columns)
    short = [at for at, length in enumerate(lengths) if length < width]
    if separator == " ":  # which cannot show which cell is the empty one
        cause = "has fewer cells than the header. Separate the cells with commas."
        return replace(table, errors={**dict.fromkeys(short, cause), **table.errors})
    if short and not table.errors:
        _log.warning(
            "%s: has fewer cells than the header (%s such rows); the last are read as empty.",
            *(table.where(short[0]), len(short)),
        )
    return table


def read_workbook(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    sheets, sheet_count = read_sheets(path, options.sheet)
    known = {
        name: count_known(find_header(rows, fields).names, fields) for name, rows in sheets.items()
    }
    likely = [name for name in sheets if known[name] >= 2] or [
        max(sheets, key=lambda name: (known[name], len(sheets[name])))
    ]
    if len(likely) > 1:
        raise InputError(
            f"{path.name}: the sheets {', '.join(map(shown, likely))} all hold such a table. "
            "Choose one with --sheet (`sheet` in study.toml)."
        )
    label = path.name if sheet_count == 1 else f"{path.name} [{likely[0]}]"
    table = _to_table(label, sheets[likely[0]], fields, options, is_text=False)
    return replace(table, allows_decimal_comma=True, titles=(likely[0], *table.titles))


def _to_table(
    label: str,
    rows: Sequence[Row],
    fields: Sequence[Field],
    options: ReadOptions,
    *,
    is_text: bool,
    is_end: bool = True,
    shift: int = 0,
) -> Table:
    width = max(map(len, rows), default=0)
    limits.TABLE_COLUMNS.require(label, width)
    limits.TABLE_CELLS.require(label, width * len(rows))
    if options.header_row is None:
        header = find_header(rows, fields)
    else:
        header = stated_header(label, rows, options.header_row, fields)
    if not header.names:
        place = f" in its first {SEARCH_ROWS} rows" if any(map(filled, rows)) else ""
        raise InputError(f"{label}: the file is empty{place}. It needs a header row and data.")
    first, last = header.start + 1, header.stop
    log_reading(
        label, "the header is in " + (f"rows {first}-{last}." if last > first else f"row {last}.")
    )
    _refuse_data_above(label, rows, header, options)
    kept, footnotes = _data_rows(label, rows, header, fields, is_end, shift)
    body = [rows[index] for index in kept]

    # A stray separator shifts every later cell, so a row that is too long is not to be trusted.
    count = len(header.names)
    errors = {
        position: f"has {len(row)} cells but the header has {count}. "
        "Put quotation marks round any text that holds the separator."
        for position, row in enumerate(body)
        if len(row) > count and filled(row[count:])
    }
    columns: dict[str, Any] = {}
    groups: dict[str, str] = {}
    times_named = Counter(header.names)
    stacked = zip_longest(header.names, header.groups, *body, fillvalue="")
    for number, (name, group, *cells) in enumerate(stacked, start=1):
        if not name and all(map(is_blank, cells)):
            continue
        is_ours = is_known(name, fields)
        if group and times_named[name] > 1:
            name, group = f"{group} {name}", ""
        name = name or f"column_{number}"
        if name in columns:
            if is_ours:
                raise InputError(f"{label}: two columns are named {shown(name)}. Rename one.")
            name = unused_name(name, columns, "_2")
            log_reading(label, f"column {number} repeats a name, and is called {name}.")
        columns[name] = pd.array(cells, dtype="str") if is_text else _typed(cells)
        groups |= {name: group} if group else {}
    return Table(
        pd.DataFrame(columns),
        label,
        np.array(kept, dtype=np.intp) + 1 + shift,
        errors=errors,
        groups=groups,
        titles=_texts(rows[: header.start]),
        footnotes=footnotes,
    )


def _texts(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(" ".join(map(str, filled(row))) for row in rows if filled(row))


def _refuse_data_above(
    label: str, rows: Sequence[Row], header: Header, options: ReadOptions
) -> None:
    """Rows above the header are dropped as titles, which a first table must not be."""
    width = len(filled(header.names))
    for number, row in enumerate(rows[: header.start] if options.header_row is None else [], 1):
        cells = filled(row)
        numbers = sum(map(is_data, cells))
        if numbers >= 2 and len(cells) >= width - 1 and numbers * 2 > len(cells) - 2 * (width > 4):
            raise InputError(
                f"{label}, row {number}: looks like data, yet is above the header in row "
                f"{header.start + 1}. Keep one table to a sheet, or give --header-row "
                "(`header_row` in study.toml)."
            )


def _data_rows(
    label: str,
    rows: Sequence[Row],
    header: Header,
    fields: Sequence[Field],
    is_end: bool,
    shift: int,
) -> tuple[list[int], tuple[str, ...]]:
    """Return the indices of the data, and the closing notes."""
    kept = [index for index in range(header.stop, len(rows)) if not all(map(is_blank, rows[index]))]
    # A table printed over several pages repeats its header.
    own_rows = [list(row) for row in rows[header.start : header.stop]]
    if repeats := {index for index in kept if rows[index] in own_rows}:
        log_reading(
            label,
            f"the header is repeated, first in row {min(repeats) + 1 + shift}; it is not data.",
        )
        kept = [index for index in kept if index not in repeats]
    if not is_end:
        return kept, ()

    end = len(kept)
    known = [column for column, name in enumerate(header.names) if is_known(name, fields)]
    for position in reversed(range(max(end - _MAX_FOOTNOTE_ROWS, 0), end)):
        row = rows[kept[position]]
        cells = filled(row)
        has_values = any(is_data(row[column]) for column in known if column < len(row))
        if _FOOTNOTE.match(str(cells[0])) and not has_values:
            end = position
        elif len(cells) > 1 or is_data(cells[0]):  # a note may run on over several lines
            break
    footnotes = _texts([rows[index] for index in kept[end:]])
    if footnotes:
        log_reading(label, f"from row {kept[end] + 1 + shift} on is a closing note, not data.")
    while end > 1 and _is_summary(rows[kept[end - 1]]):
        end -= 1
        log_reading(label, f"row {kept[end] + 1 + shift} sums up the table, and is not data.")
    return kept[:end], footnotes


def _is_summary(row: Row) -> bool:
    first, *others = filled(row)
    is_labelled = _SUMMARY.fullmatch(fold(first).rstrip(":")) is not None
    return is_labelled and all(is_data(cell) or fold(cell) in ("", "—", "/") for cell in others)


def _tidy(cell: object) -> object:
    """Workbooks hold every number as a float; give 7 back as 7."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    # Excel takes a typed 117:42:30 for a length of time.
    if isinstance(cell, datetime.timedelta) and cell.days >= 0:
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    return None if cell == "" else cell


def _typed(cells: list[Any]) -> Any:
    values = [_tidy(cell) for cell in cells]
    kinds = {type(value) for value in values} - {type(None)}
    if kinds <= {str}:
        return pd.array(values, dtype="str")
    if kinds <= {int, float}:
        return pd.array(values, dtype="Int64" if kinds == {int} else "float64")
    return pd.Series(values, dtype=object)
