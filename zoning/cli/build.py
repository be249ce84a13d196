from pathlib import Path
from typing import Annotated

import typer

import zoning
from zoning.cli import options


def run(
    recipe: Annotated[str, typer.Argument(metavar="STUDY.toml")],
    output: Annotated[Path, options.output_option("STUDY.gpkg", "The study to write.")],
) -> None:
    """Check a study's input files and store them as one GeoPackage.

    Example: zoning build my-park/study.toml -o my-park.gpkg
    """
    zoning.build_study(recipe, output)
    print(output)
