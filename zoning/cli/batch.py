import sys
from pathlib import Path
from typing import Annotated

import typer

import zoning
from zoning.cli import options
from zoning.io.tables.columns import column_choices

_FORMATS = "csv, xlsx, gpkg, geojson, shp or parquet."


def run(
    study: options.StudyName,
    sites: Annotated[
        Path,
        typer.Argument(metavar="SITES", help=f"Points or parcels: kml, dxf, zip, {_FORMATS}"),
    ],
    output: Annotated[Path, options.output_option("OUT", f"The result: {_FORMATS}")],
    crs: options.Crs = None,
    angles: options.Angles = None,
    encoding: Annotated[
        str | None, options.text_option("--encoding", "E", "The input's encoding, such as gb18030.")
    ] = None,
    layer: options.Layer = None,
    sheet: Annotated[
        str | None, options.text_option("--sheet", "NAME", "The input's sheet.")
    ] = None,
    header_row: Annotated[
        str | None, options.text_option("--header-row", "N", "The header's row, or rows: 2-3.")
    ] = None,
    column: Annotated[
        list[str] | None,
        options.text_option(
            "--column", "NAME=HEADER", "Name a column, such as lon=东经. Repeatable."
        ),
    ] = None,
    site_class: options.SiteClass = None,
    depth: options.Depth = 0.0,
    category: options.Category = None,
    hazard_zone: options.HazardZone = None,
    a10: options.A10 = None,
    vse: options.Vse = None,
    overburden: options.Overburden = None,
    rules: options.Rules = None,
    scheduler: Annotated[
        str | None,
        options.text_option("--scheduler", "ADDRESS", "A Dask cluster, for Parquet into a folder."),
    ] = None,
) -> None:
    """Add design ground motion to every row of a file of sites.

    A column named like an option, such as site_class, applies to its row and wins over the option.

    Example: zoning batch example sites.xlsx -o results.xlsx
    """
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Answering", total=1.0)
        counts = zoning.open_study(study, rules=rules).batch(
            sites,
            output,
            site_class=site_class,
            crs=crs,
            angles=angles,
            encoding=encoding,
            layer=layer,
            sheet=sheet,
            header_row=header_row,
            columns=column_choices(column),
            depth_m=depth,
            category=category,
            hazard_zone=hazard_zone,
            a10=a10,
            vse=vse,
            overburden=overburden,
            scheduler=scheduler,
            progress=lambda share: bar.update(task, completed=share),
        )
    summary = [f"{sum(counts.values())} rows", *(f"{n} {status}" for status, n in counts.items())]
    print(", ".join(summary), file=sys.stderr)
    print(output)
