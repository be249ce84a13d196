"""What the engine answers for a kind of ground, with the control points left out."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from zoning.notes import Note, Wording, in_order, note_json
from zoning.query.one_site import answer_at
from zoning.rules.context import NAMES_NEAREST
from zoning.rules.engine import Engine
from zoning.rules.results import NoteMask, Results, distinct_rows
from zoning.rules.sites import Sites
from zoning.study.boreholes import BoreholeClass, BoreholeClasses
from zoning.study.index import NO_CONTROL_POINTS, ControlPoints, StudyIndex
from zoning.units import FloatArray, IntArray

# An answer as JSON, less what varies within a kind of ground: the position, the status, the town's
# name (`town` says only whether there is one), and the sentences of the UNFINISHED notes.
Ground = dict[str, Any]
UNFINISHED = ("site_class_estimated", *NAMES_NEAREST)
# Every other note's sentence is the same for all options at one place.
_QUOTES_VALUES = ("below_national",)


class _BareIndex(StudyIndex):
    """The study with no control points, and one Vs30 and one kind of borehole everywhere."""

    def __init__(self, index: StudyIndex, vs30_mps: float, borehole: BoreholeClass) -> None:
        vars(self).update(vars(index))  # shares the indexes that are already built
        self._vs30_mps, self._borehole = vs30_mps, borehole

    def borehole_classes(self, lon: FloatArray, lat: FloatArray) -> BoreholeClasses:
        return BoreholeClasses(*(np.full(len(lon), value) for value in self._borehole))

    def control_points(self, depth_m: float) -> ControlPoints:
        return NO_CONTROL_POINTS

    def vs30_mps(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        return np.full(len(lon), self._vs30_mps)


def grounds_at(
    engine: Engine,
    places: FloatArray,
    vs30_mps: float,
    borehole: BoreholeClass,
    options: Mapping[str, FloatArray],
) -> tuple[list[Ground], IntArray]:
    """Return the distinct answers, and which holds at each place (rows) for each set of options."""
    count = len(next(iter(options.values())))
    place = np.repeat(np.arange(len(places)), count)
    columns = {name: np.tile(values, len(places)) for name, values in options.items()}
    sites = Sites(places[place, 0], places[place, 1], columns=columns)
    bare = Engine(_BareIndex(engine.index, vs30_mps, borehole), engine.rule)
    results = bare.evaluate(sites, every_note=True)[0]

    sentences = [_sentences(engine.wording, flag, place) for flag in results.flags]
    examples, like = distinct_rows(*_signature(results), *sentences)
    grounds = []
    for row in examples.tolist():
        ground = answer_at(bare, sites, results, row, "").to_dict()
        for varying in ("lon", "lat", "status"):
            ground[varying] = None
        notes = in_order(
            [_note(engine.wording, flag, row) for flag in results.flags if flag.applies[row]]
        )
        ground["notes"] = [note_json(note) for note in notes]
        if "town" in ground:
            ground["town"] = ground["town"] is not None
        grounds.append(ground)
    return grounds, like.reshape(len(places), count)


def _note(wording: Wording, flag: NoteMask, row: int) -> Note:
    if flag.code in UNFINISHED:
        return Note(flag.code, "", "")
    return wording.note(flag.code, **flag.details(row))


def _sentences(wording: Wording, flag: NoteMask, place: IntArray) -> IntArray:
    """Number a note's distinct sentences, row by row; 0 where it does not apply."""
    numbers = np.ones(place[-1] + 1, dtype=np.intp)
    if flag.code not in (*UNFINISHED, *_QUOTES_VALUES):
        rows = np.flatnonzero(flag.applies)
        known: dict[Note, int] = {}
        for row in rows[np.unique(place[rows], return_index=True)[1]].tolist():
            numbers[place[row]] = known.setdefault(_note(wording, flag, row), len(known) + 1)
    return np.asarray(numbers[place] * flag.applies)


def _signature(results: Results) -> Iterator[Any]:
    for table in results.tables.values():
        for motion in table.values():
            yield from vars(motion).values()
    for name, column in results.columns.items():
        yield column.codes >= 0 if name == "town" else column.codes
