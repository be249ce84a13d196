"""Write a table as a workbook, with a sheet that explains it if there is one."""

import datetime
import math
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from zoning.errors import OutputError, system_cause
from zoning.i18n import Text
from zoning.messages import ROW, Message, about, place_in, shown

KEY_SHEET = "说明"
_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CELL_LENGTH = 1_048_576, 16_384, 32_767
_MIN_WIDTH, _MAX_WIDTH, _ROWS_MEASURED = 8, 60, 500
_KEY_WIDTHS, _LINE_HEIGHT, _MAX_HEIGHT = (40, 28, 90), 15, 409
_WRAPPED = {"text_wrap": True, "valign": "top"}
_HEADER = {**_WRAPPED, "bold": True, "bg_color": "#DDE5EE", "border": 1}
_ALARM = {"bold": True, "font_color": "#C00000"}
_KEY_STYLES = {
    "warning": {**_WRAPPED, **_ALARM, "font_size": 14, "bg_color": "#FFE5E5"},
    "section": {"bold": True, "font_size": 13},
    "header": _HEADER,
    "text": _WRAPPED,
}


class KeyRow(NamedTuple):
    """A row of the sheet 说明. Its last cell takes the rest of the sheet's width."""

    cells: Sequence[str]
    style: Literal["warning", "section", "header", "text"] = "text"


@dataclass(frozen=True)
class Presentation:
    """How a table is laid out for people. It changes no value."""

    sheet_name: str
    # By header, the decimals that a column's numbers are shown with.
    decimals: Mapping[str, int]
    # The headers of the columns that say "not for design".
    warnings: Collection[str]
    key: Sequence[KeyRow]


def write_xlsx(
    frame: pd.DataFrame, path: Path, sheet_name: str, presentation: Presentation | None = None
) -> None:
    import xlsxwriter

    if len(frame) >= _EXCEL_ROWS or len(frame.columns) > _EXCEL_COLUMNS:
        cause = Text(
            "the table is too large for Excel. Write .csv or .gpkg.",
            "表格超出 Excel 的行列上限。请改为输出 .csv 或 .gpkg。",
        )
        raise OutputError(about(path.name, cause))
    options = {"constant_memory": True, "remove_timezone": True, "tmpdir": path.parent}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            name = presentation.sheet_name if presentation else sheet_name
            sheet = book.add_worksheet(name[:31])
            sheet.freeze_panes(1, 0)
            if presentation:
                _lay_out(book, sheet, frame, presentation)
                _write_key(book, presentation.key)
            else:
                bold = book.add_format({"bold": True})
                for column, header in enumerate(frame.columns):
                    sheet.set_column(column, column, min(max(len(header) + 2, 12), 40))
                    _write_text(sheet, 0, column, header, bold)
            _write_rows(book, sheet, frame, path.name)
    except xlsxwriter.exceptions.FileCreateError as error:
        cause = error.args[0]
        unwritten = Message(
            "could not be written ({cause}).",
            "无法写入（{cause}）。请检查磁盘空间和写入权限。",
            cause=system_cause(cause) if isinstance(cause, OSError) else str(cause),
        )
        raise OutputError(about(path.name, unwritten)) from None


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WFA" else 1 for each in text)


def _lines(text: str, width: float) -> int:
    return sum(max(math.ceil(_width(line) / (width - 2)), 1) for line in text.split("\n"))


def _lay_out(book: Any, sheet: Any, frame: pd.DataFrame, presentation: Presentation) -> None:
    """Size and format the columns, and write the header. A cell takes its column's format."""
    widths = []
    for column, (header, cells) in enumerate(frame.items()):
        style: dict[str, Any] = dict(_ALARM) if header in presentation.warnings else {}
        texts = cells.dropna().head(_ROWS_MEASURED)
        if (decimals := presentation.decimals.get(header)) is not None:
            style["num_format"] = f"{0:.{decimals}f}"
        if pd.api.types.is_float_dtype(cells):
            texts = texts.round(6 if decimals is None else decimals)
        # A header may wrap, but only at its spaces.
        longest = max(map(_width, [*map(str, texts), *header.split(), ""]))
        widths.append(min(max(longest + 3, _MIN_WIDTH), _MAX_WIDTH))
        sheet.set_column(column, column, widths[-1], book.add_format(style))
    lines = max(map(_lines, frame.columns, widths))
    sheet.set_row(0, min(_LINE_HEIGHT * max(lines, 2) + 4, _MAX_HEIGHT))
    header_style = book.add_format({**_HEADER, "align": "center", "valign": "vcenter"})
    for column, header in enumerate(frame.columns):
        _write_text(sheet, 0, column, header, header_style)
    if presentation.warnings:
        sheet.set_tab_color(_ALARM["font_color"])


def _write_key(book: Any, rows: Sequence[KeyRow]) -> None:
    sheet = book.add_worksheet(KEY_SHEET)
    styles = {name: book.add_format(style) for name, style in _KEY_STYLES.items()}
    for column, width in enumerate(_KEY_WIDTHS):
        sheet.set_column(column, column, width)
    for row, (cells, style) in enumerate(rows):
        if not cells:
            continue
        last = len(cells) - 1
        # Excel does not fit a row's height to merged cells.
        lines = max(map(_lines, cells, [*_KEY_WIDTHS[:last], sum(_KEY_WIDTHS[last:])]))
        lines += style in ("warning", "section")
        sheet.set_row(row, min(_LINE_HEIGHT * lines + 3, _MAX_HEIGHT))
        if len(cells) < len(_KEY_WIDTHS):
            sheet.merge_range(row, last, row, len(_KEY_WIDTHS) - 1, "", styles[style])
        for column, text in enumerate(cells):
            _write_text(sheet, row, column, text[:_EXCEL_CELL_LENGTH], styles[style])


def _write_rows(book: Any, sheet: Any, frame: pd.DataFrame, label: str) -> None:
    formats = {  # english: Excel's formats
        datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        datetime.date: book.add_format({"num_format": "yyyy-mm-dd"}),
    }
    for row, cells in enumerate(frame.itertuples(index=False, name=None), start=1):
        for column, cell in enumerate(cells):
            if not _write_cell(sheet, row, column, cell, formats):
                cause = Message(
                    "{header} is too long for an Excel cell. Write .csv or .gpkg.",
                    "{header}列的内容超出 Excel 单元格的长度上限。请改为输出 .csv 或 .gpkg。",
                    header=shown(frame.columns[column]),
                )
                raise OutputError(about(place_in(label, ROW, row + 1), cause))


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
