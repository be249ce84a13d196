"""Bedrock hazard at many sites, as the layers that a study stores (Tianjin 9.4)."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from zoning._version import __version__
from zoning.analysis.bedrock.calculation import Bedrock, StudyHazard, bedrock_at
from zoning.analysis.bedrock.sites import grid_sites, level_names, own_sites
from zoning.errors import InputError
from zoning.i18n import Text
from zoning.messages import as_message
from zoning.notes import note_text
from zoning.rules.engine import Engine
from zoning.study.data import Layer, Provenance, StudyData, framed
from zoning.study.layers import HAZARD_RESULTS
from zoning.study.source_model import model_layers
from zoning.units import FloatArray

_log = logging.getLogger(__name__)

_CURVE_MEASURES = ("PGA", "aE", "vE", "0.2 s", "1 s")
_CURVE_STEP = 4  # ten points a decade
_MIN_AMPLITUDE, _MIN_RATE, _MIN_SHARE = 0.1, 1e-7, 0.001
_SITES_AT_ONCE = 500


def with_results(engine: Engine, levels: Iterable[str] | None, grid_m: float | None) -> StudyData:
    """Return the study with fresh results in place of any that it had."""
    data, names = engine.data, level_names(levels)
    engine.shared(StudyHazard)  # the lack of a model is the first thing to say
    sites = own_sites(data) if grid_m is None else grid_sites(data, grid_m)
    results = result_layers(engine, sites, names)
    for note in data.notes_of({"bedrock": results["bedrock"].provenance}):
        _log.warning(as_message(note_text(note)))
    kept = {name: layer for name, layer in data.layers.items() if name not in HAZARD_RESULTS}
    return replace(data, layers=kept | results)


def standard_results(engine: Engine) -> dict[str, Layer]:
    engine.shared(StudyHazard)
    return result_layers(engine, own_sites(engine.data), level_names(None))


def result_layers(
    engine: Engine, sites: gpd.GeoDataFrame, levels: Sequence[str]
) -> dict[str, Layer]:
    """There are no spectra if the attenuation gives none, and no zones if a value is lacking."""
    data, using = engine.data, engine.shared(StudyHazard)
    found = bedrock_at(engine, sites.geometry.x, sites.geometry.y, levels)
    if np.isnan(found.pga_g).all():
        raise InputError(
            Text(
                "No site has a value at any level. "
                "Check that the sources lie round the sites, and their rates.",
                "各场点在各概率水准下均没有结果。"
                "请核对潜在震源区是否位于场点周围，并核对年平均发生率。",
            )
        )
    ids = sites["id"].to_numpy()
    keys = _keys(id=ids, level=found.levels)
    points = keys.assign(
        pga_g=found.pga_g.ravel(),
        magnitude=found.magnitude.ravel(),
        distance_km=found.distance_km.ravel(),
    )
    frames = {}
    if found.has_spectra:
        spectra = found.spectra
        frames["bedrock_spectra"] = _with_spectra(keys, spectra.sa_gal, found)
        if spectra.tg_s is not None:
            points.insert(3, "tg_s", spectra.tg_s.ravel())
        if "off_curve" not in found.caveats:
            points["zone"] = np.repeat(found.zones.zone + 1, len(levels))
            frames["bedrock_zones"] = _zones(ids, found)
    places = np.repeat(sites.geometry.to_numpy(), len(levels))
    frames["bedrock"] = gpd.GeoDataFrame(points, geometry=places, crs=sites.crs)
    frames["hazard_curves"] = _curves(using, sites, found.gal_per_g)
    frames["source_contributions"] = _contributions(ids, found)

    basis, used = using.calculator.basis, model_layers(data)
    inherited = [code for name in used for code in data.caveats(name)]
    provenance = Provenance(  # english: stored provenance
        derived_from="sources" if "sources" in used else "catalogue",
        method=f"Tianjin 9.4, with {basis.attenuation}, magnitudes as {basis.magnitude_scale} and "
        f"scatter cut at {basis.truncation_sigma:g} sigma, by seismic-zoning {__version__}",
        caveats=tuple(dict.fromkeys([*data.made_up(), *inherited, *found.caveats])),
    )
    return {name: framed(provenance, frames[name]) for name in HAZARD_RESULTS if name in frames}


def _keys(**axes: Any) -> pd.DataFrame:
    """Return a row for each cell of an array with these axes, in the order of `ravel`."""
    return pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)


def _with_spectra(keys: pd.DataFrame, sa_gal: FloatArray, found: Bedrock) -> pd.DataFrame:
    columns = [f"sa_g_{period_s:g}s" for period_s in found.spectra.periods_s]
    sa_g = sa_gal.reshape(len(keys), -1) / found.gal_per_g
    return pd.concat([keys, pd.DataFrame(sa_g, columns=columns)], axis=1)


def spectrum_of(row: Mapping[Any, Any]) -> tuple[FloatArray, FloatArray]:
    """Return the periods and Sa in a row of `bedrock_spectra` or `bedrock_zones`."""
    pairs = [(float(key[5:-1]), value) for key, value in row.items() if key.startswith("sa_g_")]
    periods_s, sa_g = np.transpose(pairs)
    return periods_s, sa_g


def _zones(ids: Any, found: Bedrock) -> pd.DataFrame:
    zones, levels = found.zones, len(found.levels)
    keys = _keys(zone=np.arange(len(zones.leading_site)) + 1, level=found.levels).assign(
        sites=np.repeat(np.bincount(zones.zone), levels),
        leading_site=np.repeat(ids[zones.leading_site], levels),
        pga_g=zones.sa_gal[..., 0].ravel() / found.gal_per_g,
        magnitude=found.magnitude[zones.leading_site].ravel(),
        distance_km=found.distance_km[zones.leading_site].ravel(),
    )
    return _with_spectra(keys, zones.sa_gal, found)


def _curves(using: StudyHazard, sites: gpd.GeoDataFrame, gal_per_g: float) -> pd.DataFrame:
    names = using.calculator.basis.measures.names
    kept = [column for column, name in enumerate(names) if name in _CURVE_MEASURES]
    parts = []
    for start in range(0, len(sites), _SITES_AT_ONCE):
        block = sites.iloc[start : start + _SITES_AT_ONCE]
        curves = using.calculator.curves(block.geometry.x, block.geometry.y)
        measures, amplitude = [names[k] for k in kept], curves.amplitude[::_CURVE_STEP]
        part = _keys(id=block["id"], measure=measures, amplitude=amplitude)
        part["annual_rate"] = curves.annual_rate[:, kept, ::_CURVE_STEP].ravel()
        parts.append(
            part[(part["amplitude"] >= _MIN_AMPLITUDE) & (part["annual_rate"] >= _MIN_RATE)]
        )
    table = pd.concat(parts, ignore_index=True)
    is_velocity = table["measure"] == "vE"
    table["amplitude"] /= np.where(is_velocity, 1.0, gal_per_g)
    table.insert(3, "unit", np.where(is_velocity, "cm/s", "g"))
    return table.assign(probability_50y=-np.expm1(-50 * table["annual_rate"]))


def _contributions(ids: Any, found: Bedrock) -> pd.DataFrame:
    parts = found.contributions
    site, level, period, source = np.nonzero(parts.share >= _MIN_SHARE)
    share = parts.share[site, level, period, source]
    table = pd.DataFrame(
        {
            "id": ids[site],
            "level": np.array(found.levels)[level],
            "period_s": np.array(parts.periods_s)[period],
            "source": np.array(parts.sources)[source],
            "share": share,
            "controlling_magnitude": parts.magnitude[site, level, period],
            "controlling_distance_km": parts.distance_km[site, level, period],
        }
    )
    return table.iloc[np.lexsort((-share, period, level, site))].reset_index(drop=True)
