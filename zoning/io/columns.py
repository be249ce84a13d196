"""Recognise columns by their headers, in either language, and respect the units in them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from zoning.errors import InputError, choices_hint, shown

_BRACKETED = re.compile(r"(.*?)[(\[【](.*)[)\]】]")
# Ends the name of a column of ours when the user has one of that name.
CLASH_SUFFIX = "_result"


@dataclass(frozen=True)
class Field:
    """A column that we understand. Aliases and units are space-separated and already folded."""

    name: str
    aliases: str
    units: str = ""
    needs_unit: bool = False

    @property
    def stems(self) -> list[str]:
        return [fold(self.name), *self.aliases.split()]

    def accepts(self, header: object) -> bool:
        # A shapefile cuts names to ten bytes: hazard_zon.
        cut_names = [_ten_bytes(name) for name in (self.name, *self.aliases.split())]
        if not self.units and str(header).lower() in cut_names:
            return True
        stem, unit = _split_header(header)
        stems = self.stems
        if unit:
            # The brackets may hold a translation instead: 经度(lon).
            return stem in stems and (not self.units or unit in (*self.units.split(), *stems))
        if stem == stems[0] or (stem in stems and not self.needs_unit):
            return True
        return any(stem == name + unit for name in stems for unit in self.units.split())

    def is_named_by(self, header: object) -> bool:
        return _split_header(header)[0] in self.stems


def fold(text: object) -> str:
    """Drop the case, width, spaces and joiners that do not change a name's meaning."""
    return re.sub(r"[\s_\-.*^\u200b\ufeff]", "", unicodedata.normalize("NFKC", str(text)).lower())


def _ten_bytes(name: str) -> str:
    return name.encode("utf-8")[:10].decode("utf-8", errors="ignore")


def _split_header(header: object) -> tuple[str, str]:
    folded = fold(header)
    if match := _BRACKETED.fullmatch(folded):
        return match[1], match[2]
    stem, _, unit = folded.partition("/")
    return stem, unit


def count_known(headers: Iterable[object], fields: Sequence[Field]) -> int:
    texts = [header for header in headers if isinstance(header, str)]
    return sum(any(f.accepts(text) or f.is_named_by(text) for text in texts) for f in fields)


def match_columns(
    label: str, headers: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]
) -> dict[str, str]:
    """Map field names to headers. `chosen` is the user's own mapping, and wins."""
    names = [field.name for field in fields]
    found: dict[str, str] = {}
    for name, wanted in chosen.items():
        if name not in names:
            raise InputError(
                f"{label}: {shown(name)} is not a column that is read. {choices_hint(name, names)}"
            )
        alike = [header for header in headers if fold(header) == fold(wanted)]
        if wanted not in headers and len(alike) != 1:
            raise InputError(f"{label}: has no column {shown(wanted)}. {list_columns(headers)}")
        found[name] = wanted if wanted in headers else alike[0]

    free = [header for header in headers if header not in found.values()]
    for field in fields:
        matches = [header for header in free if field.accepts(header)]
        if field.name in chosen or not matches:
            continue
        if len(matches) > 1:
            raise InputError(
                f"{label}: the columns {' and '.join(map(shown, matches))} both give "
                f"{field.name}. Rename one, or {how_to_choose(field.name)}."
            )
        found[field.name] = matches[0]

    for header in free:
        named = [field for field in fields if field.units and field.is_named_by(header)]
        # Even beside a good PGA column: this one may be the surface's, and that the bedrock's.
        if named and header not in found.values() and not any(f.name in chosen for f in named):
            units = " or ".join(dict.fromkeys(field.units.split()[0] for field in named))
            raise InputError(
                f"{label}: the unit of the column {shown(header)} is missing or unknown. "
                f"Give it in {units}, and name it {' or '.join(f.name for f in named)}; "
                f"or, if another column is meant, {how_to_choose(named[0].name)}."
            )
    return found


def lookalikes(headers: Sequence[str], field: Field) -> list[str]:
    """Return the headers that resemble the field's names, and so may have been meant for it."""
    return [h for h in headers if get_close_matches(_split_header(h)[0], field.stems, cutoff=0.8)]


def how_to_choose(name: str) -> str:
    return f"choose it with --column {name}=HEADER (`columns` in study.toml)"


def list_columns(headers: Sequence[str]) -> str:
    listed = ", ".join(shown(header) for header in headers[:30])
    return f"Its columns are: {listed}." if listed else "It has no columns."


def unused_name(name: str, taken: Iterable[object], suffix: str) -> str:
    """Append `suffix` until the name is free. GIS formats ignore case, so this does too."""
    lowered = {str(other).lower() for other in taken}
    while name.lower() in lowered:
        name += suffix
    return name
