"""A catalogue's cells as people write them: dates of any era, 6¾, Ⅶ."""

import re
import unicodedata

from zoning.errors import InputError
from zoning.io.tables.columns import fold
from zoning.io.tables.values import as_text, parse_number, plain
from zoning.messages import Message, shown

_CLOCK = r"(\d{1,2})[:时](?:(\d{1,2})(?:[:分](?:(\d{1,2}(?:\.\d+)?)秒?)?)?)?(?:z|[+-]\d\d:?\d\d)?"
_DATE = re.compile(
    r"(?P<before>公元前|前|bce?|-|公元)? *(\d{1,4})(?:[-/.年] *(?:(\d{1,2})(?:[-/.月] *"
    rf"(?:(\d{{1,2}})日?(?:[ t]+{_CLOCK}|(?<=日){_CLOCK})?)?)?)?)? *(?P<after>bce?)?"
)
_UNKNOWN = ("-", "--", "—", "/", "?", "不详")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_SCALE_WORDS = {"面波震级": "Ms", "矩震级": "Mw", "ms": "Ms", "mw": "Mw", "ml": "ML", "mb": "mb"}


def parse_date(cell: object) -> tuple[float, ...]:
    """Return year, month, day, hour, minute and second; 0 for a part that is not given.

    >>> parse_date("公元前231年"), parse_date("1679-09-02 11:30")
    ((-231.0, 0.0, 0.0, 0.0, 0.0, 0.0), (1679.0, 9.0, 2.0, 11.0, 30.0, 0.0))
    """
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(?!\d)", r"\1-\2-\3", plain(as_text(cell)).lower())
    match = _DATE.fullmatch(text)
    era = match and (match["before"] or match["after"])
    # 76-07-28 may be 1976, and 1976.5 a decimal year.
    if not match or (len(match[2]) < 3 and not era) or re.fullmatch(r"-?\d+\.\d+", text):
        raise InputError(
            Message(
                "{cell} is not a date. "
                "Write the whole year first: 1679-09-02, 1679年9月, 0046 or 公元前231年.",
                "{cell}不是日期。"
                "请把完整的年份写在最前，如 1679-09-02、1679年9月、0046 或 公元前231年。",
                cell=shown(cell),
            )
        )
    clock = match.group(5, 6, 7) if match[5] else match.group(8, 9, 10)
    year, *rest = (float(part or 0) for part in (*match.group(2, 3, 4), *clock))
    return (-year if era and era != "公元" else year, *rest)


def parse_clock(cell: object) -> tuple[float, ...]:
    if not (match := re.fullmatch(_CLOCK, plain(cell).lower())):
        raise InputError(
            Message(
                "{cell} is not a time of day. Write it as 03:42:53.",
                "{cell}不是时刻。请写成 03:42:53 的形式。",
                cell=shown(cell),
            )
        )
    return tuple(float(part or 0) for part in match.groups())


def parse_year(cell: object) -> float:
    text = re.sub(r"^(?:公元)?前", "-", plain(cell)).removeprefix("公元").removesuffix("年")
    return parse_number(text)


def parse_magnitude(cell: object) -> float:
    """Historical catalogues give quarters.

    >>> parse_magnitude("6¾"), parse_magnitude("5.2")
    (6.75, 5.2)
    """
    text = plain(cell).removesuffix("级")
    if match := re.fullmatch(r"(\d) ?([¼½¾])", text):
        return int(match[1]) + unicodedata.numeric(match[2])
    return round(parse_number(text), 6)


def parse_depth_km(cell: object) -> float | None:
    if plain(cell) in _UNKNOWN:
        return None
    depth_km = parse_number(cell, "km 千米 公里")
    return None if depth_km == -1 else depth_km  # the catalogues' mark for "unknown"


def parse_intensity(cell: object) -> float | None:
    text = plain(cell).lower().removesuffix("度")
    if text in _UNKNOWN:
        return None
    if text in _ROMAN:
        return _ROMAN.index(text) + 1.0
    if not re.fullmatch(r"\d+(\.\d+)?", text) or not 1 <= float(text) <= 12:
        raise InputError(
            Message(
                "{cell} is not an intensity. Write 1 to 12, or I to XII.",
                "{cell}不是烈度。请填写 1～12 或 I～XII。",
                cell=shown(cell),
            )
        )
    return float(text)


def scale_in_header(header: str) -> str | None:
    """Return the scale that a magnitude column's header states.

    >>> scale_in_header("震级(Ms)"), scale_in_header("mag")
    ('Ms', None)
    """
    words = re.findall(r"面波震级|矩震级|(?:(?<![a-z])|(?<=mag))m[swlb](?![a-z])", fold(header))
    return _SCALE_WORDS[words[0]] if words else None
