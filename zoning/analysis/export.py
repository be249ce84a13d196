"""A study's layers as files, and a summary of what it holds."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from zoning.analysis.derived import derived_names, find_layer
from zoning.analysis.derived.vs30 import CorrectedVs30
from zoning.errors import InputError
from zoning.io.files.atomic import refuse_overwriting, require_suffix, staged_file
from zoning.io.raster.output import GEOTIFF_SUFFIXES, copy_to_geotiff
from zoning.io.tables.columns import CLASH_SUFFIX, unused_name
from zoning.io.write import write_table
from zoning.levels import sort_levels
from zoning.rules.engine import Engine
from zoning.study.data import Layer, RasterLayer, TableLayer, VectorLayer
from zoning.study.store import format_version
from zoning.study.vs30 import CAVEATS_TAG


def labelled_frame(layer: VectorLayer | TableLayer) -> Any:
    """Return a copy that carries the layer's caveats wherever it goes."""
    frame = layer.frame.copy()
    if layer.provenance.caveats:
        name = unused_name("caveats", frame.columns, CLASH_SUFFIX)
        frame.insert(
            len(frame.columns) - isinstance(layer, VectorLayer),
            name,
            ";".join(layer.provenance.caveats),
        )
    return frame


def export_layer(engine: Engine, name: str, output: Path) -> None:
    data, layer = engine.data, find_layer(engine, name)
    refuse_overwriting(output, data.paths)
    if isinstance(layer, TableLayer) and output.suffix.lower() == ".shp":
        raise InputError(f"{name} is a table with no shapes. Write it as .csv, .xlsx or .gpkg.")
    if not isinstance(layer, RasterLayer):
        write_table(labelled_frame(layer), output, name, data.paths)
        return
    require_suffix(output, GEOTIFF_SUFFIXES)
    provenance = layer.provenance
    tags = {
        CAVEATS_TAG: ";".join(provenance.caveats),
        "METHOD": provenance.method,
        "NOTE": " ".join(note.message for note in data.notes_of({name: provenance})),
    }
    with staged_file(output) as path:
        copy_to_geotiff(layer.source, path, {key: text for key, text in tags.items() if text})


def describe(engine: Engine) -> dict[str, Any]:
    index, data, derived = engine.index, engine.data, derived_names(engine)
    settings = data.settings.model_dump()
    selection = engine.rule.selection
    settings["site_rule"] = selection and {**asdict(selection), "radii_m": [*selection.radii_m]}
    return {
        "name": settings.pop("name"),
        "name_zh": settings.pop("name_zh"),
        "rules": settings.pop("rules"),
        "format_version": format_version(data),
        "built_at": data.built_at,
        "built_by": data.built_by,
        "settings": settings,
        "levels": sort_levels(index.column("control_points", "level")),
        "depths_m": index.depths_m(),
        "layers": {name: _describe_layer(layer) for name, layer in data.layers.items()},
        "derived_layers": derived,
        "vs30_bias": engine.shared(CorrectedVs30).statistics()
        if "vs30_corrected" in derived
        else None,
        "notes": [asdict(note) for note in data.notes(list(data.layers))],
    }


def _describe_layer(layer: Layer) -> dict[str, Any]:
    provenance = asdict(layer.provenance)
    provenance |= {key: list(provenance[key]) for key in ("files", "caveats")}
    if isinstance(layer, TableLayer):
        return {"kind": "table", "rows": len(layer.frame), **provenance}
    if isinstance(layer, VectorLayer):
        kind = layer.kind
        bounds = layer.frame.total_bounds.tolist()
        return {"kind": kind, "rows": len(layer.frame), "bounds": bounds, **provenance}
    with layer.source.open() as mosaic:
        size = {"width": mosaic.grid.width, "height": mosaic.grid.height}
    return {"kind": "raster", **size, **provenance}
