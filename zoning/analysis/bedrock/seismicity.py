"""A study's catalogue, declustered and fitted (Tianjin 4.2, 5.2)."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from zoning.errors import InputError
from zoning.hazard.catalogue import NEAR_FIELD_KM, REGION_KM, make_catalogue
from zoning.hazard.completeness import Completeness, estimate_completeness
from zoning.hazard.dates import decimal_year
from zoning.hazard.declustering import main_shock_of
from zoning.hazard.recurrence import Recurrence, fit_recurrence
from zoning.i18n import Text
from zoning.messages import add_to_study, sentences
from zoning.rules.engine import Engine
from zoning.study.data import StudyData
from zoning.study.layers.seismic import DATE_PARTS
from zoning.study.remedies import for_authors
from zoning.study.source_model import UNSTATED_SCALE, catalogue_scale
from zoning.units import BoolArray, FloatArray, IntArray, denoise

EXTENTS_KM = {"region": REGION_KM, "near_field": NEAR_FIELD_KM}
_CLASSES = (4.0, 4.5, 5.0, 5.5, 6.0, 6.5, 7.0)
_ABOVE_THE_LARGEST = 0.5


def target_of(data: StudyData) -> shapely.Geometry:
    if (target := data.frame("target_area")) is None:
        cause = Text(
            "The region is measured from the target area.",
            "区域范围由目标区确定，但项目中没有目标区。",
        )
        raise InputError(sentences(cause, add_to_study("target_area")))
    return target.union_all()


class Seismicity:
    """Masks and arrays have an entry for each row of the layer."""

    def __init__(self, engine: Engine) -> None:
        self.data, self.settings = engine.data, engine.data.settings.hazard
        frame: Any = self.data.frame("catalogue")
        self.frame = frame
        self.scale = catalogue_scale(self.settings, self.frame)
        year = decimal_year(*(self.frame[part] for part in DATE_PARTS))
        lon, lat = shapely.get_coordinates(self.frame.geometry.array).T
        self.events = make_catalogue(year, lon, lat, self.frame["mag"], magnitude_scale=self.scale)

    @property
    def caveats(self) -> tuple[str, ...]:
        if self.scale == UNSTATED_SCALE:
            return ("scale_unstated",)
        return ("scales_equated",) * bool((self.frame["mag_scale"].dropna() != self.scale).any())

    @property
    def fit_caveats(self) -> tuple[str, ...]:
        is_estimated = "completeness" not in self.data.layers
        return self.caveats + ("completeness_estimated",) * is_estimated

    def require_scale(self) -> None:
        if self.scale == UNSTATED_SCALE:
            cause = Text(
                "The catalogue's magnitude scale is not stated.", "未说明地震目录的震级标度。"
            )
            remedy = Text(
                'Under [hazard], add a line such as catalogue_scale = "Ms".',
                '请在 [hazard] 中添加一行，如 catalogue_scale = "Ms"。',
            )
            raise InputError(sentences(cause, for_authors(remedy)))

    @cached_property
    def main_shock(self) -> IntArray:
        return main_shock_of(self.events)

    @property
    def is_main(self) -> BoolArray:
        return np.asarray(self.main_shock == self.events.row)

    @cached_property
    def distance_km(self) -> FloatArray:
        return self.events.towards(target_of(self.data))[0]

    def within(self, extent: str) -> BoolArray:
        """Mark the earthquakes of the `region`, the `near_field` or the whole `catalogue`."""
        if extent == "catalogue":
            return np.ones(len(self.events), dtype=bool)
        return np.asarray(denoise(self.distance_km) <= EXTENTS_KM[extent])

    @property
    def end_year(self) -> float:
        stated = self.settings.catalogue_end_year
        return (math.floor(self.events.year.max()) if stated is None else stated) + 1.0

    @cached_property
    def completeness(self) -> Completeness:
        if (table := self.data.frame("completeness")) is not None:
            table = table.sort_values("mag")
            starts = table["start_year"] + (table["start_year"] < 0)  # there is no year 0
            return Completeness(tuple(table["mag"].round(1)), tuple(starts), self.end_year)
        # A catalogue that begins at 4.7 holds only part of the class from 4.5.
        main = self.events.take(self.is_main)
        least = max(_CLASSES[0], math.floor(main.magnitude.min() * 10 + 0.500001) / 10)
        classes = [least, *(each for each in _CLASSES if each > least + 0.15)]
        return estimate_completeness(main, classes, end_year=self.end_year)

    def recurrence(self, extent: str) -> Recurrence:
        main = self.events.take(self.is_main & self.within(extent))
        largest = float(main.magnitude.max(initial=self.completeness.magnitudes[0]))
        m_max = self.settings.m_max or min(round(largest + _ABOVE_THE_LARGEST, 1), 9.5)
        return fit_recurrence(main, self.completeness, m_max=m_max)
