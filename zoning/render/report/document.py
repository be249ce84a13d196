"""A report's parts, in one language. Every string is plain text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

# XML cannot hold these, and a name from a user's file may.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")
_MAX_ROWS_UNBROKEN = 20


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_warning: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class TableBlock:
    """With a caption, its first row is the header; without, it is a list of names and values."""

    rows: Sequence[Sequence[str]]
    caption: str = ""

    @property
    def is_long(self) -> bool:
        """A long table may run over the end of a page."""
        return len(self.rows) > _MAX_ROWS_UNBROKEN


@dataclass(frozen=True)
class Figure:
    png: bytes
    caption: str


Block = Heading | Paragraph | Bullets | TableBlock | Figure


@dataclass(frozen=True)
class Document:
    lang: str
    title: str
    subtitle: str
    # Shown on every page.
    stamps: Sequence[str]
    blocks: Sequence[Block]
