"""The spectrum that motions are to match (目标反应谱)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message
from zoning.motion.history import frozen, require_known
from zoning.motion.spectra import LONGEST_PERIOD_S, SHORTEST_PERIOD_S
from zoning.standards import tianjin
from zoning.units import PERIOD_S, PGA_G, TG_S, FloatArray, Range, denoise

_PGA_G = Range(Text("The target's PGA", "目标谱的峰值加速度"), 0.001, PGA_G.high, "g")
_SA_G = Range(Text("The target's spectral acceleration", "目标谱的谱加速度"), 1e-6, 10.0, "g")
_SHAPE_RANGES = (tianjin.BETA_MAX, tianjin.GAMMA, tianjin.T1_S)


@dataclass(frozen=True, eq=False)
class Target:
    """A spectrum at 5% damping. Make one with `Target.of` or `Target.from_formula`."""

    periods_s: FloatArray
    sa_g: FloatArray
    pga_g: float

    @classmethod
    def of(cls, periods_s: ArrayLike, sa_g: ArrayLike, pga_g: float) -> Self:
        """Take a table, such as a uniform-hazard spectrum, that covers 0.04 to 6 s."""
        periods, sa = denoise(require_known(PERIOD_S, periods_s)), require_known(_SA_G, sa_g)
        if periods.ndim != 1 or periods.shape != sa.shape or (np.diff(periods) <= 0).any():
            raise InputError(
                Message(
                    "A target needs rising periods, and one acceleration for each.",
                    "目标谱的周期应递增，且每个周期对应一个谱加速度。请检查目标谱。",
                )
            )
        if (np.abs(sa[periods == 0] / require_known(_PGA_G, pga_g) - 1) > 1e-6).any():
            raise InputError(
                Message(
                    "The target's value at 0 s is not its PGA. Correct one of them.",
                    "目标谱在 0 s 处的值与其峰值加速度不一致。请更正其中之一。",
                )
            )
        periods, sa = periods[periods > 0], sa[periods > 0]
        if not periods.size or periods[0] > SHORTEST_PERIOD_S or periods[-1] < LONGEST_PERIOD_S:
            raise InputError(
                Message(
                    "The target must cover {shortest:g} to {longest:g} s (Tianjin 10.2.4b), and "
                    "is never extrapolated. Extend its table.",
                    "目标谱应覆盖 {shortest:g}～{longest:g} s（天津规范 10.2.4b），不作外推。"
                    "请补全目标谱。",
                    shortest=SHORTEST_PERIOD_S,
                    longest=LONGEST_PERIOD_S,
                )
            )
        return cls(frozen(periods), frozen(sa), float(pga_g))

    @classmethod
    def from_formula(
        cls, pga_g: float, tg_s: float, shape: tianjin.SpectrumShape = tianjin.STANDARD_SHAPE
    ) -> Self:
        """Take the Tianjin standard's formula (1), with its own shape or another.

        >>> Target.from_formula(0.2, 0.45).at([0, 0.1, 0.45]).round(6).tolist()
        [0.2, 0.5, 0.5]
        """
        for allowed, value in zip(_SHAPE_RANGES, shape, strict=True):
            require_known(allowed, value)
        rise_end_s = max(min(shape.t1_s, float(require_known(TG_S, tg_s))), SHORTEST_PERIOD_S)
        # Only the rise is curved on log-log axes.
        rise_s = np.geomspace(SHORTEST_PERIOD_S, rise_end_s, 24)
        periods_s = np.unique(denoise([*rise_s, tg_s, LONGEST_PERIOD_S]))
        sa_g = tianjin.spectrum(periods_s, require_known(_PGA_G, pga_g), tg_s, **shape._asdict())
        return cls.of(periods_s, sa_g, pga_g)

    def at(self, periods_s: ArrayLike) -> FloatArray:
        """Interpolate log-log; below the first period, linearly to the PGA at 0 s."""
        reach = Range(Text("The period", "周期"), 0.0, float(self.periods_s[-1]), "s")
        periods, first_s = reach.require(denoise(periods_s)), self.periods_s[0]
        ln_periods = np.log(np.maximum(periods, first_s))
        tabulated = np.exp(np.interp(ln_periods, np.log(self.periods_s), np.log(self.sa_g)))
        rising = self.pga_g + (self.sa_g[0] - self.pga_g) * periods / first_s
        return np.asarray(np.where(periods < first_s, rising, tabulated))
