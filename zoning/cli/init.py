from pathlib import Path
from typing import Annotated

import typer

import zoning


def run(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Start a study: a commented study.toml and empty input files.

    Example: zoning init my-park
    """
    print(zoning.init_study(folder))
