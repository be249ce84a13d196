import re
from pathlib import Path
from typing import Annotated

import typer

import zoning
from zoning.cli import options
from zoning.cli.options import text_option
from zoning.cli.tiles import Tiles, TilesCrs, TilesKey

_MAPS = (
    "pga, tg, design-pga, design-tg, governing, coverage, pga-uncertainty, tg-uncertainty, vs30, "
    "site-class, zoning-map, hazard-zones, site-zones, tg-zones, boreholes, bedrock-depth, vse, "
    "borehole-class, vs30-corrected, liquefaction, subsidence, faults, landslide, rockfall; or all."
)
_OUTPUTS = "png, pdf, svg, html, gpkg, geojson, shp, dxf or tif; a folder for `all`."


def run(
    study: options.StudyName,
    what: Annotated[str, typer.Argument(metavar="WHAT", help=_MAPS)],
    output: Annotated[Path, options.output_option("OUT", _OUTPUTS)],
    level: Annotated[str | None, text_option("--level", "L", "Such as 50y10, the default.")] = None,
    depth: Annotated[float | None, text_option("--depth", "M", "By default, the surface.")] = None,
    method: Annotated[
        str | None, text_option("--method", "NAME", "natural (the default), idw or kriging.")
    ] = None,
    step: Annotated[
        float | None,
        text_option("--step", "N", "Zone width in gal or s; by default the standard's."),
    ] = None,
    site_class: options.SiteClass = None,
    category: options.Category = None,
    hazard_zone: options.HazardZone = None,
    rules: options.Rules = None,
    crs: Annotated[
        str | None, text_option("--crs", "CRS", "The map's projection; by default Gauss-Krüger.")
    ] = None,
    scale: Annotated[str | None, text_option("--scale", "N", "Such as 10000 or 1:10000.")] = None,
    paper: Annotated[str | None, text_option("--paper", "A4..A0", "The paper's size.")] = None,
    lang: options.Language = None,
    formats: Annotated[
        list[str] | None, text_option("--format", "EXT", "For `all`: png, pdf, gpkg... Repeatable.")
    ] = None,
    tiles: Tiles = None,
    tiles_key: TilesKey = None,
    tiles_crs: TilesCrs = None,
) -> None:
    """Draw a zoning or contour map, or export its zones for a GIS or CAD.

    \b
    Examples: zoning map example pga --level 50y2 --scale 10000 -o pga.pdf
              zoning map example all --lang zh -o maps
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from zoning.io.tables.values import parse_number

    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    is_hidden = what.lower() != "all" or not console.is_terminal
    with Progress(*columns, console=console, transient=True, disable=is_hidden) as bar:
        task = bar.add_task("Drawing", total=None)
        paths = zoning.draw_map(
            zoning.open_study(study, rules=rules),
            what,
            output,
            level=level,
            depth_m=depth,
            method=method,
            step=step,
            site_class=site_class,
            category=category,
            hazard_zone=hazard_zone,
            crs=crs,
            scale=None if scale is None else parse_number(re.sub(r"^1[:：]|[ ,]", "", scale)),
            paper=paper,
            lang=options.language(lang),
            formats=formats,
            tiles=tiles,
            tiles_key=tiles_key,
            tiles_crs=tiles_crs,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    options.print_paths(paths)
