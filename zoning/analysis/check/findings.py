"""What a check finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from zoning.i18n import Text
from zoning.spatial.indexes import PointIndex
from zoning.study.layers import LAYERS

Place = dict[str, Any]
_LACKS = Text("The study has no {layer}.", "本项目缺少{layer}图层。")


@dataclass(frozen=True)
class Unchecked:
    """A clause that the study lacks the data to decide. It neither passes nor fails."""

    clause: str
    code: str
    message: Text

    def to_dict(self) -> dict[str, Any]:
        en, zh = self.message
        return {"clause": self.clause, "code": self.code, "message": en, "message_zh": zh}


@dataclass(frozen=True)
class Checked:
    clause: str
    code: str
    ok: bool
    message: Text
    places: Sequence[Place] = ()

    def to_dict(self) -> dict[str, Any]:
        about = Unchecked(self.clause, self.code, self.message).to_dict()
        return {"clause": self.clause, "ok": self.ok, **about, "places": list(self.places)}


def verdict(
    clause: str, code: str, failing: Sequence[Place], passed: Text, failed: Text
) -> Checked:
    """Pass if no place fails. `failed` may count them, as {count}."""
    message = failed.fill(count=len(failing)) if failing else passed
    return Checked(clause, code, not failing, message, failing)


def lacks(clause: str, code: str, layer: str) -> Unchecked:
    return Unchecked(clause, code, _LACKS.fill(layer=LAYERS[layer].title))


def point_places(ids: Sequence[str], points: PointIndex, rows: Any) -> list[Place]:
    return [
        {"id": ids[row], "lon": float(points.lon[row]), "lat": float(points.lat[row])}
        for row in rows
    ]
