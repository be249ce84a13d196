"""Find a source model that would give control points that are too low (Tianjin 4.1.1, 9.2.1)."""

import logging

import numpy as np
import shapely

from zoning.analysis.bedrock.calculation import StudyHazard
from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import Message, sentences
from zoning.rules.engine import Engine
from zoning.rules.note_lists import name_list
from zoning.spatial.geodesy import circles
from zoning.standards import yu2013

# Ours. It leaves room for a model drawn roughly to 150 km; docs/motions.md gives what is lost.
_MIN_REACH_KM = 100.0
_SLIVER_M = 1000.0  # neighbouring sources rarely share their vertices


_log = logging.getLogger(__name__)


def model_caveats(engine: Engine) -> tuple[str, ...]:
    """Return the stamp for a model that stops short. A smoothed catalogue has its own."""
    settings, hazard = engine.data.settings.hazard, engine.shared(StudyHazard)
    if settings.smoothing_km is not None:
        return ()
    # Chinese source models are in Ms, so only that scale may go unsaid.
    scale = hazard.model.magnitude_scale
    if settings.source_scale is None and scale != yu2013.MAGNITUDE_SCALE:
        raise InputError(
            Message(
                "The attenuation takes {scale}, and the sources' magnitude scale is not stated. "
                "Set source_scale under [hazard].",
                "衰减关系采用 {scale}，而潜在震源区的震级标度未注明。"
                "请在 [hazard] 中设定 source_scale。",
                scale=scale,
            )
        )
    if (gap := _gap(engine, hazard)) is None:
        return ()
    _log.warning(sentences(gap, Text("The results are not for design.", "计算结果不得用于设计。")))
    return ("incomplete_sources",)


def _gap(engine: Engine, hazard: StudyHazard) -> Message | None:
    holes = engine.index.boreholes
    lon, lat, ids = holes.places.lon, holes.places.lat, np.array(holes.ids)
    grounds = [source.ground for source in hazard.model.sources]
    near = circles(lon, lat, _SLIVER_M, tolerance_m=50)
    is_inside = shapely.intersects(near[:, None], grounds).any(axis=1)
    if len(short := ids[~hazard.reaches(lon, lat, _MIN_REACH_KM)]):
        return Message(
            "The sources end within {km:g} km of {names}, so the hazard would be too low. Add "
            "sources, background ones too, to 150 km round the target area (Tianjin 4.1.1).",
            "潜在震源区未覆盖钻孔 {names} 周围 {km:g} km 的范围，地震危险性将被低估。"
            "请补充潜在震源区（含背景源），直至目标区外延 150 km（天津规范 4.1.1）。",
            km=_MIN_REACH_KM,
            names=name_list(short.tolist()),
        )
    if len(outside := ids[~is_inside]):
        return Message(
            "No source contains {names}, so the hazard would be too low. Add the background "
            "source (Tianjin 9.2.1).",
            "钻孔 {names} 不在任何潜在震源区内，地震危险性将被低估。"
            "请补充背景地震活动潜在震源区（天津规范 9.2.1）。",
            names=name_list(outside.tolist()),
        )
    return None
