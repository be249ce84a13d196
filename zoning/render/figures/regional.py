"""Maps of the region and the near field: epicentres, faults, mechanisms and sources."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from zoning.analysis.bedrock.seismicity import EXTENTS_KM, Seismicity, target_of
from zoning.analysis.derived import find_frame
from zoning.errors import InputError
from zoning.hazard.catalogue import DESTRUCTIVE_MAGNITUDE, MAGNITUDE_SLACK
from zoning.i18n import Text, rounded
from zoning.messages import Message
from zoning.render.figures.chart import Chart, FigureRequest
from zoning.render.maps.content import ramp
from zoning.rules.engine import Engine
from zoning.spatial.geodesy import local_projection, metres_per_degree
from zoning.study.data import StudyData
from zoning.units import FloatArray

EXTENTS = {
    "catalogue": Text("Whole catalogue", "全部目录"),
    "region": Text("Region (150 km)", "区域（150 km）"),
    "near_field": Text("Near field (25 km)", "近场区（25 km）"),
}
_AGES = {
    "holocene": (Text("Holocene fault", "全新世断层"), "#c1121f", 1.5, "-"),
    "late_pleistocene": (Text("Late Pleistocene", "晚更新世断层"), "#e68a00", 1.2, "-"),
    "early_middle_pleistocene": (
        Text("Early-Middle Pleistocene", "早、中更新世断层"),
        "#2166ac",
        1.0,
        "-",
    ),
    "pre_quaternary": (Text("Pre-Quaternary", "前第四纪断层"), "#222222", 0.7, "-"),
    "unknown": (Text("Fault of unknown age", "时代不明断层"), "#808080", 0.7, "--"),
}
# The least magnitude, the marker's size in points, and its colour.
_CLASSES = (
    (-np.inf, 2.5, "#9ecae1"),
    (DESTRUCTIVE_MAGNITUDE, 4.0, "#fee08b"),
    (5.0, 5.5, "#fdae61"),
    (6.0, 8.0, "#f46d43"),
    (7.0, 11.0, "#d73027"),
    (8.0, 14.0, "#7f0000"),
)
_HEIGHT_MM, _MAX_LABELS, _MAX_MECHANISMS = 160.0, 12, 200
_LAYERS = ("target_area", "catalogue")
_Painter = Callable[[Any, str], list[Any]]


def span_of(found: Seismicity) -> Text:
    """Say what the catalogue covers, as 4.2.2 and 5.2.2 ask."""
    first, last = (
        Text(f"{-year} BCE", f"公元前 {-year} 年") if year < 0 else Text(f"{year}", f"{year} 年")
        for year in (found.frame["year"].min(), found.frame["year"].max())
    )
    return Text(
        "The catalogue runs from {first} to {last}; magnitudes are {scale}.",
        "资料起止时间：{first}至 {last}；震级为 {scale}。",
    ).fill(first=first, last=last, scale=found.scale)


def table_of(frame: Any) -> pd.DataFrame:
    table = pd.DataFrame(frame.drop(columns="geometry"))
    is_points = len(frame) and (frame.geom_type == "Point").all()
    return table.assign(lon=frame.geometry.x, lat=frame.geometry.y) if is_points else table


def outline(axes: Any, shape: Any, **style: Any) -> Any:
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
    path = Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))
    return axes.add_patch(PathPatch(path, **{"facecolor": "none", **style}))


def frame_axes(axes: Any, bounds: Any) -> None:
    """Set limits round these bounds, true to shape at their middle, with a scale bar."""
    west, south, east, north = bounds
    east_m, north_m = metres_per_degree((south + north) / 2)
    margin = max(east - west, north - south, 0.01) * 0.05
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
    axes.set_aspect(float(north_m / east_m))
    for axis, letter in ((axes.xaxis, "E"), (axes.yaxis, "N")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FormatStrFormatter(f"%g°{letter}"))
    fifth_km = (east - west + 2 * margin) * east_m / 5000
    bar_km = max(k * 10.0**p for k in (1, 2, 5) for p in range(-3, 4) if k * 10.0**p <= fifth_km)
    ends = [west, west + bar_km * 1000 / east_m]
    axes.plot(ends, [south - margin / 2] * 2, color="black", lw=2, solid_capstyle="butt", zorder=9)
    # english: matplotlib's option
    axes.annotate(
        f"{bar_km:g} km",
        (west, south - margin / 2),
        (0, 3),
        textcoords="offset points",
        size=7,
        zorder=9,
    )


def _reach(data: StudyData, extent: str) -> shapely.Geometry:
    target = target_of(data)
    projection = local_projection(*target.centroid.coords[0])
    flat = shapely.transform(target, projection, interleaved=False)
    wider = flat.buffer(EXTENTS_KM[extent] * 1000, quad_segs=32)
    return shapely.transform(wider, lambda x, y: projection(x, y, inverse=True), interleaved=False)


def _map(data: StudyData, bounds: Any, *painters: _Painter) -> Callable[[FigureBase, str], None]:
    def draw(figure: FigureBase, lang: str) -> None:
        axes = figure.subplots()
        handles = [handle for paint in painters for handle in paint(axes, lang)]
        if "target_area" in data.layers:
            target, label = target_of(data), Text("Target area", "目标区")(lang)
            outline(axes, target, facecolor="#00a65a66", edgecolor="#00552e", lw=1.2, zorder=8)
            handles.append(Patch(facecolor="#00a65a66", edgecolor="#00552e", label=label))
            for extent, dashes in (("near_field", ":"), ("region", "-.")):
                reach = _reach(data, extent)
                outline(axes, reach, lw=0.8, ls=dashes, zorder=7)
                if reach.boundary.intersects(shapely.box(*bounds)):
                    label = EXTENTS[extent](lang)
                    handles.append(Line2D([], [], color="black", lw=0.8, ls=dashes, label=label))
        frame_axes(axes, bounds)
        # english: matplotlib's option
        axes.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.05),
            ncols=4,
            fontsize=7,
            labelspacing=0.9,
        )

    return draw


def _epicentres(events: Any, scale: str) -> _Painter:
    def paint(axes: Any, lang: str) -> list[Any]:
        lows, handles = [low for low, _, _ in _CLASSES], []
        which = np.searchsorted(lows, events["mag"] + MAGNITUDE_SLACK, side="right") - 1
        for at in np.unique(which):
            (low, size, colour), own = _CLASSES[at], events.geometry[which == at]
            span = (
                f"≥ {rounded(low, '.1f')}"
                if at == len(lows) - 1
                else f"{rounded(low, '.1f')}–{rounded(lows[at + 1] - 0.1, '.1f')}"
            )
            label = f"{scale} {span if at else f'< {lows[1]}'} ({len(own)})"
            style = {"ms": size, "mfc": colour, "mec": "#333333", "mew": 0.4}
            handles += axes.plot(own.x, own.y, "o", label=label, zorder=6 - at / 10, **style)
        return handles

    return paint


def epicentres(extent: str, engine: Engine, request: FigureRequest) -> list[Chart]:
    """`extent` is `destructive`, `small` (both in the region) or `near_field`."""
    found, reach = engine.shared(Seismicity), "near_field" if extent == "near_field" else "region"
    events = find_frame(engine, f"{reach}_earthquakes")
    if reach == "region":
        is_large = events["mag"] > DESTRUCTIVE_MAGNITUDE - MAGNITUDE_SLACK
        events = events[is_large == (extent == "destructive")]
    title = {
        "destructive": Text("Destructive earthquakes of the region", "区域破坏性地震震中分布图"),
        "small": Text("Smaller earthquakes of the region", "区域中小地震震中分布图"),
        "near_field": Text("Earthquakes of the near field", "近场区地震震中分布图"),
    }[extent]
    method = Text(
        "Earthquakes shown, with foreshocks and aftershocks: {count}. {span}",
        "图中共 {count} 次地震（含前震和余震）。{span}",
    ).fill(count=len(events), span=span_of(found))
    bounds = _reach(engine.data, reach).bounds
    draw = _map(engine.data, bounds, _epicentres(events, found.scale))
    return [Chart(title, draw, _HEIGHT_MM, method, _LAYERS, table_of(events), found.caveats)]


def _name_along(axes: Any, name: str, trace: shapely.Geometry) -> None:
    """Write a name beside its line and in its direction, so that it cannot pass for another's."""
    line = max(shapely.get_parts(trace), key=shapely.length, default=None)
    if line is None or not line.length:
        return
    before, at, after = shapely.get_coordinates(
        line.interpolate([0.35, 0.5, 0.65], normalized=True)
    )
    east, north = (after - before) * metres_per_degree(at[1])
    angle_deg = (np.degrees(np.arctan2(north, east)) + 90) % 180 - 90
    style = {"size": 6.5, "ha": "center", "va": "bottom", "rotation_mode": "anchor", "zorder": 9}
    axes.text(*at, name, rotation=angle_deg, **style)


def tectonics(extent: str, engine: Engine, request: FigureRequest) -> list[Chart]:
    data, faults = engine.data, find_frame(engine, "fault_distances")
    faults = faults[faults["distance_km"] <= EXTENTS_KM[extent]]
    reach = _reach(data, extent)
    named = faults[~faults["name"].str.startswith("#")].drop_duplicates("name")[:_MAX_LABELS]

    def paint(axes: Any, lang: str) -> list[Any]:
        handles = []
        for age, (label, colour, width, dashes) in _AGES.items():
            style: Any = {"color": colour, "lw": width, "ls": dashes}
            traces = shapely.get_parts(faults.geometry[faults["age_class"] == age].to_numpy())
            for trace in traces:
                axes.plot(*shapely.get_coordinates(trace).T, **style)
            if len(traces):
                handles.append(Line2D([], [], label=label(lang), **style))
        for name, trace in zip(named["name"], named.geometry, strict=True):
            _name_along(axes, name, trace & reach)
        return handles

    painters: list[_Painter] = [paint]
    method = Text(
        "Faults by their latest activity; the nearest are named. ",
        "断层按最新活动时代区分，较近者注有名称。",
    )
    caveats: tuple[str, ...] = ()
    if "catalogue" in data.layers:
        found = engine.shared(Seismicity)
        layer = "destructive_earthquakes" if extent == "region" else "near_field_earthquakes"
        painters.append(_epicentres(find_frame(engine, layer), found.scale))
        method = Text("{a}{b}", "{a}{b}").fill(a=method, b=span_of(found))
        caveats = found.caveats
    title = Text("Seismotectonics of the near field", "近场区地震构造图")
    if extent == "region":
        title = Text("Seismotectonics of the region", "区域地震构造图")
    draw = _map(data, reach.bounds, *painters)
    return [Chart(title, draw, _HEIGHT_MM, method, (*_LAYERS, "faults"), table_of(faults), caveats)]


def first_motion(
    strike_deg: float, dip_deg: float, rake_deg: float, east: FloatArray, north: FloatArray
) -> FloatArray:
    """Return P radiation, positive for compression, on a unit equal-area lower hemisphere."""
    strike, dip, rake = np.radians([strike_deg, dip_deg, rake_deg])
    # North, east, down.
    along = np.array([np.cos(strike), np.sin(strike), 0])
    up_dip = np.array([np.cos(dip) * np.sin(strike), -np.cos(dip) * np.cos(strike), -np.sin(dip)])
    slip, normal = np.cos(rake) * along + np.sin(rake) * up_dip, np.cross(along, up_dip)
    squared = east**2 + north**2
    ray = np.stack([north * np.sqrt(2 - squared), east * np.sqrt(2 - squared), 1 - squared], -1)
    return np.asarray(2 * (ray @ slip) * (ray @ normal))


def mechanisms(engine: Engine, request: FigureRequest) -> list[Chart]:
    found, angles = engine.shared(Seismicity), ["strike_deg", "dip_deg", "rake_deg"]
    events = find_frame(engine, "region_earthquakes").dropna(subset=angles)
    if events.empty:
        raise InputError(
            Message(
                "No earthquake of the region has a focal mechanism. Add the columns strike_deg, "
                "dip_deg and rake_deg to the catalogue.",
                "区域内的地震均无震源机制解。请在地震目录中添加走向、倾角和滑动角三列"
                "（strike_deg、dip_deg、rake_deg）。",
            )
        )
    bounds = _reach(engine.data, "region").bounds
    radius, turn = np.meshgrid(np.linspace(0, 1, 20), np.linspace(0, 2 * np.pi, 73))
    east, north = radius * np.sin(turn), radius * np.cos(turn)

    def paint(axes: Any, lang: str) -> list[Any]:
        for rank, event in enumerate(events.nlargest(_MAX_MECHANISMS, "mag").itertuples()):
            at, size = event.geometry, (bounds[3] - bounds[1]) * 0.0045 * max(event.mag, 2)
            east_m, north_m = metres_per_degree(at.y)
            lon, lat = at.x + east * size * north_m / east_m, at.y + north * size
            motion = first_motion(event.strike_deg, event.dip_deg, event.rake_deg, east, north)
            order = 3 + rank / _MAX_MECHANISMS
            axes.contourf(lon, lat, motion, [-2, 0, 2], colors=["white", "#b2182b"], zorder=order)
            axes.plot(lon[:, -1], lat[:, -1], color="black", lw=0.5, zorder=order)
        return [Patch(color="#b2182b", label=Text("Compression", "初动压缩区")(lang))]

    method = Text(
        "Equal-area projections of the lower hemisphere, sized by magnitude; at most the largest "
        "{most}. {span}",
        "下半球等面积投影，大小随震级变化，最多绘出最大的 {most} 次。{span}",
    ).fill(most=_MAX_MECHANISMS, span=span_of(found))
    title = Text("Focal mechanisms of the region", "区域震源机制解分布图")
    draw = _map(engine.data, bounds, paint)
    return [Chart(title, draw, _HEIGHT_MM, method, _LAYERS, table_of(events), found.caveats)]


def sources(engine: Engine, request: FigureRequest) -> list[Chart]:
    data, zones = engine.data, find_frame(engine, "sources")
    limits = sorted(set(zones["m_max"]))
    colours = dict(zip(limits, ramp("YlOrRd", len(limits) + 1), strict=False))
    bounds = zones.total_bounds
    if "target_area" in data.layers:
        region = _reach(data, "region")
        # A whole belt would dwarf the sources that matter.
        seen = shapely.box(*bounds) & region.buffer(1.5).envelope
        bounds = shapely.total_bounds([seen, region])

    def paint(axes: Any, lang: str) -> list[Any]:
        by_size = zones.iloc[np.argsort(-shapely.area(zones.geometry.to_numpy()))]
        for place, zone in enumerate(by_size.itertuples()):
            outline(axes, zone.geometry, facecolor=colours[zone.m_max], edgecolor="#555", lw=0.6)
            seen = zone.geometry & shapely.box(*bounds)
            bare = seen - shapely.union_all(by_size.geometry.to_numpy()[place + 1 :])
            if not seen.is_empty:
                widest = shapely.maximum_inscribed_circle(seen if bare.is_empty else bare)
                at = widest.coords[0]
                # english: matplotlib's option
                axes.annotate(
                    zone.id, at, (0, 7), textcoords="offset points", ha="center", size=7, zorder=9
                )
                strike = zone.strike1_deg if zone.weight1 >= 0.5 else zone.strike2_deg
                axes.plot(*at, marker=(2, 2, -strike), ms=11, color="#333333")
        limit = Text("Upper magnitude {m:.1f}", "震级上限 {m:.1f}")
        return [
            Patch(facecolor=colours[m], edgecolor="#555", label=limit.fill(m=m)(lang))
            for m in limits
        ]

    method = Text(
        "Sources by upper magnitude. A bar shows the likelier strike.",
        "潜在震源区按震级上限着色，短线为权重较大的破裂方向。",
    )
    title, draw = Text("Seismic sources", "潜在震源区划分图"), _map(data, bounds, paint)
    return [Chart(title, draw, _HEIGHT_MM, method, ("target_area", "sources"), table_of(zones))]
