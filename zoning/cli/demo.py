from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import options


def run(
    output: Annotated[Path, options.output_option("DIR", "Where to write.")] = Path("demo"),
    lang: options.Language = None,
) -> None:
    """Answer real places, join a batch, estimate Vs30 and draw maps, from the bundled data.

    Example: zoning demo -o demo
    """
    paths = zoning.run_demo(output, lang=options.language(lang))
    print((output / "answers.txt").read_text(encoding="utf-8-sig"))
    options.print_paths(paths)
