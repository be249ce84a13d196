"""A study's logs as one three-dimensional model (Tianjin 7.4.3c)."""

import numpy as np

from zoning.analysis.zonation.area import MapArea
from zoning.errors import InputError
from zoning.ground.model import GroundModel
from zoning.ground.profile import Profile
from zoning.i18n import Text
from zoning.messages import Message, add_to_study, listed, sentences
from zoning.rules.engine import Engine


class StudyGround:
    """The model works in the metres of the study's map projection, `area.crs`."""

    def __init__(self, engine: Engine) -> None:
        holes = engine.index.boreholes
        self.logs = holes.logged()
        if not self.logs:
            cause = Text("The study has no logs.", "项目中没有钻孔分层。")
            layers = listed(["boreholes", "borehole_layers"], " and ")
            raise InputError(sentences(cause, add_to_study(layers)))
        self.area, rows = MapArea(engine), list(self.logs)
        self.points = np.column_stack(
            self.area.to_xy(holes.places.lon[rows], holes.places.lat[rows])
        )
        self.model = GroundModel(self.points, list(self.logs.values()))

    def profile_at(self, lon: float, lat: float) -> Profile:
        x, y = self.area.to_xy(np.array([lon]), np.array([lat]))
        profile = self.model.profile_at(x[0], y[0]) if np.isfinite(x + y).all() else None
        if profile is None:
            raise InputError(
                Message(
                    "No borehole with a log lies within 700 m of {lon:.6f}, {lat:.6f}.",
                    "{lon:.6f}, {lat:.6f} 周围 700 m 内没有带分层的钻孔。请改选靠近钻孔的位置。",
                    lon=lon,
                    lat=lat,
                )
            )
        return profile
