"""A workbook's cells as their author sees them, with merged cells and error values."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from zoning.errors import InputError, choices_hint, shown
from zoning.io.text import read_bytes

Cells = list[list[Any]]
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c\b([^>]*\bt="e"[^>]*)>.*?<(?:\w+:)?v>([^<]*)<', re.DOTALL)
_REFERENCE = re.compile(rb'\br="([A-Z]+)([0-9]+)"')


def read_sheets(path: Path, sheet: str | int | None) -> tuple[dict[str, Cells], int]:
    """Return the chosen sheet, or all of them, and how many the workbook has."""
    from python_calamine import CalamineError, CalamineWorkbook

    data = read_bytes(path)
    sheets: dict[str, Cells] = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in _chosen(path.name, book.sheet_names, sheet):
            page = book.get_sheet_by_name(name)
            sheets[name] = page.to_python(skip_empty_area=False)
            _restore_errors(sheets[name], _sheet_xml(data, name))
            _fill_merged_rows(sheets[name], page.merged_cell_ranges or [])
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise InputError(
            f"{path.name}: not a workbook that can be read ({error}). "
            "Save it again as .xlsx, with no password."
        ) from None
    return sheets, len(book.sheet_names)


def _chosen(label: str, names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    if str(sheet) in names:
        return [str(sheet)]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return [names[int(sheet) - 1]]
    raise InputError(f"{label}: has no sheet {shown(sheet)}. {choices_hint(str(sheet), names)}")


def _fill_merged_rows(cells: Cells, ranges: list[Any]) -> None:
    """A cell merged down several rows speaks for each of them."""
    for (top, left), (bottom, _) in ranges:
        for row in cells[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = cells[top][left]


def _sheet_xml(data: bytes, name: str) -> bytes:
    """Return an .xlsx sheet's XML; nothing for the other formats."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return b""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            (sheet,) = (each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
            (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
            (target,) = (each.attrib["Target"] for each in links if each.get("Id") == link)
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        except (KeyError, ValueError):
            return b""


def _restore_errors(cells: Cells, xml: bytes) -> None:
    """calamine gives #N/A as an empty cell, which would then quietly take a default."""
    for attributes, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else []:
        if reference := _REFERENCE.search(attributes):
            letters, row = reference[1][::-1], int(reference[2]) - 1
            column = sum((letter - 64) * 26**place for place, letter in enumerate(letters)) - 1
            if row < len(cells) and column < len(cells[row]):
                cells[row][column] = error.decode("utf-8", errors="replace")
