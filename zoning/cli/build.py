from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import options
from zoning.cli.help import CommandHelp
from zoning.i18n import Text

HELP = CommandHelp(
    Text(
        "Check a study's input files and store them as one GeoPackage.",
        "检查项目的输入文件，并保存为一个 GeoPackage。",
    ),
    ("zoning build my-park/study.toml -o my-park.gpkg",),
)


def run(
    recipe: Annotated[
        str,
        options.argument(
            "STUDY.toml", Text("A study.toml, or its folder.", "study.toml 或其所在的文件夹。")
        ),
    ],
    output: Annotated[
        Path, options.output_option("STUDY.gpkg", Text("The study to write.", "要生成的项目文件。"))
    ],
    lang: options.Language = None,
) -> None:
    zoning.build_study(recipe, output)
    print(output)
