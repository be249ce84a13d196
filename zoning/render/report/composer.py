"""Build a report in one language, numbering its sections, tables and figures."""

from collections import Counter
from collections.abc import Iterable, Sequence

from zoning.i18n import Text
from zoning.notes import Wording
from zoning.render.report import document
from zoning.render.report.document import Block
from zoning.render.text.answer_tables import Cell

_NUMBERED = {
    "section": Text("{number}  {text}", "{number}  {text}"),
    "table": Text("Table {number}. {text}", "表 {number}  {text}"),
    "figure": Text("Figure {number}. {text}", "图 {number}  {text}"),
}


class Composer:
    def __init__(self, lang: str, wording: Wording) -> None:
        self.lang, self._wording = lang, wording
        self.blocks: list[Block] = []
        self._counts: Counter[str] = Counter()

    def say(self, cell: Cell) -> str:
        words = self._wording.cite(cell)(self.lang) if isinstance(cell, Text) else cell
        return document.printable(words)

    def _numbered(self, kind: str, text: Text) -> str:
        self._counts[kind] += 1
        return self.say(
            _NUMBERED[kind].fill(number=self._counts[kind], text=self._wording.cite(text))
        )

    def section(self, title: Text) -> None:
        self.blocks.append(document.Heading(self._numbered("section", title)))

    def paragraph(self, text: Text, *, is_warning: bool = False) -> None:
        self.blocks.append(document.Paragraph(self.say(text), is_warning))

    def bullets(self, items: Iterable[Text]) -> None:
        self.blocks.append(document.Bullets([self.say(item) for item in items]))

    def table(self, rows: Iterable[Sequence[Cell]], caption: Text | None = None) -> None:
        words = [[self.say(cell) for cell in row] for row in rows]
        self.blocks.append(
            document.TableBlock(words, self._numbered("table", caption) if caption else "")
        )

    def figure(self, png: bytes, caption: Text) -> None:
        self.blocks.append(document.Figure(png, self._numbered("figure", caption)))
