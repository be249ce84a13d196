"""An acceleration time history (加速度时程), and the measures that follow from it alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message
from zoning.units import GAL_PER_G, FloatArray, Range

MPS2_PER_G = GAL_PER_G / 100
TIME_STEP_S = Range(Text("The time step", "时间步长"), 0.0001, 0.1, "s")


def frozen(values: ArrayLike) -> FloatArray:
    """Return a copy that cannot be changed."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def require_known(allowed: Range, values: ArrayLike) -> FloatArray:
    """Refuse a missing value too, which a range alone lets pass."""
    array = allowed.require(values)
    if np.isnan(array).any():
        raise InputError(
            Message(
                "{name} is missing. Give a number.", "缺少{name}。请给出数值。", name=allowed.name
            )
        )
    return array


@dataclass(frozen=True, eq=False)
class Motion:
    """Acceleration that is linear between samples, from rest at 0 s. Make one with `Motion.of`."""

    accel_g: FloatArray
    time_step_s: float

    @classmethod
    def of(cls, accel_g: ArrayLike, time_step_s: float) -> Self:
        samples = frozen(accel_g)
        if samples.ndim != 1 or samples.size < 2 or not np.isfinite(samples).all():
            raise InputError(
                Message(
                    "A motion needs one row of at least two samples, with none missing.",
                    "时程应为一列数据，至少有两个采样点，且不得缺值。请检查数据。",
                )
            )
        if not samples.any():
            raise InputError(
                Message(
                    "Every sample of the motion is zero. Check where it came from.",
                    "时程的所有采样值均为 0。请核对数据来源。",
                )
            )
        return cls(samples, float(require_known(TIME_STEP_S, time_step_s)))

    @property
    def time_s(self) -> FloatArray:
        return np.arange(self.accel_g.size, dtype=np.float64) * self.time_step_s

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.accel_g).max())

    @property
    def velocity_mps(self) -> FloatArray:
        return self._integral(self.accel_g * MPS2_PER_G)

    @property
    def displacement_m(self) -> FloatArray:
        # Velocity is quadratic between samples; this term makes the trapezoid rule exact for it.
        curvature = (self.accel_g - self.accel_g[0]) * MPS2_PER_G * self.time_step_s**2 / 12
        return np.asarray(self._integral(self.velocity_mps) - curvature)

    @property
    def arias_duration_s(self) -> float:
        """The time from 5% to 95% of the Arias intensity (显著持时)."""
        energy = self._integral(self.accel_g**2)
        start_s, end_s = np.interp([0.05, 0.95], energy / energy[-1], self.time_s)
        return float(end_s - start_s)

    def scaled(self, factor: float) -> Self:
        return self.of(self.accel_g * factor, self.time_step_s)

    def _integral(self, values: FloatArray) -> FloatArray:
        steps = (values[1:] + values[:-1]) * (self.time_step_s / 2)
        return np.concatenate([[0.0], np.cumsum(steps)])


def correlation(one: Motion, other: Motion) -> float:
    """Return the correlation coefficient (相关系数), the shorter motion followed by zeros."""
    if one.time_step_s != other.time_step_s:
        raise InputError(
            Message(
                "Only motions with the same time step can be correlated.",
                "时间步长不同的时程无法计算相关系数。请先统一时间步长。",
            )
        )
    size = max(one.accel_g.size, other.accel_g.size)
    first, second = (np.pad(m.accel_g, (0, size - m.accel_g.size)) for m in (one, other))
    first, second = first - first.mean(), second - second.mean()
    return float((first * second).sum() / np.sqrt((first**2).sum() * (second**2).sum()))
