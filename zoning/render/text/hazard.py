"""One site's bedrock hazard as plain text for a terminal."""

from zoning.analysis.bedrock.result import Contribution, Hazard
from zoning.hazard.attenuation import name_words
from zoning.i18n import Text, rounded
from zoning.render.text import labels
from zoning.render.text.answer_tables import Cell
from zoning.render.text.labels import LEVEL
from zoning.render.text.terminal import aligned_table, note_list
from zoning.study.data import StudyData

_MAGNITUDE, _DISTANCE = Text("Magnitude", "等效震级"), Text("Distance (km)", "等效震中距 (km)")
_PERIODS_S = (0.1, 0.2, 1.0, 6.0)
_MAX_SOURCES = 5
_ON_BEDROCK = Text(
    "Horizontal motion on bedrock. These are not design values for the ground surface.",
    "基岩水平向地震动，并非地表的设计地震动参数。",
)


def hazard_text(data: StudyData, found: Hazard, lang: str) -> str:
    attenuation = Text("{name}, ±{sigma:g}σ", "{name}，截断于 ±{sigma:g}σ").fill(
        name=name_words(found.attenuation), sigma=found.truncation_sigma
    )
    facts: list[list[Cell]] = [
        [Text("Study", "项目"), data.title],
        [Text("Site", "场点"), f"{rounded(found.lon, '.6f')}, {rounded(found.lat, '.6f')}"],
        [Text("Attenuation", "衰减关系"), attenuation],
        [Text("Magnitude scale", "震级标度"), found.magnitude_scale],
    ]
    parts = [aligned_table(facts, lang, ruled=False)]
    if found.levels:
        parts += [
            _ON_BEDROCK(lang),
            aligned_table(_values(found, data.settings.gal_per_g), lang),
        ]
        parts.append(aligned_table(_contributions(found), lang))
    return "\n\n".join(parts + ([note_list(found.notes, lang)] if found.notes else []))


def _values(found: Hazard, gal_per_g: float) -> list[list[Cell]]:
    shown = [at for at, period_s in enumerate(found.periods_s) if period_s in _PERIODS_S]
    spectral = [f"Sa {found.periods_s[at]:g} s (g)" for at in shown]
    rows: list[list[Cell]] = [[LEVEL, labels.PGA_G, labels.PGA_GAL, labels.TG_S, *spectral]]
    for name, level in found.levels.items():
        peaks = rounded(level.pga_g, ".3f"), rounded(level.pga_g * gal_per_g, ".1f")
        sa_g = [rounded(level.sa_g[at], "#.3g") if level.sa_g else "-" for at in shown]
        tg_s = "-" if level.tg_s is None else rounded(level.tg_s, ".2f")
        rows.append([labels.level_cell(name), *peaks, tg_s, *sa_g])
    return rows


def _contributions(found: Hazard) -> list[list[Cell]]:
    sources = Text("Main sources", "主要潜在震源区的贡献")
    rows: list[list[Cell]] = [[LEVEL, Text("Period", "周期"), _MAGNITUDE, _DISTANCE, sources]]
    for name, level in found.levels.items():
        for place, each in enumerate(level.contributions):
            period = f"{rounded(each.period_s, '.1f')} s" if each.period_s else labels.PGA
            means = rounded(each.magnitude, ".2f"), rounded(each.distance_km, ".1f")
            rows.append(["" if place else labels.level_cell(name), period, *means, _shares(each)])
    return rows


def _shares(contribution: Contribution) -> str:
    largest = list(contribution.shares.items())[:_MAX_SOURCES]
    return ", ".join(
        f"{source} {rounded(share, '.1%')}" for source, share in largest if share >= 0.001
    )
