"""Each soil's curves: the team's tests (Tianjin 7.3.3), or else a published model."""

from collections.abc import Iterable

import pandas as pd

from zoning.errors import InputError
from zoning.ground.soils import SoilKind, read_soil
from zoning.messages import Message, shown
from zoning.motion.curves import Curves, Darendeli, fallback_curves
from zoning.study.layers.assessment import soil_key

TESTS_OF = "tests of "  # english: stored in the column `curves`


class SoilCurves:
    def __init__(self, tests: pd.DataFrame | None) -> None:
        self._tested: dict[str, Curves] = {}
        if tests is not None:
            for key, rows in tests.sort_values("strain").groupby(tests["soil"].map(soil_key)):
                columns = (rows[name] for name in ("strain", "modulus_ratio", "damping"))
                self._tested[key] = Curves.of(TESTS_OF + rows["soil"].iloc[0], *columns)

    def of(self, soil: str) -> Curves | Darendeli:
        if soil_key(soil) in self._tested:
            return self._tested[soil_key(soil)]
        if (kind := read_soil(soil).kind) is SoilKind.UNKNOWN:
            raise InputError(
                Message(
                    "The soil {soil} has no tested curves, and its name does not say what could "
                    "stand in. Give its curves, or a name such as 粉质黏土 or sand.",
                    "{soil}没有试验曲线，也无法由土名确定替代曲线。"
                    "请提供其土动力非线性曲线，或改用粉质黏土、细砂等土名。",
                    soil=shown(soil),
                )
            )
        return fallback_curves(kind)

    def untested(self, soils: Iterable[str]) -> list[str]:
        """Name the soils, once each, that have no tests. Rock needs none."""
        return [
            soil
            for soil in dict.fromkeys(soils)
            if soil_key(soil) not in self._tested
            if (kind := read_soil(soil).kind) is SoilKind.UNKNOWN
            or isinstance(fallback_curves(kind), Darendeli)
        ]
