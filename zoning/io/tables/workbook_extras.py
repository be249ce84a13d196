"""What calamine does not tell of a sheet: its error cells, some merges, and its size beforehand.

It sets aside memory for every cell up to the last, so one stray far-off cell would end the process.
"""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from zoning.io.files import limits

Errors = dict[tuple[int, int], str]
Merges = list[tuple[tuple[int, int], tuple[int, int]]]
BySheet = Callable[[str], tuple[Errors, Merges]]

_UNCALCULATED = "#NOT CALCULATED"
_CELL = rb"<(?:\w+:)?c\s"
_FILLED_AT = rb"""\sr=["'](%b)(%b)["'][^>/]*>(?!\s*</)"""
_ERROR_CELL = re.compile(_CELL + rb'([^>]*\bt="e"[^>/]*)>.*?<(?:\w+:)?v>([^<]*)<', re.DOTALL)
# A formula that gives empty text is marked t="str"; one with no type and no value was never run.
_FORMULA_WITH_NO_VALUE = re.compile(
    _CELL
    + rb'((?![^>]*\bt="(?:str|e)")[^>/]*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_REFERENCE = re.compile(rb'\br="([A-Z]+)([0-9]+)"')
_ONE_LETTER_COLUMNS = 26
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_VALUE_TYPES = (
    "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type",
    "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type",
)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def of_xlsx(label: str, archive: zipfile.ZipFile) -> BySheet:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    book, links = (
        ElementTree.fromstring(archive.read(members[name]))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )

    def extras(name: str) -> tuple[Errors, Merges]:
        (sheet,) = (each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
        (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
        (target,) = (each.attrib["Target"] for each in links if each.get("Id") == link)
        xml = archive.read(members["xl/" + re.sub("^/?xl/", "", target.lower())])
        _require_small_extent(f"{label} [{name}]", xml)
        found = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
        if b"<f" in xml:
            found += [(at, _UNCALCULATED.encode()) for at in _FORMULA_WITH_NO_VALUE.findall(xml)]
        errors = {
            (int(at[2]) - 1, _column_number(at[1]) - 1): error.decode("utf-8", errors="replace")
            for attributes, error in found
            if (at := _REFERENCE.search(attributes))
        }
        return errors, []

    return extras


def _require_small_extent(label: str, xml: bytes) -> None:
    """Look only for far columns and far rows, of which an ordinary sheet has few."""
    far_columns = {at[1] for at in re.finditer(_FILLED_AT % (b"[A-Za-z]{2,9}", b"[0-9]+"), xml)}
    width = max(map(_column_number, far_columns), default=_ONE_LETTER_COLUMNS)
    digits = len(str(limits.SHEET_CELLS.most // width))
    far_rows = re.finditer(_FILLED_AT % (b"[A-Za-z]+", b"[0-9]{%d,12}" % digits), xml)
    limits.SHEET_CELLS.require(label, width * max((int(at[2]) for at in far_rows), default=0))


def of_xls(data: bytes) -> BySheet:
    import xlrd  # type: ignore[import-untyped]

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception as error:  # xlrd meets damage with whatever error it runs into
        raise ValueError(error) from None

    def extras(name: str) -> tuple[Errors, Merges]:
        sheet = book.sheet_by_name(name) if name in book.sheet_names() else None
        errors = (
            {
                (row, column): xlrd.error_text_from_code.get(
                    sheet.cell_value(row, column), "#ERROR"
                )
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            if sheet
            else {}
        )
        return errors, []

    return extras


def of_ods(label: str, archive: zipfile.ZipFile) -> BySheet:
    """calamine reads every sheet on opening, so all are measured now."""
    sheets: dict[str, tuple[Errors, Merges]] = {}
    errors: Errors = {}
    merges: Merges = []
    row = width = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_ODS}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                for columns, cell in _filled_cells(element):
                    width = max(width, columns.stop)
                    limits.SHEET_CELLS.require(label, width * rows.stop)
                    if error := _ods_error(cell):
                        errors |= {(r, c): error for r in rows for c in columns}
                    if (span := _count(cell, "rows-spanned")) > 1:
                        merges.append(((row, columns.start), (row + span - 1, columns.start)))
                row = rows.stop
                element.clear()
            elif element.tag == f"{_ODS}table":
                sheets[element.attrib[f"{_ODS}name"]] = errors, merges
                errors, merges, row, width = {}, [], 0, 0
    return sheets.__getitem__


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_ODS}number-{what}", 1))


def _filled_cells(row: ElementTree.Element) -> list[tuple[range, Any]]:
    found, column = [], 0
    for cell in row:
        columns = range(column, column + _count(cell, "columns-repeated"))
        if any(map(cell.get, (*_ODS_VALUE_TYPES, f"{_ODS}formula"))):
            found.append((columns, cell))
        column = columns.stop
    return found


def _ods_error(cell: ElementTree.Element) -> str:
    text = "".join(cell.itertext())
    is_error = cell.get(_ODS_VALUE_TYPES[1]) == "error" or (
        cell.get(f"{_ODS}formula") and text.startswith(("#", "Err:"))
    )
    return (text or "#ERROR") if is_error else ""
