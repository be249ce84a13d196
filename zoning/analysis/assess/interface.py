"""Where the bedrock motion enters a borehole's log (输入界面; Tianjin 10.1.2)."""

import math
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from zoning.errors import InputError
from zoning.ground.overburden import HoleEnd, depth_to_500_m, hole_end
from zoning.ground.profile import Profile
from zoning.ground.soils import BEDROCK, SoilKind
from zoning.standards import tianjin

_SAME_DEPTH_M = 0.005
_EXTENSION_STEP_M = 2.0


class InterfaceBasis(StrEnum):
    BEDROCK = auto()  # 10.1.2a
    VS_500 = auto()  # 10.1.2b
    NAMED = auto()  # 10.1.2c
    EXTRAPOLATED = auto()  # 10.1.2c, 7.2.2g


@dataclass(frozen=True, eq=False)
class Interface:
    basis: InterfaceBasis
    # The log, extended if need be, and the layer of it that stands for the half-space.
    log: Profile
    layer: int

    @property
    def depth_m(self) -> float:
        return float(self.log.top_m[self.layer])

    @property
    def is_on_soil(self) -> bool:
        """10.1.2c wants a marked jump, and gives no figure for one: the team must judge."""
        is_slow = self.log.vs_mps[self.layer :].min() < tianjin.END_VS_MPS
        return (
            self.basis is InterfaceBasis.NAMED
            and bool(is_slow)
            and self.layer < _first_rock(self.log)
        )


def find_interface(
    log: Profile, named_m: float | None = None, gradient_mps_per_m: float | None = None
) -> Interface:
    """Return the interface, or refuse: soil is never taken for rock.

    >>> find_interface(Profile.of([12, 20, 25], [200, 350, 600])).depth_m
    20.0
    """
    if named_m is not None:
        return Interface(InterfaceBasis.NAMED, log, _named_layer(log, named_m))
    end = hole_end(log)
    if end is HoleEnd.REACHED_500:
        return Interface(
            InterfaceBasis.VS_500, log, int(np.abs(log.top_m - depth_to_500_m(log)).argmin())
        )
    if end is HoleEnd.IN_BEDROCK:
        return Interface(InterfaceBasis.BEDROCK, log, _first_rock(log))
    ending = f"It ends at {log.depth_m:g} m, before 500 m/s or 3 m of bedrock (Tianjin 10.1.2)."
    if end is HoleEnd.TOO_SHALLOW:
        raise InputError(f"{ending} Drill on, or add the deeper layers to its log.")
    if gradient_mps_per_m is None:
        raise InputError(
            f"{ending} Under [assessment], name its interface in interfaces_m, or extend its "
            "velocity with vs_gradient_mps_per_m."
        )
    extended = _extended(log, gradient_mps_per_m)
    return Interface(InterfaceBasis.EXTRAPOLATED, extended, len(extended.soil) - 1)


def _first_rock(log: Profile) -> int:
    """Return the first of the rock layers that end the log; past its end if there are none."""
    return len(log.soil) - int(np.logical_and.accumulate(log.is_kind(*BEDROCK)[::-1]).sum())


def _named_layer(log: Profile, named_m: float) -> int:
    layer = int(np.abs(log.top_m - named_m).argmin())
    named = f"Its interface is named at {named_m:g} m"
    if abs(log.top_m[layer] - named_m) > _SAME_DEPTH_M:
        raise InputError(
            f"{named}, where no layer begins. The nearest begins at {log.top_m[layer]:g} m."
        )
    if layer >= _first_rock(log) or log.top_m[layer] >= depth_to_500_m(log):
        return layer
    if log.depth_m <= tianjin.DEEP_HOLE_M:
        raise InputError(
            f"{named}, in soil under 500 m/s, which Tianjin 10.1.2c allows only in a hole deeper "
            "than 100 m. Remove it from interfaces_m."
        )
    if layer == 0 or log.vs_mps[layer:].min() <= log.vs_mps[layer - 1]:
        raise InputError(
            f"{named}, but the velocity does not rise there and stay higher (Tianjin 10.1.2c). "
            "Name another."
        )
    if log.top_m[layer] <= tianjin.THIN_COVER_M:
        raise InputError(f"{named}, which would take the soil below for rock. Name a deeper one.")
    return layer


def _extended(log: Profile, gradient_mps_per_m: float) -> Profile:
    """Continue the last layer's soil, its velocity rising in a straight line to 500 m/s."""
    last_mps = float(log.vs_mps[-1])
    if last_mps >= tianjin.END_VS_MPS or log.is_kind(SoilKind.BOULDER)[-1]:
        raise InputError("It ends in a boulder or a hard interlayer. End its log in the soil.")
    further_m = (tianjin.END_VS_MPS - last_mps) / gradient_mps_per_m
    edges_m = np.linspace(0, further_m, math.ceil(further_m / _EXTENSION_STEP_M) + 1)
    vs_mps = last_mps + gradient_mps_per_m * (edges_m[:-1] + edges_m[1:]) / 2
    count = len(edges_m)
    return Profile.of(
        [*log.bottom_m, *(log.depth_m + edges_m[1:]), log.depth_m + further_m + 1],
        [*log.vs_mps, *vs_mps, tianjin.END_VS_MPS],
        [*log.density_t_m3, *[log.density_t_m3[-1]] * count],
        [*log.soil, *[log.soil[-1]] * count],
    )
