"""One site's bedrock hazard, as `Study.hazard` returns it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from zoning.notes import Note


@dataclass(frozen=True)
class Contribution:
    """The earthquakes that pass a level's value at one period (0 is PGA)."""

    period_s: float
    magnitude: float
    distance_km: float
    shares: Mapping[str, float]  # by source, the largest first; they sum to 1


@dataclass(frozen=True)
class HazardLevel:
    """Bedrock motion at one level. The magnitude and distance are those that control PGA."""

    pga_g: float
    tg_s: float | None  # None unless the spectrum is formula (1)
    magnitude: float
    distance_km: float
    sa_g: tuple[float, ...]  # at `Hazard.periods_s`; empty if there is no whole spectrum
    contributions: tuple[Contribution, ...]


@dataclass(frozen=True)
class HazardCurve:
    """How often each amplitude is exceeded. `unit` is g, or cm/s for vE."""

    measure: str
    unit: str
    amplitude: tuple[float, ...]
    annual_rate: tuple[float, ...]


@dataclass(frozen=True)
class Hazard:
    """Probabilistic hazard on bedrock at a site. A level that has no value is absent."""

    lon: float
    lat: float
    attenuation: str
    magnitude_scale: str
    truncation_sigma: float
    levels: Mapping[str, HazardLevel]
    periods_s: tuple[float, ...]
    curves: tuple[HazardCurve, ...]
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `zoning hazard --json` prints."""
        return dict(_plain(self))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value
