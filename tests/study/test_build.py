import logging
import re

import pandas as pd
import pytest
import shapely

import zoning
from helpers import (
    LAT,
    LON,
    away,
    codes,
    make_study,
    one_zone,
    points,
    polygons,
    square,
    write_recipe,
)
from zoning import InputError

HEADER = "id,lon,lat,level,pga_g,tg_s\n"
GOOD = "A,117.7,39,50y10,0.2,0.5\n"


def from_csv(folder, text, encoding="utf-8"):
    (folder / "p.csv").write_text(text, encoding=encoding)
    return make_study(folder, control_points='"p.csv"')


def test_every_bad_row_of_every_layer_is_listed_at_once(tmp_path):
    rows = [
        "B,117.7,39.01,50y10,200,0.5",
        "C,39.02,117.7,50y10,0.2,0.5",
        "D,117.7,39.03,soon,0.2,0.5",
        "E,117.7,39.04,50y10,0.2,",
        "A,117.7,39,50y10,0.25,0.5",
        "A,117.71,39,50y2,0.3,0.5",
        "F,117.7,39.05,50y10,n/a,0.5",
    ]
    (tmp_path / "p.csv").write_text(HEADER + GOOD + "\n".join(rows), encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        make_study(tmp_path, control_points='"p.csv"', zoning_map=one_zone(tg_s=0.55))
    expected = [
        "8 problems",
        "zoning_map.gpkg, feature 1: Tg is 0.55 s",
        "p.csv, row 3: pga_g: PGA is 200",
        "p.csv, row 4: lat is 117.7, which is not a latitude. Are lon and lat swapped?",
        "p.csv, row 5: level: 'soon' is not a probability level",
        "p.csv, row 6: tg_s is empty",
        "p.csv, row 7: gives other values for the same point, level and depth as row 2",
        "p.csv, row 8: 'A' is 866.3 m from its place in row 2",
        "p.csv, row 9: pga_g: 'n/a' is not a number",
    ]
    for line, start in zip(str(refusal.value).splitlines(), expected, strict=True):
        assert line.strip().startswith(start)


@pytest.mark.parametrize(
    ("header", "value", "words"),
    [
        ("pga", "0.2", "unit of the column 'pga'"),
        ("PGA(m/s2)", "2", "unit of the column"),
        ("pga_gal", "0.2", "outside 3 to 2500 gal"),
        ("height", "2", "no column for pga_g or pga_gal"),
    ],
)
def test_pga_without_a_believable_unit_is_refused(tmp_path, header, value, words):
    with pytest.raises(InputError, match=re.escape(words)):
        from_csv(tmp_path, f"id,lon,lat,level,{header},tg_s\nA,117.7,39,50y10,{value},0.5\n")


def test_chinese_headers_units_and_levels(tmp_path):
    text = "孔号,经度,纬度,概率水准,峰值加速度（cm/s²）,特征周期(s)\n"
    text += "007,117.7,39,50年超越概率10%,196.133,0.5\n"
    values = from_csv(tmp_path, text, "gb18030").query(LON, LAT).levels["50y10"]
    assert (values.pga_g, values.pga_source) == (pytest.approx(0.2), "007")


def test_columns_crs_and_sheet_can_be_named(tmp_path):
    table = pd.DataFrame(
        {
            "孔位": ["A"],
            "N": 4321518.126,
            "E": 561339.069,
            "level": "50y10",
            "峰值": 0.3,
            "tg_s": 0.5,
        }
    )
    with pd.ExcelWriter(tmp_path / "p.xlsx") as book:
        table.assign(峰值=0.1).to_excel(book, sheet_name="基岩", index=False)
        table.to_excel(book, sheet_name="地表", index=False)
    columns = 'columns = { id = "孔位", northing = "N", easting = "E", pga_g = "峰值" }'
    with pytest.raises(InputError, match="Choose one"):
        make_study(tmp_path, control_points=f'{{ path = "p.xlsx", crs = 4548, {columns} }}')
    study = make_study(
        tmp_path, control_points=f'{{ path = "p.xlsx", sheet = "地表", crs = 4548, {columns} }}'
    )
    answer = study.query(117.708333, 39.025)
    assert answer.levels["50y10"].pga_g == 0.3
    assert answer.control_points[0].distance_m < 0.05


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('name = "x"', "rules is missing"),
        ('rules = "beijing"', "'beijing' is not a set of rules"),
        ('rules = "tianjin"\nnearfield = true', "Did you mean near_field?"),
        ('rules = "tianjin"\n[layers]\ncontrolpoints = "a.csv"', "Did you mean control_points?"),
        ('rules = "tianjin"\nzoning_map = "a.shp"', "belongs under the line [layers]"),
        (
            'rules = "tianjin"\n[layers]\ndem = { path = "a.tif", csr = 4326 }',
            "dem.csr is not a setting",
        ),
        ('rules = "tianjin"\n[layers]\ndem = "data\\new.tif"', "backslash"),
        ('rules = "tianjin"\n[layers]\ndem = "none.tif"', "no such file"),
        ("rules = “tianjin”", "straight quotation marks"),
        ('rules = "tianjin"\nlevel_ratios = { "50y2" = 1.2 }', "outside 1.6 to 2.3"),
        ('rules = "tianjin"\nvertical_ratio = 0.5', "outside 0.65 to 1"),
        ('rules = "tianjin"\ngal_per_g = 9.8', "gal_per_g"),
        ('rules = "tianjin"\nbase = "study.toml"', "its own base"),
    ],
)
def test_mistakes_in_study_toml_are_named(tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(words)):
        zoning.build_study(tmp_path / "study.toml")


@pytest.mark.parametrize(
    "data", ['name = "滨海新区产业园"'.encode() + b"\xff", 'name = "臨海工業団地"'.encode("cp932")]
)
def test_a_garbled_study_toml_is_not_told_to_name_its_own_encoding(tmp_path, data):
    (tmp_path / "study.toml").write_bytes(data)
    with pytest.raises(InputError, match=r"\. Save it as UTF-8\.$"):
        zoning.build_study(tmp_path / "study.toml")


def test_a_self_crossing_zone_keeps_both_halves_and_is_reported(tmp_path, caplog):
    bow_tie = shapely.Polygon([(117, 38), (119, 40), (119, 38), (117, 40)])
    study = make_study(tmp_path, zoning_map=polygons([bow_tie], pga_g=[0.2], tg_s=[0.4]))
    assert [bool(study.query(lon, 39).levels) for lon in (117.2, 118.8)] == [True, True]
    assert "feature 1: an invalid polygon was repaired" in caplog.text


def test_layers_far_apart_and_unused_layers_are_reported(tmp_path, caplog):
    far = points(("a", away(250_000, 90), {"50y10": (0.2, 0.5)}))
    with caplog.at_level(logging.WARNING):
        make_study(
            tmp_path, "gb18306", target_area=polygons([square(0, 0, 900)]), control_points=far
        )
    assert "control points lies nowhere near the target area" in caplog.text
    assert "do not use the layer control points" in caplog.text


def test_a_layer_on_an_old_datum_marks_its_answers(tmp_path):
    study = make_study(tmp_path, zoning_map=one_zone().to_crs("EPSG:2384"))
    assert "datum_shift" in codes(study.query(LON, LAT))


def test_the_init_template_builds_once_it_is_filled_in(tmp_path):
    recipe = zoning.init_study(tmp_path / "park")
    with pytest.raises(InputError, match=r"control_points\.csv: has no rows"):
        zoning.build_study(recipe)
    polygons([square(0, 0, 900)]).to_file(recipe.with_name("target_area.geojson"))
    one_zone().to_file(recipe.with_name("zoning_map.geojson"))
    with recipe.with_name("control_points.csv").open("a", encoding="utf-8") as table:
        table.write("ZK01,117.7,39.0,50y10,205,0.65,0\n")
    # Every commented setting must be valid too.
    text = recipe.read_text(encoding="utf-8")
    settings = r"(?m)^# (base|gal_per_g|near_field|vs30_table|level_ratios) ="
    recipe.write_text(re.sub(settings, r"\1 =", text), encoding="utf-8")
    assert zoning.build_study(recipe).query(LON, LAT, site_class="III").status == "ok"
    with pytest.raises(InputError, match="already holds"):
        zoning.init_study(tmp_path / "park")


def test_a_study_takes_the_settings_of_its_base_unless_it_states_them(tmp_path):
    settings = 'near_field = true\nlevel_ratios = { "50y2" = 2.3 }'
    recipe = write_recipe(tmp_path / "base", settings=settings, zoning_map=one_zone(0.1))
    zoning.build_study(recipe, tmp_path / "base.gpkg")
    for own, ratio in (("", 1), ("vertical_ratio = 0.7", 0.7)):
        study = make_study(tmp_path, settings=f'base = "base.gpkg"\n{own}')
        rare = study.query(LON, LAT).levels["50y2"]
        assert (rare.pga_g, rare.vertical_pga_g) == pytest.approx((0.23, 0.23 * ratio))


def test_likely_slips_in_control_points_are_named(tmp_path, caplog):
    good = {"50y10": (0.2, 0.5), "50y2": (0.39, 0.6)}
    rows = points(
        ("typo", away(10), {**good, "50y2": (0.039, 0.6)}),
        ("astray", (117.17, 39.0), good),
        ("ZK1", away(300), good),
        ("zk1", away(300), good),
        ("deep", away(400, 90), good),
    )
    rows["depth_m"] = (rows["id"] == "deep") * 100
    area = polygons([square(0, 0, 900)])
    study = make_study(tmp_path, control_points=rows, target_area=area, zoning_map=one_zone())
    assert [record.getMessage()[15:].split(". ")[0][:38] for record in caplog.records] == [
        "'astray': over 700 m outside the targe",
        "'ZK1', 'zk1': at the same place as ano",
        "'deep': no row at the surface, so ordi",
        "'typo': PGA is lower at a rarer level ",
    ]
    # The zoning map hides the slip in the value, so the answer must tell of it.
    assert "control_inversion" in codes(study.query(LON, LAT))
    assert study.query(LON, LAT, depth_m=100).status == "sparse_control"


def test_a_second_pga_column_with_no_unit_is_not_passed_over(tmp_path):
    text = "id,lon,lat,level,基岩,,地表,\n,,,,峰值加速度(gal),特征周期(s),Amax,Tg值\n"
    with pytest.raises(InputError, match="'Amax'"):
        from_csv(tmp_path, text + "A,117.7,39,50y10,150,0.4,230,0.65\n")
