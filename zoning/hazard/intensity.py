"""The intensity that past earthquakes brought to a place (影响烈度, Tianjin 4.2.5)."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.hazard.catalogue import Catalogue
from zoning.hazard.records import Caveat, Frozen
from zoning.hazard.scales import match_scales
from zoning.hazard.validation import STRIKE_DEG
from zoning.i18n import Text
from zoning.messages import Message
from zoning.standards import yu2013
from zoning.units import BoolArray, FloatArray, Range

_OBSERVED = Range(Text("The observed intensity", "实际烈度"), 1.0, 12.0)
_ANY_STRIKE_RAD = np.linspace(0, np.pi / 2, 19)


@dataclass(frozen=True, eq=False)
class Intensities(Frozen):
    """A value for each earthquake, not rounded. Under 1 means that it was not felt."""

    intensity: FloatArray  # observed, else from the ellipse; with no strike, the mean of all
    is_observed: BoolArray
    low: FloatArray  # the ellipse's least and greatest over the strikes possible; not its scatter
    high: FloatArray
    distance_km: FloatArray
    caveats: tuple[Caveat, ...]


def intensities_at(
    place: shapely.Geometry,
    catalogue: Catalogue,
    region: str,
    *,
    strike_deg: ArrayLike = np.nan,
    observed: ArrayLike = np.nan,
    equate_scales: bool = False,
) -> Intensities:
    """Return the intensities at a point, or at an area's point nearest to each epicentre.

    `observed` is the intensity at the place, not at the epicentre. It and `strike_deg` have one
    value for each earthquake, NaN where unknown.
    """
    caveats = match_scales(catalogue.magnitude_scale, yu2013.MAGNITUDE_SCALE, equate=equate_scales)
    strike_deg, observed = STRIKE_DEG.require(strike_deg), _OBSERVED.require(observed)
    if not {strike_deg.shape, observed.shape} <= {(), (len(catalogue),)}:
        raise InputError(
            Message(
                "Give one strike and one observed intensity for each earthquake.",
                "请为每个地震给出一个走向和一个实际烈度。",
            )
        )
    distance_km, azimuth_deg = catalogue.towards(place)
    angle = np.radians(azimuth_deg - strike_deg)[:, None]
    angle = np.where(np.isnan(angle), _ANY_STRIKE_RAD, angle)
    along_km, across_km = distance_km[:, None] * np.array([np.cos(angle), np.sin(angle)])
    each = yu2013.intensity(catalogue.magnitude[:, None], along_km, across_km, region)
    mean = np.trapezoid(each, axis=1) / (len(_ANY_STRIKE_RAD) - 1)
    is_observed = np.broadcast_to(~np.isnan(observed), len(catalogue)).copy()
    return Intensities(
        intensity=np.where(is_observed, observed, mean),
        is_observed=is_observed,
        low=each.min(axis=1),
        high=each.max(axis=1),
        distance_km=distance_km,
        caveats=caveats,
    )
