"""Longitudes and latitudes, in decimal degrees or in degrees, minutes and seconds (度分秒)."""

import re

import numpy as np

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.io.tables.values import NUMBER, parse_number, plain
from zoning.messages import Message, choices_hint, shown
from zoning.units import FloatArray

DECIMAL, PACKED = "decimal", "packed"

_PART = r"([0-9]{1,3}(?:\.[0-9]+)?)"
_MARKED = re.compile(rf"([+-]?){_PART}(?:[°度:](?:{_PART}(?:['分:](?:{_PART}[\"秒]?)?)?)?)?")
# Without marks all three parts are needed: "39 1" may be a typing error for 39.1.
_UNMARKED = re.compile(rf"([+-]?){_PART}(?: +|-){_PART}(?: +|-){_PART}")
_LETTERED = re.compile(r"(?<=[0-9])D *([0-9.]+)M(?: *([0-9.]+)S)?")
_MARKS = str.maketrans("º˚⁰’‘′´ʹ”“″〃ʺ", "°°°'''''\"\"\"\"\"")
_HEMISPHERES = {
    "lon": {"东经": 1, "西经": -1, "E": 1, "W": -1},
    "lat": {"北纬": 1, "南纬": -1, "N": 1, "S": -1},
}
_HEMISPHERES[""] = _HEMISPHERES["lon"] | _HEMISPHERES["lat"]
_WHAT = {
    "lon": Text("longitude", "经度"),
    "lat": Text("latitude", "纬度"),
    "": Text("coordinate", "坐标"),
}


def parse_notation(angles: str | None) -> str | None:
    notation = None if angles is None else plain(angles).lower()
    if notation not in (None, DECIMAL, PACKED):
        hint = choices_hint(str(angles), (DECIMAL, PACKED))
        raise InputError(
            Message(
                "{given} is not a way to write angles. {hint}",
                "无法识别角度格式{given}。{hint}",
                given=shown(angles),
                hint=hint,
            )
        )
    return notation


def _take_hemisphere(cell: object, axis: str) -> tuple[str, int]:
    """Return the text without its hemisphere, and that hemisphere's sign, or 0."""
    text = plain(str(cell).translate(_MARKS)).upper()
    text = _LETTERED.sub(lambda match: f"°{match[1]}'{match[2] or ''}", text)
    for word, sign in _HEMISPHERES[axis].items():
        if text.startswith(word):
            return text.removeprefix(word).lstrip(" :"), sign
        if text.endswith(word):
            return text.removesuffix(word).strip(), sign
    return text, 0


def marked_axis(cell: object) -> str | None:
    """Return "lon" or "lat" if the cell says which it is, as 39°N does."""
    for axis in ("lon", "lat"):
        number, sign = _take_hemisphere(cell, axis)
        if sign and number[:1].isdigit():
            return axis
    return None


def is_bare(cell: object) -> bool:
    """Say whether an angle has no marks, and so could be packed."""
    return re.fullmatch(r"[+-]?[0-9]+[.,][0-9]+", _take_hemisphere(cell, "")[0]) is not None


def parse_angle(cell: object, axis: str) -> float:
    """Read decimal degrees, or degrees, minutes and seconds, on the axis "lon", "lat" or "".

    >>> round(parse_angle("东经116度24分30秒", "lon"), 6)
    116.408333
    """
    text, sign = _take_hemisphere(cell, axis)
    if not sign and re.fullmatch(NUMBER, text):
        return parse_number(text)
    # Spaces are dropped only beside a mark: "39 1" must not become 391.
    text = re.sub(r" ?([°度:'分\"秒]) ?", r"\1", " ".join(text.split())).replace("''", '"')
    text = re.sub(r"(?<=[0-9]),(?=[0-9]+[°度'分\"秒]?$)", ".", text)
    match = _MARKED.fullmatch(text) or _UNMARKED.fullmatch(text)
    if match and not (sign and match[1]):
        parts = [float(part) for part in match.groups()[1:] if part]
        if all(part < 60 for part in parts[1:]) and all(p.is_integer() for p in parts[:-1]):
            degrees = sum(part / 60**place for place, part in enumerate(parts))
            return -degrees if sign < 0 or match[1] == "-" else degrees
    raise InputError(
        Message(
            "{cell} is not a {what}. "
            "Write degrees, as 39.025 or 39°1′30″, with minutes and seconds under 60.",
            "{cell}不是有效的{what}。请写成 39.025 或 39°1′30″ 的形式，分、秒应小于 60。",
            cell=shown(cell),
            what=_WHAT[axis],
        )
    )


def unpack(packed: FloatArray) -> FloatArray:
    """Read DDD.MMSS as degrees; NaN where the minutes or the seconds reach 60.

    >>> unpack(np.array([116.2430, 39.3, 39.61])).round(6).tolist()
    [116.408333, 39.5, nan]
    """
    with np.errstate(all="ignore"):
        # In whole millionths of a second, since 39.3 is stored as 39.2999...
        degrees, rest = np.divmod(np.round(np.abs(packed) * 1e10), 1e10)
        minutes, seconds = np.divmod(rest, 1e8)
    unpacked = np.copysign(degrees + minutes / 60 + seconds / 3.6e9, packed)
    return np.where((minutes < 60) & (seconds < 6e7), unpacked, np.nan)
