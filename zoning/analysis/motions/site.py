"""A site's time histories, from a control point's (Tianjin 10.5.5, 10.5.6, 12.2.2b)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zoning.analysis.assess.results import point_motions, result_row
from zoning.errors import InputError
from zoning.i18n import Text
from zoning.motion.fit import mean_spectrum
from zoning.motion.history import Motion
from zoning.motion.selection import MAX_MISFIT, Ranked, rank_at_period, scale_by_ratio
from zoning.motion.spectra import PERIODS_S
from zoning.motion.target import Target
from zoning.notes.sentences import Note
from zoning.query.answer import Answer, LevelValues
from zoning.rules.engine import Engine
from zoning.study.response_flags import flag_names

_SYNTHESIZE = Text(
    "Make motions that match the site's own spectrum: {command}",
    "建议按本场地的反应谱另行合成：{command}",
)
_SENTENCES = {
    "no_histories": Text(
        "No control point in reach has time histories at {level}; `zoning assess` makes them. "
        "{remedy}",
        "范围内的控制点没有 {level} 的地震动时程（时程由 zoning assess 生成）。{remedy}",
    ),
    "none_suitable": Text(
        "No motion is within {limit:.0%} of the site's spectrum at {period_s:g} s. {remedy}",
        "在 {period_s:g} s 处，没有时程与场地反应谱的偏差在 {limit:.0%} 以内。{remedy}",
    ),
    "tg_not_matched": Text(
        "At {level} the site's Tg, {site_s:g} s, comes from {source}, and the motions of {point} "
        "have {point_s:g} s. The ratio method cannot change that, so at long periods they may "
        "miss the site's spectrum. {remedy}",
        "{level} 的场地特征周期 {site_s:g} s 取自{source}，控制点 {point} 的时程为 {point_s:g} s。"
        "比值法不改变谱形，时程在长周期段可能偏离场地反应谱。{remedy}",
    ),
    "point_flagged": Text(
        "The response of {point} at {level} is flagged: {flags}.",
        "控制点 {point} 在 {level} 的土层反应有如下标记：{flags}。",
    ),
    "not_ranked": Text(
        "No structural period was given, so no motion is judged suitable. Against the site's "
        "spectrum, their mean is lowest at {period_s:.2g} s: {misfit:+.0%}.",
        "未给定结构自振周期，未判别各时程是否适用。其平均反应谱相对场地反应谱在 {period_s:.2g} s 处"
        "最低（{misfit:+.0%}）。",
    ),
    "vertical_by_ratio": Text(
        "Each vertical motion is its horizontal one times {ratio:.3g} (Tianjin 10.5.6), so the "
        "two are fully correlated. To apply both at once, take them from different numbers.",
        "竖向时程为同号水平向时程乘以 {ratio:.3g}（天津规范 10.5.6），两者完全相关；"
        "同时输入时请选用不同编号。",
    ),
}
# Short enough for a header, and what a user must see before using the motions.
ADVICE = ("none_suitable", "tg_not_matched", "point_flagged", "not_ranked")
_MAP, _TEAM = Text("the zoning map", "区划图"), Text("the value at {id}", "控制点 {id} 的取值")


@dataclass(frozen=True, eq=False)
class ChosenPoint:
    """The control point whose motions stand for a site at one level. None may."""

    point: str | None
    result: Any  # its row of the layer site_response
    ratio: float
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class SiteMotions:
    choice: ChosenPoint
    spectrum: Target
    motions: list[Motion]  # scaled, and best first
    ranks: tuple[Ranked, ...]  # empty without a period
    notes: tuple[Note, ...]


def _note(code: str, **values: object) -> Note:
    return Note(code, *_SENTENCES[code].fill(**values))


def _remedy(engine: Engine, site: LevelValues, result: Any = None) -> Text:
    """Give the command, with the controlling earthquake if a control point's is known."""
    command = f"zoning synthesize --pga {site.pga_g:.4f} --tg {site.tg_s:g}"
    if result is not None and (sets := engine.data.frame("bedrock_motions")) is not None:
        own = sets[
            (sets["bedrock_zone"] == result["bedrock_zone"]) & (sets["level"] == result["level"])
        ]
        for row in own[:1].itertuples():
            command += f" --magnitude {row.magnitude:.1f} --distance {row.distance_km:.0f}"
    return _SYNTHESIZE.fill(command=f"{command} -o DIR")


def choose_point(engine: Engine, answer: Answer, level: str) -> ChosenPoint:
    """Take the point with the longest Tg: scaling mends the PGA, but never the spectrum's shape."""
    site = answer.levels[level]
    found = [result_row(engine, p.id, level, answer.depth_m) for p in answer.control_points]
    usable = [row for row in found if row is not None and row["method"] != "failed"]
    if not usable:
        return ChosenPoint(
            None, None, np.nan, (_note("no_histories", level=level, remedy=_remedy(engine, site)),)
        )
    # The points come nearest first, and so do equals.
    row = max(usable, key=lambda each: each["fitted_tg_s"])
    about, notes = {"point": row["borehole"], "level": level}, []
    if not np.isclose(site.tg_s, row["fitted_tg_s"]):
        source = _MAP if site.tg_source == "zoning_map" else _TEAM.fill(id=site.tg_source)
        periods = {"site_s": site.tg_s, "point_s": row["fitted_tg_s"]}
        notes.append(
            _note(
                "tg_not_matched",
                remedy=_remedy(engine, site, row),
                source=source,
                **periods,
                **about,
            )
        )
    if (names := flag_names(row["flags"])).en:
        notes.append(_note("point_flagged", flags=names, **about))
    # The motions go with the fit, even where the team has put another value in its place.
    return ChosenPoint(row["borehole"], row, site.pga_g / float(row["fitted_pga_g"]), tuple(notes))


def site_motions(engine: Engine, answer: Answer, level: str, period_s: float | None) -> SiteMotions:
    if level not in answer.levels:
        known = f"Use one of: {', '.join(answer.levels)}." if answer.levels else "It has none."
        raise InputError(f"The site has no values at {level} (status {answer.status}). {known}")
    site, choice = answer.levels[level], choose_point(engine, answer, level)
    if choice.point is None:
        raise InputError(choice.notes[0].message)
    motions = [
        scale_by_ratio(motion, site_pga_g=site.pga_g, control_pga_g=choice.result["fitted_pga_g"])
        for motion in point_motions(engine, choice.result)
    ]
    spectrum, notes = Target.from_formula(site.pga_g, site.tg_s), list(choice.notes)
    ranks: tuple[Ranked, ...] = ()
    if period_s is None:
        misfits = mean_spectrum(motions).sa_g / spectrum.at(PERIODS_S) - 1
        notes.append(
            _note("not_ranked", period_s=PERIODS_S[misfits.argmin()], misfit=misfits.min())
        )
    else:
        ranks = rank_at_period(motions, spectrum, period_s)
        motions = [motions[rank.index] for rank in ranks]
        if not ranks[0].is_suitable:
            notes.insert(
                0,
                _note(
                    "none_suitable",
                    remedy=_remedy(engine, site, choice.result),
                    limit=MAX_MISFIT,
                    period_s=period_s,
                ),
            )
    if engine.vertical_ratio:
        notes.append(_note("vertical_by_ratio", ratio=engine.vertical_ratio))
    return SiteMotions(choice, spectrum, motions, ranks, tuple(notes))
