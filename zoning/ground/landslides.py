"""Screening of slopes for landslides and rockfall (崩塌滑坡, Tianjin 11.4.1; GB 17741 13.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoning.ground.codes import Code, those_that_apply
from zoning.i18n import Text
from zoning.standards import gb17741
from zoning.units import BoolArray, FloatArray, Range, TextArray

# Both limits are our own. The first admits a 1″ DEM; a coarser one flattens real hillsides.
COARSEST_CELL_M = 35.0
FLAT_UNDER_DEG = 5.0
_SLOPE = Range(Text("The slope", "坡度"), 0.0, np.inf, "m/m")


@dataclass(frozen=True, eq=False)
class SlopeScreening:
    """A cell that is not assessed has the score NaN and the grade ""."""

    slope_deg: FloatArray
    landslide_score: FloatArray
    rockfall_score: FloatArray
    notes: tuple[Code, ...]

    @property
    def landslide(self) -> TextArray:
        return gb17741.slope_hazard(self.landslide_score)

    @property
    def rockfall(self) -> TextArray:
        return gb17741.slope_hazard(self.rockfall_score)

    @property
    def is_flat(self) -> BoolArray:
        """Mark level ground. The scores are meant for slopes, and call a plain of soil medium."""
        return self.slope_deg < FLAT_UNDER_DEG


def screen_slopes(
    slope: ArrayLike, bedrock_pga_g: ArrayLike, *, cell_m: float, ground: ArrayLike | None = None
) -> SlopeScreening:
    """Score slopes, given in m/m at the DEM's own cell size. Unknown ground counts as the worst.

    >>> screen_slopes([0.5, np.nan], 0.20, cell_m=10).landslide.tolist()
    ['high', '']
    """
    slope_deg = np.asarray(np.degrees(np.arctan(_SLOPE.require(slope))))
    condition = "broken" if ground is None else ground
    landslide = gb17741.landslide_score(slope_deg, bedrock_pga_g, condition)
    rockfall = gb17741.rockfall_score(slope_deg, bedrock_pga_g, condition)
    landslide.flags.writeable = rockfall.flags.writeable = False
    notes = {
        Code.NO_SLOPE: np.isnan(slope_deg).any(),
        Code.NO_PGA: np.isnan(np.asarray(bedrock_pga_g, dtype=np.float64)).any(),
        Code.COARSE_DEM: not cell_m <= COARSEST_CELL_M,
        Code.GROUND_ASSUMED_BROKEN: ground is None,
    }
    slope_deg = np.broadcast_to(slope_deg, landslide.shape)
    return SlopeScreening(slope_deg, landslide, rockfall, those_that_apply(notes))
