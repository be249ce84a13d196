"""Control points as reports print them, and values that are in the wrong unit."""

import pickle
import re

import openpyxl
import pytest

import zoning
from helpers import LAT, LON, make_study, one_zone, points
from zoning import InputError

PLACE = "孔号,经度,纬度,"
ROWS = "007,117.7,39,200,0.5,390,0.6\n008,117.71,39,210,0.55,400,0.65\n"
LONG = [
    ["007", "50y10", 200, 0.5],
    ["007", "50y2", 390, 0.6],
    ["008", "50y10", 210, 0.55],
    ["008", "50y2", 400, 0.65],
]


def stored(folder, text=None, name="p.csv", more=""):
    if text is not None:
        (folder / name).write_text(text, encoding="utf-8")
    study = make_study(folder, control_points=f'{{ path = "{name}"{more} }}')
    rows = study.layer("control_points")
    rows["pga_g"] = (rows["pga_g"] * 980.665).round(6)
    return rows[["id", "level", "pga_g", "tg_s"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "header",
    [
        "50年10% Amax(gal),50年10% Tg(s),50年2% Amax(gal),50年2% Tg(s)",
        "pga_gal_50y10,tg_s_50y10,pga_gal_50y2,tg_s_50y2",
        "PGA(gal)（50年超越概率10%）,Tg（50年超越概率10%）,地表50年2%峰值加速度(cm/s²),地表50年2%特征周期",
        "50年10%,,50年2%,\n,,,峰值加速度Amax(gal),特征周期Tg(s),峰值加速度Amax(gal),特征周期Tg(s)",
        "50年10%,,50年2%,\n,,,Amax,Tg,Amax,Tg\n,,,gal,s,gal,s",
        "地表水平向,,,\n,,,50年10%,,50年2%,\n,,,Amax/gal,Tg/s,Amax/gal,Tg/s",
        "50年超越概率,,,\n,,,10%,,2%,\n,,,Amax(gal),Tg(s),Amax(gal),Tg(s)",
    ],
)
def test_a_row_for_each_point_is_the_same_as_the_long_form(tmp_path, header):
    assert stored(tmp_path, f"表5 设计地震动参数\n{PLACE}{header}\n{ROWS}") == LONG


def test_a_workbook_with_a_group_for_each_quantity(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["孔号", "经度", "纬度", "Amax(gal)", None, "Tg(s)", None, "备注"])
    book.active.append([None, None, None, "50年10%", "50年2%", "50年10%", "50年2%"])
    book.active.append(["007", 117.7, 39, 200, 390, 0.5, 0.6, "甲"])
    book.active.append(["008", 117.71, 39, 210, 400, 0.55, 0.65, "乙"])
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1", "H1:H2"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "p.xlsx")
    assert stored(tmp_path, name="p.xlsx") == LONG
    study = zoning.build_study(tmp_path / "study.toml", tmp_path / "s.gpkg")
    assert study.layer("control_points")["备注"].tolist() == ["甲", "甲", "乙", "乙"]


WIDE = f"{PLACE}50年10% Amax(gal),50年10% Tg,50年2% Amax(gal),50年2% Tg\n"


def test_a_point_may_lack_a_level_but_not_half_of_one(tmp_path):
    assert stored(tmp_path, WIDE + ROWS.replace("400,0.65", ",")) == LONG[:3]
    rows = "A,117.7,39,200,,390,0.6\nB,117.71,39,,,,\nC,117.72,39,0.2,0.5,390,0.6\n"
    with pytest.raises(InputError) as refusal:
        stored(tmp_path, WIDE + rows)
    problems = pickle.loads(pickle.dumps(refusal.value)).problems
    assert [problem.split(". ")[0] for problem in problems] == [
        "p.csv, row 2: has only one of PGA and Tg at 10% in 50 years (basic)",
        "p.csv, row 3: has no values at any level",
        "p.csv, row 4: 50年10% Amax(gal): PGA is 0.2, outside 3 to 2500 gal",
    ]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("50年10% Amax,50年10% Tg,50年2% Amax,50年2% Tg", "unit of the column '50年10% Amax'"),
        ("50年10% Amax(gal),50年10% Tg,50年2% Amax(gal),βmax", "no column for tg_s_50y2"),
        ("50年10% Amax(gal),50年10% Tg,50y10 PGA(gal),50年2% Tg", "both give pga_gal"),
        ("50年10% Amax(gal),50年10% Tg,level,x", "both in a column and in headers"),
        ("基岩,,,\n,,,50年10%,,50年2%,\n,,,Amax(gal),Tg,Amax(gal),Tg", "holds bedrock values"),
        ("level,基岩,,\n,,,,Amax(gal),Tg,x", "'基岩 Amax(gal)' holds bedrock values"),
        ("level,基岩峰值加速度(gal),Tg,x", "holds bedrock values"),
        ("50年10%Amax(gal),50年10%Tg,50年10%Amax(gal),50年10%Tg", "both give pga_gal"),
        ("50年10%,,,\n,,,Amax(gal),Tg,Amax(gal),Tg", "two columns are named"),
        ("level,竖向,,\n,,,,Amax(gal),Tg,x", "holds vertical values"),
        ("level,地下10m,,\n,,,,Amax(gal),Tg,x", "holds below-ground values"),
    ],
)
def test_columns_that_are_not_surely_the_surfaces_values_are_refused(tmp_path, header, words):
    with pytest.raises(InputError, match=re.escape(words)):
        stored(tmp_path, f"{PLACE}{header}\n{ROWS}")


def test_the_surface_is_taken_from_beside_the_bedrock_unless_that_is_chosen(tmp_path, caplog):
    text = f"{PLACE}水准,基岩,,地表,\n,,,,Amax(gal),Tg,Amax(gal),Tg\n"
    text += "A,117.7,39,50y10,150,0.4,230,0.65\n"
    assert stored(tmp_path, text) == [["A", "50y10", 230, 0.65]]
    assert "not surface values: 基岩 Amax(gal), 基岩 Tg" in caplog.text
    chosen = ', columns = { pga_gal = "基岩 Amax(gal)", tg_s = "基岩 Tg" }'
    assert stored(tmp_path, text, more=chosen) == [["A", "50y10", 150, 0.4]]


def test_a_table_headed_bedrock_needs_its_columns_chosen(tmp_path):
    assert stored(tmp_path, f"基岩埋深大于100 m\n{WIDE}{ROWS}") == LONG
    with pytest.raises(InputError, match="is headed '表3 基岩地震动参数'"):
        stored(tmp_path, f"表3 基岩地震动参数\n{WIDE}{ROWS}")
    assert stored(tmp_path, more=', columns.pga_gal_50y10 = "50年10% Amax(gal)"') == LONG


@pytest.mark.parametrize(
    ("title", "kind"), [("地表竖向地震动参数", "vertical"), ("地下10m处参数", "below-ground")]
)
def test_a_table_headed_with_another_motion_is_refused(tmp_path, title, kind):
    with pytest.raises(InputError, match=f"means {kind} values"):
        stored(tmp_path, f"{title}\n{WIDE}{ROWS}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WIDE + ROWS + "注：基岩峰值加速度见表3", "used as horizontal motion at the surface"),
        (WIDE + ROWS + "注：竖向峰值加速度取表中数值的2/3", "used as horizontal motion"),
        (WIDE.replace("\n", ",岩性\n") + ROWS.replace("\n", ",基岩\n"), "says '基岩'"),
        (
            WIDE.replace("\n", ",100年2% 峰值\n") + ROWS.replace("\n", ",500\n"),
            "100年2% 峰值 is not used",
        ),
    ],
)
def test_weaker_signs_of_a_misreading_are_warned_of(tmp_path, caplog, text, words):
    assert stored(tmp_path, text) == LONG
    assert words in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("p.csv", WIDE + ROWS + "注：表中为基岩峰值加速度", "bedrock"),
        ("基岩地震动参数.csv", WIDE + ROWS, "bedrock"),
        ("p.csv", WIDE.replace("\n", ",方向\n") + ROWS.replace("\n", ",竖向\n"), "vertical"),
    ],
)
def test_a_table_said_to_be_of_another_motion_needs_its_columns_chosen(tmp_path, name, text, kind):
    with pytest.raises(InputError, match=f"means {kind} values"):
        stored(tmp_path, text, name)
    assert stored(tmp_path, None, name, ', columns.pga_gal_50y10 = "50年10% Amax(gal)"') == LONG


def test_units_typed_in_the_cells(tmp_path):
    text = f"{PLACE}水准,峰值加速度,Tg\nA,117.7,39,50y10,200 gal,0.5s\n"
    assert stored(tmp_path, text) == [["A", "50y10", 200, 0.5]]
    with pytest.raises(InputError, match="unit of the column"):
        stored(tmp_path, text + "A,117.7,39,50y2,0.39g,0.6s\n")
    with pytest.raises(InputError, match="'200 gal' is not in g"):
        stored(tmp_path, text.replace("峰值加速度", "pga_g"))
    zones = one_zone().rename(columns={"pga_g": "峰值加速度"}).assign(峰值加速度="0.15g")
    assert make_study(tmp_path, zoning_map=zones).layer("zoning_map")["pga_g"][0] == 0.15


def test_hazard_points_take_bedrock_columns_by_level(tmp_path):
    text = "经度,纬度,基岩50年63% PGA(gal),基岩50年2% PGA(gal)\n117.7,39,30,150\n"
    (tmp_path / "k.csv").write_text(text, encoding="utf-8")
    study = make_study(tmp_path, "guangdong", hazard_zones='"k.csv"')
    assert study.layer("hazard_points")["k_ls"][0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("map_g", "pga_g", "words"),
    [(0.2, 1.96, r"over 1 g\. Is it in m/s²"), (0.05, 0.49, "9.8 times")],
)
def test_pga_in_metres_per_second_squared_is_refused(tmp_path, map_g, pga_g, words):
    rows = points(("A", (LON, LAT), {"50y10": (pga_g, 0.5)}))
    with pytest.raises(InputError, match=words):
        make_study(tmp_path, control_points=rows, zoning_map=one_zone(map_g))


@pytest.mark.parametrize(
    ("pga_g", "is_doubted"),
    [(0.59, False), (0.65, True), (0.07, False), (0.06, True), (0.026, True)],
)
def test_pga_far_from_the_zoning_maps_draws_a_warning(tmp_path, caplog, pga_g, is_doubted):
    rows = points(("A", (LON, LAT), {"50y10": (pga_g, 0.2)}))
    make_study(tmp_path, control_points=rows, zoning_map=one_zone(0.2))
    assert ("times the zoning map's" in caplog.text) == is_doubted


def test_study_toml_as_a_chinese_keyboard_types_it(tmp_path):
    (tmp_path / "p.csv").write_text(
        "x\n" + WIDE + "007,117.42,39,200,0.5,390,0.6", encoding="utf-8"
    )
    text = (
        'Name\xa0= "园区，一期\u3000＝"\nRULES ＝\u3000"Ｔｉａｎｊｉｎ"\n[Layers]\n'
        'Control_Points = { Path = "p.csv"， angles = "packed", header_row = 2 }  # 说明"，\n'
    )
    (tmp_path / "study.toml").write_text(text, encoding="gbk", errors="ignore")
    study = zoning.open_study(tmp_path)
    assert (study.name, study.rules) == ("园区，一期\u3000＝", "tianjin")
    assert study.layer("control_points").geometry.x[0] == pytest.approx(117.7)
