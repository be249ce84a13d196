"""Answers and study summaries as plain text for a terminal."""

import re
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from zoning.render import labels
from zoning.standards.guangdong import national_level
from zoning.study.answer import Answer, LevelValues
from zoning.study.engine import Engine
from zoning.study.notes import Note, note_text
from zoning.study.wording import SITE_CLASS_SOURCES, Text

Cell = Text | str
_INTENSITIES = {6: "VI", 7: "VII", 8: "VIII", 9: "IX", 10: "X+"}
_SOURCES = {
    "zoning_map": Text("zoning map", "区划图"),
    "a10": Text("a10, category", "a10、设防类别"),
    "figure_5": Text("Vse, overburden", "波速、覆盖层厚度"),
    "tg_table": Text("Tg zone, class", "分区、场地类别"),
    **{
        f"hazard_zone_{zone}": Text(f"hazard zone {zone}", f"危险性 {zone} 区")
        for zone in ("I", "II", "III")
    },
}
_UNKNOWN = Text("unknown", "未知")


def _table(rows: Sequence[Sequence[Cell]], lang: str, *, ruled: bool = True) -> str:
    """Align columns by their width on screen. Nothing is ever cut short or wrapped."""
    words = [[cell(lang) if isinstance(cell, Text) else cell for cell in row] for row in rows]
    # A name from a user's file must not be able to move the cursor.
    words = [[re.sub(r"[\x00-\x1f\x7f]", " ", word) for word in row] for row in words]
    widths = [max(map(cell_len, column)) for column in zip(*words, strict=True)]
    if ruled:
        words.insert(1, ["-" * width for width in widths])
    padded = [
        [word + " " * (width - cell_len(word)) for word, width in zip(row, widths, strict=True)]
        for row in words
    ]
    return "\n".join("  ".join(row).rstrip() for row in padded)


def _note_list(notes: Sequence[Note], lang: str) -> str:
    lines = [[f"- {note_text(note)(lang)}"] for note in notes]
    return _table([[labels.NOTES], *lines], lang, ruled=False)


def _pga(values: LevelValues | None) -> str:
    return "-" if values is None else f"{values.pga_g:.4f}"


def _tg(values: LevelValues | None) -> str:
    return "-" if values is None else f"{values.tg_s:.3f}".removesuffix("0")


def answer_text(engine: Engine, answer: Answer, lang: str) -> str:
    parts = [_table(_site_rows(engine, answer), lang, ruled=False)]
    if answer.levels:
        parts.append(_table(_value_rows(engine, answer), lang))
        parts.append(_table(_derived_rows(engine, answer), lang))
    else:
        parts.append(Text("No values can be given here.", "此处无法给出地震动参数。")(lang))
    if len(answer.by_hazard_zone) > 1:
        heading = Text("PGA (g) in hazard zone {zone}", "危险性 {zone} 区峰值加速度 (g)")
        zones = answer.by_hazard_zone
        rows: list[list[Cell]] = [[labels.LEVEL, *(heading.fill(zone=zone) for zone in zones)]]
        rows += [
            [level, *(_pga(zone[level]) for zone in zones.values())] for level in answer.levels
        ]
        parts.append(_table(rows, lang))
    if answer.control_points:
        rows = [[labels.CONTROL_POINT, Text("Distance (m)", "距离 (m)")]]
        rows += [[point.id, f"{point.distance_m:.1f}"] for point in answer.control_points]
        parts.append(_table(rows, lang))
    if answer.notes:
        parts.append(_note_list(answer.notes, lang))
    return "\n\n".join(parts)


def _site_rows(engine: Engine, answer: Answer) -> list[list[Cell]]:
    site_class = Text("{name} ({how})", "{name}（{how}）").fill(
        name=answer.site_class, how=SITE_CLASS_SOURCES[answer.site_class_source]
    )
    rows: list[list[Cell]] = [
        [Text("Study", "项目"), engine.contents.title],
        [Text("Rules", "依据"), engine.rule.title],
        [Text("Longitude, latitude", "经度、纬度"), f"{answer.lon:.6f}, {answer.lat:.6f}"],
        [labels.SITE_CLASS, site_class],
    ]
    if answer.depth_m:
        rows.append([Text("Depth", "深度"), f"{answer.depth_m:g} m"])
    if answer.intensity:
        rows.append([Text("Basic intensity", "基本烈度"), _INTENSITIES[answer.intensity]])
    if answer.category and answer.levels:
        rows += [
            [Text("Nearest town", "最近城镇"), answer.town or "-"],
            [Text("Building category", "设防类别"), answer.category],
            [labels.HAZARD_ZONE, answer.hazard_zone or _UNKNOWN],
            [labels.TG_ZONE, str(answer.tg_zone)],
        ]
    return [*rows, [Text("Status", "状态"), f"{answer.status} ({answer.rule})"]]


def _value_rows(engine: Engine, answer: Answer) -> list[list[Cell]]:
    """Set each value beside the candidates that it was chosen from, or must be checked against."""
    beside: dict[Cell, dict[str, LevelValues | None]] = {}
    if answer.control_levels:
        beside[Text("Control points", "控制点")] = dict(answer.control_levels)
        beside[labels.ZONING_MAP] = {
            k: v for k, v in answer.national.items() if k.startswith("50y")
        }
    elif answer.category:
        beside["GB 18306"] = {k: answer.national.get(national_level(k)) for k in answer.levels}
    # A parcel's values may come from parts under different sub-clauses.
    rule = "" if any(note.code == "parcel" for note in answer.notes) else answer.rule
    headings = Text("Value", "取值"), Text("Governed by", "取自"), *beside, Text("Clause", "条文")
    rows: list[list[Cell]] = [[labels.LEVEL, "", *headings]]
    for level, values in answer.levels.items():
        for name, what, unit, show, source in (
            (level, labels.PGA, "g", _pga, values.pga_source),
            ("", labels.TG, "s", _tg, values.tg_source),
        ):
            is_point = any(point.id == source for point in answer.control_points)
            rows.append(
                [
                    name,
                    what,
                    f"{show(values)} {unit}",
                    source if is_point else _SOURCES.get(source, source),
                    *(show(other.get(level)) for other in beside.values()),
                    engine.rule.clause(rule, source),
                ]
            )
    return rows


def _derived_rows(engine: Engine, answer: Answer) -> list[list[Cell]]:
    vertical = [Text("Vertical PGA (g)", "竖向峰值加速度 (g)")] * engine.rule.gives_vertical
    in_gal = Text("PGA (gal)", "峰值加速度 (gal)")
    rows: list[list[Cell]] = [[labels.LEVEL, "", in_gal, "αmax", *vertical]]
    for level, values in answer.levels.items():
        pga_gal = values.pga_g * engine.contents.settings.gal_per_g
        numbers = [f"{pga_gal:.1f}", f"{values.alpha_max:.3f}"]
        numbers += [f"{values.vertical_pga_g:.4f}" for _ in vertical]
        rows.append([level, labels.level_words(level), *numbers])
    return rows


def info_text(info: dict[str, Any], lang: str) -> str:
    facts: list[list[Cell]] = [
        [Text("Study", "项目"), Text(info["name"], info["name_zh"] or info["name"])],
        [Text("Rules", "依据"), info["rules"]],
        [Text("Format version", "格式版本"), str(info["format_version"])],
        [Text("Built", "生成"), f"{info['built_at']}, {info['built_by']}"],
    ]
    if info["levels"]:
        facts.append([Text("Levels", "概率水准"), ", ".join(info["levels"])])
        facts.append(
            [Text("Depths (m)", "深度 (m)"), ", ".join(f"{d:g}" for d in info["depths_m"])]
        )
    headings = Text("Layer", "图层"), Text("Size", "规模"), Text("From", "来源"), "SHA-256"
    rows: list[list[Cell]] = [list(headings)]
    for name, layer in info["layers"].items():
        is_raster = layer["kind"] == "raster"
        size = (
            f"{layer['width']} x {layer['height']}"
            if is_raster
            else Text("{rows} rows", "{rows} 行").fill(rows=layer["rows"])
        )
        base = f"{layer['inherited_from']}: " if layer["inherited_from"] else ""
        origins = [[base + file["name"], file["sha256"][:12]] for file in layer["files"]]
        derived = Text("derived from {0}", "由 {0} 导出")(lang).format(layer["derived_from"])
        first, *others = origins or [[derived, ""]]
        rows += [[name, size, *first], *(["", "", *origin] for origin in others)]
    parts = [_table(facts, lang, ruled=False), _table(rows, lang)]
    if info["notes"]:
        parts.append(_note_list([Note(**note) for note in info["notes"]], lang))
    return "\n\n".join(parts)
