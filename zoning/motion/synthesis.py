"""Sets of motions that match a target spectrum (人工合成地震动; Tianjin 8.2.2, 10.2.3, 10.2.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from zoning.errors import InputError, ZoningError
from zoning.i18n import Text
from zoning.messages import Message, listed
from zoning.motion import matching
from zoning.motion._stored import read_back
from zoning.motion.envelope import SOURCES, Envelope
from zoning.motion.history import Motion, correlation, require_known
from zoning.motion.spectra import LONGEST_PERIOD_S, SHORTEST_PERIOD_S, response_spectrum
from zoning.motion.target import Target
from zoning.standards.tianjin import MAX_CORRELATION, MIN_MOTIONS
from zoning.units import FloatArray, Range

# 10.2.4c allows 5%. The rest is kept for the periods between those checked.
MAX_SPECTRUM_ERROR = 0.045
MAX_PGA_ERROR = 0.05  # ours
MAX_DRIFT = 0.001  # ours, for 10.2.4d
# At 0.01 s, a program that reads the samples as a smooth curve would find 20% more at 0.04 s.
TIME_STEP_S = 0.005
_COUNT = Range(Text("The number of motions", "时程条数"), 1, 100)
_BAND_S = (SHORTEST_PERIOD_S, LONGEST_PERIOD_S)
_RECORD_LENGTH_S = (5.0, 400.0)
_LOOK_CLOSER_ERROR = 0.03
_ATTEMPTS = 10
_ATTEMPTS_A_RECORD = 5
_USUAL_STRETCH = 0.3  # a duration further than this from the envelope's is a last resort
_TAPER_SHARE = 0.08
_KEPT_ENERGY = 0.995
_SHORTEST_CUT_S = 20.0
_SMOOTHING_S = 3.0
_RANDOM_PHASES = Text("random phases; envelope: {rest}", "随机相位；强度包络：{rest}")
_RECORD = Text("record {name}", "强震动记录 {name}")


class SynthesisError(ZoningError):
    """No motion that meets the standard was found."""


@dataclass(frozen=True)
class Merit:
    """A motion's figures of merit. Errors are signed fractions of the target."""

    spectrum_error: float  # the largest, from 0.04 to 6 s
    spectrum_error_period_s: float
    pga_error: float
    correlation: float  # the largest in size, with any other motion of the set
    velocity_drift: float  # the final value over the peak
    displacement_drift: float
    pga_g: float
    pgv_mps: float
    pgd_m: float
    arias_duration_s: float

    @property
    def failures(self) -> tuple[str, ...]:
        return tuple(map(str, self.failure_messages))

    @property
    def failure_messages(self) -> tuple[Message, ...]:
        spectrum = Message(
            "its spectrum is {error:+.1%} off at {period:.3g} s (10.2.4c)",
            "反应谱在 {period:.3g} s 处偏差 {error:+.1%}（10.2.4c）",
            error=self.spectrum_error,
            period=self.spectrum_error_period_s,
        )
        pga = Message(
            "its PGA is {error:+.1%} off", "峰值加速度偏差 {error:+.1%}", error=self.pga_error
        )
        alike = Message(
            "its correlation with another is {correlation:.2f} (10.2.4a)",
            "与另一条时程的相关系数为 {correlation:.2f}（10.2.4a）",
            correlation=self.correlation,
        )
        drift = Message("it does not return to rest (10.2.4d)", "结束时速度或位移未归零（10.2.4d）")
        checks = {
            spectrum: abs(self.spectrum_error) <= MAX_SPECTRUM_ERROR,
            pga: abs(self.pga_error) <= MAX_PGA_ERROR,
            alike: self.correlation <= MAX_CORRELATION,
            drift: max(self.velocity_drift, self.displacement_drift) <= MAX_DRIFT,
        }
        return tuple(failure for failure, passes in checks.items() if not passes)


@dataclass(frozen=True, eq=False)
class Synthetic:
    motion: Motion
    merit: Merit
    source: str


def source_words(source: str) -> Text:
    """Put the stored `source` of a motion or an envelope into words.

    >>> source_words("random phases; envelope: given").zh
    '随机相位；强度包络：给定'
    """
    return read_back(source, (_RECORD, _RANDOM_PHASES, *SOURCES))


def measure(motion: Motion, target: Target, others: Sequence[Motion] = ()) -> Merit:
    """Judge any motion against a target, and against the other motions of its set."""
    periods_s = np.union1d(matching.CHECKED_PERIODS_S, target.periods_s.clip(*_BAND_S))
    errors = response_spectrum(motion, periods_s) / target.at(periods_s) - 1
    # A spectrum has sharp dips. Look closer wherever one could pass the limit unseen.
    gaps = np.flatnonzero(np.maximum(np.abs(errors[:-1]), np.abs(errors[1:])) > _LOOK_CLOSER_ERROR)
    closer_s = np.linspace(periods_s[gaps], periods_s[gaps + 1], 7)[1:-1].ravel()
    errors = np.append(errors, response_spectrum(motion, closer_s) / target.at(closer_s) - 1)
    periods_s = np.append(periods_s, closer_s)
    worst = np.abs(errors).argmax()
    speed_mps, offset_m = np.abs(motion.velocity_mps), np.abs(motion.displacement_m)
    return Merit(
        spectrum_error=float(errors[worst]),
        spectrum_error_period_s=float(periods_s[worst]),
        pga_error=motion.pga_g / target.pga_g - 1,
        correlation=_likeness(motion, others),
        velocity_drift=float(speed_mps[-1] / speed_mps.max()),
        displacement_drift=float(offset_m[-1] / offset_m.max()),
        pga_g=motion.pga_g,
        pgv_mps=float(speed_mps.max()),
        pgd_m=float(offset_m.max()),
        arias_duration_s=motion.arias_duration_s,
    )


def synthesize(
    target: Target,
    envelope: Envelope,
    *,
    count: int = MIN_MOTIONS,
    seed: int | Sequence[int] = 0,
) -> tuple[Synthetic, ...]:
    """Make motions from random phases. A larger set from one seed begins with the smaller one."""
    require_known(_COUNT, count)
    if np.min(seed) < 0:
        raise InputError(
            Message(
                "The seed is {seed}. Give a whole number from 0 up.",
                "随机数种子为 {seed}。请给定不小于 0 的整数。",
                seed=seed,
            )
        )
    time_s = np.arange(round(envelope.length_s / TIME_STEP_S) + 1.0) * TIME_STEP_S
    weight = envelope.at(time_s) * _fade_out(time_s.size)
    made: list[Synthetic] = []
    for number in range(count):
        earlier = [synthetic.motion for synthetic in made]
        freedom = matching.Freedom.of(weight, TIME_STEP_S, earlier)
        tried = []
        for attempt in range(_ATTEMPTS):
            stream = np.random.SeedSequence(seed, spawn_key=(number, attempt))
            carrier = _random_carrier(np.random.default_rng(stream), time_s.size)
            motion = matching.match(carrier, freedom, TIME_STEP_S, target, attempt)
            merit = measure(motion, target, earlier)
            stretch = abs(merit.arias_duration_s / envelope.arias_duration_s - 1)
            tried.append((len(merit.failures), stretch, motion, merit))
            if not merit.failures and stretch <= _USUAL_STRETCH:
                break
        *_, motion, merit = min(tried, key=lambda one: one[:2])
        if merit.failures:
            raise SynthesisError(
                Message(
                    "Motion {number} misses the Tianjin standard after {attempts} attempts: "
                    "{failures}. Lengthen the envelope, and check that the target is smooth and "
                    "that its PGA belongs to it.",
                    "第 {number} 条时程尝试 {attempts} 次后仍不满足天津规范：{failures}。"
                    "请加长强度包络，并检查目标谱是否光滑、峰值加速度是否与目标谱相符。",
                    number=number + 1,
                    attempts=_ATTEMPTS,
                    failures=listed(merit.failure_messages, "; ", "；"),
                )
            )
        made.append(Synthetic(motion, merit, _RANDOM_PHASES.fill(rest=envelope.source).en))
    return _as_set(made)


def match_records(target: Target, records: Mapping[str, Motion]) -> tuple[Synthetic, ...]:
    """Make one motion from each named record, which keeps its phases (10.2.3c)."""
    require_known(_COUNT, len(records))
    made: list[Synthetic] = []
    for name, record in records.items():
        length = Message("The length of {name}", "强震动记录 {name} 的时长", name=name)
        Range(length, *_RECORD_LENGTH_S, "s").require(record.time_s[-1])
        accel_g = _without_coda(_resampled(record))
        strength = _strength(accel_g)
        fade = _fade_out(accel_g.size) * np.minimum(np.arange(accel_g.size) * TIME_STEP_S / 0.5, 1)
        freedom = matching.Freedom.of(strength * fade, TIME_STEP_S, ())
        for attempt in range(_ATTEMPTS_A_RECORD):
            motion = matching.match(accel_g / strength, freedom, TIME_STEP_S, target, attempt)
            merit = measure(motion, target, [synthetic.motion for synthetic in made])
            if not merit.failures:
                break
        else:
            raise SynthesisError(
                Message(
                    "The motion made from {name} misses the Tianjin standard: {failures}. Use "
                    "another record, or random phases.",
                    "由 {name} 合成的时程不满足天津规范：{failures}。请换用其他强震动记录，"
                    "或改用随机相位。",
                    name=name,
                    failures=listed(merit.failure_messages, "; ", "；"),
                )
            )
        made.append(Synthetic(motion, merit, _RECORD.fill(name=name).en))
    return _as_set(made)


def _likeness(motion: Motion, others: Sequence[Motion]) -> float:
    return max((abs(correlation(motion, other)) for other in others), default=0.0)


def _as_set(made: Sequence[Synthetic]) -> tuple[Synthetic, ...]:
    """Each was judged against those before it. Report it against all the others."""
    likeness = (_likeness(one.motion, [s.motion for s in made if s is not one]) for one in made)
    return tuple(
        replace(one, merit=replace(one.merit, correlation=value))
        for one, value in zip(made, likeness, strict=True)
    )


def _fade_out(size: int) -> FloatArray:
    remaining = np.linspace(1 / _TAPER_SHARE, 0, size)
    return np.asarray(np.sin(np.minimum(remaining, 1) * np.pi / 2) ** 2)


def _random_carrier(random: np.random.Generator, size: int) -> FloatArray:
    """Return steady noise with random phases, and amplitudes roughly those of an earthquake."""
    hz = fft.rfftfreq(size, TIME_STEP_S)
    phases = np.exp(2j * np.pi * random.random(hz.size))
    return np.asarray(fft.irfft(phases / np.hypot(1, hz / 3), size))


def _resampled(record: Motion) -> FloatArray:
    if record.time_step_s == TIME_STEP_S:
        return record.accel_g
    from scipy.signal import resample_poly

    ratio = Fraction(record.time_step_s / TIME_STEP_S).limit_denominator(1000)
    return np.asarray(resample_poly(record.accel_g, ratio.numerator, ratio.denominator))


def _without_coda(accel_g: FloatArray) -> FloatArray:
    """Drop the faint end of a record, which every response run would have to carry."""
    energy = np.cumsum(accel_g**2)
    end = int(np.searchsorted(energy, _KEPT_ENERGY * energy[-1]) / (1 - _TAPER_SHARE))
    return accel_g[: max(end, round(_SHORTEST_CUT_S / TIME_STEP_S))]


def _strength(accel_g: FloatArray) -> FloatArray:
    """Return a record's own envelope: its running root mean square, with a floor."""
    power = gaussian_filter1d(accel_g**2, _SMOOTHING_S / TIME_STEP_S / 4, mode="constant")
    return np.asarray(np.sqrt(power / power.max() + 1e-4))
