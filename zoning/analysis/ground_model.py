"""A study's logs as one three-dimensional model (Tianjin 7.4.3c)."""

import numpy as np

from zoning.analysis.zonation.area import MapArea
from zoning.errors import InputError
from zoning.ground.model import GroundModel
from zoning.ground.profile import Profile
from zoning.rules.engine import Engine


class StudyGround:
    """The model works in the metres of the study's map projection, `area.crs`."""

    def __init__(self, engine: Engine) -> None:
        holes = engine.index.boreholes
        self.logs = holes.logged()
        if not self.logs:
            raise InputError("The study has no logs. Add boreholes and borehole_layers to it.")
        self.area, rows = MapArea(engine), list(self.logs)
        self.points = np.column_stack(
            self.area.to_xy(holes.places.lon[rows], holes.places.lat[rows])
        )
        self.model = GroundModel(self.points, list(self.logs.values()))

    def profile_at(self, lon: float, lat: float) -> Profile:
        x, y = self.area.to_xy(np.array([lon]), np.array([lat]))
        profile = self.model.profile_at(x[0], y[0]) if np.isfinite(x + y).all() else None
        if profile is None:
            raise InputError(f"No borehole with a log lies within 700 m of {lon:.6f}, {lat:.6f}.")
        return profile
