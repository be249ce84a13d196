"""Probabilistic seismic hazard at many sites (概率地震危险性分析, Tianjin 9.4).

Importing this module loads the compiler. No other that a caller needs does.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoning.errors import InputError
from zoning.hazard import kernels
from zoning.hazard.attenuation import Attenuation
from zoning.hazard.contributions import Contributions, apportion, period_blends
from zoning.hazard.curves import Basis, ExceedanceCurves, Values, parse_levels
from zoning.hazard.model import SourceModel
from zoning.hazard.records import LATITUDE, LONGITUDE, Caveat, refuse, require
from zoning.hazard.scales import SCALES, match_scales
from zoning.hazard.tables import IntegralSettings, lay_out, tabulate
from zoning.hazard.validation import model_problems
from zoning.messages import Message
from zoning.spatial.geodesy import to_cartesian
from zoning.units import FloatArray

_SITES_A_BLOCK = 16
_Arrays = tuple[NDArray[Any], ...]


class HazardEngine:
    """A checked source model and attenuation relation, ready for any number of sites.

    It keeps only arrays, so it can be pickled even if the relation cannot. `threads` defaults to
    the processor's count, and changes no number.
    """

    def __init__(
        self,
        model: SourceModel,
        attenuation: Attenuation,
        settings: IntegralSettings | None = None,
        *,
        threads: int | None = None,
    ) -> None:
        settings = settings or IntegralSettings()
        if threads is not None and threads < 1:
            raise InputError(
                Message(
                    "The number of threads must be at least 1, not {threads}.",
                    "线程数为 {threads}。请给定不小于 1 的整数。",
                    threads=threads,
                )
            )
        refuse(model_problems(model, needs_depth=attenuation.uses_depth))
        caveats = match_scales(
            model.magnitude_scale, attenuation.magnitude_scale, equate=settings.equate_scales
        )
        if attenuation.measures.with_velocity:
            caveats += (Caveat.SPECTRUM_FROM_PEAKS,)
        if not attenuation.uses_depth and any(source.depths_km for source in model.sources):
            caveats += (Caveat.DEPTHS_UNUSED,)
        self.basis = Basis(
            attenuation.name,
            attenuation.measures,
            SCALES.name(model.magnitude_scale),
            settings.truncation_sigma,
            settings.reach_km,
            caveats,
        )
        self._sources = tuple(source.id for source in model.sources)
        self._threads = threads
        self._layout = lay_out(model, settings)
        self._motions = tabulate(model, attenuation, self._layout, settings)

    def curves(self, lon: ArrayLike, lat: ArrayLike) -> ExceedanceCurves:
        """Return each site's curves, which take 2 kB a site and measure."""
        (rates,) = self._by_block(lon, lat, lambda sites_km: (self._curves(sites_km).annual_rate,))
        return ExceedanceCurves(self.basis, self._amplitude, rates)

    def values(self, lon: ArrayLike, lat: ArrayLike, levels: Iterable[str]) -> Values:
        """Return `curves(lon, lat).values(levels)`, without ever holding all the curves."""
        names = parse_levels(levels)

        def work(sites_km: FloatArray) -> _Arrays:
            values = self._curves(sites_km).values(names)
            return values.amplitude, values.fit

        amplitude, fit = self._by_block(lon, lat, work)
        return Values(self.basis, names, amplitude, fit)

    def contributions(self, lon: ArrayLike, lat: ArrayLike, levels: Iterable[str]) -> Contributions:
        """Return the values at these levels, and the sources and earthquakes that pass them."""
        names = parse_levels(levels)
        blend_of_period = period_blends(self.basis.measures)
        blends = np.array(list(blend_of_period.values()))
        bin_lg = self._motions.bin_lg

        def work(sites_km: FloatArray) -> _Arrays:
            values = self._curves(sites_km).values(names)
            wanted_lg = np.log10(np.where(blends.any(axis=0), values.amplitude, np.nan))
            target_bins = np.ascontiguousarray((wanted_lg - bin_lg[0]) / (bin_lg[1] - bin_lg[0]))
            moments = np.zeros((*target_bins.shape, len(self._sources), 3))
            kernels.add_moments(self._layout, self._motions, sites_km, target_bins, moments)
            share, magnitude, distance_km = np.moveaxis(apportion(moments, blends), -1, 0)
            return (
                values.amplitude,
                values.fit,
                share.copy(),
                magnitude.sum(-1),
                distance_km.sum(-1),
            )

        amplitude, fit, share, magnitude, distance_km = self._by_block(lon, lat, work)
        values = Values(self.basis, names, amplitude, fit)
        periods_s = tuple(blend_of_period)
        return Contributions(values, periods_s, self._sources, share, magnitude, distance_km)

    @property
    def _amplitude(self) -> FloatArray:
        return 10 ** self._motions.bin_lg[self._motions.curve_bins]

    def _curves(self, sites_km: FloatArray) -> ExceedanceCurves:
        rates = np.zeros((len(sites_km), len(self.basis.measures), len(self._motions.curve_bins)))
        kernels.add_curves(self._layout, self._motions, sites_km, rates)
        return ExceedanceCurves(self.basis, self._amplitude, rates)

    def _by_block(
        self, lon: ArrayLike, lat: ArrayLike, work: Callable[[FloatArray], _Arrays]
    ) -> _Arrays:
        """Run `work` on blocks of sites, and gather its arrays, read-only, in the sites' order."""
        lon, lat = np.atleast_1d(LONGITUDE.require(lon), LATITUDE.require(lat))
        require((LONGITUDE, lon), (LATITUDE, lat))
        if lon.ndim != 1 or lon.shape != lat.shape:
            raise InputError(
                Message(
                    "Sites must be two lists of the same length: longitudes and latitudes.",
                    "请以两个等长的列表给出场点的经度和纬度。",
                )
            )
        sites_km = to_cartesian(lon, lat) / 1000
        # An empty block gives the shapes, and has the loops compiled before any thread needs them.
        wholes = tuple(
            np.empty((len(lon), *part.shape[1:]), part.dtype) for part in work(sites_km[:0])
        )

        def fill(start: int) -> None:
            block = slice(start, start + _SITES_A_BLOCK)
            for whole, part in zip(wholes, work(sites_km[block]), strict=True):
                whole[block] = part

        with ThreadPoolExecutor(self._threads or os.cpu_count()) as pool:
            list(pool.map(fill, range(0, len(lon), _SITES_A_BLOCK)))
        for whole in wholes:
            whole.flags.writeable = False
        return wholes
