"""Probability levels (概率水准), written as years, `y`, percent: `50y10`."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message, shown

FREQUENT = "50y63"
BASIC = "50y10"
RARE = "50y2"
VERY_RARE = "1y0.01"
_NAMES = {
    FREQUENT: Text("frequent", "多遇地震"),
    BASIC: Text("basic", "基本地震"),
    RARE: Text("rare", "罕遇地震"),
    VERY_RARE: Text("very rare", "极罕遇地震"),
}
_IN_YEARS = Text("{percent}% in {years} years", "{years} 年超越概率 {percent}%")
_A_YEAR = Text("{percent}% a year", "年超越概率 {percent}%")
_NAMED = Text("{words} ({name})", "{words}（{name}）")

_YEARS = r"(?<![0-9.])(?P<years>[0-9]{1,5})"
_PERCENT = r"(?P<percent>[0-9]{1,3}(?:\.[0-9]{1,6})?)(?![0-9]|\.[0-9])"
_OF_EXCEEDANCE = r"(?:内?的?超越概率(?:水准|水平)?[为:=]?)?"
_ANNUAL = "(?<![0-9十百千万])(?<![0-9] )年"
_SPELLINGS = tuple(
    # Spaces may part the words, but never the digits of a number.
    re.compile(r"\s*".join(words))
    for words in (
        (_YEARS, "y", _PERCENT, "%?"),
        (_YEARS, "(?:年|a|years?|yrs?)", _OF_EXCEEDANCE, "[,_(]?", _PERCENT, "%"),
        (r"(?<![0-9.])" + _PERCENT, "%", r"(?:in|/)", _YEARS, "(?:years?|yrs?|y|年|a)"),
        (_ANNUAL, _OF_EXCEEDANCE, _PERCENT, "%"),
        (r"(?<![0-9.])" + _PERCENT, "%", "a", "year"),
        (_ANNUAL, _OF_EXCEEDANCE, r"(?:(?:1[×x])?10\^?|1e)[-−](?P<power>[1-5])"),
    )
)


def _level_of(match: re.Match[str]) -> str | None:
    found = match.groupdict()
    years = int(found.get("years", 1))
    percent = 10.0 ** (2 - int(found["power"])) if "power" in found else float(found["percent"])
    if years == 0 or not 0 < percent < 100:
        return None
    # 63% is itself 1 - 1/e rounded; reports print it both ways.
    return f"{years}y" + f"{63 if percent == 63.2 else percent:.6f}".rstrip("0").rstrip(".")


def _plain(text: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(text)).lower().split())


def parse_level(text: object) -> str:
    """Return a level's standard name.

    >>> parse_level("50年超越概率10%"), parse_level("50Y02")
    ('50y10', '50y2')
    """
    unnamed = re.sub(
        r"\s*\((?:(?:多遇|基本|极?罕遇)(?:地震动?)?|frequent|basic|(?:very )?rare)\)$",
        "",
        _plain(text),
    )
    for spelling in _SPELLINGS:
        if (match := spelling.fullmatch(unnamed)) and (level := _level_of(match)):
            return level
    raise InputError(
        Message(
            "{text} is not a probability level. Write years, y, percent, such as 50y10.",
            "{text}不是概率水准。请写成 50y10 或“50年超越概率10%”的形式。",
            text=shown(text),
        )
    )


def find_level(header: str) -> tuple[str | None, str]:
    """Return the level that a column's header names, if any, and the rest of the header.

    >>> find_level("50年10% Amax(gal)")
    ('50y10', 'amax(gal)')
    """
    text = _plain(header)
    for spelling in _SPELLINGS:
        if (match := spelling.search(text)) and (level := _level_of(match)):
            return level, _plain(f"{text[: match.start()]} {text[match.end() :]}")
    return None, text


def split_level(level: str) -> tuple[int, float]:
    """Return the years and the percent chance of exceedance."""
    years, percent = level.split("y")
    return int(years), float(percent)


def level_words(level: str, *, named: bool = True) -> Text:
    """Spell a level out for people; if `named`, with GB 18306's name for it.

    >>> level_words("50y10").zh, level_words("100y2").en
    ('50 年超越概率 10%（基本地震）', '2% in 100 years')
    """
    years, percent = level.split("y")
    words = (_A_YEAR if years == "1" else _IN_YEARS).fill(years=years, percent=percent)
    return _NAMED.fill(words=words, name=_NAMES[level]) if named and level in _NAMES else words


@lru_cache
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
