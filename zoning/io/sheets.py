"""CSV files and workbooks: find the header and the data in a grid of cells."""

import csv
import io
import logging
import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoning.errors import InputError, shown
from zoning.io.columns import Field, count_known, fold, unused_name
from zoning.io.table import ReadOptions, Table
from zoning.io.text import read_text
from zoning.io.workbooks import read_sheets

_log = logging.getLogger(__name__)

Row = Sequence[Any]
_HEADER_SEARCH_ROWS = 30
_SEPARATORS = ",\t;|，"
_FOOTNOTE = re.compile(r"\s*(注|备注|说明|notes?)\s*[:：]", re.IGNORECASE)


def read_delimited(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    """Read every cell as text, so that 007 stays 007."""
    text = read_text(path, options.encoding).rstrip("\x1a")
    csv.field_size_limit(2**31 - 1)  # a parcel's WKT can pass the default 128 kB
    declared = re.match(r"sep=(.)(?=[\r\n])", text)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _likeliest_separator(text[:1_000_000], fields)
    rows: list[Row] = []
    try:
        rows.extend(_split(text, separator, strict=True))
    except csv.Error:
        raise InputError(
            f'{path.name}, row {len(rows) + 1}: a quotation mark (") is not closed at the end '
            "of its cell. Remove it, or save the file again from a spreadsheet."
        ) from None
    return _to_table(path.name, rows, fields, is_text=True, decimal_comma=separator != ",")


def _split(text: str, separator: str, *, strict: bool) -> Any:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=True)


def _likeliest_separator(text: str, fields: Sequence[Field]) -> str:
    def merit(separator: str) -> tuple[int, int]:
        rows = list(islice(_split(text, separator, strict=False), _HEADER_SEARCH_ROWS))
        header = _find_header(rows, fields)[2]
        return count_known(header, fields), len(header)

    return max(_SEPARATORS, key=merit)


def read_workbook(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    sheets, sheet_count = read_sheets(path, options.sheet)
    known = {
        name: count_known(_find_header(rows, fields)[2], fields) for name, rows in sheets.items()
    }
    likely = [name for name in sheets if known[name] >= 2] or [max(known, key=known.__getitem__)]
    if len(likely) > 1:
        raise InputError(
            f"{path.name}: the sheets {', '.join(map(shown, likely))} all hold such a table. "
            "Choose one with --sheet (`sheet` in study.toml)."
        )
    label = path.name if sheet_count == 1 else f"{path.name} [{likely[0]}]"
    return _to_table(label, sheets[likely[0]], fields, is_text=False, decimal_comma=True)


def _is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _find_header(rows: Sequence[Row], fields: Sequence[Field]) -> tuple[int, int, Row]:
    """Return the header's first row, the row after its last, and its cells."""
    head = rows[:_HEADER_SEARCH_ROWS]
    filled = [index for index, row in enumerate(head) if not all(map(_is_blank, row))]
    candidates: list[tuple[int, int, Row]] = [(i, i + 1, head[i]) for i in filled]
    candidates += [
        (i, i + 2, [_merge(*pair) for pair in zip_longest(head[i], head[i + 1], fillvalue="")])
        for i in filled
        if i + 1 in filled and _continues(head[i], head[i + 1])
    ]

    def merit(candidate: tuple[int, int, Row]) -> tuple[int, bool]:
        start, stop, cells = candidate
        below = [cell for cell in head[stop - 1] if not _is_blank(cell)]
        return count_known(cells, fields), stop - start == 2 and all(map(_is_unit, below))

    return max(candidates, key=merit, default=(0, 0, []))


def _continues(upper: Row, lower: Row) -> bool:
    """Say whether a row could finish a header: with units, or with names under a merged cell."""
    pairs = [pair for pair in zip_longest(upper, lower, fillvalue="") if not _is_blank(pair[1])]
    has_number = any(re.fullmatch(r"[\d,+]+", fold(below)) for _, below in pairs)
    under_a_merge = any(_is_blank(above) for above, _ in pairs) and not has_number
    return under_a_merge or all(_is_unit(below) for _, below in pairs)


def _is_unit(cell: object) -> bool:
    return re.fullmatch(r"\(.*\)", fold(cell)) is not None


def _merge(upper: object, lower: object) -> object:
    """Join the two rows of a merged header: the lower is more specific, unless it is a unit."""
    if _is_unit(lower):
        return f"{upper}{lower}"
    return upper if _is_blank(lower) else lower


def _to_table(
    label: str, rows: Sequence[Row], fields: Sequence[Field], *, is_text: bool, decimal_comma: bool
) -> Table:
    start, stop, header = _find_header(rows, fields)
    if not header:
        raise InputError(f"{label}: the file is empty. It needs a header row and data.")
    if stop > 1:
        _log.info("%s: the header is in row %s.", label, start + 1)
    kept = [index for index in range(stop, len(rows)) if not all(map(_is_blank, rows[index]))]
    while kept and _is_footnote(rows[kept[-1]]):
        _log.info("%s: row %s is a closing note, not data.", label, kept.pop() + 1)
    body = [rows[index] for index in kept]

    # A stray separator shifts every later cell, so a row that is too long is not to be trusted.
    faults = {
        position: f"has {len(row)} cells but the header has {len(header)}. "
        "Put quotation marks round any text that holds the separator."
        for position, row in enumerate(body)
        if len(row) > len(header) and not all(map(_is_blank, row[len(header) :]))
    }
    columns: dict[str, Any] = {}
    for number, (title, *cells) in enumerate(zip_longest(header, *body, fillvalue=""), start=1):
        if _is_blank(title) and all(map(_is_blank, cells)):
            continue
        name = f"column_{number}" if _is_blank(title) else str(_tidy(title))
        if name in columns:
            if any(field.is_named_by(name) or field.accepts(name) for field in fields):
                raise InputError(f"{label}: two columns are named {shown(name)}. Rename one.")
            name = unused_name(name, columns, "_2")
            _log.info("%s: column %s repeats a name, and is called %s.", label, number, name)
        columns[name] = pd.array(cells, dtype="str") if is_text else _typed(cells)
    row_numbers = np.array(kept, dtype=np.intp) + 1
    return Table(pd.DataFrame(columns), label, row_numbers, "row", decimal_comma, faults)


def _is_footnote(row: Row) -> bool:
    filled = [cell for cell in row if not _is_blank(cell)]
    return len(filled) == 1 and _FOOTNOTE.match(str(filled[0])) is not None


def _tidy(cell: object) -> object:
    """Workbooks hold every number as a float; give 7 back as 7."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return None if cell == "" else cell


def _typed(cells: list[Any]) -> Any:
    values = [_tidy(cell) for cell in cells]
    kinds = {type(value) for value in values} - {type(None)}
    if kinds <= {str}:
        return pd.array(values, dtype="str")
    if kinds <= {int, float}:
        return pd.array(values, dtype="Int64" if kinds == {int} else "float64")
    return pd.Series(values, dtype=object)
