"""The one-dimensional model of the ground (土层反应分析模型; Tianjin 10.1.4, 10.3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message
from zoning.motion.curves import ROCK_DAMPING, Curves, Darendeli
from zoning.motion.history import MPS2_PER_G, frozen, require_known
from zoning.units import DEPTH_M, SHEAR_VELOCITY_MPS, FloatArray, Range

THICKEST_SUBLAYER_M = 5.0  # 10.3.1
SUBLAYERS_A_WAVELENGTH = 5  # 10.3.1
HIGHEST_HZ = 25.0
_THICKNESS_M = Range(Text("A layer's thickness", "土层厚度"), 0.001, DEPTH_M.high, "m")
_DENSITY_T_M3 = Range(Text("A layer's density", "土层密度"), 0.9, 3.5, "t/m³")
_DAMPING = Range(Text("The half-space's damping", "半空间的阻尼比"), 0.0, 0.2)
_EARTH_PRESSURE_AT_REST = 0.5  # ours: K0 of normally consolidated soil


@dataclass(frozen=True)
class HalfSpace:
    """What lies below the input interface (输入界面, 10.1.2)."""

    vs_mps: float
    density_t_m3: float
    damping: float = ROCK_DAMPING

    def __post_init__(self) -> None:
        require_known(SHEAR_VELOCITY_MPS, self.vs_mps)
        require_known(_DENSITY_T_M3, self.density_t_m3)
        require_known(_DAMPING, self.damping)


@dataclass(frozen=True, eq=False)
class Column:
    """Sublayers from the surface down, on a half-space. Make one with `Column.of`."""

    thickness_m: FloatArray
    vs_mps: FloatArray
    density_t_m3: FloatArray
    curves: tuple[Curves, ...]
    half_space: HalfSpace

    @classmethod
    def of(
        cls,
        thickness_m: ArrayLike,
        vs_mps: ArrayLike,
        density_t_m3: ArrayLike,
        curves: Sequence[Curves | Darendeli],
        half_space: HalfSpace,
        *,
        water_depth_m: float | None = None,
        split: bool = True,
    ) -> Self:
        """Split the layers as 10.3.1 asks. Only Darendeli's curves need the water depth."""
        thickness = require_known(_THICKNESS_M, thickness_m)
        vs = require_known(SHEAR_VELOCITY_MPS, vs_mps)
        density = require_known(_DENSITY_T_M3, density_t_m3)
        if not curves or {thickness.shape, vs.shape, density.shape} != {(len(curves),)}:
            raise InputError(
                Message(
                    "A soil column needs at least one layer, and a thickness, velocity, density "
                    "and curves for each.",
                    "土层模型至少应有一层。请为每层给出厚度、剪切波速、密度和土动力非线性曲线。",
                )
            )
        thickest_m = np.minimum(THICKEST_SUBLAYER_M, vs / HIGHEST_HZ / SUBLAYERS_A_WAVELENGTH)
        parts = np.ceil((thickness / thickest_m).round(6)) if split else np.ones(vs.size)
        layer = np.repeat(np.arange(vs.size), parts.astype(np.intp))
        thickness, vs, density = (thickness / parts)[layer], vs[layer], density[layer]
        soils = [curves[i] for i in layer.tolist()]
        tables = tuple(
            soil.at(_mean_stress_kpa(thickness[: i + 1], density[: i + 1], water_depth_m))
            if isinstance(soil, Darendeli)
            else soil
            for i, soil in enumerate(soils)
        )
        return cls(frozen(thickness), frozen(vs), frozen(density), tables, half_space)

    @property
    def mid_depth_m(self) -> FloatArray:
        return np.cumsum(self.thickness_m) - self.thickness_m / 2

    @property
    def curve_sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(curves.source for curves in self.curves))


def _mean_stress_kpa(
    thickness_m: FloatArray, density_t_m3: FloatArray, water_depth_m: float | None
) -> float:
    """Return the mean effective stress in the middle of the last of these layers."""
    if water_depth_m is None or np.isnan(water_depth_m):
        raise InputError(
            Message(
                "Darendeli's curves depend on effective stress. Give the water depth, or "
                "tested curves.",
                "Darendeli 曲线与有效应力有关。请给出地下水位埋深，或给出试验曲线。",
            )
        )
    above_m = np.append(thickness_m[:-1], thickness_m[-1] / 2)
    under_water_m = max(above_m.sum() - float(DEPTH_M.require(water_depth_m)), 0.0)
    vertical_kpa = ((above_m * density_t_m3).sum() - under_water_m) * MPS2_PER_G
    if vertical_kpa <= 0:
        raise InputError(
            Message(
                "The soil at {depth:g} m would float. Check the densities.",
                "深度 {depth:g} m 处土的有效应力不大于 0。请核对密度。",
                depth=above_m.sum(),
            )
        )
    return float(vertical_kpa * (1 + 2 * _EARTH_PRESSURE_AT_REST) / 3)
