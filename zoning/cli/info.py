import zoning
from zoning.cli import options


def run(
    study: options.StudyName, as_json: options.AsJson = False, lang: options.Language = None
) -> None:
    """Show a study's layers, where each came from, and its caveats.

    Example: zoning info guangdong
    """
    from zoning.render.text.terminal import info_text

    lang = options.language(lang)
    info = zoning.open_study(study).info()
    if as_json:
        options.print_json(info)
    else:
        print(info_text(info, lang))
