"""A study's boreholes, each with its log and tests. Each is classified when first needed."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from zoning.errors import InputError
from zoning.ground.classification import Classification, classify
from zoning.ground.codes import Code
from zoning.ground.profile import Profile
from zoning.ground.spt import Spt
from zoning.i18n import Text
from zoning.messages import Message, did_you_mean, sentences, shown
from zoning.spatial.indexes import PointIndex
from zoning.standards import tianjin
from zoning.standards._categories import SITE_CLASSES
from zoning.study.data import StudyData
from zoning.units import BoolArray, FloatArray, IntArray

CLASS_REACH_M = tianjin.NEAR_M + tianjin.RADIUS_SLACK_M


class BoreholeClass(NamedTuple):
    site_class: int  # its index in SITE_CLASSES
    is_near_boundary: bool


class BoreholeClasses(NamedTuple):
    """A `BoreholeClass` for each of many sites."""

    site_class: IntArray
    is_near_boundary: BoolArray


NO_CLASS = BoreholeClass(-1, False)


class Boreholes:
    def __init__(self, data: StudyData) -> None:
        self._data = data
        frame = data.frame("boreholes")
        self.frame = pd.DataFrame({"id": [], "geometry": []}) if frame is None else frame
        self.ids: list[str] = self.frame["id"].tolist()
        self.places = PointIndex(
            *shapely.get_coordinates(self.frame["geometry"].to_numpy(object)).T
        )
        self._profiles: dict[int, Profile | None] = {}
        self._classified: dict[int, Classification | None] = {}
        self._classes: dict[int, BoreholeClass] = {len(self.ids): NO_CLASS}  # the index's padding

    def __len__(self) -> int:
        return len(self.ids)

    def number(self, name: str) -> int:
        if name not in self.ids:
            cause = Message(
                "The study has no borehole {name}.", "项目中没有钻孔{name}。", name=shown(name)
            )
            raise InputError(
                sentences(
                    cause, did_you_mean(name, self.ids) or Text("Check the id.", "请核对编号。")
                )
            )
        return self.ids.index(name)

    @cached_property
    def _rows(self) -> dict[str, dict[str, IntArray]]:
        frames = {name: self._data.frame(name) for name in ("borehole_layers", "spt")}
        return {k: f.groupby("borehole").indices for k, f in frames.items() if f is not None}

    def _own(self, layer: str, hole: int) -> pd.DataFrame | None:
        frame, rows = self._data.frame(layer), self._rows.get(layer, {}).get(self.ids[hole])
        return None if frame is None or rows is None else frame.iloc[rows]

    def profile(self, hole: int) -> Profile | None:
        if hole not in self._profiles:
            log = self._own("borehole_layers", hole)
            columns = ("bottom_m", "vs_mps", "density_t_m3", "soil")
            self._profiles[hole] = (
                None if log is None else Profile.of(*(log[c].tolist() for c in columns))
            )
        return self._profiles[hole]

    def logged(self) -> dict[int, Profile]:
        return {hole: log for hole in range(len(self)) if (log := self.profile(hole))}

    def tests(self, hole: int) -> list[Spt]:
        if (rows := self._own("spt", hole)) is None:
            return []
        soil, age = (rows[name].astype("str").fillna("") for name in ("soil", "age"))
        numbers = rows[["depth_m", "blows", "clay_pct"]].to_numpy(np.float64).tolist()
        return [
            Spt(depth_m, blows, clay_pct, name, when not in ("", "holocene"))
            for (depth_m, blows, clay_pct), name, when in zip(numbers, soil, age, strict=True)
        ]

    def water_depth_m(self, hole: int) -> float:
        return float(self.frame["water_depth_m"].iloc[hole])

    def classification(self, hole: int) -> Classification | None:
        if hole not in self._classified:
            log = self.profile(hole)
            self._classified[hole] = classify(log) if log else None
        return self._classified[hole]

    def class_of(self, hole: int) -> BoreholeClass:
        """Return `NO_CLASS` if the log does not decide the class."""
        if hole not in self._classes:
            self._classes[hole] = NO_CLASS
            if (found := self.classification(hole)) and found.site_class:
                is_near = Code.NEAR_CLASS_BOUNDARY in found.notes
                self._classes[hole] = BoreholeClass(SITE_CLASSES.index(found.site_class), is_near)
        return self._classes[hole]

    def classes_at(self, lon: FloatArray, lat: FloatArray) -> BoreholeClasses:
        """Return the class of the nearest borehole within 200 m whose log decides it."""
        if not self.ids:
            return BoreholeClasses(*(np.full(len(lon), value) for value in NO_CLASS))
        index, _ = self.places.within(lon, lat, CLASS_REACH_M)
        site_class, is_near = (np.full(len(self) + 1, value) for value in NO_CLASS)
        for hole in np.flatnonzero(np.bincount(index.ravel())).tolist():
            site_class[hole], is_near[hole] = self.class_of(hole)
        nearest = index[np.arange(len(index)), (site_class >= 0)[index].argmax(axis=1)]
        return BoreholeClasses(site_class[nearest], is_near[nearest])

    def nearest_classed(self, lon: float, lat: float) -> tuple[float, int] | None:
        """Find that borehole for one site: its distance and its number."""
        around = self.places.around(lon, lat, CLASS_REACH_M) if self.ids else []
        return next((each for each in around if self.class_of(each[1]) != NO_CLASS), None)
