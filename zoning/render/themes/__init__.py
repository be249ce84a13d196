"""The maps that can be drawn. A theme is one function and one line here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from zoning.errors import InputError, choices_hint, shown
from zoning.render.content import MapContent
from zoning.render.themes import design, interpolated, layers, terrain
from zoning.render.themes.common import Choice
from zoning.study.zonation.zoner import Zoner


@dataclass(frozen=True)
class Theme:
    draw: Callable[[Zoner, Choice], MapContent]
    # The whole set includes it if the study has any of these layers.
    needs: tuple[str, ...]
    options: tuple[str, ...] = ()


_SURFACE = ("level", "depth_m", "step", "method")
_SITE = ("level", "depth_m", "site_class", "category", "hazard_zone")
_POINTS, _ANSWERS = ("control_points",), ("control_points", "zoning_map")

THEMES = {
    "pga": Theme(partial(interpolated.values, "pga"), _POINTS, _SURFACE),
    "tg": Theme(partial(interpolated.values, "tg"), _POINTS, _SURFACE),
    "pga-uncertainty": Theme(partial(interpolated.uncertainty, "pga"), _POINTS, _SURFACE),
    "tg-uncertainty": Theme(partial(interpolated.uncertainty, "tg"), _POINTS, _SURFACE),
    "design-pga": Theme(partial(design.values, "pga"), _ANSWERS, (*_SITE, "step")),
    "design-tg": Theme(partial(design.values, "tg"), _ANSWERS, (*_SITE, "step")),
    "governing": Theme(design.governing, _POINTS, _SITE),
    "coverage": Theme(interpolated.coverage, _POINTS, ("level", "depth_m")),
    "vs30": Theme(terrain.vs30, ("vs30",)),
    "site-class": Theme(terrain.site_class, ("vs30",)),
    "zoning-map": Theme(layers.zoning_map, ("zoning_map",)),
    "hazard-zones": Theme(layers.hazard_zones, ("hazard_zones",)),
    "site-zones": Theme(layers.site_zones, ("site_zones",)),
    "tg-zones": Theme(layers.tg_zones, ("tg_zones",)),
}


def theme_name(what: str) -> str:
    name = what.strip().lower().replace("_", "-").replace("site-classes", "site-class")
    if name not in (*THEMES, "all"):
        raise InputError(f"{shown(what)} is not a map. {choices_hint(name, [*THEMES, 'all'])}")
    return name
