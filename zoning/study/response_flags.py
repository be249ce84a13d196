"""The flags on a control point's site response, and the notes that they give."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum, auto

import pandas as pd

from zoning.i18n import Text, joined
from zoning.levels import level_words, sort_levels
from zoning.study.data import Provenance
from zoning.study.headers.codes import FLAGS
from zoning.study.layers.assessment import MESSAGE_ZH

_MAX_NAMED = 12


class ResponseFlag(StrEnum):
    RESPONSE_FAILED = auto()
    NOT_CONVERGED = auto()
    LARGE_STRAIN = auto()
    UNEVEN_GROUND = auto()
    SOIL_INTERFACE = auto()
    UNTESTED_SOIL = auto()
    OVERRIDDEN = auto()


# Each of these is also a caveat of the control points, with a sentence in `notes`.
CAVEATS = tuple(flag for flag in ResponseFlag if flag is not ResponseFlag.OVERRIDDEN)
_ALL_BUT = Text("all but {ids}", "除 {ids} 外的各点")
_MANY = Text(
    "{count} points, listed in the site response results", "{count} 个点，详见土层地震反应结果"
)
_WHERE = Text("{flag} at {levels}: {points}", "{flag}（{levels}）：{points}")


def flag_names(flags: object) -> Text:
    """Put a row's flags into words. Untested soil is said once for the whole study."""
    own = set(str(flags).split(";")) - {ResponseFlag.UNTESTED_SOIL}
    return joined([FLAGS[flag] for flag in ResponseFlag if flag in own])


def rows_with(results: pd.DataFrame, flag: ResponseFlag) -> pd.DataFrame:
    return results[results["flags"].astype("str").str.contains(flag, regex=False, na=False)]


def _levels_of(rows: pd.DataFrame, results: pd.DataFrame) -> Text:
    levels = sort_levels(rows["level"].unique())
    if 1 < len(levels) == results["level"].nunique():
        return Text("every level", "各概率水准")
    return joined(level_words(level, named=False) for level in levels)


def failures(results: pd.DataFrame) -> Iterator[tuple[str, Text, Text]]:
    """Yield each borehole with no result, the levels and the cause.

    A study of the first release has the cause in English only.
    """
    failed = rows_with(results, ResponseFlag.RESPONSE_FAILED)
    for (name, cause), rows in failed.groupby(["borehole", "message"], sort=False):
        chinese = rows[MESSAGE_ZH].dropna() if MESSAGE_ZH in rows else []
        yield (
            str(name),
            _levels_of(rows, results),
            Text(str(cause), str(next(iter(chinese), cause))),
        )


def with_flags(provenance: Provenance, results: pd.DataFrame) -> Provenance:
    """Give the control points a caveat for each kind of flag, and a note of where it applies."""
    found = {flag: rows for flag in CAVEATS if len(rows := rows_with(results, flag))}
    parts = [
        _WHERE.fill(
            flag=FLAGS[flag],
            levels=_levels_of(rows, results),
            points=_named(list(rows["borehole"].unique()), list(results["borehole"].unique())),
        )
        for flag, rows in found.items()
        if flag is not ResponseFlag.UNTESTED_SOIL
    ]
    note = joined(([provenance.note_text] if provenance.note_text.en else []) + parts, "; ", "；")
    caveats = tuple(dict.fromkeys([*provenance.caveats, *map(str, found)]))
    if not parts:
        return replace(provenance, caveats=caveats)
    return replace(provenance, caveats=caveats, note=f"{note.en}.", note_zh=f"{note.zh}。")


def _named(ids: list[str], every: list[str]) -> Text:
    others = [each for each in every if each not in ids]
    if len(ids) <= _MAX_NAMED:
        return Text(", ".join(ids), "、".join(ids))
    if not others:
        return Text("every point", "全部控制点")
    if len(others) <= _MAX_NAMED:
        return _ALL_BUT.fill(ids=Text(", ".join(others), "、".join(others)))
    return _MANY.fill(count=len(ids))
