"""Recognise columns by their headers, in either language, and respect the units in them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, lru_cache

from zoning.errors import InputError
from zoning.messages import choices_hint, shown

_BRACKETED = re.compile(r"(.*?)[(\[【](.*)[)\]】]")
# Ends the name of a column of ours when the user has one of that name.
CLASH_SUFFIX = "_result"


# Folded. A header or a cell with one of these has a unit, whether or not it is the right one.
UNITS = frozenset(
    "g gn gal cm/s2 cm/s/s m/s2 mg 伽 s sec ms 秒 m km cm mm ft 米 千米 公里 厘米 毫米 "  # noqa: SIM905
    "m/s mps km/s cm/s 米/秒 ° deg degree degrees 度 分 ′ ′′ ' '' \" % t/m3 g/cm3 kpa".split()
)
_LONGEST_HEADER = 100


@dataclass(frozen=True)
class Field:
    """A column that we understand. Aliases and units are space-separated and already folded."""

    name: str
    aliases: str
    units: str = ""
    needs_unit: bool = False

    @cached_property
    def stems(self) -> list[str]:
        return [fold(self.name), *self.aliases.split()]

    @cached_property
    def _names(self) -> frozenset[str]:
        # A header often gives the word and then its symbol: 特征周期Tg.
        words = [stem for stem in self.stems if not stem.isascii()]
        symbols = [stem for stem in self.stems if stem.isascii()]
        return frozenset([*self.stems, *(word + symbol for word in words for symbol in symbols)])

    @cached_property
    def _whole_headers(self) -> frozenset[str]:
        with_units = [name + unit for name in self._names for unit in self.units.split()]
        return frozenset([self.stems[0], *with_units, *([] if self.needs_unit else self._names)])

    @cached_property
    def _cut_names(self) -> frozenset[str]:
        """A shapefile cuts names to ten bytes: hazard_zon."""
        return frozenset(map(_ten_bytes, (self.name, *self.aliases.split())))

    def accepts(self, header: object) -> bool:
        stem, unit = _split_header(str(header))
        if not self.units:
            return bool({stem, stem + unit} & self._names) or str(header).lower() in self._cut_names
        if unit:
            # The brackets may hold a translation instead: 经度(lon).
            translations = [] if self.needs_unit and stem != self.stems[0] else self.stems
            return stem in self._names and unit in (*self.units.split(), *translations)
        return stem in self._whole_headers

    def is_named_by(self, header: object) -> bool:
        return _split_header(str(header))[0] in self._names


def fold(text: object) -> str:
    """Drop the case, width, spaces and joiners that do not change a name's meaning."""
    return re.sub(r"[\s_\-.*^\u200b\ufeff]", "", unicodedata.normalize("NFKC", str(text)).lower())


def _ten_bytes(name: str) -> str:
    return name.encode("utf-8", errors="ignore")[:10].decode("utf-8", errors="ignore")


@lru_cache(maxsize=4096)
def _split_header(header: str) -> tuple[str, str]:
    folded = fold(header)
    if match := _BRACKETED.fullmatch(folded):
        return match[1], match[2]
    stem, _, unit = folded.partition("/")
    return stem, unit


def unit_of(header: str) -> str:
    return _split_header(header)[1]


def is_known(cell: object, fields: Sequence[Field]) -> bool:
    if not isinstance(cell, str) or not 0 < len(cell) <= _LONGEST_HEADER:
        return False
    return any(field.is_named_by(cell) or field.accepts(cell) for field in fields)


def count_known(cells: Iterable[object], fields: Sequence[Field]) -> int:
    spellings = _spellings(tuple(fields))

    def may_be_known(cell: object) -> bool:  # most cells are data, and need no closer look
        if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
            return False
        stem, unit = _split_header(cell)
        return not spellings.isdisjoint((stem, stem + unit, cell.lower()))

    return sum(is_known(cell, fields) for cell in filter(may_be_known, set(cells)))


@lru_cache(maxsize=64)
def _spellings(fields: tuple[Field, ...]) -> frozenset[str]:
    return frozenset().union(*(k._names | k._whole_headers | k._cut_names for k in fields))


def find_header(label: str, headers: Sequence[str], wanted: str) -> str:
    alike = [header for header in headers if fold(header) == fold(wanted)]
    if wanted not in headers and len(alike) != 1:
        raise InputError(f"{label}: has no column {shown(wanted)}. {list_columns(headers)}")
    return wanted if wanted in headers else alike[0]


def _chosen_columns(
    label: str, headers: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]
) -> dict[str, str]:
    by_name = {field.name: field for field in fields}
    found: dict[str, str] = {}
    for name, wanted in chosen.items():
        if name not in by_name:
            hint = choices_hint(name, by_name)
            raise InputError(f"{label}: {shown(name)} is not a column that is read. {hint}")
        header = find_header(label, headers, wanted)
        unit, units = unit_of(header), by_name[name].units.split()
        if units and unit in UNITS and unit not in units:
            raise InputError(
                f"{label}: the column {shown(header)} is in {unit}, but {name} is in {units[0]}. "
                "Convert it, or correct its header."
            )
        if header in found.values():
            raise InputError(f"{label}: the column {shown(header)} is chosen twice. Choose one.")
        found[name] = header
    return found


def match_columns(
    label: str,
    headers: Sequence[str],
    fields: Sequence[Field],
    chosen: Mapping[str, str],
    read_as: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """Map field names to headers. `chosen` is the user's own mapping, and wins.

    `read_as` gives some headers another wording, under which they are matched.
    """
    found = _chosen_columns(label, headers, fields, chosen)
    free = {h: (read_as or {}).get(h, h) for h in headers if h not in found.values()}
    for field in fields:
        matches = [header for header, wording in free.items() if field.accepts(wording)]
        if field.name in chosen or not matches:
            continue
        if len(matches) > 1:
            raise InputError(
                f"{label}: the columns {' and '.join(map(shown, matches))} both give "
                f"{field.name}. Rename one, or {how_to_choose(field.name)}."
            )
        found[field.name] = matches[0]

    for header, wording in free.items():
        named = [field for field in fields if field.units and field.is_named_by(wording)]
        # Even beside a good PGA column: this one may be the surface's, and that the bedrock's.
        if named and header not in found.values() and not any(f.name in chosen for f in named):
            units = " or ".join(dict.fromkeys(field.units.split()[0] for field in named))
            raise InputError(
                f"{label}: the unit of the column {shown(header)} is missing or unknown. "
                f"Give it in {units}, and name it {' or '.join(f.name for f in named)}; "
                f"or {how_to_choose(named[0].name)}."
            )
    return found


def lookalikes(headers: Sequence[str], field: Field) -> list[str]:
    """Return the headers that resemble the field's names, and so may have been meant for it."""
    words = [stem for stem in field.stems if not stem.isascii() and len(stem) > 2]
    return [
        header
        for header in headers
        if get_close_matches(_split_header(header)[0], field.stems, cutoff=0.8)
        or any(word in fold(header) for word in words)
    ]


def column_choices(pairs: list[str] | None) -> dict[str, str]:
    for pair in pairs or []:
        if "=" not in pair:
            raise InputError(f"The column {shown(pair)} needs NAME=HEADER, such as lon=东经.")
    return dict(pair.split("=", 1) for pair in pairs or [])


def how_to_choose(name: str) -> str:
    return f"choose it with --column {name}=HEADER (`columns` in study.toml or Python)"


def list_columns(headers: Sequence[str]) -> str:
    listed = ", ".join(shown(header) for header in headers[:30])
    return f"Its columns are: {listed}." if listed else "It has no columns."


def unused_name(name: str, taken: Iterable[object], suffix: str) -> str:
    """Append `suffix` until the name is free. GIS formats ignore case, so this does too."""
    lowered = {str(other).lower() for other in taken}
    while name.lower() in lowered:
        name += suffix
    return name
