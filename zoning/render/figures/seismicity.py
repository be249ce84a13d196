"""A catalogue in time, depth and size, and the intensities that it brought (Tianjin 4.2)."""

import numpy as np
import pandas as pd
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from zoning.analysis.bedrock.region import extents_of
from zoning.analysis.bedrock.seismicity import Seismicity
from zoning.analysis.derived import find_frame, find_layer
from zoning.errors import InputError
from zoning.hazard.recurrence import Recurrence
from zoning.i18n import Text
from zoning.messages import sentences
from zoning.render.figures.chart import Chart, FigureRequest
from zoning.render.figures.regional import EXTENTS, span_of, table_of
from zoning.rules.engine import Engine
from zoning.study.remedies import for_authors

_LAYERS = ("target_area", "catalogue", "completeness")
_YEAR, _BLUE, _RED = Text("Year", "年份"), "#2166ac", "#b2182b"
_DEPTH_STEP_KM = 5
_FIT = Text(
    "{extent}: b = {b:.2f} ± {db:.2f}, ν4 = {rate:.3g} ± {drate:.2g}",
    "{extent}：b = {b:.2f} ± {db:.2f}，ν4 = {rate:.3g} ± {drate:.2g}",
)


def _local_extents(engine: Engine) -> list[str]:
    return extents_of(engine)[1:] or ["catalogue"]


def _events(engine: Engine) -> pd.DataFrame:
    has_target = "target_area" in engine.data.layers
    return table_of(find_frame(engine, "region_earthquakes" if has_target else "catalogue"))


def magnitude_time(engine: Engine, request: FigureRequest) -> list[Chart]:
    found, extents = engine.shared(Seismicity), _local_extents(engine)
    year, magnitude = found.events.year, found.events.magnitude
    floor = np.floor(magnitude.min() * 2 - 0.5) / 2

    def draw(figure: FigureBase, lang: str) -> None:
        panels = figure.subplots(len(extents), sharex=True, sharey=True, squeeze=False)[:, 0]
        for axes, extent in zip(panels, extents, strict=True):
            for kept, colour, label in (
                (found.is_main, _BLUE, Text("Main shock", "主震")),
                (~found.is_main, "#f4a582", Text("Foreshock or aftershock", "前震或余震")),
            ):
                own = kept & found.within(extent)
                axes.vlines(year[own], floor, magnitude[own], color=colour, lw=0.5)
                axes.plot(year[own], magnitude[own], "o", ms=2, color=colour, label=label(lang))
            axes.set(
                title=EXTENTS[extent](lang), ylabel=found.scale, ylim=(floor, magnitude.max() + 0.7)
            )
        # english: matplotlib's option
        panels[0].legend(loc="upper left", ncols=2)
        panels[-1].set_xlabel(_YEAR(lang))

    method = Text(
        "Main shocks by Gardner and Knopoff's windows. {span}",
        "按 Gardner-Knopoff 时空窗区分主震。{span}",
    ).fill(span=span_of(found))
    title = Text("Magnitude and time", "震级-时间（M-T）图")
    return [
        Chart(title, draw, 20 + 45 * len(extents), method, _LAYERS, _events(engine), found.caveats)
    ]


def completeness(engine: Engine, request: FigureRequest) -> list[Chart]:
    found, table = engine.shared(Seismicity), find_frame(engine, "complete_periods")
    periods, main = found.completeness, found.events.take(found.is_main)
    is_counted = periods.covers(main)

    def draw(figure: FigureBase, lang: str) -> None:
        axes = figure.subplots()
        for kept, colour, label in (
            (is_counted, _BLUE, Text("Counted", "参与统计")),
            (~is_counted, "#aaaaaa", Text("Not counted", "不参与统计")),
        ):
            axes.plot(
                main.year[kept], main.magnitude[kept], "o", ms=2.5, color=colour, label=label(lang)
            )
        top = max(main.magnitude.max(), periods.magnitudes[-1]) + 0.3
        years = [periods.end_year, *np.repeat(periods.start_years, 2)]
        edges = np.repeat([*periods.magnitudes, top], 2)[:-1]
        axes.plot(years, edges, color=_RED, lw=1, label=Text("Complete from", "完整起始年份")(lang))
        axes.set(xlabel=_YEAR(lang), ylabel=found.scale)
        # english: matplotlib's option
        axes.legend(loc="lower left")

    method = Text("Main shocks of the whole catalogue. {span}", "全部目录中的主震。{span}")
    title = Text("Completeness of the catalogue", "地震资料完整性")
    return [
        Chart(title, draw, 90, method.fill(span=span_of(found)), _LAYERS, table, found.fit_caveats)
    ]


def depths(engine: Engine, request: FigureRequest) -> list[Chart]:
    found, extents = engine.shared(Seismicity), _local_extents(engine)
    depth_km = found.frame["depth_km"].to_numpy(dtype=float)
    known = {k: depth_km[found.within(k) & ~np.isnan(depth_km)] for k in extents}
    if not len(widest := known[extents[0]]):
        raise InputError(
            sentences(
                Text("No earthquake here has a depth.", "该范围内的地震均无震源深度。"),
                for_authors(
                    Text(
                        "Add the column depth_km to the catalogue.",
                        "请在地震目录中添加 depth_km 列。",
                    )
                ),
            )
        )
    edges = np.arange(widest.max() // _DEPTH_STEP_KM + 2) * _DEPTH_STEP_KM
    counts = {extent: np.histogram(own, edges)[0] for extent, own in known.items()}
    table = pd.DataFrame({"top_km": edges[:-1], "bottom_km": edges[1:], **counts})

    def draw(figure: FigureBase, lang: str) -> None:
        panels = figure.subplots(1, len(extents), sharey=True, squeeze=False)[0]
        for axes, extent in zip(panels, extents, strict=True):
            axes.barh(
                edges[:-1], counts[extent], _DEPTH_STEP_KM, align="edge", color=_BLUE, ec="white"
            )
            title = Text("{extent}, n = {count}", "{extent}，共 {count} 次").fill(
                extent=EXTENTS[extent], count=len(known[extent])
            )(lang)
            axes.set(title=title, xlabel=Text("Earthquakes", "地震次数")(lang), ylim=(edges[-1], 0))
            axes.set_xlim(0, counts[extent].max() + 1)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        panels[0].set_ylabel(Text("Depth (km)", "震源深度 (km)")(lang))

    method = Text("Earthquakes of unknown depth are left out. {span}", "不含深度不明的地震。{span}")
    values, repeats = np.unique(widest, return_counts=True)
    if repeats.max() > max(len(widest) / 3, 10):
        method = Text(
            "{count} are listed at exactly {km:g} km, which may be a default. {rest}",
            "有 {count} 次地震的深度恰为 {km:g} km，可能是缺省值。{rest}",
        ).fill(count=repeats.max(), km=values[repeats.argmax()], rest=method)
    title = Text("Focal depths", "震源深度分布")
    return [Chart(title, draw, 80, method.fill(span=span_of(found)), _LAYERS, table)]


def _bins(extent: str, fit: Recurrence) -> pd.DataFrame:
    lower = fit.bin_magnitude - 0.05
    above = 10 ** (-fit.b * (lower - fit.m_min)) - 10 ** (-fit.b * (fit.m_max - fit.m_min))
    return pd.DataFrame(
        {
            "extent": extent,
            "mag_from": lower.round(2),
            "main_shocks": fit.bin_count,
            "years": fit.bin_years,
            "observed_rate_above": np.cumsum((fit.bin_count / fit.bin_years)[::-1])[::-1],
            "fitted_rate_above": fit.annual_rate
            * above
            / (1 - 10 ** (-fit.b * (fit.m_max - fit.m_min))),
        }
    )


def frequency_magnitude(engine: Engine, request: FigureRequest) -> list[Chart]:
    found, rows = engine.shared(Seismicity), find_frame(engine, "recurrence")
    fits = {extent: found.recurrence(extent) for extent in rows["extent"][rows["b"].notna()]}
    if not fits:
        found.recurrence(rows["extent"][0])  # raises the reason, in both languages
    bins = {extent: _bins(extent, fit) for extent, fit in fits.items()}

    def draw(figure: FigureBase, lang: str) -> None:
        axes = figure.subplots()
        for (extent, fit), colour in zip(fits.items(), ("#555555", _RED, _BLUE), strict=False):
            own, seen = bins[extent], bins[extent].query("main_shocks > 0")
            label = _FIT.fill(
                extent=EXTENTS[extent],
                b=fit.b,
                db=fit.b_sigma,
                rate=fit.annual_rate,
                drate=fit.annual_rate_sigma,
            )(lang)
            axes.semilogy(seen["mag_from"], seen["observed_rate_above"], "o", ms=3, color=colour)
            axes.semilogy(
                own["mag_from"], own["fitted_rate_above"], lw=1, color=colour, label=label
            )
        axes.set(xlabel=found.scale, ylabel=Text("Annual rate, cumulative", "累积年发生率")(lang))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
        axes.grid(lw=0.3)
        # english: matplotlib's option
        axes.legend(loc="lower left")

    method = Text(
        "Weichert's maximum likelihood, on main shocks in their complete periods, with standard "
        "errors. An extent that cannot be fitted is left out. {span}",
        "对完整时段内的主震作 Weichert 最大似然拟合，误差为标准差。无法拟合的范围未绘出。{span}",
    ).fill(span=span_of(found))
    title, table = Text("Frequency and magnitude", "震级-频度关系"), pd.concat(bins.values())
    return [Chart(title, draw, 100, method, _LAYERS, table, found.fit_caveats)]


def intensities(engine: Engine, request: FigureRequest) -> list[Chart]:
    caveats = find_layer(engine, "historical_intensities").provenance.caveats
    events = table_of(find_frame(engine, "historical_intensities"))
    is_observed = events["intensity_source"] == "observed"

    def draw(figure: FigureBase, lang: str) -> None:
        axes, computed, observed = figure.subplots(), events[~is_observed], events[is_observed]
        axes.vlines(
            computed["year"], computed["ellipse_low"], computed["ellipse_high"], color=_BLUE, lw=0.6
        )
        for own, marker, colour, label in (
            (computed, "o", _BLUE, Text("From the ellipse", "按衰减椭圆计算")),
            (observed, "s", _RED, Text("Observed", "实际影响烈度")),
        ):
            axes.plot(
                own["year"], own["site_intensity"], marker, ms=3, color=colour, label=label(lang)
            )
        axes.set(xlabel=_YEAR(lang), ylabel=Text("Intensity", "影响烈度")(lang))
        axes.set_ylim(
            0.5, np.max(events[["site_intensity", "ellipse_high"]].to_numpy(), initial=5) + 1.4
        )
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y", lw=0.3)
        # english: matplotlib's option
        axes.legend(loc="upper left", ncols=2)

    method = Text(
        "Observed, or else by Yu 2013's ellipse at the target area's nearest point. With no "
        "strike, a bar spans the two axes; it is not the scatter. {span}",
        "有实际烈度者取实际值，否则按俞言祥等（2013）的烈度衰减椭圆在目标区最近点计算。"
        "走向不明时竖线为长、短轴结果的范围，不含离散性。{span}",
    ).fill(span=span_of(engine.shared(Seismicity)))
    title = Text("Intensity of past earthquakes at the target area", "历史地震对目标区的影响烈度")
    return [Chart(title, draw, 85, method, _LAYERS, events, caveats)]
