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

from zoning.errors import refuse_all
from zoning.i18n import Text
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
from zoning.io.wording import column_name, refusal
from zoning.messages import (
    ROW,
    Message,
    about,
    by_reader,
    first_few,
    listed,
    option,
    place_in,
    shown,
)
from zoning.process_state import shared_by_threads

_log = logging.getLogger(__name__)

_SEPARATORS = {
    ",": Text("commas", "逗号"),
    "\t": Text("tabs", "制表符"),
    ";": Text("semicolons", "分号"),
    "|": Text("bars", "竖线"),
    "，": Text("full-width commas", "全角逗号"),
    " ": Text("spaces", "空格"),
}
# The sheet that explains the columns of our own workbooks.
_KEY_SHEET = "说明"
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
    log_reading(
        label,
        Message(
            "{encoding} text, separated by {separator}.",
            "{encoding} 编码的文本，以{separator}分隔。",
            encoding=encoding,
            separator=_SEPARATORS.get(separator) or column_name(separator),
        ),
    )


def split_text(label: str, text: str, fields: Sequence[Field]) -> tuple[list[Row], str]:
    if re.match(r"\s*<(?:!doctype|html|table|\?xml|meta)", text[:100], re.IGNORECASE):
        raise refusal(
            label,
            Text(
                "is really a web page. Open it, and save it as .xlsx.",
                "实际上是网页文件。请用 Excel 或 WPS 打开后另存为 .xlsx。",
            ),
        )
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
        cause = Text(
            'a quotation mark (") is not closed at the end of its cell. '
            "Remove it, or save the file again from a spreadsheet.",
            '单元格中的引号（"）不成对。请删去该引号，或用 Excel、WPS 重新保存文件。',
        )
        raise refusal(place_in(label, ROW, rows_before + len(rows) + 1), cause) from None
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
        cause = Message(
            "has fewer cells than the header. Separate the cells with commas.",
            "单元格数少于表头。请改用逗号分隔各单元格。",
        )
        return replace(table, errors={**dict.fromkeys(short, cause), **table.errors})
    if short and not table.errors:
        cause = Message(
            "has fewer cells than the header ({count} such rows{rows}); the last are read as "
            "empty.",
            "单元格数少于表头（共 {count} 行{rows}），行末缺少的按空值读取。",
            count=len(short),
            rows=about("", table.names_of(short)) if len(short) > 1 else "",
        )
        _log.warning(about(table.where(short[0]), cause))
    return table


def read_workbook(path: Path, fields: Sequence[Field], options: ReadOptions) -> Table:
    sheets, sheet_count = read_sheets(path, options.sheet)
    if any(any(map(filled, rows)) for name, rows in sheets.items() if name != _KEY_SHEET):
        sheets.pop(_KEY_SHEET, None)
    known = {
        name: count_known(find_header(rows, fields).names, fields) for name, rows in sheets.items()
    }
    likely = [name for name in sheets if known[name] >= 2] or [
        max(sheets, key=lambda name: (known[name], len(sheets[name])))
    ]
    if len(likely) > 1:
        cause = Message(
            "the sheets {names} all hold such a table.",
            "工作表{names}中都有此类表格。",
            names=listed(map(shown, likely)),
        )
        remedy = by_reader(
            Message("Choose one with {sheet}.", "请用 {sheet} 指定一个。", sheet=option("--sheet")),
            page=Text("Keep only the sheet that is needed.", "请只保留所需的工作表。"),
        )
        raise refusal(path.name, cause, remedy)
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
        top = Message(" in its first {count} rows", "的前 {count} 行", count=SEARCH_ROWS)
        cause = Message(
            "the file is empty{place}. It needs a header row and data.",
            "文件{place}没有内容。请填写表头和数据。",
            place=top if any(map(filled, rows)) else "",
        )
        raise refusal(label, cause)
    first, last = header.start + 1, header.stop
    several = Message("rows {first}-{last}", "第 {first}～{last} 行", first=first, last=last)
    place = several if last > first else Message(*ROW, number=last)
    log_reading(label, Message("the header is in {place}.", "表头在{place}。", place=place))
    _refuse_data_above(label, rows, header, options)
    kept, footnotes = _data_rows(label, rows, header, fields, is_end, shift)
    body = [rows[index] for index in kept]

    # A stray separator shifts every later cell, so a row that is too long is not to be trusted.
    count = len(header.names)
    errors = {
        position: Message(
            "has {cells} cells but the header has {count}. "
            "Put quotation marks round any text that holds the separator.",
            "有 {cells} 个单元格，而表头只有 {count} 个。请给含分隔符的文字加上英文双引号。",
            cells=len(row),
            count=count,
        )
        for position, row in enumerate(body)
        if len(row) > count and filled(row[count:])
    }
    columns: dict[str, Any] = {}
    groups: dict[str, str] = {}
    repeated: dict[str, None] = {}
    renamed: dict[int, str] = {}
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
                repeated[name] = None
            name = unused_name(name, columns, "_2")
            renamed[number] = name
        columns[name] = pd.array(cells, dtype="str") if is_text else _typed(cells)
        groups |= {name: group} if group else {}
    _report_repeated_names(label, list(repeated), renamed)
    return Table(
        pd.DataFrame(columns),
        label,
        np.array(kept, dtype=np.intp) + 1 + shift,
        errors=errors,
        groups=groups,
        titles=_texts(rows[: header.start]),
        footnotes=footnotes,
    )


def _report_repeated_names(label: str, ours: list[str], renamed: dict[int, str]) -> None:
    """Refuse the repeated names that we read. Any other has been given a new name."""
    twice = Text(
        "two columns are named {name}. Rename one.", "有两列都名为{name}。请将其中一列改名。"
    )
    refuse_all([about(label, Message(*twice, name=shown(name))) for name in ours])
    numbers, names = first_few(list(renamed)), first_few(list(renamed.values()))
    if len(renamed) == 1:
        log_reading(
            label,
            Message(
                "column {number} repeats a name, and is called {name}.",
                "第 {number} 列与前面的列重名，改称 {name}。",
                number=numbers,
                name=names,
            ),
        )
    elif renamed:
        log_reading(
            label,
            Message(
                "columns {numbers} repeat a name, and are called {names}.",
                "有重名的列（列号 {numbers}），改称 {names}。",
                numbers=numbers,
                names=names,
            ),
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
            cause = Message(
                "looks like data, yet is above the header in row {header}.",
                "像是数据，却在第 {header} 行的表头之上。",
                header=header.start + 1,
            )
            remedy = by_reader(
                Message(
                    "Keep one table to a sheet, or give {row}.",
                    "请在一个工作表中只放一张表，或用 {row} 指定表头所在的行。",
                    row=option("--header-row"),
                ),
                page=Text("Keep one table to a sheet.", "请在一个工作表中只放一张表。"),
            )
            raise refusal(place_in(label, ROW, number), cause, remedy)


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
            Message(
                "the header is repeated, first in row {row}; it is not data.",
                "表头重复出现（首次在第 {row} 行），不作为数据。",
                row=min(repeats) + 1 + shift,
            ),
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
        log_reading(
            label,
            Message(
                "from row {row} on is a closing note, not data.",
                "第 {row} 行起为表尾附注，不作为数据。",
                row=kept[end] + 1 + shift,
            ),
        )
    while end > 1 and _is_summary(rows[kept[end - 1]]):
        end -= 1
        log_reading(
            label,
            Message(
                "row {row} sums up the table, and is not data.",
                "第 {row} 行为汇总行，不作为数据。",
                row=kept[end] + 1 + shift,
            ),
        )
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
