"""Figures at the width of a report's page."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zoning.i18n import Text
from zoning.notes import Wording
from zoning.notes.citations import citing
from zoning.query.answer import Levels
from zoning.render.maps.paper.sheets import map_style
from zoning.render.text import labels

_log = logging.getLogger(__name__)

WIDTH_MM = 166
DOTS_PER_INCH = 200
_SIZES: Any = {
    "font.size": 8,
    "axes.linewidth": 0.6,
    "axes.titlesize": 8.5,
    "legend.frameon": False,
}
_CURVES = (
    citing("[[Tianjin formula (1)|Site spectrum]]", "[[天津规范式 (1)|场地反应谱]]"),
    Text("GB 50011 5.1.5", "GB 50011 第 5.1.5 条"),
)


@contextmanager
def chart_style(label: str) -> Iterator[None]:
    """Draw in the project's style, and report any character that its typeface lacks."""
    with map_style(), matplotlib.rc_context(_SIZES), warnings.catch_warnings(record=True) as said:
        warnings.filterwarnings("always", "Glyph .* missing")
        yield
    for remark in dict.fromkeys(str(remark.message) for remark in said):
        _log.warning("%s: %s", label, remark)


@contextmanager
def report_figure(height_mm: float, png: io.BytesIO) -> Iterator[Figure]:
    """Yield a figure to draw on, and save it into `png`."""
    with chart_style("A figure"):
        figure = Figure(figsize=(WIDTH_MM / 25.4, height_mm / 25.4), layout="constrained")
        yield figure
        figure.savefig(png, format="png", dpi=DOTS_PER_INCH)


def spectra_png(levels: Levels, lang: str, wording: Wording) -> bytes:
    png, lines = io.BytesIO(), labels.level_lines(levels)
    with report_figure(72, png) as figure:
        own, code = figure.subplots(1, 2, sharey=True)
        keys = []
        for level, values in levels.items():
            corners_s = [0.1, values.tg_s, min(5 * values.tg_s, 6)]
            period_s = np.union1d(np.linspace(0, 6, 301), corners_s)
            colour, is_dashed = lines[level]
            style = {"color": colour, "linestyle": "--" if is_dashed else "-", "linewidth": 1.1}
            own.plot(period_s, values.spectrum(period_s), **style)
            code.plot(period_s, values.design_curve(period_s), **style)
            keys.append(Line2D([], [], label=labels.level_words(level)(lang)))
            keys[-1].update(style)
        for axes, title in zip((own, code), _CURVES, strict=True):
            axes.set(
                title=wording.cite(title)(lang),
                xlabel=labels.PERIOD(lang),
                xlim=(0, 6),
                ylim=(0, None),
            )
            axes.grid(color="#e3e7eb", linewidth=0.5)
        own.set_ylabel(labels.SPECTRAL_ACCELERATION(lang))
        own.legend(handles=keys, fontsize=7)
    return png.getvalue()
