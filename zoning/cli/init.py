from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import options
from zoning.cli.help import CommandHelp
from zoning.i18n import Text

HELP = CommandHelp(
    Text(
        "Start a study: a commented study.toml and empty input files.",
        "新建项目：生成带注释的 study.toml 和空白输入文件。",
    ),
    ("zoning init my-park",),
)


def run(
    folder: Annotated[Path, options.argument("DIR", Text("A new folder.", "新建的文件夹。"))],
    lang: options.Language = None,
) -> None:
    print(zoning.init_study(folder))
