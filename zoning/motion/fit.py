"""From computed spectra to a control point's PGA and Tg (反应谱标定; Tianjin 10.3.3c, 10.4.5).

The standard gives formula (1) and no way to fit it, so the method is ours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zoning.errors import InputError
from zoning.messages import Message
from zoning.motion.history import Motion
from zoning.motion.spectra import PERIODS_S, response_spectrum
from zoning.motion.target import Target
from zoning.standards import tianjin
from zoning.standards.gb18306 import AMPLIFICATION
from zoning.units import TG_S, denoise

_TRIAL_TG_S = denoise(np.arange(round(1000 * TG_S.low), round(1000 * TG_S.high) + 1) / 1000)


@dataclass(frozen=True)
class Fit:
    """`pga_g` and `tg_s` are the design values; the next two are the fit before adjustment."""

    pga_g: float
    tg_s: float
    plateau_g: float
    unrounded_tg_s: float
    # Where the design spectrum is lowest against the computed one, and the share that it lacks.
    shortfall: float
    shortfall_period_s: float


def mean_spectrum(motions: Sequence[Motion]) -> Target:
    """Return the arithmetic mean of the motions' spectra, and of their PGAs."""
    if not motions:
        raise InputError(
            Message("There are no motions to average.", "没有可求平均的时程。请至少给出一条。")
        )
    sa_g = np.mean([response_spectrum(motion) for motion in motions], axis=0)
    return Target.of(PERIODS_S, sa_g, float(np.mean([motion.pga_g for motion in motions])))


def fit_formula(spectrum: Target) -> Fit:
    """Fit the plateau and Tg by least squares in g, at log-spaced periods from 0.04 to 6 s.

    >>> fit = fit_formula(Target.from_formula(0.2, 0.42))
    >>> round(fit.pga_g, 4), fit.unrounded_tg_s, fit.tg_s
    (0.2, 0.42, 0.45)
    """
    sa_g = spectrum.at(PERIODS_S)
    # For a given Tg the best plateau is linear, so trying every Tg finds the true minimum.
    shapes = tianjin.spectrum(PERIODS_S, 1 / AMPLIFICATION, _TRIAL_TG_S[:, None])
    overlaps, sizes = (shapes * sa_g).sum(axis=1), (shapes**2).sum(axis=1)
    best = (overlaps**2 / sizes).argmax()
    if best == _TRIAL_TG_S.size - 1:
        raise InputError(
            Message(
                "Formula (1) cannot describe this spectrum: its Tg is beyond {longest:g} s. "
                "Check the soil column, or give this point's PGA and Tg yourself.",
                "该反应谱无法用式 (1) 标定：特征周期超过 {longest:g} s。请检查土层模型，"
                "或直接给出该点的峰值加速度和特征周期。",
                longest=TG_S.high,
            )
        )
    plateau_g, unrounded_s = float(overlaps[best] / sizes[best]), float(_TRIAL_TG_S[best])
    pga_g = max(spectrum.pga_g, plateau_g / AMPLIFICATION)
    steps = math.ceil(denoise(unrounded_s / tianjin.TG_STEP_S))
    tg_s = float(denoise(steps * tianjin.TG_STEP_S))
    lacks = 1 - tianjin.spectrum(PERIODS_S, pga_g, tg_s) / sa_g
    worst = lacks.argmax()
    return Fit(
        pga_g, tg_s, plateau_g, unrounded_s, max(float(lacks[worst]), 0.0), float(PERIODS_S[worst])
    )
