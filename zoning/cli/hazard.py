from pathlib import Path
from typing import Annotated

import zoning
from zoning.cli import options, site
from zoning.cli.options import text_option


def run(
    study: options.StudyName,
    lon: site.Lon = None,
    lat: site.Lat = None,
    level: Annotated[
        list[str] | None,
        text_option("--level", "L", "Repeatable. By default 63, 10 and 2% in 50 and 100 years."),
    ] = None,
    output: Annotated[
        Path | None,
        options.output_option("NEW.gpkg", "A new study, with results at all control points."),
    ] = None,
    grid: Annotated[
        float | None, text_option("--grid", "METRES", "With -o: compute on a grid instead.")
    ] = None,
    crs: options.Crs = None,
    angles: options.Angles = None,
    as_json: options.AsJson = False,
    lang: options.Language = None,
) -> None:
    """Compute probabilistic hazard on bedrock (基岩), at one site or for the whole study.

    \b
    Examples: zoning hazard example 117.7125 39.03
              zoning hazard example -o with_hazard.gpkg
    """
    from zoning.api import engine_of
    from zoning.render.text.hazard import hazard_text

    lang = options.language(lang)
    if output is not None:
        if lon is not None or as_json or crs or angles:
            raise zoning.InputError(
                "-o stores results for the whole study. Leave out the site and its options, or -o."
            )
        zoning.open_study(study).store_hazard(output, levels=level or None, grid_m=grid)
        print(output)
        return
    if lon is None or lat is None or grid is not None:
        raise zoning.InputError(
            "Give a site's longitude and latitude; or -o NEW.gpkg, with or without --grid."
        )
    opened = zoning.open_study(study)
    found = opened.hazard(lon, lat, levels=level or None, crs=crs, angles=angles)
    if as_json:
        options.print_json(found.to_dict())
    else:
        print(hazard_text(engine_of(opened).data, found, lang))
