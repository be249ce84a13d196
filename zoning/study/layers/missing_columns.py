"""Name all the columns that a layer lacks, each with a Chinese header that would be accepted."""

import re
from collections.abc import Mapping, Sequence

from zoning.i18n import Text
from zoning.io.tables.columns import Field, how_to_choose, list_columns
from zoning.io.tables.table import Table
from zoning.levels import find_level, level_words
from zoning.messages import Message, about, listed


def chinese_header(name: str, fields: Mapping[str, Field]) -> str:
    """Return "" for a field that has no Chinese name."""
    level, rest = find_level(name)
    field = fields[rest.rstrip("_") if level else name]
    header = next((word for word in field.stems if re.search("[\u4e00-\u9fff]", word)), "")
    if header and field.needs_unit:
        header += f"({field.units.split()[0]})"
    return f"{level_words(level, named=False).zh} {header}" if level else header


def _either(names: Sequence[str], fields: Mapping[str, Field]) -> Message:
    typed = listed(names, " or ", " 或 ")
    headers = [chinese_header(name, fields) for name in names]
    if not all(headers):
        return typed
    chinese = listed((Text(f"'{header}'", f"“{header}”") for header in headers), " or ", "或")
    return Message("{typed} ({chinese})", "{chinese}（{typed}）", typed=typed, chinese=chinese)


def missing_columns(
    table: Table, missing: Sequence[Sequence[str]], fields: Mapping[str, Field]
) -> Message:
    """Each item of `missing` names the fields of which one is needed."""
    cause = Message(
        "has no column for {names}. {present} Add {them}, or {choose}.",
        "缺少以下列：{names}。{present}请补充{them}，或{choose}。",
        names=listed((_either(names, fields) for names in missing), ", ", "；"),
        present=list_columns(table.headers),
        them=Text("it", "该列") if len(missing) == 1 else Text("them", "这些列"),
        choose=how_to_choose(*(names[0] for names in missing)),
    )
    return about(table.label, cause)
