"""Answers and study summaries as plain text for a terminal."""

import math
import re
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from zoning.i18n import Text
from zoning.notes import Note, note_text
from zoning.query.answer import Answer
from zoning.render.text import answer_tables as tables
from zoning.render.text import geohazard_tables as hazards
from zoning.render.text import labels
from zoning.render.text.answer_tables import Cell
from zoning.rules.engine import Engine

_MAX_PLACES = 12
_PROPOSAL = Text(
    "New boreholes that would complete the layout: {count}. `zoning export` gives them as the "
    "layer proposed_boreholes, and the gaps as uncovered.",
    "建议增设 {count} 个钻孔以满足布孔要求。可用 zoning export 导出图层 "
    "proposed_boreholes（钻孔）和 uncovered（未控制范围）。",
)


def aligned_table(rows: Sequence[Sequence[Cell]], lang: str, *, ruled: bool = True) -> str:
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


def note_list(notes: Sequence[Note], lang: str) -> str:
    lines = [[f"- {note_text(note)(lang)}"] for note in notes]
    return aligned_table([[labels.NOTES], *lines], lang, ruled=False)


def answer_text(engine: Engine, answer: Answer, lang: str) -> str:
    status: list[Cell] = [tables.STATUS, f"{answer.status} ({answer.rule})"]
    parts = [aligned_table([*tables.site_rows(engine, answer), status], lang, ruled=False)]
    if answer.levels:
        parts.append(aligned_table(tables.value_rows(engine, answer), lang))
        parts.append(aligned_table(tables.derived_rows(engine, answer), lang))
    else:
        parts.append(labels.NO_VALUES(lang))
    if len(answer.by_hazard_zone) > 1:
        parts.append(aligned_table(tables.hazard_zone_rows(answer), lang))
    if answer.control_points:
        parts.append(aligned_table(tables.control_point_rows(answer), lang))
    if answer.notes:
        parts.append(note_list(answer.notes, lang))
    if found := answer.geohazards:
        parts += [hazards.TITLE(lang), aligned_table(hazards.hazard_rows(found), lang)]
        parts.append(hazards.rupture_line(found)(lang))
        if found.faults:
            parts.append(aligned_table(hazards.fault_rows(found), lang))
        if found.notes:
            parts.append(note_list(found.notes, lang))
    return "\n\n".join(parts)


def _places_line(places: Sequence[dict[str, Any]]) -> str:
    named = [
        f"{place['id']} ({place['lon']:.5f}, {place['lat']:.5f})"
        if "area_m2" in place
        else place["id"]
        for place in places[:_MAX_PLACES]
    ]
    return ", ".join(named) + (", ..." if len(places) > _MAX_PLACES else "")


def check_text(found: dict[str, Any], lang: str) -> str:
    rows: list[list[Cell]] = [[Text("Clause", "条文"), Text("Verdict", "结论"), ""]]
    for each in (*found["findings"], *found["not_checked"]):
        rows.append(
            [
                each["clause"],
                labels.VERDICTS[each.get("ok")],
                Text(each["message"], each["message_zh"]),
            ]
        )
        rows += [["", "", _places_line(each["places"])]] if each.get("places") else []
    parts = [aligned_table(rows, lang)]
    if proposed := found["proposed_boreholes"]:
        rows = [["", Text("Longitude", "经度"), Text("Latitude", "纬度")]]
        rows += [[each["id"], f"{each['lon']:.6f}", f"{each['lat']:.6f}"] for each in proposed]
        parts += [_PROPOSAL.fill(count=len(proposed))(lang), aligned_table(rows, lang)]
    if found["notes"]:
        parts.append(note_list([Note(**note) for note in found["notes"]], lang))
    return "\n\n".join(parts)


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
    if info["derived_layers"]:
        facts.append(
            [Text("Derived on request", "可导出的派生图层"), ", ".join(info["derived_layers"])]
        )
    if bias := info["vs30_bias"]:
        ratio = Text(
            "{ratio:.2f} (mean of {count} boreholes)", "{ratio:.2f}（{count} 个钻孔的平均）"
        )
        said = ratio.fill(ratio=math.exp(bias["bias_ln"]), count=bias["count"])
        facts.append([Text("Measured / mapped Vs30", "Vs30 实测值／栅格值"), said])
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
    parts = [aligned_table(facts, lang, ruled=False), aligned_table(rows, lang)]
    if info["notes"]:
        parts.append(note_list([Note(**note) for note in info["notes"]], lang))
    return "\n\n".join(parts)
