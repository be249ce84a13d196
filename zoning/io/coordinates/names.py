"""What a Chinese surveyor calls a coordinate system."""

import re

from pyproj import CRS

from zoning.i18n import Text

_SIX_DEGREE_MERIDIANS = "|".join(map(str, range(75, 136, 6)))
# Parts of the EPSG's names, and what a Chinese surveyor says for each.
_NAMES_IN_CHINESE = (
    (re.compile(r"^China Geodetic Coordinate System 2000"), "CGCS2000"),
    (re.compile(r"^Xian 1980"), "西安 80"),
    (re.compile(r"^Beijing 1954"), "北京 54"),
    (re.compile(r"^New Beijing"), "新北京 54"),
    (re.compile(r"^GCJ-02$"), "GCJ-02（高德、腾讯）"),
    (re.compile(r"^BD-09$"), "BD-09（百度）"),
    (re.compile(r"^(?:unknown|unnamed|undefined)$", re.IGNORECASE), "自定义坐标系"),
    (re.compile(r"/ 3-degree Gauss-Kruger"), "3°带"),
    # Any other meridian is a local projection's, in no zone.
    (re.compile(rf"/ Gauss-Kruger(?= zone| CM (?:{_SIX_DEGREE_MERIDIANS})E)"), "6°带"),
    (re.compile(r"/ Gauss-Kruger"), "高斯投影"),
    (re.compile(r" CM ([0-9.]+)E$"), r" 中央经线 \1°"),
    (re.compile(r"(?<=°带) zone ([0-9]+)$"), r" 带号 \1"),
    (re.compile(r"/ UTM zone ([0-9]+[NS])$"), r"UTM \1 带"),
    (re.compile(r"/ Pseudo-Mercator$"), "Web 墨卡托"),
)


def crs_name(crs: CRS | str) -> Text:
    """Name a system for people. A string is a stored `crs.name`.

    >>> crs_name(CRS("EPSG:2384")).zh
    '西安 80 3°带 中央经线 117°'
    """
    name = chinese = crs if isinstance(crs, str) else crs.name
    for pattern, words in _NAMES_IN_CHINESE:
        chinese = pattern.sub(words, chinese)
    return Text(name, chinese)
