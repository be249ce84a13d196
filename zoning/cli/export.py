from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import options
from zoning.cli.help import CommandHelp
from zoning.i18n import Text

HELP = CommandHelp(
    Text("Write one of a study's layers to a file.", "将项目的一个图层导出为文件。"),
    ("zoning export guangdong tg_zones -o tg_zones.gpkg",),
)


def run(
    study: options.StudyName,
    layer: Annotated[
        str,
        options.argument("LAYER", Text("As listed by `zoning info`.", "图层名，见 zoning info。")),
    ],
    output: Annotated[
        Path,
        options.output_option(
            "OUT",
            Text(
                "csv, xlsx, gpkg, geojson, shp or parquet; tif for a raster.",
                "输出文件：csv、xlsx、gpkg、geojson、shp 或 parquet；栅格用 tif。",
            ),
        ),
    ],
    headers: options.Headers = None,
    lang: options.Language = None,
) -> None:
    zoning.open_study(study).export(layer, output, headers=headers)
    print(output)
