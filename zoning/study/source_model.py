"""A study's layers as a source model and an attenuation relation. Nothing here is slow to load."""

from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

from zoning.errors import InputError, refuse_all
from zoning.hazard.attenuation import Attenuation, built_in, from_table
from zoning.hazard.model import Band, Belt, Source, SourceModel
from zoning.hazard.validation import model_problems
from zoning.io.tables.table import Table
from zoning.messages import choices_hint, shown
from zoning.standards import yu2013
from zoning.study.data import StudyData
from zoning.study.settings import HazardSettings

MODEL_LAYERS = ("seismic_belts", "sources", "source_weights")
UNSTATED_SCALE = "M"
_MAX_ROWS_NAMED = 12


def has_model(data: StudyData) -> bool:
    return "sources" in data.layers or data.settings.hazard.smoothing_km is not None


def model_layers(data: StudyData) -> list[str]:
    """Name the layers that the study's hazard is computed from."""
    is_smoothed = data.settings.hazard.smoothing_km is not None
    names = (
        ("catalogue", "completeness")
        if is_smoothed
        else ("sources", "seismic_belts", "source_weights")
    )
    return [name for name in (*names, "attenuation") if name in data.layers]


def zoned_model(
    frames: Mapping[str, Any], scale: str, tables: Mapping[str, Table] | None = None
) -> SourceModel:
    """Return the checked model. `tables` has the files of the layers that were just read."""
    if lacking := [name for name in MODEL_LAYERS if name not in frames]:
        raise InputError(
            f"The source model lacks the layer {' and '.join(lacking)}. Add it to the study.toml."
        )
    belts, sources, weights = (frames[name].to_dict("records") for name in MODEL_LAYERS)
    model = SourceModel(
        tuple(Belt(r["id"], r["b"], r["rate_m4"], r["m_max"], r["m_min"]) for r in belts),
        tuple(map(_source, sources)),
        tuple(Band(r["source"], r["m_low"], r["m_high"], r["weight"]) for r in weights),
        scale,
    )
    refuse_all(
        [
            f"{_where(each.table, each.rows, (tables or {}).get(each.table))}: {each.message}"
            for each in model_problems(model)
        ]
    )
    return model


def _source(row: Mapping[str, Any]) -> Source:
    depths = row["depth_km"].split(";") if isinstance(row["depth_km"], str) else ()
    strikes, weights = (row["strike1_deg"], row["strike2_deg"]), (row["weight1"], row["weight2"])
    return Source(
        row["id"],
        row["belt"],
        row["geometry"],
        row["m_max"],
        strikes,
        weights,
        tuple(map(float, depths)),
    )


def _where(layer: str, rows: tuple[int, ...], table: Table | None) -> str:
    label, word = (
        (table.label, table.counted.en.split()[0]) if table else (f"The layer {layer}", "row")
    )
    numbers = [str(table.row_numbers[row] if table else row + 1) for row in rows]
    named = ", ".join(numbers[:_MAX_ROWS_NAMED]) + (", ..." if len(rows) > _MAX_ROWS_NAMED else "")
    plural = "s" if len(rows) > 1 else ""
    return f"{label}, {word}{plural} {named}" if rows else label


def attenuation_of(settings: HazardSettings, table: Any) -> Attenuation:
    if settings.attenuation is None:
        models = ", ".join(f'"yu2013:{name}"' for name in yu2013.REGIONS.names)
        raise InputError(
            "The study names no attenuation relation. Under [hazard] in its study.toml, set "
            f"attenuation to one of {models}, or to the path of a table."
        )
    if region := settings.built_in_region:
        return built_in(region)
    name, wanted = PurePosixPath(settings.attenuation).name, settings.attenuation_region
    if table is None:
        raise InputError(f"The study has lost its table {name}. Build it again.")
    regions = list(table["region"].dropna().unique())
    problems = []
    if wanted is None and len(regions) > 1:
        problems.append(
            f"{name}: holds {len(regions)} regions. Under [hazard], set attenuation_region to "
            f"one of: {', '.join(regions)}."
        )
    elif wanted is not None and wanted not in regions:
        hint = choices_hint(wanted, regions) if regions else "Remove attenuation_region."
        problems.append(f"{name}: has no region {shown(wanted)}. {hint}")
    if settings.attenuation_scale is None:
        problems.append(
            f"{name}: the magnitude scale that it takes is not stated. Under [hazard], add a "
            'line such as attenuation_scale = "Ms".'
        )
    refuse_all(problems)
    if wanted is not None:
        name, table = f"{name}:{wanted}", table[table["region"] == wanted]
    return from_table(
        name,
        table["period_s"],
        (table["axis"] == "major").to_numpy(dtype=bool),
        table[[column.lower() for column in yu2013.COEFFICIENTS]],
        magnitude_scale=str(settings.attenuation_scale),
    )


def catalogue_scale(settings: HazardSettings, catalogue: Any) -> str:
    """Return the one scale that the file or the settings state, or else `UNSTATED_SCALE`."""
    stated = settings.catalogue_scale
    listed = catalogue["mag_scale"].replace(UNSTATED_SCALE, None).fillna(stated or UNSTATED_SCALE)
    scales = sorted({*listed, *filter(None, [stated])})
    if len(scales) > 1 and not (stated and settings.equate_scales):
        raise InputError(
            f"The catalogue's magnitudes are stated to be on several scales: {', '.join(scales)}. "
            "Convert them to one; or, under [hazard], set catalogue_scale and equate_scales = true."
        )
    return stated or str(scales[0])


def check_inputs(
    settings: HazardSettings, frames: Mapping[str, Any], tables: Mapping[str, Table]
) -> None:
    """Refuse at a build what is wrong across the layers and settings."""
    if any(name in frames for name in MODEL_LAYERS):
        if settings.smoothing_km is not None:
            raise InputError(
                "The study has both a source model and smoothing_km under [hazard]. Remove one."
            )
        zoned_model(frames, UNSTATED_SCALE, tables)
    if settings.smoothing_km is not None and ("catalogue" not in frames or not settings.m_max):
        raise InputError("smoothing_km needs the layer catalogue, and m_max under [hazard].")
    if "attenuation" in frames:
        attenuation_of(settings, frames["attenuation"])
