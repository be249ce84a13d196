"""A workbook's cells as their author sees them, with merged cells and error values."""

import io
import struct
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from zoning.errors import InputError
from zoning.io.files.archives import ZIP_MARK, require_bounded
from zoning.io.files.text import read_bytes
from zoning.io.tables import workbook_extras
from zoning.io.wording import english_detail, refusal
from zoning.messages import Message, choices_hint, shown

Cells = list[list[Any]]
XLS_MARK = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error),
    *(LookupError, ValueError, EOFError, OSError, RuntimeError, AssertionError),
)


def read_sheets(path: Path, sheet: str | int | None) -> tuple[dict[str, Cells], int]:
    """Return the chosen sheet, or all that are visible, and how many the workbook has."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    data = read_bytes(path)
    sheets: dict[str, Cells] = {}
    try:
        extras = _extras_of(path.name, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown_names = [
            s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible
        ]
        names = shown_names if sheet is None else [_chosen(path.name, book.sheet_names, sheet)]
        for name in names or [book.sheet_names[0]]:
            errors, merged = extras(name)
            page = book.get_sheet_by_name(name)
            sheets[name] = page.to_python(skip_empty_area=False)
            _restore_errors(sheets[name], errors)
            _fill_merged_rows(sheets[name], page.merged_cell_ranges or merged)
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust has no class that can be imported.
        if not isinstance(error, (CalamineError, *_DAMAGE)) and "Panic" not in type(error).__name__:
            raise
        cause = Message(
            "not a workbook that can be read{detail}. Save it again as .xlsx, with no password.",
            "无法作为工作簿读取，可能已损坏或已加密{detail}。请另存为不带密码的 .xlsx 文件。",
            detail=english_detail(error),
        )
        raise refusal(path.name, cause) from None
    return sheets, len(book.sheet_names)


def _extras_of(label: str, data: bytes) -> workbook_extras.BySheet:
    if data.startswith(XLS_MARK):
        return workbook_extras.of_xls(data)
    if not data.startswith(ZIP_MARK):
        raise ValueError("it is another kind of file")  # english: a detail
    archive = zipfile.ZipFile(io.BytesIO(data))
    require_bounded(label, archive)
    if "content.xml" in archive.namelist():
        return workbook_extras.of_ods(label, archive)
    return workbook_extras.of_xlsx(label, archive)


def _chosen(label: str, names: list[str], sheet: str | int) -> str:
    if str(sheet) in names:
        return str(sheet)
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise refusal(
        label,
        Message(
            "has no sheet {name}. {hint}",
            "没有工作表{name}。{hint}",
            name=shown(sheet),
            hint=choices_hint(str(sheet), names),
        ),
    )


def _fill_merged_rows(cells: Cells, ranges: list[Any]) -> None:
    """A cell merged down several rows speaks for each of them."""
    for (top, left), (bottom, _) in ranges:
        for row in cells[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = cells[top][left]


def _restore_errors(cells: Cells, errors: workbook_extras.Errors) -> None:
    """calamine gives #N/A as an empty cell, which would then quietly take a default."""
    if not errors:
        return
    height = max(len(cells), *(row + 1 for row, _ in errors))
    width = max(len(cells[0]) if cells else 0, *(column + 1 for _, column in errors))
    cells.extend([] for _ in range(height - len(cells)))
    for row_cells in cells:
        row_cells.extend([""] * (width - len(row_cells)))
    for (row, column), error in errors.items():
        cells[row][column] = error
