from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import language, options, site
from zoning.cli.help import CommandHelp
from zoning.cli.options import text_option
from zoning.i18n import Text
from zoning.messages import Message

HELP = CommandHelp(
    Text(
        "Compute probabilistic hazard on bedrock, at one site or many.",
        "计算一个场点或整个项目的基岩概率地震危险性。",
    ),
    ("zoning hazard example 117.7125 39.03", "zoning hazard example -o with_hazard.gpkg"),
)


def run(
    study: options.StudyName,
    lon: site.Lon = None,
    lat: site.Lat = None,
    level: Annotated[
        list[str] | None,
        text_option(
            "--level",
            "L",
            Text(
                "Repeatable. By default 63, 10 and 2% in 50 and 100 years.",
                "概率水准，可多次给出。默认为 50 年和 100 年超越概率 63%、10%、2%。",
            ),
        ),
    ] = None,
    output: Annotated[
        Path | None,
        options.output_option(
            "NEW.gpkg",
            Text(
                "A new study, with results at all control points.", "新项目，含各控制点的计算结果。"
            ),
        ),
    ] = None,
    grid: Annotated[
        float | None,
        text_option(
            "--grid",
            "METRES",
            Text("With -o: compute on a grid instead.", "与 -o 同用：改按此间距（m）的格网计算。"),
        ),
    ] = None,
    crs: options.Crs = None,
    angles: options.Angles = None,
    as_json: options.AsJson = False,
    lang: options.Language = None,
) -> None:
    from zoning.api import engine_of
    from zoning.render.text.hazard import hazard_text

    lang = language.current()
    if output is not None:
        if lon is not None or as_json or crs or angles:
            raise zoning.InputError(
                Message(
                    "{output} stores results for the whole study. Leave out the site and its "
                    "options, or {output}.",
                    "{output} 用于保存整个项目的结果。请去掉场点及其选项，或去掉 {output}。",
                    output="-o",
                )
            )
        zoning.open_study(study).store_hazard(output, levels=level or None, grid_m=grid)
        print(output)
        return
    if lon is None or lat is None or grid is not None:
        raise zoning.InputError(
            Message(
                "Give a site's longitude and latitude; or {output} NEW.gpkg, with or without "
                "{grid}.",
                "请给定场点的经纬度；或用 {output} 指定新项目文件（可同时给定 {grid}）。",
                output="-o",
                grid="--grid",
            )
        )
    opened = zoning.open_study(study)
    found = opened.hazard(lon, lat, levels=level or None, crs=crs, angles=angles)
    if as_json:
        options.print_json(found.to_dict())
    else:
        print(hazard_text(engine_of(opened).data, found, lang))
