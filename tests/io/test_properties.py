"""Whatever is typed or saved, a parser gives the right value or our own error."""

import csv
import io
import math
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from helpers import DATA
from zoning import InputError
from zoning.io.coordinates.angles import parse_angle
from zoning.io.coordinates.locations import LOCATION_FIELDS, locate
from zoning.io.read import read_table
from zoning.io.tables.table import ReadOptions
from zoning.io.tables.values import match_table, parse_number
from zoning.levels import find_level, parse_level
from zoning.query.locate import locate_point
from zoning.standards._categories import BUILDING_CATEGORIES, SITE_CLASSES
from zoning.study.layers import LAYERS
from zoning.study.settings import StudySettings

FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
widths = st.sampled_from([{}, FULL_WIDTH])
spaces = st.sampled_from(["", " ", "\u3000", "\xa0"])


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def noise(*pieces):
    """Text that is nearly right, which reaches further into a parser than random text does."""
    piece = st.sampled_from([*"0159.,-+ ", "117", "39", "60", *pieces]) | st.characters()
    return st.lists(piece, max_size=9).map("".join)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@seeded(150)
@given(
    st.tuples(st.integers(0, 179), st.integers(0, 70), st.integers(0, 7000)),
    st.sampled_from(["°′″", "º’”", "度分秒", "°'\"", ("°", "′", "′′"), (":", ":", ""), "dms"]),
    st.sampled_from([("{}", 1), ("{}E", 1), ("东经{}", 1), ("W{}", -1), ("-{}", -1)]),
    spaces,
    widths,
)
def test_an_angle_is_the_sum_of_its_parts(parts, marks, hemisphere, space, width):
    degrees, minutes, hundredths = parts
    numbers = (degrees, minutes, f"{hundredths / 100:.2f}")
    marked = space.join(f"{n}{mark}" for n, mark in zip(numbers, marks, strict=True))
    text = hemisphere[0].format(marked).translate(width)
    if minutes >= 60 or hundredths >= 6000:
        with pytest.raises(InputError):
            parse_angle(text, "lon")
    else:
        exact = degrees + Fraction(minutes, 60) + Fraction(hundredths, 360_000)
        assert parse_angle(text, "lon") == pytest.approx(hemisphere[1] * exact, abs=1e-12)


@seeded(50)
@given(st.integers(73, 134), st.integers(0, 59), st.integers(0, 59), st.booleans())
def test_a_packed_angle_is_the_sum_of_its_parts(degrees, minutes, seconds, as_number):
    text = f"{degrees}.{minutes:02}{seconds:02}"
    found = locate_point(float(text) if as_number else text, "30", None, "packed").lon[0]
    assert found == pytest.approx(degrees + minutes / 60 + seconds / 3600, abs=1e-12)


@seeded(40)
@given(st.floats(74, 134), st.floats(18, 53), st.sampled_from([3, 6]), st.booleans())
def test_a_zone_number_places_a_point_in_either_order(lon, lat, width, is_reversed):
    zone = round(lon / 3) if width == 3 else math.floor(lon / 6) + 1
    meridian = 3 * zone if width == 3 else 6 * zone - 3
    projection = f"+proj=tmerc +ellps=GRS80 +lon_0={meridian} +x_0={zone}500000"
    pair = Transformer.from_pipeline(projection).transform(lon, lat)
    found = locate_point(*(pair[::-1] if is_reversed else pair), None)
    assert (found.lon[0], found.lat[0]) == pytest.approx((lon, lat), abs=1e-8)


coordinates = noise(*"°′″:度分秒NESWXY=m", "e308", "4321518", "39561339", "nan", "inf")


@seeded(100)
@given(
    coordinates | st.floats(),
    coordinates | st.floats(-90, 90),
    st.sampled_from([None, "gcj02", "bd09", "xian80", "EPSG:4548", "EPSG:4527"]),
    st.sampled_from([None, "packed"]),
)
def test_any_two_texts_are_a_place_on_earth_or_refused(first, second, crs, angles):
    with suppress(InputError):
        found = locate_point(first, second, crs, angles)
        assert (abs(found.lon[0]) <= 180, abs(found.lat[0]) <= 90) == (True, True)


@seeded(150)
@given(coordinates)
def test_any_text_is_a_finite_number_or_refused(text):
    for parse in (lambda: parse_number(text, "m"), lambda: parse_angle(text, "lat")):
        with suppress(InputError):
            assert math.isfinite(parse())


@seeded(100)
@given(
    st.integers(1, 200),
    st.sampled_from(["63", "10", "5", "2", "0.5", "0.01"]),
    st.sampled_from(
        ["{y}y{p}", "{y}年{s}{p}%", "{y}{s}年超越概率{s}{p}%", "{p}% in {y} Years", "{p}%/{y}年"]
    ),
    spaces,
    widths,
)
def test_a_level_is_its_years_and_percent_alone_or_in_a_header(years, percent, form, space, width):
    text = form.format(y=years, p=percent, s=space).translate(width)
    assert parse_level(text) == f"{years}y{percent}"
    assert find_level(f"表1 {text} Tg") == (f"{years}y{percent}", "表1 tg")


@seeded(150)
@given(noise("y", "年", "%", "超越概率", "in", "years", "50", "e-4", "0000001"))
def test_any_text_is_a_possible_level_or_refused(text):
    with suppress(InputError):
        years, percent = (level := parse_level(text)).split("y")
        assert (int(years) > 0, 0 < float(percent) < 100, parse_level(level)) == (True, True, level)


CLASS_WORDS = {
    "I0": ["I0", "Ⅰ₀", "i0"],
    "I1": ["I1", "Ⅰ₁", "I", "1"],
    "II": ["II", "Ⅱ", "ii", "2", "二"],
    "III": ["III", "Ⅲ", "ⅲ", "3", "三"],
    "IV": ["IV", "Ⅳ", "iv", "4.0", "四"],
}


@seeded(80)
@given(
    st.sampled_from([(name, word) for name, words in CLASS_WORDS.items() for word in words]),
    st.sampled_from(["{w}", "{w}{s}类", "{s}{w}类场地", "Class{s}{w}"]),
    spaces,
    widths,
)
def test_a_site_class_is_itself_however_it_is_dressed(pair, form, space, width):
    assert SITE_CLASSES.name(form.format(w=pair[1], s=space).translate(width)) == pair[0]


@seeded(100)
@given(noise(*"IVⅢ类~/或甲乙AB") | st.floats() | st.none())
def test_any_word_is_a_listed_category_or_refused(word):
    for categories in (SITE_CLASSES, BUILDING_CATEGORIES):
        with suppress(InputError):
            assert categories.name(word) in categories.names
            assert not set(str(word)) & set("~/或")  # "II~III" is not one class


names = st.text('厂房仓库AB07 ,;\t"\n=', max_size=6).map(lambda text: f"厂{text}房")


@seeded(70)
@given(
    st.lists(st.tuples(names, st.floats(74, 134), st.floats(18, 53)), min_size=1, max_size=4),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gb18030"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([("name", "Lon", " LAT "), ("名称", "经度(°)", "纬度（度）")]),
    st.permutations(range(3)),
    st.sampled_from([[], [["场地一览表"]], [["一览表", "", ""], []]]),
    st.sampled_from([[], [[], ["注：无"]]]),
)
def test_a_table_comes_back_as_it_was_saved(
    folder, rows, encoding, separator, ending, header, order, above, below
):
    text = io.StringIO()
    body = [[row[column] for column in order] for row in (header, *rows)]
    writer = csv.writer(
        text, delimiter=separator, lineterminator=ending, quoting=csv.QUOTE_NONNUMERIC
    )
    writer.writerows([*above, *body, *below])
    (folder / "a.csv").write_bytes(text.getvalue().encode(encoding))
    table = read_table(folder / "a.csv", (), ReadOptions())
    found = locate(table, match_table(table, LOCATION_FIELDS, {}), None)
    assert list(zip(table.frame[header[0]], found.lon, found.lat, strict=True)) == rows


def as_control_points(path):
    kind = LAYERS["control_points"]
    with suppress(InputError):
        rows = kind.rows(read_table(path, kind.fields, ReadOptions()), ReadOptions(), {})
        points = kind.read(rows, StudySettings(name="a", rules="tianjin"))
        assert points["pga_g"].between(0.003, 2.6).all()
        assert points["tg_s"].between(0.1, 3).all()
        assert points.geometry.y.between(-90, 90).all()


cell = st.sampled_from(
    [
        *(
            "",
            "",
            "孔号",
            "经度",
            "纬度",
            "X",
            "wkt",
            "经纬度",
            "level",
            "Amax(gal)",
            "pga",
            "Tg",
            "分",
        ),
        *(
            "50年10%",
            "基岩",
            "(s)",
            "合计",
            "注：",
            '"',
            "117.7",
            "39",
            "200",
            "0.5",
            "0.2g",
            "1e400",
        ),
    ]
)
GOOD = [
    ["孔号", "经度", "纬度", "50年10%", ""],
    ["", "", "", "Amax(gal)", "Tg"],
    ["A", "117.7", "39", "200", "0.5"],
]


@seeded(120)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 6), cell), max_size=6))
def test_any_grid_of_cells_is_a_sound_layer_or_refused(folder, changes):
    grid = [[*row] for row in (*GOOD, [])]
    for row, column, text in changes:
        grid[row][column : column + 1] = [text]
    (folder / "a.csv").write_text("\n".join(map(",".join, grid)), encoding="utf-8")
    as_control_points(folder / "a.csv")


@seeded(100)
@given(
    st.sampled_from(
        [
            *sorted((DATA / "inputs").iterdir()),
            *(DATA / "merged_and_error.xls", DATA / "study_v1" / "west.geojson"),
            DATA / "study_v1" / "points.csv",
        ]
    ),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3)), min_size=1, max_size=3
    ),
)
def test_a_damaged_file_is_a_sound_layer_or_refused(folder, source, damage):
    data = bytearray(source.read_bytes())
    for share, length, replacement in damage:
        start = int(share * len(data))
        data[start : start + length] = replacement
    (folder / source.name).write_bytes(data)
    as_control_points(folder / source.name)
