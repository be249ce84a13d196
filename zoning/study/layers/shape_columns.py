"""Work out which columns of a control-point table give the shape of its spectra.

Reports name βmax, αmax, γ and T1 in many ways, and some of those names also mean other things.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from zoning.i18n import Text
from zoning.io.tables.table import Table
from zoning.levels import find_level
from zoning.study.layers.motion_columns import bare_names, other_motion


class Match(Enum):
    CHOSEN = auto()
    SURE = auto()
    # The name has another meaning too: 放大系数 may be the surface's PGA over the bedrock's.
    AMBIGUOUS = auto()
    SIMILAR = auto()


# english: spellings of input. A shapefile cuts the Chinese ones short.
_SPELLINGS = {
    "alpha_max": {
        Match.SURE: "(?:α|alpha|sa)(?:max|m)|smax|α|alpha|地震影(?:响系数?)?(?:amax)?"
        "|影响系数|谱?加速度最大值sa(?:max)?|谱加速度最大值|谱最大值|谱?平台值",
        Match.SIMILAR: "α|alpha|sa?max|影响系|谱.*最大|平台[值高]|^amax$",
    },
    "beta_max": {
        Match.SURE: "(?:β|beta)(?:max|m)?|bmax|动力放(?:大(?:系数?|倍数))?|动力系数"
        "|谱放大(?:系数|倍数)|放大(?:系数|倍数)(?:的?最大值|谱最大值)|最大放大(?:系数|倍数)",
        Match.AMBIGUOUS: "放大(?:系数?|倍数?)|bm",
        Match.SIMILAR: "β|beta|放大|动力系|amplif",
    },
    "gamma": {
        Match.SURE: "γ|gamm?a|(?:曲线)?(?:下降段的?)?衰减(?:指数?|系数?)|下降段?指数",
        Match.AMBIGUOUS: "c|r",
        Match.SIMILAR: "γ|gamm?a|衰减[指系]|下降|decay",
    },
    "t1_s": {
        Match.SURE: "t1|第一拐点周期|平台段?的?起[始点]周期",
        Match.AMBIGUOUS: "t0",
        Match.SIMILAR: "(?<![a-z])t[01](?![0-9])|拐点|起[始点]周期",
    },
}
QUANTITIES = tuple(_SPELLINGS)
_UNIT = re.compile(r"[ _/(\[【,]+(g|gal|cm/s\^?2|cm/s/s|m/s\^?2|伽|s|sec|秒)[)\]】]?$")
_FILLER = "加速度|地震动|反应|谱|标准|规准化?|的|最大值|max|无量纲"  # english: spellings of input
_LOOK_ALIKE = str.maketrans("ɑßɣ", "αβγ")
_SAID = re.compile(
    r"([^\s,;:。、=]+?) ?(?:均|统一|一律)?(?:=|取值?为?|为) ?([0-9]+(?:\.[0-9]+)?)(?![0-9.]*[年%])"
)


@dataclass(frozen=True)
class ShapeColumn:
    header: str
    quantity: str
    match: Match
    # None if it holds at every level.
    level: str | None
    unit: str
    other_motion: Text | None


def shape_key(name: str) -> tuple[str, str | None] | None:
    """Split a key of `columns`, such as beta_max_50y10, into its quantity and its level."""
    level = find_level(name)[0]
    quantity = name.removesuffix(f"_{level}")
    return (quantity, level) if quantity in QUANTITIES else None


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.translate(_LOOK_ALIKE))


def _named(text: str) -> tuple[str, Match] | None:
    """A header may give the word, the symbol or both, but nothing unknown."""
    letters = _letters(_UNIT.sub("", text))
    for quantity, spellings in _SPELLINGS.items():
        sure, ambiguous = spellings[Match.SURE], spellings.get(Match.AMBIGUOUS, "(?!)")
        beside = f"(?:{sure}|{ambiguous}|{_FILLER}){{0,4}}"
        if re.fullmatch(f"{beside}(?:{sure}){beside}", letters):
            return quantity, Match.SURE
        if re.fullmatch(ambiguous, letters):
            return quantity, Match.AMBIGUOUS
    return None


def _similar(text: str) -> tuple[str, Match] | None:
    text = text.translate(_LOOK_ALIKE)
    found = [k for k, own in _SPELLINGS.items() if re.search(own[Match.SIMILAR], text)]
    return (found[0], Match.SIMILAR) if found else None


def find_shape_columns(table: Table, columns: Mapping[str, str]) -> list[ShapeColumn]:
    """`columns` has the headers that are taken, by name; among them the user's own choices."""
    chosen = {header: key for name, header in columns.items() if (key := shape_key(name))}
    found = []
    for header in table.headers:
        # A repeated header is given the ending _2, and one with a name of ours _input.
        level, text = find_level(re.sub("(?:_2|_input)+$", "", table.full_header(header)))
        names = bare_names(text)
        unit = match[1] if (match := _UNIT.search(names[0])) else ""
        if header in chosen:
            quantity, own_level = chosen[header]
            found.append(
                ShapeColumn(header, quantity, Match.CHOSEN, own_level or level, unit, None)
            )
        elif header not in columns.values() and (
            named := next(filter(None, map(_named, names)), None) or _similar(names[0])
        ):
            found.append(ShapeColumn(header, *named, level, unit, other_motion(text)))
    return found


def shapes_in_notes(table: Table) -> list[tuple[str, float, str]]:
    """Return each quantity, value and line such as 注：βmax 均取 2.8, above or below the table."""
    return [
        (named[0], float(value), line)
        for line in (*table.titles, *table.footnotes)
        for name, value in _SAID.findall(find_level(line)[1])
        if (named := _similar(name))
    ]
