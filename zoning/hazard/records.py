"""What the records of this package share: read-only arrays, caveats, and input errors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import refuse_all
from zoning.i18n import Text
from zoning.messages import Message, about
from zoning.units import Range

LONGITUDE = Range(Text("The longitude", "经度"), -180.0, 180.0)
LATITUDE = Range(Text("The latitude", "纬度"), -90.0, 90.0)


class Caveat(StrEnum):
    SCALES_EQUATED = auto()  # magnitudes on one scale were used, unconverted, as another
    SPECTRUM_FROM_PEAKS = auto()  # formula (1) from aE and vE, which also stand for 0.2 s and 1 s
    DEPTHS_UNUSED = auto()  # sources have depths, but the attenuation is epicentral


class Frozen:
    """A dataclass whose arrays are its own and read-only, also after pickling."""

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if isinstance(value, np.ndarray) and (value.base is not None or value.flags.writeable):
                value = value.copy()
                value.flags.writeable = False
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class InputProblem:
    """An error in the input. `rows` count from 0 in `table`; there are none if a row is lacking."""

    table: str
    rows: tuple[int, ...]
    cause: Message
    subject: Message | None = None  # the earthquake, belt or source that it is about

    @property
    def message(self) -> Message:
        return about(self.subject, self.cause) if self.subject else self.cause


def event_problems(errors: Iterable[tuple[int, Message]]) -> list[InputProblem]:
    return [
        InputProblem(
            "catalogue",
            (row,),
            why,
            Message("Earthquake {number}", "第 {number} 个地震", number=row + 1),
        )
        for row, why in sorted(errors, key=lambda error: (error[0], str(error[1])))
    ]


def refuse(problems: Iterable[InputProblem]) -> None:
    refuse_all([problem.message for problem in problems])


def complaints(allowed: Range, values: ArrayLike) -> Iterator[tuple[int, Message]]:
    """Yield the position of each value that is missing or out of range, and what is wrong."""
    array = np.asarray(values, dtype=np.float64).ravel()
    for position in np.flatnonzero(allowed.excludes(array) | np.isnan(array)).tolist():
        value = array[position]
        if np.isnan(value):
            yield position, Message("{name} is missing.", "缺少{name}，请补填。", name=allowed.name)
        else:
            yield position, allowed.complaint(value)


def errors_in(*checks: tuple[Range, ArrayLike]) -> list[Message]:
    """Return what is wrong with the first bad value of each quantity."""
    firsts = (next(complaints(allowed, values), None) for allowed, values in checks)
    return [first[1] for first in firsts if first]


def require(*checks: tuple[Range, ArrayLike]) -> None:
    """Refuse values that are missing or out of range."""
    refuse_all(errors_in(*checks))
