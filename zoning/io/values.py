"""Cells to numbers, angles and text. A cell that cannot be read is a fault, never a default."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from zoning.errors import InputError, shown
from zoning.io.table import Table
from zoning.units import FloatArray

Faults = dict[int, str]

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_PART = r"([0-9]+(?:\.[0-9]+)?)"
_ANGLE = re.compile(rf"([+-]?){_PART}(?:[°度:](?:{_PART}(?:['分:](?:{_PART}[\"秒]?)?)?)?)?")
_ANGLE_MARKS = str.maketrans("º˚’‘′”“″", "°°'''\"\"\"")
_HEMISPHERES = {
    "lon": {"东经": 1, "西经": -1, "E": 1, "W": -1},
    "lat": {"北纬": 1, "南纬": -1, "N": 1, "S": -1},
}


def _normal(cell: object) -> str:
    return unicodedata.normalize("NFKC", str(cell)).replace("−", "-").strip()


def parse_number(cell: object) -> float:
    text = _normal(cell)
    if not re.fullmatch(_NUMBER, text) or not math.isfinite(float(text)):
        raise InputError(f"{shown(cell)} is not a number. Write plain digits, such as 0.15.")
    return float(text)


def parse_angle(cell: object, axis: str) -> float:
    """Read decimal degrees, or degrees, minutes and seconds, on the axis "lon" or "lat".

    >>> round(parse_angle("东经116度24分30秒", "lon"), 6)
    116.408333
    """
    text = _normal(str(cell).translate(_ANGLE_MARKS)).upper()
    if re.fullmatch(_NUMBER, text):
        return parse_number(text)
    sign = 1
    for word, word_sign in _HEMISPHERES[axis].items():
        if text.startswith(word) or text.endswith(word):
            text = text.removeprefix(word) if text.startswith(word) else text.removesuffix(word)
            sign = word_sign
            break
    # Spaces are dropped only beside a mark: "39 1" must not become 391.
    match = _ANGLE.fullmatch(
        re.sub(r"\s*([°度:'分\"秒])\s*", r"\1", text.strip()).replace("''", '"')
    )
    if match:
        parts = [float(part) for part in match.groups()[1:] if part]
        if all(part < 60 for part in parts[1:]) and all(p.is_integer() for p in parts[:-1]):
            degrees = sum(part / 60**place for place, part in enumerate(parts))
            return -degrees if sign < 0 or match[1] == "-" else degrees
    what = "longitude" if axis == "lon" else "latitude"
    raise InputError(
        f"{shown(cell)} is not a {what}. Write degrees, as 39.025 or 39°1′30″, "
        "with minutes and seconds under 60."
    )


def read_words(table: Table, header: str, parse: Callable[[Any], Any]) -> tuple[Any, Faults]:
    """Parse each distinct cell once. Empty and faulty cells give None."""
    column = table.frame[header]
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists or records in a Parquet column
        codes, distinct = pd.factorize(column.map(str))
    parsed = np.full(len(distinct) + 1, None, dtype=object)
    causes: dict[int, str] = {}
    for code, cell in enumerate(distinct):
        if str(cell).strip():
            try:
                parsed[code] = parse(cell)
            except InputError as error:
                causes[code] = f"{header.strip()}: {error}"
    bad_rows = np.flatnonzero(np.isin(codes, list(causes)))
    return parsed[codes], {int(row): causes[codes[row]] for row in bad_rows}


def as_text(cell: object) -> str:
    """Give an identifier as it was typed: a GIS often stores 12 as 12.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def read_numbers(
    table: Table, header: str, parse: Callable[[Any], float] = parse_number
) -> tuple[FloatArray, Faults]:
    """Return a column as floats, NaN where empty or faulty."""
    column = table.frame[header]
    if pd.api.types.is_any_real_numeric_dtype(column):
        if str(column.dtype).lower() == "float32":  # 0.35, not 0.3499999940
            column = column.astype("str")
        else:
            return column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True), {}
    text = column.astype("str").reset_index(drop=True)
    if table.allows_decimal_comma and _has_decimal_commas(text):
        text = text.str.replace(",", ".")
    is_plain = text.str.fullmatch(_NUMBER).to_numpy(dtype=bool, na_value=False)
    values = np.full(len(text), np.nan)
    values[is_plain] = text[is_plain].astype("float64[pyarrow]").to_numpy(dtype=np.float64)
    others = np.flatnonzero(~is_plain)
    rest = Table(text.iloc[others].to_frame(header), table.label, others)
    parsed, faults = read_words(rest, header, parse)
    values[others] = parsed.astype(np.float64)
    return values, {int(others[position]): cause for position, cause in faults.items()}


def _has_decimal_commas(text: pd.Series) -> bool:
    """Say whether a column proves its commas decimal: "1,234" alone could be thousands."""
    text = text.str.strip()
    decimal = text.str.fullmatch(r"[+-]?[0-9]+,[0-9]+")
    grouped = text.str.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
    return bool((decimal & ~grouped).any())
