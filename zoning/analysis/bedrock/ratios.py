"""The Guangdong paper's ratios at a study's towns, and the hazard zones that they give."""

from typing import Any

import numpy as np
import pandas as pd

from zoning.analysis.bedrock.calculation import StudyHazard
from zoning.analysis.bedrock.sites import own_sites
from zoning.errors import InputError
from zoning.hazard.ratios import level_ratios
from zoning.messages import Message, first_few
from zoning.rules.engine import Engine
from zoning.study.build import hazard_cells
from zoning.study.data import Layer, Provenance, TableLayer, VectorLayer

_METHOD = "Ratios of bedrock PGA, as in Jiang et al. 2010"  # english: stored provenance


class StudyRatios:
    def __init__(self, engine: Engine) -> None:
        self._data, using = engine.data, engine.shared(StudyHazard)
        sites = own_sites(self._data, ("towns", "bedrock", "control_points", "boreholes"))
        lon, lat = sites.geometry.x.to_numpy(), sites.geometry.y.to_numpy()
        self._found = found = level_ratios(using.calculator.curves(lon, lat))
        pga_g = found.values.pga_gal / self._data.settings.gal_per_g
        self._lacking = sites["id"][np.isnan(pga_g).any(axis=1)].tolist()
        self._points: Any = sites.assign(
            **{f"pga_g_{level}": pga_g[:, at] for at, level in enumerate(found.values.levels)},
            **{name: getattr(found, name) for name in ("k_ls", "k_sd", "k_ld", "k70", "k100")},
            hazard_zone=found.hazard_zone,
        )
        self._points = self._points[[*self._points.columns.drop("geometry"), "geometry"]]
        of_spectra = ("spectrum_from_peaks", "depths_unused")
        caveats = [code for code in using.caveats(lon, lat) if code not in of_spectra]
        self._caveats = (*caveats, *(["off_curve"] if self._lacking else []))

    def _require_values(self) -> None:
        if self._lacking:
            raise InputError(
                Message(
                    "{count} sites have a level off the hazard curve, and so no ratios: {names}. "
                    "Extend the source model to them.",
                    "{count} 个场点有概率水准超出超越概率曲线的范围，无法计算比值：{names}。"
                    "请扩大震源模型，使其覆盖这些场点。",
                    count=len(self._lacking),
                    names=first_few(self._lacking),
                )
            )

    def points(self) -> Layer:
        return VectorLayer(Provenance(method=_METHOD, caveats=self._caveats), self._points)

    def zones(self) -> Layer:
        self._require_values()
        provenance = Provenance(method=_METHOD, caveats=(*self._caveats, "hazard_from_points"))
        return VectorLayer(provenance, hazard_cells(self._points, self._data.layers))

    def summary(self) -> Layer:
        self._require_values()
        summary = self._found.summary()
        table = pd.DataFrame(
            {"hazard_zone": name, **vars(means), "k70": summary.k70, "k100": summary.k100}
            for name, means in summary.zones.items()
        )
        return TableLayer(Provenance(method=_METHOD, caveats=self._caveats), table)
