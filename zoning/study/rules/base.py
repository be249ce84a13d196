"""What the engine asks of a jurisdiction's rule."""

from abc import ABC, abstractmethod

from zoning.study.results import Results
from zoning.study.survey import Survey
from zoning.study.wording import Text

ZONING_MAP_CLAUSE = Text("GB 18306 6.2, 7.2, 8", "GB 18306 6.2、7.2、8")


class Rule(ABC):
    name: str
    title: Text
    # The layers that it reads. A parcel is cut along the borders of all of them.
    layers: tuple[str, ...] = ("target_area", "zoning_map", "site_zones")
    # The distances from a control point at which its answer changes.
    radii_m: tuple[float, ...] = ()
    options: tuple[str, ...] = ("site_class",)
    # Tables besides "levels" that a batch writes as columns.
    batch_tables: tuple[str, ...] = ()
    gives_vertical: bool = False

    @abstractmethod
    def evaluate(self, survey: Survey) -> Results:
        """Return the table "levels" and the column "rule" for each case, and any others."""

    def conclude(self, results: Results) -> Results:
        """Add whatever depends on a site's final values, once its cases are combined."""
        return results

    def clause(self, rule: str, source: str) -> Text:
        """Cite the clause by which `source` governs a value."""
        return ZONING_MAP_CLAUSE
