"""The section of a site's report on its time histories (Tianjin 10.5.5, 12.2.2b)."""

from zoning.analysis.motions.site import choose_point
from zoning.i18n import Text, rounded
from zoning.notes import note_text
from zoning.notes.citations import citing
from zoning.query.answer import Answer
from zoning.render.report.composer import Composer
from zoning.render.text import labels
from zoning.render.text.answer_tables import Rows
from zoning.rules.engine import Engine
from zoning.study.response_flags import flag_names

_METHOD = citing(
    "The site's motions are a control point's, multiplied by the site's PGA over the point's"
    "[[ (10.5.5)]], or by more if their mean peak would be under the zoning map's PGA, or the "
    "point's plateau under the site's. Of the points used, that with the longest Tg is taken. "
    "seismic-zoning "
    "and its click map give the files, with vertical motions, ranked at the structure's period.",
    "场地地震动时程由控制点时程乘以场地与控制点峰值加速度之比得到[[（10.5.5）]]；"
    "若时程的平均峰值仍低于区划图取值，或控制点反应谱的平台值仍低于场地的平台值，则相应加大比值。"
    "在采用的控制点中"
    "取特征周期最长者。时程文件（含竖向）可由本软件导出或从查询地图下载，并按结构自振"
    "周期处的拟合程度排序。",
)
_NONE = citing(
    "The study holds no time histories for this site. Make motions that match the spectra above"
    "[[ (12.2.2b)]].",
    "本项目没有适用于该场地的地震动时程。建议按上述反应谱人工合成[[（12.2.2 b）]]。",
)


def add_site_motions(report: Composer, engine: Engine, answer: Answer) -> None:
    report.section(Text("Time histories", "场地地震动时程"))
    choices = {level: choose_point(engine, answer, level) for level in answer.levels}
    if not any(choice.point for choice in choices.values()):
        report.paragraph(_NONE)
        return
    report.paragraph(_METHOD)
    rows: Rows = [
        [
            *(labels.LEVEL, labels.CONTROL_POINT, Text("Scaled by", "调整比值")),
            *(
                Text("Point's Tg (s)", "控制点特征周期 (s)"),
                Text("Site's Tg (s)", "场地特征周期 (s)"),
            ),
            Text("Flags", "标记"),
        ]
    ]
    for level, choice in choices.items():
        if choice.point:
            periods = (
                rounded(choice.result["fitted_tg_s"], ".2f"),
                rounded(answer.levels[level].tg_s, ".2f"),
            )
            flags = flag_names(choice.result["flags"])
            ratio = rounded(choice.ratio, ".3f")
            rows.append([labels.level_cell(level), choice.point, ratio, *periods, flags])
    report.table(rows, Text("The motions chosen", "选用的地震动时程"))
    for note in (note for choice in choices.values() for note in choice.notes):
        if note.code != "point_flagged":  # the table shows that
            report.paragraph(note_text(note), is_warning=True)
