import logging
from typing import Annotated

import typer

import zoning
from zoning.cli import options
from zoning.cli.log import print_messages_at_once
from zoning.cli.tiles import Tiles, TilesCrs, TilesKey


def run(
    study: options.StudyName,
    host: Annotated[
        str, typer.Option("--host", metavar="H", help="0.0.0.0 opens it to other machines.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option("--port", metavar="P", help="0 takes any free port.")] = 8000,
    token: Annotated[
        str | None,
        typer.Option(
            "--token", metavar="T", envvar="ZONING_TOKEN", help="Require this access token."
        ),
    ] = None,
    rules: options.Rules = None,
    tiles: Tiles = None,
    tiles_key: TilesKey = None,
    tiles_crs: TilesCrs = None,
) -> None:
    """Serve a map on which a click gives the site's answer, and a JSON API. It needs no internet.

    Example: zoning serve example
    """
    opened = zoning.open_study(study, rules=rules)
    print_messages_at_once(logging.WARNING)
    zoning.serve(
        opened,
        host=host,
        port=port,
        token=token,
        tiles=tiles,
        tiles_key=tiles_key,
        tiles_crs=tiles_crs,
    )
