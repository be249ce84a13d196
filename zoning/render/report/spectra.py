"""The figure of a site's spectra."""

import io

import numpy as np
from matplotlib.lines import Line2D

from zoning.i18n import Text
from zoning.levels import level_words
from zoning.notes import Wording
from zoning.notes.citations import citing
from zoning.query.answer import Levels
from zoning.render.style.drawing import report_figure
from zoning.render.text import labels

_CURVES = (
    citing("[[Tianjin formula (1)|Site spectrum]]", "[[天津规范式 (1)|场地反应谱]]"),
    Text("GB 50011 5.1.5", "GB 50011 第 5.1.5 条"),
)


def spectra_png(levels: Levels, lang: str, wording: Wording) -> bytes:
    png, lines = io.BytesIO(), labels.level_lines(levels)
    with report_figure(72, png) as figure:
        own, code = figure.subplots(1, 2, sharey=True)
        keys = []
        for level, values in levels.items():
            corners_s = [0.1, values.t1_s, values.tg_s, min(5 * values.tg_s, 6)]
            period_s = np.union1d(np.linspace(0, 6, 601), corners_s)
            colour, is_dashed = lines[level]
            style = {"color": colour, "linestyle": "--" if is_dashed else "-", "linewidth": 1.1}
            own.plot(period_s, values.spectrum(period_s), **style)
            code.plot(period_s, values.design_curve(period_s), **style)
            keys.append(Line2D([], [], label=level_words(level)(lang)))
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
