import zoning
from zoning.cli import language, options
from zoning.cli.help import CommandHelp
from zoning.i18n import Text

HELP = CommandHelp(
    Text(
        "Show a study's layers, where each came from, and its notes.",
        "列出项目的图层、来源和说明。",
    ),
    ("zoning info guangdong",),
)


def run(
    study: options.StudyName, as_json: options.AsJson = False, lang: options.Language = None
) -> None:
    from zoning.render.text.terminal import info_text

    lang = language.current()
    info = zoning.open_study(study).info()
    if as_json:
        options.print_json(info)
    else:
        print(info_text(info, lang))
