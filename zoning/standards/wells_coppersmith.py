"""Wells and Coppersmith 1994, fault displacement from magnitude (BSSA 84(4): 974-1002)."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.i18n import Text
from zoning.standards._categories import Categories
from zoning.units import FloatArray, Range

__all__ = ["max_displacement_m"]

SLIP_TYPES = Categories(
    Text("slip type", "断层错动性质"),
    {
        "strike-slip": "strikeslip strike_slip ss left-lateral right-lateral sinistral dextral "
        "走滑 走滑断层 左旋 右旋 左旋走滑 右旋走滑 平移断层",
        "normal": "正 正断 正断层",
        "reverse": "thrust 逆 逆断 逆冲 逆断层 逆冲断层",
        "all": "oblique 斜滑",
    },
    "走滑 正断 逆断 斜滑",
)
LARGEST_FITTED_MAGNITUDE = 8.1
_MAGNITUDE = Range(Text("The magnitude", "震级"), 4.0, 9.5)
# Table 2B. The authors find their fit to reverse faults not significant, so these take "all".
_INTERCEPTS = np.array([-7.03, -5.90, -5.46, -5.46])
_GRADIENTS = np.array([1.03, 0.89, 0.82, 0.82])


def max_displacement_m(magnitude: ArrayLike, slip_type: ArrayLike = "all") -> FloatArray:
    """Return the median of the largest surface displacement, for a moment magnitude.

    One standard deviation is a factor of 2.2 to 2.6.

    >>> max_displacement_m(7.0, ["all", "strike-slip", "normal"]).round(2).tolist()
    [1.91, 1.51, 2.14]
    """
    fit = SLIP_TYPES.indices(slip_type)
    return np.asarray(10 ** (_INTERCEPTS[fit] + _GRADIENTS[fit] * _MAGNITUDE.require(magnitude)))
