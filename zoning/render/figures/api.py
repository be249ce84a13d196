"""Draw a figure into a file, or write the numbers behind it."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import shapely
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from zoning.api import Study, engine_of, open_study
from zoning.errors import InputError, require_language
from zoning.io.files.atomic import require_suffix, staged_file
from zoning.io.write import write_table
from zoning.messages import choices_hint, shown
from zoning.notes import Note, in_order, note_text
from zoning.query.locate import locate_line, locate_point
from zoning.render.figures import bedrock, logs, regional, response, sections, seismicity
from zoning.render.figures.chart import Chart, FigureRequest
from zoning.render.maps.content import STAMPS
from zoning.render.style import lettering
from zoning.render.style.drawing import DOTS_PER_INCH, WIDTH_MM, chart_style
from zoning.rules.engine import Engine
from zoning.study.data import StudyData


@dataclass(frozen=True)
class FigureKind:
    draw: Callable[[Engine, FigureRequest], list[Chart]]
    needs: tuple[str, ...]
    # The fields of `FigureRequest` that it reads.
    options: tuple[str, ...] = ()


_LOGS = ("boreholes", "borehole_layers")
_REGION, _FAULTS = ("catalogue", "target_area"), ("faults", "target_area")
FIGURES = {
    "log": FigureKind(logs.logs, _LOGS, ("boreholes",)),
    "profile": FigureKind(logs.profile, _LOGS, ("place",)),
    "section": FigureKind(sections.section, _LOGS, ("boreholes", "line")),
    "epicentres": FigureKind(partial(regional.epicentres, "destructive"), _REGION),
    "epicentres-small": FigureKind(partial(regional.epicentres, "small"), _REGION),
    "epicentres-near": FigureKind(partial(regional.epicentres, "near_field"), _REGION),
    "tectonics": FigureKind(partial(regional.tectonics, "region"), _FAULTS),
    "tectonics-near": FigureKind(partial(regional.tectonics, "near_field"), _FAULTS),
    "mechanisms": FigureKind(regional.mechanisms, _REGION),
    "magnitude-time": FigureKind(seismicity.magnitude_time, ("catalogue",)),
    "completeness": FigureKind(seismicity.completeness, ("catalogue",)),
    "depths": FigureKind(seismicity.depths, ("catalogue",)),
    "frequency-magnitude": FigureKind(seismicity.frequency_magnitude, ("catalogue",)),
    "intensities": FigureKind(seismicity.intensities, _REGION),
    "sources": FigureKind(regional.sources, ("sources",)),
    # These need either kind of source model, and say so themselves.
    "hazard-curves": FigureKind(bedrock.curves, (), ("place",)),
    "bedrock-spectra": FigureKind(bedrock.spectra, (), ("place",)),
    "contributions": FigureKind(bedrock.contributions, (), ("place",)),
    "bedrock-zones": FigureKind(bedrock.zones, ()),
    "input-motions": FigureKind(response.input_motions, ("bedrock_motions",)),
    "site-spectra": FigureKind(
        response.site_spectra, ("boreholes", "site_response"), ("boreholes",)
    ),
}
_FLAGS = {"place": "A site", "boreholes": "--borehole", "line": "--line"}
_MARGIN_MM, _HEAD_MM, _NOTE_PT = 6.0, 15.0, 6.5


def draw_figure(
    study: Study | str | os.PathLike[str],
    what: str,
    output: str | os.PathLike[str],
    lon: float | str | None = None,
    lat: float | str | None = None,
    *,
    boreholes: Sequence[str] = (),
    line: shapely.Geometry | str | os.PathLike[str] | None = None,
    crs: Any = None,
    lang: str = "en",
) -> Path:
    """Draw a figure as PNG, PDF or SVG, or write its numbers as CSV or xlsx.

    docs/ground.md and docs/hazard.md list them. Several pages, such as every log, need a PDF.
    """
    name, output, lang = (
        what.strip().lower().replace("_", "-"),
        Path(output),
        require_language(lang),
    )
    if name not in FIGURES:
        raise InputError(f"{shown(what)} is not a figure. {choices_hint(name, FIGURES)}")
    suffix = require_suffix(output, (".png", ".pdf", ".svg", ".csv", ".xlsx"))
    if (lon is None) != (lat is None):
        raise InputError("Give the site's longitude and its latitude.")
    site = None if lon is None else locate_point(lon, lat, crs)
    request = FigureRequest(
        place=(float(site.lon[0]), float(site.lat[0])) if site else None,
        boreholes=[boreholes] if isinstance(boreholes, str) else list(boreholes),
        line=None if line is None else locate_line(line, crs),
    )
    for option, value in vars(request).items():
        if value and option not in FIGURES[name].options:
            raise InputError(f"{_FLAGS[option]} does not apply to the figure {name}. Leave it out.")
    engine = engine_of(study if isinstance(study, Study) else open_study(study))
    if lacking := [layer for layer in FIGURES[name].needs if layer not in engine.data.layers]:
        raise InputError(
            f"The figure {name} needs the layer {' and '.join(lacking)}. Add it to the study."
        )
    charts = FIGURES[name].draw(engine, request)
    inputs = [
        *engine.data.paths,
        *([Path(line)] if isinstance(line, str | os.PathLike) else []),
    ]
    if suffix in (".csv", ".xlsx"):
        caveats = ";".join(dict.fromkeys(note.code for note in chart_notes(engine.data, charts[0])))
        table = pd.concat([chart.table for chart in charts], ignore_index=True)
        write_table(table.assign(caveats=caveats) if caveats else table, output, name, inputs)
        return output
    if len(charts) > 1 and suffix != ".pdf":
        raise InputError(f"That is {len(charts)} figures. Write a .pdf, or choose one.")
    with staged_file(output, inputs) as path, chart_style(output.name):
        pages = (_page(engine.data, chart, lang) for chart in charts)
        if suffix == ".pdf":
            with PdfPages(path) as pdf:
                for page in pages:
                    pdf.savefig(page, dpi=DOTS_PER_INCH)
        else:
            next(pages).savefig(path, dpi=DOTS_PER_INCH)
    return output


def chart_notes(data: StudyData, chart: Chart) -> tuple[Note, ...]:
    notes = data.notes([name for name in chart.layers if name in data.layers])
    said = {note.code for note in notes}
    return in_order(
        [*notes, *(data.wording.note(code) for code in chart.caveats if code not in said)]
    )


def _page(data: StudyData, chart: Chart, lang: str) -> Figure:
    """Set a chart under its title and over its notes."""
    texts = [data.wording.cite(chart.method), *map(note_text, chart_notes(data, chart))]
    lines = [line for text in texts for line in lettering.wrap(text(lang), _NOTE_PT, WIDTH_MM)]
    foot_mm = len(lines) * lettering.line_mm(_NOTE_PT) + _MARGIN_MM + 2
    width, height = WIDTH_MM + 2 * _MARGIN_MM, chart.height_mm + _HEAD_MM + foot_mm
    left = _MARGIN_MM / width
    figure = Figure(figsize=(width / 25.4, height / 25.4))
    figure.set_layout_engine("constrained", w_pad=0.1)
    parts: Any = figure.subfigures(
        3, 1, height_ratios=[_HEAD_MM, chart.height_mm, foot_mm], hspace=0
    )
    head, body, foot = parts
    chart.draw(body, lang)
    head.text(left, 0.48, chart.title(lang), size=12)
    head.text(left, 0.14, " ".join(data.title(lang).split()), size=8)
    stamps = "  ".join(STAMPS[caveat](lang) for caveat in data.made_up()[:1])
    head.text(1 - left, 0.14, stamps, size=7.5, ha="right", color="#b2182b")
    foot.text(
        left, 0.95, "\n".join(lines), size=_NOTE_PT, va="top", linespacing=lettering.LINE_SPACING
    )
    return figure
