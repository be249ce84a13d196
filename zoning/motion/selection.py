"""A control point's motions, made ready for one site and structure (Tianjin 10.5.5, 12.2.2b)."""

from collections.abc import Sequence
from dataclasses import dataclass

from zoning.i18n import Text
from zoning.motion.history import Motion, require_known
from zoning.motion.spectra import LONGEST_PERIOD_S, SHORTEST_PERIOD_S, response_spectrum
from zoning.motion.target import Target
from zoning.units import PGA_G, Range

MAX_MISFIT = 0.2  # ours
_PGA_G = Range(Text("PGA", "峰值加速度"), 0.001, PGA_G.high, "g")
_PERIOD_S = Range(
    Text("The structure's period", "结构自振周期"), SHORTEST_PERIOD_S, LONGEST_PERIOD_S, "s"
)


@dataclass(frozen=True)
class Ranked:
    index: int  # among the motions given
    sa_g: float
    misfit: float  # a signed fraction of the site's spectrum

    @property
    def is_suitable(self) -> bool:
        return abs(self.misfit) <= MAX_MISFIT


def scale_by_ratio(motion: Motion, *, site_pga_g: float, control_pga_g: float) -> Motion:
    """Apply the ratio method (比值法). The control point's PGA is its result, not this motion's."""
    ratio = require_known(_PGA_G, site_pga_g) / require_known(_PGA_G, control_pga_g)
    return motion.scaled(float(ratio))


def rank_at_period(motions: Sequence[Motion], site: Target, period_s: float) -> tuple[Ranked, ...]:
    """Order motions by how near they come to the site's spectrum at one period, best first."""
    wanted_g = float(site.at(require_known(_PERIOD_S, period_s)))
    found_g = (float(response_spectrum(motion, period_s)) for motion in motions)
    ranked = (Ranked(index, sa_g, sa_g / wanted_g - 1) for index, sa_g in enumerate(found_g))
    return tuple(sorted(ranked, key=lambda one: abs(one.misfit)))
