"""Cross-sections of soil and Vs along a line (Tianjin 7.4.3b)."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import ListedColormap
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from zoning.analysis.ground_model import StudyGround
from zoning.errors import InputError
from zoning.ground.model import Section
from zoning.i18n import Text, rounded
from zoning.messages import Message
from zoning.render.figures.chart import Chart, FigureRequest
from zoning.render.figures.logs import DEPTH, VS
from zoning.render.figures.soils import soil_colours
from zoning.render.style.lettering import INK
from zoning.rules.engine import Engine
from zoning.units import FloatArray

_SHOWN_WITHIN_M = 150.0
_METHOD = Text(
    "From {start} to {end}. Interpolated between the boreholes by depth below the surface; blank "
    "where they do not decide. Boreholes within 150 m of the line are drawn on it.",
    "自 {start} 至 {end}。按地表以下深度在钻孔间插值，资料不足处留空；图中绘出距剖面线 150 m "
    "以内的钻孔。",
)


def _vertices(engine: Engine, ground: StudyGround, request: FigureRequest) -> FloatArray:
    if request.line is not None and request.boreholes:
        raise InputError(
            Message(
                "Give a section's line or its boreholes, not both.",
                "剖面线和钻孔不能同时给定。请只给定其中一项。",
            )
        )
    if request.line is not None:
        return np.column_stack(ground.area.to_xy(*shapely.get_coordinates(request.line).T))
    if request.boreholes:
        holes = engine.index.boreholes
        rows = [holes.number(name) for name in request.boreholes]
        return np.column_stack(ground.area.to_xy(holes.places.lon[rows], holes.places.lat[rows]))
    # By default, the longest way across: between the two boreholes that lie furthest apart.
    hull = shapely.get_coordinates(shapely.multipoints(ground.points).convex_hull)
    apart = np.linalg.norm(hull[:, None] - hull, axis=-1)
    ends = hull[list(np.unravel_index(apart.argmax(), apart.shape))]
    return np.asarray(ends[np.argsort(ends[:, 0])])


def _draw(
    found: Section,
    holes: list[tuple[str, float, float]],
    colours: dict[str, str],
    figure: FigureBase,
    lang: str,
) -> None:
    samples, along_m = found.samples, found.distance_m
    soil, speed = figure.subplots(2, 1, sharex=True, sharey=True)
    names = samples.soil_names
    cells: dict[str, Any] = {"shading": "nearest", "rasterized": True}
    palette = ListedColormap([colours[name] for name in names])
    kinds = np.ma.masked_less(samples.soil.T, 0)
    soil.pcolormesh(
        along_m, samples.depth_m, kinds, cmap=palette, vmin=-0.5, vmax=len(names) - 0.5, **cells
    )
    keys = [
        Patch(fc=colours[names[each]], label=names[each]) for each in pd.unique(kinds.compressed())
    ]
    # english: matplotlib's option
    figure.legend(
        handles=keys,
        loc="outside upper center",
        ncols=min(len(keys), 6) or 1,
        fontsize=7,
        columnspacing=1,
    )
    mesh = speed.pcolormesh(along_m, samples.depth_m, samples.vs_mps.T, cmap="YlGnBu", **cells)
    figure.colorbar(mesh, ax=speed, label=VS(lang), location="bottom", shrink=0.6, aspect=40)
    for axes in (soil, speed):
        axes.set(xlim=(0, along_m[-1]), ylim=(samples.depth_m[-1], 0), ylabel=DEPTH(lang))
        for _, at_m, depth_m in holes:
            axes.plot([at_m, at_m], [0, depth_m], color=INK, lw=0.7, clip_on=False)
    top = soil.secondary_xaxis("top")
    top.set_ticks(
        [at_m for _, at_m, _ in holes],
        [name for name, *_ in holes],
        rotation=90 * (len(holes) > 12),
        size=7,
    )
    speed.set_xlabel(Text("Distance along the line (m)", "沿剖面线距离 (m)")(lang))


def section(engine: Engine, request: FigureRequest) -> list[Chart]:
    ground = engine.shared(StudyGround)
    vertices = _vertices(engine, ground, request)
    found = ground.model.section(vertices, columns=400)
    samples, line, points = (
        found.samples,
        shapely.LineString(vertices),
        shapely.points(ground.points),
    )
    if (samples.soil < 0).all():
        raise InputError(
            Message(
                "No borehole lies within 700 m of the line. Check its coordinates.",
                "剖面线 700 m 范围内没有钻孔。请核对剖面线的坐标。",
            )
        )
    holes = [
        (engine.index.boreholes.ids[hole], line.project(point), log.depth_m)
        for (hole, log), point in zip(ground.logs.items(), points, strict=True)
        if line.distance(point) <= _SHOWN_WITHIN_M
    ]
    lon, lat = ground.area.to_lon_lat(*samples.places.T)
    place, depth = np.nonzero(samples.soil >= 0)
    table = pd.DataFrame(
        {
            "distance_m": found.distance_m[place].round(2),
            "lon": lon[place].round(7),
            "lat": lat[place].round(7),
            "depth_m": samples.depth_m[depth],
            "vs_mps": samples.vs_mps[place, depth],
            "soil": np.array(samples.soil_names)[samples.soil[place, depth]],
        }
    )
    start, end = (f"({rounded(lon[each], '.5f')}, {rounded(lat[each], '.5f')})" for each in (0, -1))
    draw = partial(
        _draw, found, holes, soil_colours(engine.index.column("borehole_layers", "soil"))
    )
    title = Text("Engineering-geological section", "工程地质剖面图")
    return [
        Chart(
            title,
            draw,
            150,
            _METHOD.fill(start=start, end=end),
            ("boreholes", "borehole_layers"),
            table,
        )
    ]
