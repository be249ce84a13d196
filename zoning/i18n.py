"""Text in English and Chinese, and the one rule by which numbers in it are rounded."""

from collections.abc import Iterable
from typing import NamedTuple

LANGUAGES = ("en", "zh")
# Far above the binary noise of arithmetic, and far below any digit that is shown.
_NOISE = 1e-12


def rounded(value: float, style: str) -> str:
    """Format a number for people. A half rounds up, however binary arithmetic has left it.

    >>> rounded(0.6045, ".3f"), rounded(2.5 * 0.2418, ".3f"), rounded(0.125, ".2f")
    ('0.605', '0.605', '0.13')
    """
    return format(float(value) * (1 + _NOISE), style)


class _Rounded(float):
    def __format__(self, style: str) -> str:
        return rounded(self, style) if style else repr(self)


def in_language(value: object, lang: str) -> object:
    """Prepare a value for a {field} of a sentence."""
    if isinstance(value, Text):
        return value(lang)
    return _Rounded(value) if isinstance(value, float) else value


class Text(NamedTuple):
    en: str
    zh: str

    def __call__(self, lang: str) -> str:
        return self.zh if lang == "zh" else self.en

    def fill(self, **values: object) -> "Text":
        """Fill the {fields}. A value that is itself a `Text` goes in by language."""
        en = {name: in_language(value, "en") for name, value in values.items()}
        zh = {name: in_language(value, "zh") for name, value in values.items()}
        return Text(self.en.format_map(en), self.zh.format_map(zh))


def joined(texts: Iterable[Text], en: str = ", ", zh: str = "、") -> Text:
    texts = list(texts)
    return Text(en.join(text.en for text in texts), zh.join(text.zh for text in texts))
