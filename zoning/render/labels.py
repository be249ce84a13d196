"""Words that tables, figures and pages share."""

from zoning.levels import split_level
from zoning.study.wording import Text

PGA = Text("PGA", "峰值加速度")
TG = Text("Tg", "特征周期")
LEVEL = Text("Level", "概率水准")
SITE_CLASS = Text("Site class", "场地类别")
CLASS_SYMBOLS = ("I₀", "I₁", "II", "III", "IV")
HAZARD_ZONE = Text("Hazard zone", "危险性分区")
TG_ZONE = Text("Tg zone", "特征周期分区")
CONTROL_POINT = Text("Control point", "控制点")
ZONING_MAP = Text("Zoning map", "区划图")
NOTES = Text("Notes", "说明")


def level_words(level: str) -> Text:
    """Spell a level out.

    >>> level_words("50y10").en
    '10% in 50 years'
    """
    years, percent = split_level(level)
    if years == 1:
        return Text(f"{percent:g}% a year", f"年超越概率 {percent:g}%")
    return Text(f"{percent:g}% in {years} years", f"{years} 年超越概率 {percent:g}%")
