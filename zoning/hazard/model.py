"""A source model: belts, their sources, and each source's weight by magnitude (Tianjin 9.1-9.3).

These records hold whatever they are given. `validation.model_problems` lists their errors, and the
engine refuses a model that has any.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from zoning.hazard.records import Frozen
from zoning.units import FloatArray


@dataclass(frozen=True)
class Belt:
    """A seismic belt (地震统计区): a Gutenberg-Richter law cut off at both ends."""

    id: str
    b: float
    annual_rate: float  # of earthquakes from m_min up
    m_max: float
    m_min: float = 4.0

    def rates_between(self, edges: FloatArray) -> FloatArray:
        """Return the annual rate between each magnitude and the next, all within the belt's."""
        above = 10 ** (-self.b * (edges - self.m_min))
        whole = 1 - 10 ** (-self.b * (self.m_max - self.m_min))
        return np.asarray(-self.annual_rate * np.diff(above) / whole)


@dataclass(frozen=True, eq=False)
class GridCells(Frozen):
    """Squares of longitude and latitude, by their centres. Their shares of a source sum to 1."""

    lon: FloatArray
    lat: FloatArray
    share: FloatArray
    size_deg: float


@dataclass(frozen=True)
class Source:
    """A background or structural source (潜在震源区).

    Its earthquakes are uniform over a polygon in longitude and latitude, or over each of its cells.
    """

    id: str
    belt: str
    ground: shapely.Geometry | GridCells
    m_max: float
    strikes_deg: tuple[float, ...]  # clockwise from north
    strike_weights: tuple[float, ...]
    depths_km: tuple[float, ...] = ()  # equally likely

    @property
    def strikes(self) -> list[tuple[float, float]]:
        """Return each strike and its weight. One without weight may be blank, and is left out."""
        pairs = zip(self.strikes_deg, self.strike_weights, strict=True)
        return [
            (strike, weight)
            for strike, weight in pairs
            if weight != 0 and not (np.isnan(strike) and np.isnan(weight))
        ]


@dataclass(frozen=True)
class Band:
    """A source's share of its belt's earthquakes in a magnitude band (空间分布函数)."""

    source: str
    m_low: float
    m_high: float
    weight: float


@dataclass(frozen=True)
class SourceModel:
    belts: tuple[Belt, ...]
    sources: tuple[Source, ...]
    bands: tuple[Band, ...]
    magnitude_scale: str
