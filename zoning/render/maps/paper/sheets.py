"""Put a map on paper, true to scale, and save it."""

import logging
from functools import partial
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from zoning.messages import Message
from zoning.render.maps.content import MapContent
from zoning.render.maps.paper import layout, margins
from zoning.render.maps.paper.frame import Frame
from zoning.render.maps.paper.ticks import draw_ticks
from zoning.render.style.drawing import map_style

_log = logging.getLogger(__name__)

SUFFIXES = (".png", ".pdf", ".svg")
_DOTS_PER_INCH = 200


def draw_sheet(content: MapContent, plan: layout.Plan, sheet: int, lang: str) -> Figure:
    width, height = plan.page.width_mm, plan.page.height_mm
    figure = Figure(figsize=(width / 25.4, height / 25.4), facecolor="white")
    left, bottom, across, up = plan.page.frame_mm
    axes = figure.add_axes((left / width, bottom / height, across / width, up / height))
    drawn = Frame(axes, content, plan.sheets[sheet], plan.scale)
    drawn.draw()
    draw_ticks(axes, content.area, plan.sheets[sheet], plan.scale)
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    page.set_axis_off()
    margins.Margins(page, content, plan, sheet, lang).draw(drawn)
    return figure


def plan_sheets(
    content: MapContent, lang: str, paper: str | None, scale: float | None, *, allow_sheets: bool
) -> layout.Plan:
    footer_mm = partial(margins.footer_mm, content, lang)
    return layout.plan(content.area.shape, paper, scale, footer_mm, allow_sheets=allow_sheets)


def write_figure(
    content: MapContent, path: Path, lang: str, paper: str | None, scale: float | None
) -> None:
    is_pdf = path.suffix.lower() == ".pdf"
    plan = plan_sheets(content, lang, paper, scale, allow_sheets=is_pdf)
    # Halos turn lettering into outlines, so the caveats also go where a program can read them.
    title = " - ".join(text(lang) for text in (content.title, content.study, content.stamp) if text)
    about = " ".join(margins.footer_lines(content, lang, float("inf")))
    with map_style(path.name):
        if is_pdf:
            with PdfPages(path, metadata={"Title": title, "Subject": about}) as pdf:
                for sheet in range(len(plan.sheets)):
                    pdf.savefig(draw_sheet(content, plan, sheet, lang))
        else:
            draw_sheet(content, plan, 0, lang).savefig(
                path, dpi=_DOTS_PER_INCH, metadata={"Title": title, "Description": about}
            )
    if len(plan.sheets) > 1:
        _log.info(
            Message(
                "{file}: has {count} sheets of {paper}.",
                "{file}：共 {count} 个 {paper} 分幅。",
                file=path.name,
                count=len(plan.sheets),
                paper=plan.page.paper,
            )
        )
