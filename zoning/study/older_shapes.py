"""The shapes of control points that an older release stored as columns that it did not read."""

import logging
from dataclasses import replace

import numpy as np

from zoning.i18n import Text, joined
from zoning.io.files.read_log import held_read_log
from zoning.io.tables.columns import unused_name
from zoning.io.tables.table import Table
from zoning.messages import FEATURE, about
from zoning.study.data import VectorLayer
from zoning.study.layers.rows import first_alike
from zoning.study.layers.shape_columns import find_shape_columns
from zoning.study.layers.shapes import SHAPE_COLUMNS, PointRows, ShapeReader
from zoning.study.settings import StudySettings

_log = logging.getLogger(__name__)

_NOT_READ = Text(
    "Some of the table's βmax, αmax, γ or T1 cannot be read, so spectra may be too low. "
    "Build the study again before designing from it.",
    "表中部分 βmax、αmax、γ 或 T1 无法读取，反应谱可能偏低。用于设计前请重新生成项目。",
)


def with_unread_shapes(points: VectorLayer, label: str, settings: StudySettings) -> VectorLayer:
    """Add the shape columns. The study must open, so what a build would refuse gives a note."""
    frame, provenance = points.frame, points.provenance
    table = Table(frame, label, np.arange(1, len(frame) + 1), FEATURE)
    if not (headers := [column.header for column in find_shape_columns(table, {})]):
        return points
    # A wide table's cells were copied to each level of their point.
    source = first_alike(*(frame[name] for name in ("id", "depth_m", *headers)))
    rows = PointRows(source, *(frame[name].to_numpy() for name in ("level", "pga_g", "tg_s")))
    with held_read_log():
        shapes = ShapeReader(table, {}, rows, settings)
    causes = [about(label, cause) for cause in shapes.refusals]
    causes += [cause for _, cause in table.complaints(shapes.errors)]
    if causes:
        _log.warning(causes[0])
        note = joined([each for each in (provenance.note_text, _NOT_READ) if each.en], " ", "")
        provenance = replace(provenance, note=note.en, note_zh=note.zh)
    clashing = {name: unused_name(name, frame, "_input") for name in SHAPE_COLUMNS if name in frame}
    frame = frame.rename(columns=clashing)
    for name, values in shapes.values.items():
        frame.insert(len(frame.columns) - 1, name, values)
    return VectorLayer(provenance, frame)
