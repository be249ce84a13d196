"""Attenuation relations (衰减关系, Tianjin 8): Yu 2013, a team's table, or any function."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoning.errors import InputError
from zoning.hazard.records import Frozen, InputProblem, complaints, refuse, require
from zoning.i18n import Text
from zoning.messages import Message, listed
from zoning.standards import yu2013
from zoning.units import PERIOD_S, BoolArray, FloatArray, Range

# (magnitude, along_km, across_km, depth_km) -> (median, standard deviation of its lg)
Relation = Callable[[float, FloatArray, FloatArray, float], tuple[ArrayLike, ArrayLike]]

SIGMA_LG = Range(Text("sigma_lg", "对数标准差（sigma_lg）"), 0.05, 0.8)
_COEFFICIENT_RANGES = (
    Range(Text("A1", "衰减系数（A1）"), -20.0, 20.0),
    Range(Text("B1", "衰减系数（B1）"), 0.0, 5.0),
    Range(Text("A2", "衰减系数（A2）"), -20.0, 20.0),
    Range(Text("B2", "衰减系数（B2）"), 0.0, 5.0),
    Range(Text("C, which is subtracted,", "衰减系数（C，式中已带负号）"), 0.1, 10.0),
    Range(Text("D", "衰减系数（D）"), 0.001, 100.0),
    Range(Text("E", "衰减系数（E）"), 0.0, 2.0),
    SIGMA_LG,
)
_TABLE = "attenuation"
_VALUES_A_BLOCK = 10_000  # stays in the processor's cache, and iterates only as long as it needs


@dataclass(frozen=True)
class Measures:
    """What a relation predicts: acceleration in gal at rising periods, from 0 for PGA.

    `with_velocity` marks a relation of peak values alone: aE, and then vE in cm/s.
    """

    periods_s: tuple[float, ...] = (0.0,)
    with_velocity: bool = False

    def __post_init__(self) -> None:
        require((PERIOD_S, self.periods_s))
        object.__setattr__(self, "periods_s", tuple(map(float, self.periods_s)))
        if self.periods_s[:1] != (0,) or (np.diff(self.periods_s) <= 0).any():
            raise InputError(
                Message(
                    "An attenuation relation's periods must rise from 0, which is PGA.",
                    "衰减关系的周期应从 0（即峰值加速度）起递增。请检查周期。",
                )
            )
        if self.with_velocity and len(self.periods_s) > 1:
            raise InputError(
                Message(
                    "An attenuation relation gives a spectrum or vE, not both.",
                    "衰减关系不能同时给出反应谱和 vE。请只保留其一。",
                )
            )

    @property
    def names(self) -> tuple[str, ...]:
        if self.with_velocity:
            return ("aE", "vE")
        return ("PGA", *(f"{period_s:g} s" for period_s in self.periods_s[1:]))

    def __len__(self) -> int:
        return len(self.periods_s) + self.with_velocity

    def blend(self, period_s: float) -> FloatArray | None:
        """Return each measure's weight at a period, linear in its log; None beyond the periods."""
        each = np.eye(len(self))
        if period_s == 0:
            return np.asarray(each[0])
        spectral_s = self.periods_s[1:]
        if not spectral_s or not spectral_s[0] <= period_s <= spectral_s[-1]:
            return None
        return np.array([np.interp(np.log(period_s), np.log(spectral_s), row[1:]) for row in each])


@dataclass(frozen=True)
class Attenuation:
    """A relation, with what it takes and gives.

    `relation` gets one magnitude, two columns of epicentral distances in km (along and across the
    strike) and one depth, which is NaN unless `uses_depth`. It returns the median in gal and the
    standard deviation of its base-10 logarithm, which broadcast to (distances, measures).
    """

    name: str
    relation: Relation
    magnitude_scale: str
    measures: Measures = Measures()
    uses_depth: bool = False


@dataclass(frozen=True, eq=False)
class _Ellipses(Frozen):
    major: FloatArray
    minor: FloatArray

    def __call__(
        self, magnitude: float, along_km: FloatArray, across_km: FloatArray, depth_km: float
    ) -> tuple[FloatArray, FloatArray]:
        blocks = 1 + len(along_km) * len(self.major) // _VALUES_A_BLOCK
        medians = [
            yu2013.median(self.major, self.minor, magnitude, along, across)
            for along, across in np.array_split(np.array([along_km, across_km]), blocks, axis=1)
        ]
        return np.concatenate(medians), self.major[:, -1]


def built_in(region: str) -> Attenuation:
    """Return Yu 2013 for `east`, `moderate`, `xinjiang` or `tibet`."""
    major, minor = np.stack([yu2013.coefficients(name, region) for name in ("aE", "vE")], axis=1)
    return Attenuation(
        f"yu2013:{yu2013.REGIONS.name(region)}",
        _Ellipses(major, minor),
        yu2013.MAGNITUDE_SCALE,
        Measures(with_velocity=True),
    )


def name_words(name: str) -> Text:
    """Put a relation's stored name into words. A team's own name stays as it is.

    >>> name_words("yu2013:east")
    Text(en='Yu 2013, east', zh='俞言祥等（2013）东部强震区')
    """
    source, _, region = name.partition(":")
    if source != "yu2013" or region not in yu2013.REGIONS.names:
        return Text(name, name)
    return Text("Yu 2013, {region}", "俞言祥等（2013）{region}").fill(
        region=yu2013.REGIONS.words(region)
    )


def from_table(
    name: str,
    period_s: ArrayLike,
    is_major: ArrayLike,
    coefficients: ArrayLike,
    *,
    magnitude_scale: str,
) -> Attenuation:
    """Return a relation of Yu 2013's form from a row for each period and axis, in any order.

    Period 0 is PGA. The columns are `yu2013.COEFFICIENTS`, for accelerations in gal.
    """
    refuse(table_problems(period_s, is_major, coefficients))
    periods_s, major, table = _columns(period_s, is_major, coefficients)
    order = np.argsort(periods_s)
    ellipses = _Ellipses(table[order[major[order]]], table[order[~major[order]]])
    return Attenuation(name, ellipses, magnitude_scale, Measures(tuple(np.unique(periods_s))))


def table_problems(
    period_s: ArrayLike, is_major: ArrayLike, coefficients: ArrayLike
) -> list[InputProblem]:
    """List all that is wrong with the arguments of `from_table`."""
    periods_s, major, table = _columns(period_s, is_major, coefficients)
    problems = [
        InputProblem(_TABLE, (row,), complaint, _at_period(periods_s[row]))
        for allowed, column in zip(
            (PERIOD_S, *_COEFFICIENT_RANGES), (periods_s, *table.T), strict=True
        )
        for row, complaint in complaints(allowed, column)
    ]
    if 0 not in periods_s:
        no_pga = Message(
            "The attenuation table has no rows for PGA.",
            "衰减关系表缺少峰值加速度（周期为 0）的行。",
        )
        problems.append(InputProblem(_TABLE, (), no_pga))
    for period in np.unique(periods_s[~np.isnan(periods_s)]):
        rows = np.flatnonzero(periods_s == period)
        problems += [
            InputProblem(_TABLE, tuple(rows.tolist()), error, _at_period(period))
            for error in _pair_errors(table[rows[major[rows]]], table[rows[~major[rows]]])
        ]
    return problems


def _at_period(period_s: float) -> Message:
    return Message("Attenuation at {period:g} s", "周期 {period:g} s 的衰减关系", period=period_s)


def _pair_errors(major: FloatArray, minor: FloatArray) -> Iterator[Message]:
    if not len(major) == len(minor) == 1:
        yield Message(
            "It needs one row for each axis, not {major} major and {minor} minor.",
            "现有长轴 {major} 行、短轴 {minor} 行。请为长轴、短轴各给出一行。",
            major=len(major),
            minor=len(minor),
        )
    elif abs(major[0, -1] - minor[0, -1]) > 1e-6:
        yield Message(
            "The two axes differ in sigma_lg. An ellipse has one scatter.",
            "长轴与短轴的 sigma_lg 不同。椭圆衰减关系只有一个标准差，请取相同的值。",
        )


def _columns(
    period_s: ArrayLike, is_major: ArrayLike, coefficients: ArrayLike
) -> tuple[FloatArray, BoolArray, FloatArray]:
    periods_s, major = np.asarray(period_s, dtype=np.float64), np.asarray(is_major)
    table = np.asarray(coefficients, dtype=np.float64)
    rows_match = periods_s.shape == major.shape == table.shape[:1]
    if not rows_match or major.dtype != bool or table.shape[1:] != (len(yu2013.COEFFICIENTS),):
        raise InputError(
            Message(
                "Each row of an attenuation table needs a period, true or false for the "
                "major axis, and {columns}.",
                "请在衰减关系表的每一行给出周期、是否为长轴（布尔值）以及 {columns}。",
                columns=listed(yu2013.COEFFICIENTS),
            )
        )
    return periods_s, major, table
