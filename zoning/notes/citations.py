"""Sentences that cite the Tianjin standard, and read as well without it."""

import re

from zoning.i18n import Text

TIANJIN_TITLE = Text(
    "Tianjin's standard for regional seismic safety evaluation",
    "天津市《区域性地震安全性评价技术规范》",
)
_CHOICE = re.compile(r"\[\[([^|]*?)(?:\|(.*?))?\]\]")


class CitingText(Text):
    """A text with Tianjin's clause numbers. `uncited` is for a study under another standard."""

    uncited: Text

    def fill(self, **values: object) -> "CitingText":
        filled = CitingText(*super().fill(**values))
        filled.uncited = self.uncited.fill(**values)
        return filled


def citing(en: str, zh: str) -> CitingText:
    """Make a text in which [[a|b]] is a under Tianjin's standard, and b, if given, under another.

    >>> text = citing("Use [[formula (1)|the design spectrum]][[ (10.4.5)]].", "")
    >>> text.en, text.uncited.en
    ('Use formula (1) (10.4.5).', 'Use the design spectrum.')
    """
    text = CitingText(*(_CHOICE.sub(r"\1", each) for each in (en, zh)))
    text.uncited = Text(*(_CHOICE.sub(r"\2", each) for each in (en, zh)))
    return text
