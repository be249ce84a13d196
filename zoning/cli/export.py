from pathlib import Path
from typing import Annotated

import typer

import zoning
from zoning.cli import options


def run(
    study: options.StudyName,
    layer: Annotated[str, typer.Argument(metavar="LAYER", help="As listed by `zoning info`.")],
    output: Annotated[
        Path,
        options.output_option("OUT", "csv, xlsx, gpkg, geojson, shp or parquet; tif for a raster."),
    ],
) -> None:
    """Write one of a study's layers to a file.

    Example: zoning export guangdong tg_zones -o tg_zones.gpkg
    """
    zoning.open_study(study).export(layer, output)
    print(output)
