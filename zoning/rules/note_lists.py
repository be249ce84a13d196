"""The lists inside a note's sentence. The engine and the click path share them; lookup.js too."""

from collections.abc import Iterable, Mapping, Sequence

from zoning.i18n import Text, joined
from zoning.levels import level_words
from zoning.study.response_flags import AT, levels_in_words

COMMA = Text(", ", "、")
SEMICOLON = Text("; ", "；")
INVERSION = Text("{rarer} is below {commoner}", "{rarer} 的值低于 {commoner} 的值")


def name_list(names: Iterable[str]) -> Text:
    return joined([Text(name, name) for name in names], *COMMA)


def level_list(levels: Iterable[str]) -> Text:
    return joined(map(level_words, levels), *COMMA)


def flagged_list(levels_of_point: Mapping[str, Sequence[str]], level_count: int) -> Text:
    """Name together the points that have a flag at the same levels."""
    points_at: dict[tuple[str, ...], list[str]] = {}
    for name, levels in levels_of_point.items():
        points_at.setdefault(tuple(levels), []).append(name)
    texts = [
        AT.fill(what=name_list(names), where=levels_in_words(levels, level_count))
        for levels, names in points_at.items()
    ]
    return joined(texts, *SEMICOLON)


def inversion_list(pairs: Iterable[tuple[str, str]]) -> Text:
    """Each pair is a level, and a rarer one that has a lower PGA."""
    texts = [
        INVERSION.fill(
            rarer=level_words(rarer, named=False), commoner=level_words(commoner, named=False)
        )
        for commoner, rarer in pairs
    ]
    return joined(texts, *SEMICOLON)
