import typer

import zoning
from zoning.cli import options

FAILED = 1


def run(
    study: options.StudyName, as_json: options.AsJson = False, lang: options.Language = None
) -> None:
    """Check a study against the Tianjin standard, and propose boreholes that close its gaps.

    The exit status is 1 if a clause fails. A study with only a target area gets a whole layout.

    Example: zoning check example
    """
    from zoning.render.text.terminal import check_text

    lang = options.language(lang)
    found = zoning.open_study(study).check()
    if as_json:
        options.print_json(found)
    else:
        print(check_text(found, lang))
    if not found["ok"]:
        raise typer.Exit(FAILED)
