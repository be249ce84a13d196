"""What the engine asks of a jurisdiction's rule."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from zoning.frozen import FrozenMap
from zoning.i18n import Text
from zoning.rules.context import SiteContext
from zoning.rules.results import Results
from zoning.rules.selection import PointSelection

ZONING_MAP_CLAUSE = Text("GB 18306 6.2, 7.2, 8", "GB 18306 6.2、7.2、8")
ZONING_MAP_METHOD = Text(
    "The zoning map gives the basic PGA and Tg for site class II. By GB 18306, the PGA is scaled "
    "to each level (6.2) and then multiplied by the site factor Fa, read at the scaled PGA (8.1, "
    "Appendix E). Tg is adjusted to the site class (8.2), and is 0.05 s longer at the rare and "
    "very rare levels (7.2).",
    "区划图给出 II 类场地的基本峰值加速度和特征周期。按 GB 18306，峰值加速度先换算至各概率水准"
    "（6.2），再乘以按换算值查得的场地调整系数 Fa（8.1、附录 E）；特征周期按场地类别调整（8.2），"
    "罕遇和极罕遇水准增加 0.05 s（7.2）。",
)


class Rule(ABC):
    name: str
    title: Text
    # How it reaches its values, in paragraphs for a report.
    method: tuple[Text, ...] = ()
    # The layers that it reads. A parcel is cut along the borders of all of them.
    layers: tuple[str, ...] = ("target_area", "zoning_map", "site_zones", "towns")
    # How it chooses control points; see `PointSelection`. With no radii, it uses none.
    radii_m: tuple[float, ...] = ()
    pick: str = "highest"
    standard: str | None = None
    # Whether a study's [site_rule] may replace those three.
    takes_site_rule: bool = False
    # The sentence of each note of its own, by the code that it gives to `SiteContext.flag`.
    notes: Mapping[str, Text] = FrozenMap({})
    options: tuple[str, ...] = ("site_class", "vse", "overburden")
    # Tables besides "levels" that a batch writes as columns.
    batch_tables: tuple[str, ...] = ()
    gives_vertical: bool = False

    def set_site_rule(self, keys: Mapping[str, Any]) -> None:
        """Take the keys that a study's [site_rule] states, before any site is answered."""
        vars(self).update(keys)

    @cached_property
    def selection(self) -> PointSelection | None:
        if not self.radii_m:
            return None
        return PointSelection(tuple(sorted(self.radii_m)), self.pick, self.standard)

    @property
    def is_built_in(self) -> bool:
        """Only of our own rules is it known exactly what their answers depend on."""
        return type(self).__module__.startswith("zoning.rules.")

    @abstractmethod
    def evaluate(self, context: SiteContext) -> Results:
        """Return the table "levels" and the column "rule" for each case, and any others."""

    def conclude(self, results: Results) -> Results:
        """Add whatever depends on a site's final values, once its cases are combined."""
        return results

    def national_level(self, level: str) -> str:
        """Return the level of GB 18306 that one of this rule's levels stands for."""
        return level

    def clause(self, rule: str, source: str) -> Text:
        """Cite the clause by which `source` governs a value."""
        return ZONING_MAP_CLAUSE
