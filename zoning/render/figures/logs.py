"""Borehole logs with Vs (Tianjin 7.4.3a), and the model's profile under any site."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from zoning.analysis.ground_model import StudyGround
from zoning.errors import InputError
from zoning.ground.classification import Classification, classify
from zoning.ground.profile import Profile
from zoning.ground.spt import Spt
from zoning.i18n import Text, joined, rounded
from zoning.messages import Message
from zoning.notes.reasons import REASONS
from zoning.render.figures.chart import Chart, FigureRequest
from zoning.render.figures.soils import soil_colours
from zoning.render.style.lettering import INK
from zoning.rules.engine import Engine

DEPTH = Text("Depth (m)", "深度 (m)")
VS = Text("Shear-wave velocity (m/s)", "剪切波速 (m/s)")
_HEIGHT_MM, _LINE_MM = 200.0, 3.3
_LAYERS = ("boreholes", "borehole_layers", "spt")
_SUMMARY = Text(
    "Overburden {bound}{overburden_m:g} m; Vse {vse} m/s; Vs30 {vs30_mps:.0f} m/s; {site_class}.",
    "覆盖层厚度 {bound}{overburden_m:g} m；等效剪切波速 {vse} m/s；Vs30 {vs30_mps:.0f} m/s；"
    "{site_class}。",
)
# A mean of the holes around can be stiffer than the class that their evidence allows.
_NO_CLASS = Text("for the site class, query the site", "场地类别以场点查询结果为准")
_HEADINGS = (
    Text("No.", "层号"),
    Text("Bottom (m)", "层底 (m)"),
    Text("Thick (m)", "层厚 (m)"),
    Text("Soil", "土类名称"),
)


def _summary(found: Classification, *, is_measured: bool) -> Text:
    classes = Text("site class {classes}", "场地类别 {classes}")
    head = _SUMMARY.fill(
        bound="≥ " if found.overburden_is_lower_bound else "",
        overburden_m=float(rounded(found.overburden_m, ".1f")),
        vse="–" if np.isnan(found.vse_mps) else rounded(found.vse_mps, ".0f"),
        vs30_mps=found.vs30_mps,
        site_class=classes.fill(classes=" / ".join(found.possible_classes))
        if is_measured
        else _NO_CLASS,
    )
    return joined([head, *(REASONS[code] for code in found.notes)], " ", "")


def _spread(middles: np.ndarray, gap: float, deepest: float) -> np.ndarray:
    """Move labels apart by at least `gap`, as little as they can be, and keep them on the page."""
    gap = min(gap, deepest / len(middles))
    steps = gap * np.arange(len(middles))
    down = np.maximum.accumulate(np.maximum(middles - steps, gap / 2))
    return np.asarray(np.minimum(down, deepest - gap / 2 - steps[-1]) + steps)


def _strata(axes: Axes, log: Profile, colours: dict[str, str], lang: str) -> None:
    strata, columns = log.strata, (0.24, 0.44, 0.62, 0.66)
    middles = np.array([(each.top_m + each.bottom_m) / 2 for each in strata])
    rows = _spread(middles, log.depth_m * _LINE_MM / (0.9 * _HEIGHT_MM), log.depth_m)
    aligned = list(zip(columns, ("right", "right", "right", "left"), strict=True))
    for number, (each, middle, row) in enumerate(zip(strata, middles, rows, strict=True), start=1):
        axes.axhspan(each.top_m, each.bottom_m, 0, 0.13, fc=colours[each.name], ec=INK, lw=0.4)
        axes.plot([0.13, 0.18], [middle, row], color="#999999", lw=0.4)
        cells = (
            str(number),
            rounded(each.bottom_m, ".1f"),
            rounded(each.bottom_m - each.top_m, ".1f"),
            each.name,
        )
        for text, (x, side) in zip(cells, aligned, strict=True):
            axes.text(x, row, text, ha=side, va="center", size=7, clip_on=True)
    for heading, (x, side) in zip(_HEADINGS, aligned, strict=True):
        axes.text(x, 1.005, heading(lang), ha=side, va="bottom", size=7, transform=axes.transAxes)
    axes.set(xlim=(0, 1), ylim=(log.depth_m, 0), xticks=[], ylabel=DEPTH(lang))


def _draw(
    log: Profile,
    found: Classification,
    tests: Sequence[Spt],
    water_m: float,
    colours: dict[str, str],
    figure: FigureBase,
    lang: str,
) -> None:
    widths = [5.2, 3.4, 1.7] if tests else [5.2, 5.1]
    soil, speed, *others = figure.subplots(1, len(widths), sharey=True, width_ratios=widths)
    _strata(soil, log, colours, lang)
    speed.stairs(
        log.vs_mps,
        [0, *log.bottom_m],
        orientation="horizontal",
        baseline=None,
        color="#0b5cad",
        lw=1.1,
    )
    speed.set(xlim=(0, 1.08 * log.vs_mps.max()), xlabel=VS(lang))
    if not found.overburden_is_lower_bound:
        speed.axhline(
            found.overburden_m,
            color="#b2182b",
            lw=0.7,
            ls="--",
            label=Text("Base of the overburden", "覆盖层底面")(lang),
        )
    if water_m < log.depth_m:
        speed.axhline(
            water_m, color="#4393c3", lw=0.7, ls=":", label=Text("Water table", "地下水位")(lang)
        )
    if speed.get_legend_handles_labels()[0]:
        # english: matplotlib's option
        speed.legend(loc="center left", bbox_to_anchor=(0, 0.2), fontsize=6.5, handlelength=1.5)
    for blows in others:
        blows.plot([t.blows for t in tests], [t.depth_m for t in tests], "o", ms=2.5, color=INK)
        blows.set(
            xlim=(0, 1.15 * max(t.blows for t in tests) + 1),
            xlabel=Text("SPT blows", "标贯击数")(lang),
        )
    for axes in (speed, *others):
        axes.xaxis.set(ticks_position="top", label_position="top")
        axes.grid(color="#e3e7eb", lw=0.5)


def _table(log: Profile) -> pd.DataFrame:
    """The columns are those of `zoning response`'s profile."""
    numbers = {
        name: getattr(log, name) for name in ("bottom_m", "thickness_m", "vs_mps", "density_t_m3")
    }
    return pd.DataFrame({**numbers, "soil": log.soil}).round(6)


def logs(engine: Engine, request: FigureRequest) -> list[Chart]:
    holes, colours = (
        engine.index.boreholes,
        soil_colours(engine.index.column("borehole_layers", "soil")),
    )
    charts = []
    for hole in map(holes.number, request.boreholes) if request.boreholes else holes.logged():
        name, log, found = holes.ids[hole], holes.profile(hole), holes.classification(hole)
        if log is None or found is None:
            raise InputError(
                Message(
                    "The borehole {name} has no rows in borehole_layers.",
                    "钻孔 {name} 没有分层数据。请在钻孔分层表中补充，或改选其他钻孔。",
                    name=name,
                )
            )
        draw = partial(_draw, log, found, holes.tests(hole), holes.water_depth_m(hole), colours)
        title = Text("Log of borehole {name}", "钻孔 {name} 柱状图").fill(name=name)
        table = _table(log).assign(borehole=name)
        charts.append(
            Chart(title, draw, _HEIGHT_MM, _summary(found, is_measured=True), _LAYERS, table)
        )
    return charts


def profile(engine: Engine, request: FigureRequest) -> list[Chart]:
    if request.place is None:
        raise InputError(
            Message(
                "A profile needs a site. Give its longitude and latitude.",
                "绘制模型剖面需要场点位置。请给定经度和纬度。",
            )
        )
    lon, lat = request.place
    log = engine.shared(StudyGround).profile_at(lon, lat)
    colours = soil_colours(engine.index.column("borehole_layers", "soil"))
    title = Text(
        "Modelled profile at {lon:.6f}° E, {lat:.6f}° N",
        "东经 {lon:.6f}°、北纬 {lat:.6f}° 的模型剖面",
    )
    caveat = Text("Interpolated between boreholes, not measured.", "由钻孔插值得到，并非实测。")
    found = classify(log, use_contrast=False)  # interpolation blurs a contrast
    method = joined([caveat, _summary(found, is_measured=False)], " ", "")
    draw = partial(_draw, log, found, [], np.nan, colours)
    return [Chart(title.fill(lon=lon, lat=lat), draw, _HEIGHT_MM, method, _LAYERS[:2], _table(log))]
