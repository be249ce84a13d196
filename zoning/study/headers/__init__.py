"""Column names and codes in words, for `headers="zh"` and for the page."""

from collections.abc import Mapping

from zoning.errors import InputError
from zoning.i18n import LANGUAGES, Text
from zoning.messages import Message, choices_hint, option, shown
from zoning.study.headers.codes import WORDS
from zoning.study.headers.columns import find_column


def wants_chinese(headers: str | None) -> bool:
    if headers is not None and headers not in LANGUAGES:
        raise InputError(
            Message(
                "{name} cannot be {given}. {hint}",
                "{name} 不能为{given}。{hint}",
                name=option("--headers", page=Text("The headers' language", "表头语言")),
                given=shown(headers),
                hint=choices_hint(str(headers), LANGUAGES),
            )
        )
    return headers == "zh"


def column_title(name: str, layer: str = "") -> Text | None:
    """Return None for a user's own column. Give the `layer` if known: `zone` differs by layer."""
    column = find_column(name, layer)
    return column.title if column else None


def value_words(column: str, layer: str = "") -> Mapping[str, Text]:
    """Return the words for each code that a column can hold. A cell may join several with ;."""
    found = find_column(column, layer)
    return WORDS.get(found.words, {}) if found else {}
