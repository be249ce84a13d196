"""Geohazards in words, for the terminal, the page and the report alike."""

from zoning.geohazards.findings import HAZARDS, Finding, Geohazards, summary
from zoning.i18n import Text, rounded
from zoning.render.text import labels
from zoning.render.text.answer_tables import Cell, Rows
from zoning.study.headers.codes import OUTCOMES

TITLE = Text("Geohazards: a first screening", "地震地质灾害初步评价")
NOT_ASSESSED = Text(
    "Geohazards are not assessed: the study has no boreholes, no faults and no fine DEM.",
    "本项目没有钻孔、断层或精细的数字高程模型，未作地震地质灾害评价。",
)
FAULT_RUPTURE = Text("Fault rupture", "断层错动")
HAZARD_NAMES = {
    "liquefaction": Text("Liquefaction to 20 m", "液化（20 m 以内）"),
    "deep_liquefaction": Text("Liquefaction, 20–30 m", "液化（20～30 m）"),
    "subsidence": Text("Soft-soil subsidence", "软土震陷"),
    "landslide": Text("Landslide", "滑坡"),
    "rockfall": Text("Rockfall", "崩塌"),
}
FAULT_HEADINGS = (
    Text("Fault", "断层"),
    Text("Rupture", "错动"),
    Text("To its trace (m)", "距迹线 (m)"),
    Text("Band width (m)", "影响带宽 (m)"),
    Text("Setback from the band, B / C (m)", "乙／丙类避让距离 (m)"),
    Text("Displacement (m)", "最大位移 (m)"),
)


def _outcome(finding: Finding) -> Text:
    bound = "≥ " if "index_lower_bound" in finding.reasons else ""
    index = (
        [f"{bound}{rounded(finding.index, '.1f')}"]
        if finding.grade and finding.index is not None
        else []
    )
    source = [finding.borehole] if finding.borehole and finding.verdict != "not_expected" else []
    word, details = OUTCOMES[summary(finding)], [*index, *source]
    if not details:
        return word
    return Text("{word} ({details})", "{word}（{details}）").fill(
        word=word, details=Text(", ".join(details), "，".join(details))
    )


def hazard_rows(found: Geohazards) -> Rows:
    rows: Rows = [[labels.LEVEL, *(HAZARD_NAMES[hazard] for hazard in HAZARDS)]]
    for level, own in found.levels.items():
        rows.append([labels.level_cell(level), *(_outcome(own[hazard]) for hazard in HAZARDS)])
    return rows


def rupture_line(found: Geohazards) -> Text:
    outcome = OUTCOMES[found.fault_rupture.verdict]
    return Text("{name}: {outcome}.", "{name}：{outcome}。").fill(
        name=FAULT_RUPTURE, outcome=outcome
    )


def fault_rows(found: Geohazards) -> Rows:
    def number(value: float | None, style: str = ".0f") -> Cell:
        return "-" if value is None else rounded(value, style)

    rows: Rows = [list(FAULT_HEADINGS)]
    for fault in found.faults:
        setbacks = f"{number(fault.setback_b_m)} / {number(fault.setback_c_m)}"
        sizes = number(fault.distance_m), number(fault.band_width_m), setbacks
        rows.append(
            [fault.name, OUTCOMES[fault.verdict], *sizes, number(fault.displacement_m, ".1f")]
        )
    return rows
