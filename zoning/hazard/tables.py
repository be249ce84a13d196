"""The hazard integral's parts that no site changes, worked out once as plain arrays.

An earthquake matters to a site only through its magnitude and depth (a *scenario*), its distance
(a *ring*) and its angle from the strike (a *spoke*). So the attenuation is evaluated once on those
nodes, and a site need only share each source out among them. The medians are then gathered in fine
*bins* of lg amplitude, so that scatter is applied once a bin and not once an earthquake.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from zoning.errors import InputError
from zoning.hazard.attenuation import SIGMA_LG, Attenuation
from zoning.hazard.mesh import triangles
from zoning.hazard.model import SourceModel
from zoning.hazard.records import errors_in, require
from zoning.i18n import Text
from zoning.messages import Message, about, sentences
from zoning.standards.yu2013 import HINGE_MAGNITUDE
from zoning.units import FloatArray, IntArray, Range

_NEAR_KM = 3.0  # rings are even in ln(1 + distance / _NEAR_KM), and triangles shrink likewise
_RING_STEP = 0.02
_SPOKE_STEPS = 18  # in a right angle
_TRIANGLE_SIZE = 0.3  # the longest side, over the distance
_MAGNITUDE_STEP = 0.1
_BINS_A_DECADE = 120
SLOTS_A_BIN = 64  # whole numbers halve the table, and it is read for every site
_BINS_A_POINT = 3  # of a curve
_BINS_LG = (-6.0, 6.0)
_CURVE_LG = (-2.0, 4.5)
_SIGMA_DECIMALS = 4
_MIN_EPICENTRAL_GAL = 5.0
_MAX_ENTRIES = 100_000_000

_TRUNCATION = Range(Text("truncation_sigma", "截断标准差倍数（truncation_sigma）"), 1.0, math.inf)
_REACH_KM = Range(Text("The reach", "最大计算距离"), 150.0, 5000.0, "km")  # Tianjin 4.1.1
_REFINEMENT = Range(Text("The refinement", "积分加密倍数"), 1, 4)


@dataclass(frozen=True)
class IntegralSettings:
    truncation_sigma: float = 3.0  # math.inf for none
    reach_km: float = 1000.0  # earthquakes further from the site are left out
    refinement: int = 1  # divides every step of the integration
    equate_scales: bool = False  # use the model's magnitudes as the attenuation's, unconverted

    def __post_init__(self) -> None:
        require(
            (_TRUNCATION, self.truncation_sigma),
            (_REACH_KM, self.reach_km),
            (_REFINEMENT, self.refinement),
        )
        if not isinstance(self.refinement, int):
            raise InputError(
                Message("The refinement must be a whole number.", "积分加密倍数请取整数。")
            )


class SourceNodes(NamedTuple):
    """Where the sources lie. Nodes run ring by ring."""

    corners_rad: FloatArray  # (triangle, 3, 2)
    share_per_km2: FloatArray  # (triangle,)
    first_triangle: IntArray  # (source + 1,)
    strikes: FloatArray  # (strike, 2): radians and weight
    first_strike: IntArray  # (source + 1,)
    ring_km: FloatArray
    ring_step: float
    near_km: float
    spokes: int
    triangle_size: float
    reach_km: float


class MotionTables(NamedTuple):
    """What earthquakes do. A *scatter* is one measure with one standard deviation."""

    annual_rate: FloatArray  # (source, scenario)
    magnitude: FloatArray  # (scenario,)
    slot: NDArray[np.uint32]  # (scenario, node, measure): SLOTS_A_BIN * (scatter * bins + bin)
    scatter_measure: IntArray  # (scatter,)
    chance: FloatArray  # (scatter, bins + k): of passing an amplitude k bins below the median
    bin_lg: FloatArray
    curve_bins: IntArray  # the bins at which a curve is computed


def lay_out(model: SourceModel, settings: IntegralSettings) -> SourceNodes:
    corners, shares = zip(*(triangles(source.ground) for source in model.sources), strict=True)
    strikes = [np.array(source.strikes) * (math.pi / 180, 1) for source in model.sources]
    ring_step = _RING_STEP / settings.refinement
    rings = int(math.log1p(settings.reach_km / _NEAR_KM) / ring_step) + 2
    return SourceNodes(
        corners_rad=np.ascontiguousarray(np.radians(np.concatenate(corners))),
        share_per_km2=np.concatenate(shares),
        first_triangle=np.cumsum([0, *map(len, shares)]),
        strikes=np.concatenate(strikes),
        first_strike=np.cumsum([0, *map(len, strikes)]),
        ring_km=_NEAR_KM * np.expm1(ring_step * np.arange(rings)),
        ring_step=ring_step,
        near_km=_NEAR_KM,
        spokes=_SPOKE_STEPS * settings.refinement + 1,
        triangle_size=_TRIANGLE_SIZE / settings.refinement,
        reach_km=float(settings.reach_km),
    )


def tabulate(
    model: SourceModel, attenuation: Attenuation, layout: SourceNodes, settings: IntegralSettings
) -> MotionTables:
    scenarios, annual_rate = _scenarios(model, attenuation.uses_depth, settings.refinement)
    angle = np.linspace(0, math.pi / 2, layout.spokes)
    along_km, across_km = (
        np.outer(layout.ring_km, part).reshape(-1, 1) for part in (np.cos(angle), np.sin(angle))
    )
    shape = (len(scenarios), len(along_km), len(attenuation.measures))
    _require_room(math.prod(shape), Text("magnitudes, depths and periods", "震级、深度和周期"))
    bins_a_decade = _BINS_A_DECADE * settings.refinement
    bin_lg = np.arange(_BINS_LG[0] * bins_a_decade, _BINS_LG[1] * bins_a_decade + 2) / bins_a_decade
    bins = len(bin_lg)

    slot = np.empty(shape, dtype=np.uint32)
    scatters: dict[tuple[int, float], int] = {}
    highest_pga_gal = 0.0
    for slots, (magnitude, depth_km) in zip(slot, scenarios, strict=True):
        median, sigma_lg = _evaluate(attenuation, magnitude, along_km, across_km, depth_km)
        highest_pga_gal = max(highest_pga_gal, median[:, 0].max())
        median_lg = np.log10(np.maximum(median, 10 ** _BINS_LG[0]))
        position = (median_lg - _BINS_LG[0]) * bins_a_decade
        for measure, column in enumerate(sigma_lg.T.round(_SIGMA_DECIMALS)):
            sigmas, which = np.unique(column, return_inverse=True)
            known = [scatters.setdefault((measure, sigma), len(scatters)) for sigma in sigmas]
            position[:, measure] += bins * np.array(known)[which]
        _require_room(len(scatters) * 2 * bins, Text("different standard deviations", "标准差取值"))
        slots[:] = np.rint(position * SLOTS_A_BIN)
    if highest_pga_gal < _MIN_EPICENTRAL_GAL:
        raise InputError(
            Message(
                "Attenuation {name}: Its highest median PGA, even at an epicentre, is "
                "{pga:.2g} gal. Does it give g or m/s² instead of gal?",
                "衰减关系 {name}：即使在震中，峰值加速度中值最大也只有 {pga:.2g} gal。"
                "其单位是否为 g 或 m/s²，而不是 gal？",
                name=attenuation.name,
                pga=highest_pga_gal,
            )
        )

    measures, sigmas = map(np.array, zip(*scatters, strict=True))
    margin = np.arange(-bins, bins) / bins_a_decade / sigmas[:, None]
    cut = settings.truncation_sigma
    chance = (ndtr(np.clip(margin, -cut, cut)) - ndtr(-cut)) / (ndtr(cut) - ndtr(-cut))
    first, last = np.searchsorted(bin_lg, _CURVE_LG)
    curve_bins = np.arange(first, last + 1, _BINS_A_POINT)
    magnitudes = np.array([magnitude for magnitude, _ in scenarios])
    return MotionTables(annual_rate, magnitudes, slot, measures, chance, bin_lg, curve_bins)


def _require_room(entries: int, what: Text) -> None:
    if entries > _MAX_ENTRIES:
        raise InputError(
            Message(
                "The hazard model has too many {what} to hold in memory. Use fewer.",
                "危险性计算模型的{what}过多，内存无法容纳。请减少其数量。",
                what=what,
            )
        )


def _evaluate(
    attenuation: Attenuation,
    magnitude: float,
    along_km: FloatArray,
    across_km: FloatArray,
    depth_km: float,
) -> tuple[FloatArray, FloatArray]:
    """Call the relation, and trust nothing that it returns."""
    name = Message(
        "Attenuation {name}, at M {magnitude:g}",
        "衰减关系 {name}（震级 {magnitude:g}）",
        name=attenuation.name,
        magnitude=magnitude,
    )
    shape = (len(along_km), len(attenuation.measures))
    answer = attenuation.relation(magnitude, along_km.copy(), across_km.copy(), depth_km)
    median, sigma_lg = (np.asarray(part, dtype=np.float64) for part in answer)
    if median.shape != shape or sigma_lg.shape not in {(), shape, (1,), shape[1:], (shape[0], 1)}:
        raise InputError(
            Message(
                "{name}: It must give a row for each distance and a column for each period, "
                "{shape}, not medians of shape {medians} and sigma_lg of shape {sigmas}.",
                "{name}：应返回每个距离一行、每个周期一列的数组 {shape}，而中值的形状为 "
                "{medians}，sigma_lg 的形状为 {sigmas}。请修改该函数。",
                name=name,
                shape=shape,
                medians=median.shape,
                sigmas=sigma_lg.shape,
            )
        )
    allowed = Range(Text("A median", "中值"), 0.0, 10 ** _BINS_LG[1], "gal")
    if errors := errors_in((allowed, median), (SIGMA_LG, sigma_lg)):
        raise InputError(about(name, sentences(*errors)))
    return median, np.atleast_2d(sigma_lg * np.ones(shape[1]))


def _scenarios(
    model: SourceModel, uses_depth: bool, refinement: int
) -> tuple[list[tuple[float, float]], FloatArray]:
    """Return each magnitude and depth that occurs, and its annual rate in each source."""
    belts = {belt.id: belt for belt in model.belts}
    rows = {source.id: row for row, source in enumerate(model.sources)}
    rates: dict[tuple[float, float], FloatArray] = defaultdict(lambda: np.zeros(len(model.sources)))
    for band in model.bands:
        row = rows[band.source]
        source = model.sources[row]
        belt = belts[source.belt]
        low, high = max(band.m_low, belt.m_min), min(band.m_high, belt.m_max)
        if band.weight == 0 or high <= low:
            continue
        edges = _magnitude_edges(low, high, refinement)
        middles = np.round((edges[:-1] + edges[1:]) / 2, 5).tolist()
        depths_km = source.depths_km if uses_depth else (math.nan,)
        for magnitude, rate in zip(middles, belt.rates_between(edges), strict=True):
            for depth_km in depths_km:
                rates[magnitude, depth_km][row] += band.weight * rate / len(depths_km)
    return list(rates), np.column_stack(list(rates.values()))


def _magnitude_edges(low: float, high: float, refinement: int) -> FloatArray:
    """Divide a band evenly, on each side of the step in Yu 2013's relations."""
    breaks = [low, HINGE_MAGNITUDE, high] if low < HINGE_MAGNITUDE < high else [low, high]
    edges = [low]
    for start, end in pairwise(breaks):
        steps = max(math.ceil((end - start) / _MAGNITUDE_STEP - 1e-4), 1) * refinement
        edges += np.linspace(start, end, steps + 1)[1:].tolist()
    return np.array(edges)
