"""Probability levels (概率水准), written as years, `y`, percent: `50y10`."""

import math
import re
import unicodedata
from collections.abc import Iterable

from zoning.errors import InputError, shown

FREQUENT = "50y63"
BASIC = "50y10"
RARE = "50y2"
VERY_RARE = "1y0.01"

_YEARS = r"(?P<years>[0-9]{1,5})"
_PERCENT = r"(?P<percent>[0-9]{1,3}(?:\.[0-9]{1,6})?)"
_SPELLINGS = (
    re.compile(rf"{_YEARS}y{_PERCENT}%?"),
    re.compile(rf"{_YEARS}?年(?:超越概率)?{_PERCENT}%"),
    re.compile(rf"{_PERCENT}%in{_YEARS}(?:years?|y)"),
)


def parse_level(text: object) -> str:
    """Return a level's standard name.

    >>> parse_level("50年超越概率10%"), parse_level("50Y02")
    ('50y10', '50y2')
    """
    compact = "".join(unicodedata.normalize("NFKC", str(text)).lower().split())
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(compact):
            years, percent = int(match["years"] or 1), float(match["percent"])
            if years > 0 and 0 < percent < 100:
                # 63% is itself 1 - 1/e rounded; reports print it both ways.
                digits = f"{63 if percent == 63.2 else percent:.6f}".rstrip("0").rstrip(".")
                return f"{years}y{digits}"
    raise InputError(
        f"{shown(text)} is not a probability level. Write years, y, percent, such as 50y10."
    )


def split_level(level: str) -> tuple[int, float]:
    """Return the years and the percent chance of exceedance."""
    years, percent = level.split("y")
    return int(years), float(percent)


def return_period_years(level: str) -> float:
    """Return the mean time between exceedances in a Poisson process.

    >>> round(return_period_years("50y10"))
    475
    """
    years, percent = split_level(level)
    return -years / math.log1p(-percent / 100)


def sort_levels(levels: Iterable[str]) -> list[str]:
    """Order levels as reports do: by service life, then frequent to rare; annual levels last."""

    def order(level: str) -> tuple[bool, int, float]:
        years, percent = split_level(level)
        return years == 1, years, -percent

    return sorted(set(levels), key=order)
