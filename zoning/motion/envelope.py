"""The intensity envelope (强度包络) of a motion made from random phases (Tianjin 10.2.3b)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from zoning.i18n import Text
from zoning.motion.history import require_known
from zoning.standards import afshari_stewart, tianjin
from zoning.units import FloatArray, Range

# Ours: any shorter, and a motion holds too few cycles to match a spectrum out to 6 s.
SHORTEST_DURATION_S = 10.0
_END_LEVEL = 0.1
# Ours: the rise, the hold and the decay, in proportion.
_SHAPE = (1.0, 2.5, 6.0)
_MAGNITUDE = Range(Text("The magnitude", "震级"), 3.0, 9.5)
_DISTANCE_KM = Range(Text("The distance", "距离"), 0.0, 2000.0, "km")
_RISE_S = Range(Text("The envelope's rise", "强度包络的上升段时长"), 0.1, 60.0, "s")
_HOLD_S = Range(Text("The envelope's hold", "强度包络的平稳段时长"), 0.0, 120.0, "s")
_DECAY_S = Range(Text("The envelope's decay", "强度包络的衰减段时长"), 1.0, 180.0, "s")
_GIVEN = Text("given", "给定")
_BY_EARTHQUAKE = Text(
    "Afshari and Stewart 2016, M {magnitude} at {km} km",
    "Afshari 和 Stewart（2016），震级 {magnitude}、距离 {km} km",
)
_AT_LIMIT = Text(
    "{rest} (its limit, for M {magnitude} at {km} km)",
    "{rest}（取其适用上限，实为震级 {magnitude}、距离 {km} km）",
)
_LENGTHENED = Text(
    "{rest}, lengthened from {median} to {used} s", "{rest}，持时由 {median} s 延长至 {used} s"
)
SOURCES = (_LENGTHENED, _AT_LIMIT, _BY_EARTHQUAKE, _GIVEN)


@dataclass(frozen=True)
class Envelope:
    """A rise as t², a hold, and an exponential decay to a tenth, where the motion ends."""

    rise_s: float
    hold_s: float
    decay_s: float
    source: str = _GIVEN.en

    def __post_init__(self) -> None:
        require_known(_RISE_S, self.rise_s)
        require_known(_HOLD_S, self.hold_s)
        require_known(_DECAY_S, self.decay_s)

    @classmethod
    def for_earthquake(cls, magnitude: float, distance_km: float) -> Self:
        """Give the envelope this earthquake's median 5-95% duration on bedrock.

        `source` says so, and names any limit that was applied.
        """
        require_known(_MAGNITUDE, magnitude)
        require_known(_DISTANCE_KM, distance_km)
        used = (
            min(magnitude, afshari_stewart.MAGNITUDE.high),
            min(distance_km, afshari_stewart.DISTANCE_KM.high),
        )
        duration_s = float(afshari_stewart.significant_duration_s(*used, tianjin.END_VS_MPS))
        source = _BY_EARTHQUAKE.fill(magnitude=f"{used[0]:.1f}", km=f"{used[1]:.0f}")
        if used != (magnitude, distance_km):
            source = _AT_LIMIT.fill(
                rest=source, magnitude=f"{magnitude:.1f}", km=f"{distance_km:.0f}"
            )
        if duration_s < SHORTEST_DURATION_S:
            source = _LENGTHENED.fill(
                rest=source, median=f"{duration_s:.1f}", used=f"{SHORTEST_DURATION_S:g}"
            )
        stretch = max(duration_s, SHORTEST_DURATION_S) / cls(*_SHAPE).arias_duration_s
        rise_s, hold_s, decay_s = (stretch * part for part in _SHAPE)
        return cls(rise_s, hold_s, decay_s, source.en)

    @property
    def length_s(self) -> float:
        return self.rise_s + self.hold_s + self.decay_s

    @property
    def arias_duration_s(self) -> float:
        time_s = np.linspace(0, self.length_s, 10_000)
        energy = np.cumsum(self.at(time_s) ** 2)
        return float(np.ptp(np.interp([0.05, 0.95], energy / energy[-1], time_s)))

    def at(self, time_s: FloatArray) -> FloatArray:
        decayed = np.maximum(time_s - self.rise_s - self.hold_s, 0) / self.decay_s
        rise = np.minimum(time_s / self.rise_s, 1) ** 2
        return np.asarray(rise * np.exp(math.log(_END_LEVEL) * decayed))
