"""Arguments that several commands share, and their printing."""

import json
import locale
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer


def text_option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


def output_option(metavar: str, help: str) -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help)


StudyName = Annotated[
    str,
    typer.Argument(
        metavar="STUDY",
        help="A .gpkg, a study.toml, or guangdong, tianjin, example or guangdong-illustrative.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, with numbers unrounded.")]
Language = Annotated[
    str | None, text_option("--lang", "zh|en", "Language. By default, the system's.")
]
Rules = Annotated[
    str | None,
    text_option("--rules", "NAME", "Use tianjin, guangdong or gb18306 in place of the study's."),
]
Crs = Annotated[
    str | None,
    text_option(
        "--crs",
        "CRS",
        "The input's coordinate system: EPSG:4548; xian80:117 (a datum and central meridian); "
        "gcj02 (Amap) or bd09 (Baidu).",
    ),
]
Angles = Annotated[
    str | None,
    text_option("--angles", "decimal|packed", "With packed, 116.2430 is 116°24′30″ (度.分秒)."),
]
Layer = Annotated[
    str | None, text_option("--layer", "NAME", "The input's layer, KML folder or file in a zip.")
]
SiteClass = Annotated[
    str | None, text_option("--site-class", "C", "Site class (场地类别): I0, I1, II, III or IV.")
]
Depth = Annotated[
    float, text_option("--depth", "M", "Use control-point values at this depth, not the surface.")
]
Category = Annotated[
    str | None, text_option("--category", "A|B|C|D", "Guangdong: building category (设防类别).")
]
HazardZone = Annotated[
    str | None, text_option("--hazard-zone", "I|II|III", "Guangdong: hazard zone (危险性分区).")
]
A10 = Annotated[
    float | None, text_option("--a10", "G", "Guangdong: basic PGA in place of the zoning map's.")
]
Vse = Annotated[
    float | None, text_option("--vse", "MPS", "Guangdong: equivalent shear-wave velocity.")
]
Overburden = Annotated[
    float | None, text_option("--overburden", "M", "Guangdong: overburden (覆盖层厚度).")
]


def language(given: str | None) -> str:
    from zoning.errors import require_language

    if given is not None:
        return require_language(given.lower())
    settings = [os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    system = next(filter(None, settings), None) or locale.setlocale(locale.LC_CTYPE)
    return "zh" if system.lower().startswith(("zh", "chinese")) else "en"


def print_json(value: object) -> None:
    # Escaped text is the same in every code page that a pipe may use.
    is_utf8 = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(value, indent=2, ensure_ascii=not is_utf8, allow_nan=False))


def print_paths(paths: list[Path]) -> None:
    for path in paths:
        print(path)
