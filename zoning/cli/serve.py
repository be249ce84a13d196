import logging
from typing import Annotated

import zoning
from zoning.cli import language, options
from zoning.cli.help import CommandHelp
from zoning.cli.log import print_messages_at_once
from zoning.cli.tiles import Tiles, TilesCrs, TilesKey
from zoning.i18n import Text

HELP = CommandHelp(
    Text(
        "Serve the click map and the JSON API. It needs no internet.",
        "启动查询地图和 JSON 接口，无需联网。",
    ),
    ("zoning serve example",),
)


def run(
    study: options.StudyName,
    host: Annotated[
        str,
        options.text_option(
            "--host",
            "H",
            Text(
                "0.0.0.0 opens it to other machines.", "监听地址。取 0.0.0.0 时其他计算机也可访问。"
            ),
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int,
        options.text_option(
            "--port", "P", Text("0 takes any free port.", "端口。取 0 时自动选择空闲端口。")
        ),
    ] = 8000,
    token: Annotated[
        str | None,
        options.text_option(
            "--token",
            "T",
            Text("Require this access token.", "要求访问者提供此访问令牌。"),
            envvar="ZONING_TOKEN",
        ),
    ] = None,
    rules: options.Rules = None,
    tiles: Tiles = None,
    tiles_key: TilesKey = None,
    tiles_crs: TilesCrs = None,
    lang: options.Language = None,
) -> None:
    opened = zoning.open_study(study, rules=rules)
    print_messages_at_once(logging.WARNING)
    zoning.serve(
        opened,
        lang=language.current(),
        host=host,
        port=port,
        token=token,
        tiles=tiles,
        tiles_key=tiles_key,
        tiles_crs=tiles_crs,
    )
