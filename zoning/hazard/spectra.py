"""Bedrock spectra (基岩反应谱) at 50 or more periods to 6 s (Tianjin 9.4.1, 9.4.4)."""

from dataclasses import dataclass

import numpy as np

from zoning.errors import InputError
from zoning.hazard.curves import Values
from zoning.hazard.records import Frozen
from zoning.messages import Message
from zoning.standards import tianjin
from zoning.units import GAL_PER_G, FloatArray

SHORTEST_S, LONGEST_S = 0.04, 6.0
_EVEN_PERIODS = 60
_NAMED_PERIODS_S = (0.1, 0.2, 1.0)  # formula (1)'s corner, and those of 9.4.5a


@dataclass(frozen=True, eq=False)
class Spectra(Frozen):
    """`sa_gal` is (site, level, period), from period 0, which is PGA. It is NaN off the curve."""

    values: Values
    periods_s: FloatArray
    sa_gal: FloatArray
    tg_s: FloatArray | None  # (site, level), if the spectrum is formula (1)


def bedrock_spectra(values: Values) -> Spectra:
    """Return uniform-hazard spectra (一致概率谱), or formula (1) if there are only aE and vE."""
    measures = values.basis.measures
    if measures.with_velocity:
        periods_s = _periods_s(SHORTEST_S, ())
        tg_s = 2 * np.pi * values.amplitude[..., 1] / values.pga_gal
        sa_g = tianjin.spectrum(periods_s, values.pga_gal[..., None] / GAL_PER_G, tg_s[..., None])
        return Spectra(values, periods_s, sa_g * GAL_PER_G, tg_s)
    own_s = measures.periods_s[1:]
    if len(own_s) < 2 or own_s[-1] < LONGEST_S or own_s[0] > _NAMED_PERIODS_S[0]:
        raise InputError(
            Message(
                "Attenuation {name}: A spectrum needs periods from {shortest:g} s or less to "
                "{longest:g} s or more (Tianjin 9.4.1). It is not extrapolated.",
                "衰减关系 {name}：计算反应谱要求周期至少覆盖 {shortest:g}～{longest:g} "
                "s（天津规范 9.4.1），不作外推。请补全衰减关系的周期。",
                name=values.basis.attenuation,
                shortest=_NAMED_PERIODS_S[0],
                longest=LONGEST_S,
            )
        )
    periods_s = _periods_s(max(own_s[0], SHORTEST_S), own_s)
    sa_gal = np.empty((*values.pga_gal.shape, len(periods_s)))
    for column, period_s in enumerate(periods_s):
        blend = np.asarray(measures.blend(period_s))
        sa_gal[..., column] = np.prod(values.amplitude[..., blend > 0] ** blend[blend > 0], axis=-1)
    return Spectra(values, periods_s, sa_gal, None)


def _periods_s(shortest_s: float, own_s: tuple[float, ...]) -> FloatArray:
    even_s = np.geomspace(shortest_s, LONGEST_S, _EVEN_PERIODS)
    even_s[1:] = even_s[1:].round(3)
    return np.unique([0.0, *even_s, *_NAMED_PERIODS_S, *own_s])
