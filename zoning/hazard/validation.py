"""Every error in a source model, each naming its belt or source."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
import shapely

from zoning.errors import InputError
from zoning.hazard.model import Band, Belt, GridCells, Source, SourceModel
from zoning.hazard.records import LATITUDE, LONGITUDE, InputProblem, errors_in
from zoning.hazard.scales import SCALES
from zoning.units import Range

BELTS, SOURCES, BANDS = "seismic_belts", "sources", "source_weights"
SUM_TOLERANCE = 0.002  # printed weights are rounded: three of 0.333 pass
SAME_MAGNITUDE = 1e-6  # also when a file has kept only single precision

_B = Range("b", 0.3, 2.5)
_RATE = Range("The annual rate", 1e-9, 1e4)
_M_MIN = Range("m_min", 2.0, 9.5)
M_MAX = Range("m_max", 2.0, 9.5)
_M_LOW = Range("m_low", 0.0, 10.0)
_M_HIGH = Range("m_high", 0.0, 10.0)
_WEIGHT = Range("The weight", 0.0, 1.0)
STRIKE_DEG = Range("The strike", -360.0, 360.0, "degrees")
_STRIKE_WEIGHT = Range("A strike's weight", 0.0, 1.0)
DEPTH_KM = Range("The depth", 0.0, 700.0, "km")
CELL_DEG = Range("The cell size", 0.01, 2.0, "degrees")


def model_problems(model: SourceModel, *, needs_depth: bool = False) -> list[InputProblem]:
    """List all that is wrong. Rows are positions in the model's belts, sources and bands."""
    problems = [
        *_whole_model(model),
        *_repeats(BELTS, model.belts),
        *_repeats(SOURCES, model.sources),
    ]
    belts = {belt.id: belt for belt in model.belts}
    sources = {source.id: source for source in model.sources}
    rows_of_source = defaultdict(list)
    for row, band in enumerate(model.bands):
        rows_of_source[band.source].append(row)
        source = sources.get(band.source)
        errors = _band_errors(band, source, belts.get(source.belt) if source else None)
        problems += _named(BANDS, (row,), f"Source {band.source}, {_span(band)}", errors)
    for row, source in enumerate(model.sources):
        rows, name = rows_of_source[source.id], f"Source {source.id}"
        errors = list(_source_errors(source, belts.get(source.belt)))
        if needs_depth and not source.depths_km:
            errors.append("It has no depth, and the attenuation relation needs one.")
        if not any(model.bands[band_row].weight > 0 for band_row in rows):
            errors.append("It has no weight in any magnitude band.")
        problems += _named(SOURCES, (row,), name, errors)
        for pair in combinations(rows, 2):
            one, other = (model.bands[band_row] for band_row in pair)
            if min(one.m_high, other.m_high) - max(one.m_low, other.m_low) > SAME_MAGNITUDE:
                problems += _named(BANDS, pair, name, [f"{_span(one)} overlaps {_span(other)}."])
    for row, belt in enumerate(model.belts):
        members = [name for name, source in sources.items() if source.belt == belt.id]
        errors = _belt_errors(belt) + ([] if members else ["It has no source."])
        problems += _named(BELTS, (row,), f"Belt {belt.id}", errors)
        if members and belt.m_min < belt.m_max:
            rows = sorted(band_row for name in members for band_row in rows_of_source[name])
            problems += _weight_sums(belt, row, {at: model.bands[at] for at in rows})
    return problems


def _named(table: str, rows: Sequence[int], name: str, errors: list[str]) -> list[InputProblem]:
    return [InputProblem(table, tuple(rows), f"{name}: {error}") for error in errors]


def _span(band: Band) -> str:
    return f"M {band.m_low:g} to {band.m_high:g}"


def _whole_model(model: SourceModel) -> Iterator[InputProblem]:
    if not model.belts:
        yield InputProblem(BELTS, (), "The source model has no belt.")
    try:
        SCALES.name(model.magnitude_scale)
    except InputError as error:
        yield InputProblem(BELTS, (), str(error))


def _repeats(table: str, records: Sequence[Belt | Source]) -> Iterator[InputProblem]:
    rows_of_id = defaultdict(list)
    for row, record in enumerate(records):
        rows_of_id[record.id].append(row)
    for name, rows in rows_of_id.items():
        if len(rows) > 1:
            kind = type(records[0]).__name__
            yield InputProblem(
                table, tuple(rows), f"{kind} {name}: Its id is used {len(rows)} times."
            )


def _belt_errors(belt: Belt) -> list[str]:
    errors = errors_in(
        (_B, belt.b), (_RATE, belt.annual_rate), (_M_MIN, belt.m_min), (M_MAX, belt.m_max)
    )
    if belt.m_max <= belt.m_min + SAME_MAGNITUDE:
        errors.append(f"m_max, {belt.m_max:g}, is not above m_min, {belt.m_min:g}.")
    return errors


def _source_errors(source: Source, belt: Belt | None) -> Iterator[str]:
    yield from errors_in((M_MAX, source.m_max), (DEPTH_KM, source.depths_km))
    if belt is None:
        yield f"Its belt, {source.belt}, is not among the belts."
    elif source.m_max > belt.m_max + SAME_MAGNITUDE:
        yield f"m_max, {source.m_max:g}, is above that of belt {belt.id}, {belt.m_max:g}."
    if len(source.strikes_deg) != len(source.strike_weights):
        yield "It needs one weight for each strike."
    else:
        strikes, weights = np.reshape(source.strikes, (-1, 2)).T
        yield from errors_in((STRIKE_DEG, strikes), (_STRIKE_WEIGHT, weights))
        if abs(weights.sum() - 1) > SUM_TOLERANCE:
            yield f"The weights of its strikes sum to {weights.sum():g}, not 1."
    ground = source.ground
    yield from _cell_errors(ground) if isinstance(ground, GridCells) else _outline_errors(ground)


def _outline_errors(outline: shapely.Geometry) -> list[str]:
    if not isinstance(outline, shapely.Polygon | shapely.MultiPolygon) or outline.is_empty:
        return ["Its outline is not a polygon."]
    if not outline.is_valid:
        return [f"Its outline is not a valid polygon: {shapely.is_valid_reason(outline)}."]
    west, south, east, north = outline.bounds
    errors = errors_in((LONGITUDE, [west, east]), (LATITUDE, [south, north]))
    if not errors and any(
        part.bounds[2] - part.bounds[0] > 180 for part in shapely.get_parts(outline)
    ):
        return ["Its outline spans over 180° of longitude. Split it at the 180th meridian."]
    return errors


def _cell_errors(cells: GridCells) -> list[str]:
    if not np.shape(cells.lon) == np.shape(cells.lat) == (np.size(cells.share),):
        return ["Each of its cells needs one longitude, latitude and share."]
    errors = errors_in(
        (LONGITUDE, cells.lon),
        (LATITUDE, cells.lat),
        (_WEIGHT, cells.share),
        (CELL_DEG, cells.size_deg),
    )
    if abs(np.sum(cells.share) - 1) > SUM_TOLERANCE:
        errors.append(f"The shares of its cells sum to {np.sum(cells.share):g}, not 1.")
    return errors


def _band_errors(band: Band, source: Source | None, belt: Belt | None) -> list[str]:
    errors = errors_in((_M_LOW, band.m_low), (_M_HIGH, band.m_high), (_WEIGHT, band.weight))
    if band.m_high <= band.m_low:
        errors.append("m_high is not above m_low.")
    if source is None:
        errors.append("No source has this id.")
    elif band.weight > 0:
        # A last band may be left open: the belt has no earthquake above its own limit.
        top = min(band.m_high, belt.m_max) if belt else band.m_high
        if band.m_low > source.m_max - SAME_MAGNITUDE:
            errors.append(f"It has weight above the source's m_max, {source.m_max:g}.")
        elif top > source.m_max + SAME_MAGNITUDE:
            errors.append(
                f"The band passes the source's m_max. Split it at {source.m_max:g}, and give the "
                "weight above that to other sources."
            )
    return errors


def _weight_sums(belt: Belt, belt_row: int, bands: dict[int, Band]) -> Iterator[InputProblem]:
    """Check each stretch between band edges, since sources need not share their bands."""
    edges = {edge for band in bands.values() for edge in (band.m_low, band.m_high)}
    inner = sorted(edge for edge in edges if belt.m_min < edge < belt.m_max)
    for low, high in pairwise([belt.m_min, *inner, belt.m_max]):
        if high - low <= SAME_MAGNITUDE:
            continue
        rows = [row for row, band in bands.items() if band.m_low < (low + high) / 2 < band.m_high]
        total = sum(bands[row].weight for row in rows)
        name = f"Belt {belt.id}, M {low:g} to {high:g}"
        if not rows:
            error = "No source has weight here. Each band must end where the next begins."
            yield from _named(BELTS, (belt_row,), name, [error])
        elif abs(total - 1) > SUM_TOLERANCE:
            yield from _named(BANDS, rows, name, [f"The sources' weights sum to {total:g}, not 1."])
