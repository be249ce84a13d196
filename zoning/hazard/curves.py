"""Exceedance curves (超越概率曲线, Tianjin 9.4.3), and the values that they give at any level."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoning.errors import InputError
from zoning.hazard.attenuation import Measures
from zoning.hazard.records import Caveat, Frozen, InputProblem
from zoning.i18n import Text
from zoning.levels import level_words, parse_level, return_period_years
from zoning.messages import Message
from zoning.units import FloatArray, IntArray, Range


@dataclass(frozen=True)
class Basis:
    """Where a result came from."""

    attenuation: str
    measures: Measures
    magnitude_scale: str  # the source model's
    truncation_sigma: float
    reach_km: float
    caveats: tuple[Caveat, ...]


class LevelPosition(IntEnum):
    """Where a probability level lies against a curve."""

    ON_CURVE = 0
    TOO_FREQUENT = 1  # even the least amplitude is passed less often than this
    TOO_RARE = 2  # beyond the curve's end, or in its last plunge to zero


_WHY_OFF = {
    LevelPosition.TOO_FREQUENT: Text(
        "the sources in reach do not shake the site that often",
        "计算范围内的潜在震源区对场点的影响没有这么频繁。"
        "请改用超越概率较低的水准，或检查震源模型的范围",
    ),
    LevelPosition.TOO_RARE: Text(
        "it is too rare to be read from the curve",
        "超越概率过低，无法从曲线上读取。请改用超越概率较高的水准",
    ),
}


@dataclass(frozen=True, eq=False)
class Values(Frozen):
    """Bedrock motion by (site, level, measure), in gal (vE in cm/s). It is NaN off the curve."""

    basis: Basis
    levels: tuple[str, ...]
    amplitude: FloatArray
    fit: NDArray[np.int8]  # a `LevelPosition`

    @property
    def pga_gal(self) -> FloatArray:
        return self.amplitude[..., 0]

    def problems(self) -> list[InputProblem]:
        """Say which levels lie off the curves of which sites, and why."""
        return [
            InputProblem(
                "sites",
                tuple(sites.tolist()),
                Message(
                    "{level} lies off the hazard curve: {why}.",
                    "超越概率曲线未覆盖“{level}”：{why}。",
                    level=level_words(level),
                    why=why,
                ),
            )
            for column, level in enumerate(self.levels)
            for fit, why in _WHY_OFF.items()
            if len(sites := np.flatnonzero((self.fit[:, column] == fit).any(axis=1)))
        ]


@dataclass(frozen=True, eq=False)
class ExceedanceCurves(Frozen):
    """Annual rates of exceedance by (site, measure, point).

    Between points, the log of the rate is a parabola in the log of the amplitude.
    """

    basis: Basis
    amplitude: FloatArray  # of each point, even in its log; in gal (vE in cm/s)
    annual_rate: FloatArray

    def probability(self, years: float) -> FloatArray:
        """Return the chance of exceedance in this time, for a Poisson process."""
        if not years > 0:
            raise InputError(
                Message(
                    "The time must be above 0 years, not {years:g}.",
                    "年限为 {years:g}。请给定大于 0 的年数。",
                    years=years,
                )
            )
        return -np.expm1(-years * self.annual_rate)

    def rate_at(self, amplitudes: ArrayLike) -> FloatArray:
        """Return rates by (site, measure, amplitude); NaN just before a curve falls to 0."""
        wanted = Range(
            Text("The amplitude", "地震动幅值"), self.amplitude[0], self.amplitude[-1]
        ).require(amplitudes)
        points = len(self.amplitude)
        position = np.interp(np.log(np.ravel(wanted)), np.log(self.amplitude), np.arange(points))
        start = np.clip(np.nan_to_num(position).astype(np.intp), 0, points - 2)
        height, slope, bend = self._parabola(start[None, None, :])
        part = position - start
        rate = np.exp(height + part * (slope + part * bend / 2))
        return np.where(self.annual_rate[..., start] == 0, 0.0, rate)

    def values(self, levels: Iterable[str]) -> Values:
        """Read the curves at probability levels such as `50y10`. They are never extrapolated."""
        names = parse_levels(levels)
        wanted = np.array([1 / return_period_years(level) for level in names])
        reached = np.stack([(self.annual_rate >= rate).sum(axis=-1) for rate in wanted], axis=-1)
        points = len(self.amplitude)
        start = np.clip(reached - 1, 0, points - 2)
        height, slope, bend = self._parabola(start)
        fit = np.select(
            [reached == 0, (reached == points) | np.isnan(slope)],
            [LevelPosition.TOO_FREQUENT, LevelPosition.TOO_RARE],
            LevelPosition.ON_CURVE,
        )
        fall = np.where(fit == LevelPosition.ON_CURVE, np.log(wanted) - height, np.nan)
        part = 2 * fall / (slope - np.sqrt(np.maximum(slope**2 + 2 * bend * fall, 0)))
        amplitude = self.amplitude[start] * (self.amplitude[1] / self.amplitude[0]) ** part
        return Values(
            self.basis, names, amplitude.swapaxes(1, 2), fit.astype(np.int8).swapaxes(1, 2)
        )

    def _parabola(self, start: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return ln rate at each step's start, and its two derivatives.

        They are NaN in the last two steps of a curve that truncation takes to 0. It plunges there,
        and a parabola would read it up to 2% low.
        """
        points = np.clip([start - 1, start, start + 1, start + 2], 0, len(self.amplitude) - 1)
        rates = np.array([np.take_along_axis(self.annual_rate, at, axis=-1) for at in points])
        before, here, after = np.log(np.where(rates[3] > 0, rates[:3], np.nan))
        bend = np.where(start > 0, after - 2 * here + before, 0.0)
        return here, after - here - bend / 2, bend


def parse_levels(levels: Iterable[str]) -> tuple[str, ...]:
    names = tuple(map(parse_level, [levels] if isinstance(levels, str) else levels))
    if not names:
        raise InputError(
            Message(
                "Name at least one probability level, such as 50y10.",
                "请至少给定一个概率水准，如 50y10。",
            )
        )
    return names
