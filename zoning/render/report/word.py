"""A report as a Word document on A4."""

import datetime
import io
import re
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from rich.cells import cell_len

from zoning.render.report.document import Block, Bullets, Document, Heading, Paragraph, TableBlock

_TEXT_WIDTH_MM = 166
_CENTRE = WD_ALIGN_PARAGRAPH.CENTER
_LONGEST_UNWRAPPED = 34
# Size in points, East Asian face, and space before and after in points.
_STYLES = {
    "Normal": (10.5, "宋体", 3, 4),
    "Title": (18, "黑体", 0, 4),
    "Subtitle": (12, "宋体", 0, 8),
    "Heading 1": (13, "黑体", 12, 4),
    "Caption": (9.5, "黑体", 6, 4),
    "List Bullet": (10.5, "宋体", 0, 3),
    "Cell": (9, "宋体", 1, 1),
    "Header": (9, "黑体", 0, 0),
    "Footer": (9, "宋体", 0, 0),
}


def _node(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})


def _set_styles(word: Any, lang: str) -> None:
    word.styles.add_style("Cell", WD_STYLE_TYPE.PARAGRAPH).base_style = word.styles["Normal"]
    for name, (size_pt, east_asian, before_pt, after_pt) in _STYLES.items():
        style = word.styles[name]
        for inherited in (style.element.rPr, style.element.find(f".//{qn('w:pBdr')}")):
            if inherited is not None:  # the template's theme fonts would win over ours
                inherited.getparent().remove(inherited)
        style.font.name, style.font.size = "Times New Roman", Pt(size_pt)
        style.font.bold = lang == "en" and name in ("Title", "Heading 1")
        style.element.rPr.rFonts.set(qn("w:eastAsia"), east_asian)  # font.name does not
        style.element.rPr.append(_node("lang", val="en-GB", eastAsia="zh-CN"))
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before_pt), Pt(after_pt)
        spacing.line_spacing = 1.0 if name == "Cell" else 1.12
        if name in ("Title", "Subtitle", "Caption", "Header", "Footer"):
            spacing.alignment = _CENTRE


def _set_page(word: Any, report: Document) -> None:
    page = word.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - _TEXT_WIDTH_MM) / 2)
    page.top_margin = page.bottom_margin = Mm(22)
    stamp = page.header.paragraphs[0].add_run("  ".join(report.stamps))
    stamp.font.color.rgb = RGBColor(0xB2, 0x18, 0x2B)
    number = _node("fldSimple", instr="PAGE")
    number.append(_node("r"))
    page.footer.paragraphs[0]._p.append(number)


def _add_table(word: Any, content: TableBlock) -> None:
    if content.caption:
        word.add_paragraph(content.caption, "Caption").paragraph_format.keep_with_next = True
    table = word.add_table(len(content.rows), len(content.rows[0]))
    table.autofit, table.alignment = False, WD_TABLE_ALIGNMENT.CENTER
    borders = _node("tblBorders")
    for side, eighths_pt, colour in (
        ("top", 8, "000000"),
        ("bottom", 8, "000000"),
        ("insideH", 2, "C8C8C8"),
    ):
        borders.append(_node(side, val="single", sz=eighths_pt, color=colour))
    table._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)

    widths_mm = _column_widths_mm(content)
    for column, width_mm in zip(table.columns, widths_mm, strict=True):
        column.width = Mm(width_mm)
    kept_together = 3 if content.is_long else len(content.rows) - 1
    cell_style = word.styles["Cell"].style_id
    for number, (row, texts) in enumerate(zip(table.rows, content.rows, strict=True)):
        is_header = number == 0 and bool(content.caption)
        row._tr.get_or_add_trPr().extend(
            [_node("cantSplit"), *([_node("tblHeader")] if is_header else [])]
        )
        for cell, text, width_mm in zip(row.cells, texts, widths_mm, strict=True):
            cell.width, cell.text = Mm(width_mm), text
            line = cell.paragraphs[0]
            line._p.style = cell_style  # by name, each cell would search the styles
            line.paragraph_format.keep_with_next = number < kept_together
            if is_header:
                cell._tc.get_or_add_tcPr().append(_node("shd", val="clear", fill="F0F2F4"))


def _column_widths_mm(content: TableBlock) -> list[float]:
    """Share the width by the columns' texts. A header may wrap, so it counts for less."""
    wants = []
    for first, *others in zip(*content.rows, strict=True):
        lengths = [cell_len(first) * (0.6 if content.caption else 1), *map(cell_len, others)]
        # Chinese can break anywhere, but an English word must not.
        lengths += map(len, re.findall("[A-Za-z]+", first))
        wants.append(min(max(lengths), _LONGEST_UNWRAPPED * (1 if content.caption else 2)) + 3)
    return [_TEXT_WIDTH_MM * want / sum(wants) for want in wants]


def _add(word: Any, block: Block) -> None:
    if isinstance(block, Heading):
        word.add_heading(block.text, 1)
    elif isinstance(block, Paragraph):
        line = word.add_paragraph(block.text)
        if block.is_warning:
            line._p.get_or_add_pPr().append(_node("shd", val="clear", fill="FFF4E0"))
            line.paragraph_format.space_before = Pt(8)
    elif isinstance(block, Bullets):
        for item in block.items:
            word.add_paragraph(item, "List Bullet")
    elif isinstance(block, TableBlock):
        _add_table(word, block)
    else:
        picture = word.add_picture(io.BytesIO(block.png), width=Mm(_TEXT_WIDTH_MM))
        picture._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        picture._inline.docPr.set("descr", block.caption)
        word.paragraphs[-1].paragraph_format.keep_with_next = True
        word.add_paragraph(block.caption, "Caption")


def write_word(report: Document, path: Path) -> None:
    word = docx.Document()
    _set_styles(word, report.lang)
    _set_page(word, report)
    about = word.core_properties
    about.title, about.author, about.comments = report.title, "seismic-zoning", ""
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    word.add_paragraph(report.title, "Title")
    word.add_paragraph(report.subtitle, "Subtitle")
    for block in report.blocks:
        _add(word, block)
    word.save(str(path))
