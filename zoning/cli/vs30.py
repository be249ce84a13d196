from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import options
from zoning.cli.help import CommandHelp
from zoning.i18n import Text

HELP = CommandHelp(
    Text("Estimate Vs30 from the slope of a DEM.", "由数字高程模型的坡度估计 Vs30。"),
    ("zoning vs30 N23E113.hgt N23E114.hgt -o vs30.tif --classes",),
    Text("It is a regional estimate, not a measurement.", "结果为区域性估计，并非实测值。"),
)


def run(
    dem: Annotated[
        list[Path],
        options.argument(
            "DEM...", Text("One raster, or its tiles.", "数字高程模型：一个栅格文件或其各分幅。")
        ),
    ],
    output: Annotated[
        Path,
        options.output_option(
            "OUT.tif", Text("The Vs30 GeoTIFF, in m/s.", "输出的 Vs30 栅格（GeoTIFF，m/s）。")
        ),
    ],
    table: Annotated[
        str,
        options.text_option(
            "--table",
            "NAME",
            Text("active, active-2007 or stable.", "坡度系数表：active、active-2007 或 stable。"),
        ),
    ] = "active",
    native: Annotated[
        bool,
        options.text_option(
            "--native",
            "",
            Text(
                "Do not average a fine DEM to 30 arc-seconds first.",
                "不先将精细的数字高程模型平均到 30″。",
            ),
        ),
    ] = False,
    classes: Annotated[
        bool,
        options.text_option(
            "--classes",
            "",
            Text(
                "Also write OUT_site_class.tif and OUT_nehrp.tif.",
                "同时输出场地类别栅格 OUT_site_class.tif 和 OUT_nehrp.tif。",
            ),
        ),
    ] = False,
    crs: Annotated[
        str | None,
        options.text_option(
            "--crs",
            "CRS",
            Text("The DEM's system, such as EPSG:4548.", "数字高程模型的坐标系，如 EPSG:4548。"),
        ),
    ] = None,
    lang: options.Language = None,
) -> None:
    options.print_paths(
        zoning.estimate_vs30(dem, output, table=table, native=native, classes=classes, crs=crs)
    )
