"""The shape of a site's spectrum, where a study's is not the standard one."""

from typing import Any

import numpy as np

from zoning.standards.gb18306 import AMPLIFICATION
from zoning.standards.tianjin import SpectrumShape
from zoning.study.control_points import ShapeArrays
from zoning.study.data import StudyData
from zoning.units import FloatArray, denoise

LONGEST_PERIOD_S = 6.0  # Tianjin 10.4.5


def map_shape(data: StudyData) -> SpectrumShape:
    """Return the shape for values that no control point gives. GB 18306 F.1 sets the least βmax."""
    shape = data.settings.spectrum.shape
    return shape._replace(beta_max=max(shape.beta_max, AMPLIFICATION))


def above_floor(
    pga_g: FloatArray,
    tg_s: FloatArray,
    own: ShapeArrays,
    floor_tg_s: FloatArray,
    floor: ShapeArrays,
) -> ShapeArrays:
    """Keep the control points' γ and T1 only where their spectrum is not under the zoning map's.

    Then the site's spectrum, with the higher PGA, αmax and Tg, is under the map's at no period.
    """
    reached = pga_g + (own.alpha_max - pga_g) * floor.t1_s / own.t1_s
    own_end, floor_end = (
        shape.alpha_max * (corner_s / LONGEST_PERIOD_S) ** shape.gamma
        for shape, corner_s in ((own, tg_s), (floor, floor_tg_s))
    )
    both = own.covering(floor)
    return ShapeArrays(
        both.alpha_max,
        np.where(own_end >= floor_end, own.gamma, both.gamma),
        np.where(reached >= floor.alpha_max, own.t1_s, both.t1_s),
    )


def shape_columns(pga_g: Any, shape: ShapeArrays) -> dict[str, Any]:
    """Return a level's shape as an answer gives it."""
    beta_max = denoise(shape.alpha_max / pga_g)
    alpha_max = denoise(beta_max * pga_g)
    return {"alpha_max": alpha_max, "beta_max": beta_max, "gamma": shape.gamma, "t1_s": shape.t1_s}
