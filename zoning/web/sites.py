"""Answer one site: by lookup where that can, and else by the engine."""

import re
from typing import Any

from zoning.api import Study, engine_of
from zoning.query.fast.click import CHOICES, ClickAnswers
from zoning.rules.sites import parse_options

_DEGREES = re.compile(r"[0-9]{1,3}(?:\.[0-9]+)?")
# Well inside China. Anything odder takes the full path, which names what is wrong.
_LON_DEG, _LAT_DEG = (74, 135), (4, 53)


class SiteAnswers:
    def __init__(self, study: Study) -> None:
        engine = engine_of(study)
        self._study, self._rule = study, engine.rule
        self._quick = ClickAnswers(engine) if engine.rule.is_built_in else None

    def answer(self, given: dict[str, Any]) -> dict[str, Any]:
        return self._looked_up(**given) or self._study.query(**given).to_dict()

    def _looked_up(self, lon: str = "", lat: str = "", **options: Any) -> dict[str, Any] | None:
        is_plain = _DEGREES.fullmatch(lon) and _DEGREES.fullmatch(lat)
        if self._quick is None or not is_plain or not set(options) <= set(CHOICES):
            return None
        if not (_LON_DEG[0] < float(lon) < _LON_DEG[1] and _LAT_DEG[0] < float(lat) < _LAT_DEG[1]):
            return None
        parsed = parse_options(options, self._rule.name, self._rule.options)
        return self._quick.answer(float(lon), float(lat), parsed)
