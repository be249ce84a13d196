"""What a build says of bad layers: all at once, each cause once, and in Chinese."""

import re

import pandas as pd
import pytest

import zoning
from helpers import make_study, polygons, square
from zoning import InputError
from zoning.study.layers import LAYERS
from zoning.study.layers.missing_columns import chinese_header


def refused(folder, **layers):
    with pytest.raises(InputError) as refusal:
        make_study(folder, **layers)
    return refusal.value


def table(folder, text, name="p.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return f'"{name}"'


@pytest.mark.parametrize(
    ("layer", "text", "names", "headers"),
    [
        (
            "control_points",
            "lon,lat,备注\n117.7,39,a",
            ["id", "level", "pga_g or pga_gal", "tg_s"],
            ["编号", "概率水准", "峰值加速度(g)", "峰值加速度(gal)", "特征周期"],
        ),
        ("boreholes", "lon,孔深\n117.7,30", ["id", "water_depth_m", "lat"], ["水位埋深", "纬度"]),
        ("catalogue", "lon,lat\n117.7,39", ["date or year", "mag"], ["日期", "震级"]),
        ("seismic_belts", "id,b\nA,0.9", ["rate_m4", "m_max"], ["年发生率", "震级上限"]),
        ("soil_curves", "soil\n黏土", ["strain", "modulus_ratio", "damping"], ["阻尼比"]),
    ],
)
def test_all_missing_columns_are_in_one_message(tmp_path, layer, text, names, headers):
    error = refused(tmp_path, **{layer: table(tmp_path, text)})
    (english,), chinese = error.problems, error.message.say("zh", "command")
    assert [name for name in names if f" {name} (" not in english] == []
    assert [header for header in headers if f"“{header}”" not in chinese] == []
    assert ("study.toml" in chinese, "--" in chinese) == (True, False)


def test_the_headers_that_are_offered_are_accepted(tmp_path):
    text = "编号,经度,纬度,50年10% Amax(gal),50年2% Tg\nA,117.7,39,200,0.6"
    chinese = refused(tmp_path, control_points=table(tmp_path, text)).message_zh
    tg, pga_g, _ = re.findall("“(.*?)”", chinese.partition("。")[0])
    text = text.replace("\n", f",{tg},{pga_g}\n") + ",0.5,0.4"
    rows = make_study(tmp_path, control_points=table(tmp_path, text)).layer("control_points")
    assert (rows["tg_s"].tolist(), rows["pga_g"].iloc[1]) == ([0.5, 0.6], 0.4)
    for kind in LAYERS.values():
        fields = {field.name: field for field in kind.fields}
        for name in (name for name in fields if "_50y" not in name):
            assert fields[name].accepts(chinese_header(name, fields) or name)


POINTS = "id,lon,lat,level,pga_g,tg_s"


@pytest.mark.parametrize(
    ("layer", "header", "row"),
    [
        ("control_points", POINTS, "P{0},117.7,39,50y10,2{0}0,0.5"),
        ("control_points", POINTS, "P{0},117.7,39,level {0},0.2,0.5"),
        ("control_points", POINTS, "P{0},117.7,39,50y10,0.2,"),
        ("boreholes", "id,lon,lat,water_depth_m,sampled", "P{0},117.7,39,2,word {0}"),
        ("catalogue", "year,month,day,lon,lat,mag", "19{0:02},13,1,117.7,39,5"),
        ("catalogue", "date,lon,lat,mag", "day {0},117.7,39,5"),
        ("soil_curves", "soil,strain,modulus_ratio,damping", "黏土{0},0.001,0.5,0.1"),
    ],
)
def test_a_hundred_rows_with_one_cause_give_one_message(tmp_path, layer, header, row):
    text = "\n".join([header, *map(row.format, range(100))])
    error = refused(tmp_path, **{layer: table(tmp_path, text)})
    assert str(error).startswith("p.csv: 100 rows (2, 3, 4, 5, 6, ...) have the same problem")
    assert error.message_zh.startswith("p.csv：100 行")
    assert ("\n" in str(error), len(error.problems)) == (False, 100)


@pytest.mark.parametrize(("count", "lines"), [(5, 6), (100, 1)])
def test_many_sources_with_one_cause_give_one_message(tmp_path, count, lines):
    ids = [f"S{number}" for number in range(count)]
    shapes = [square(number * 1000, 0, 900) for number in range(count)]
    error = refused(
        tmp_path,
        seismic_belts=table(tmp_path, "id,b,rate_m4,m_max\nB,0.9,2,7"),
        sources=polygons(shapes, id=ids, belt="B", m_max=7.0, strike1_deg=40.0, weight1=0.5),
        source_weights=pd.DataFrame({"source": ids, "m_low": 4, "m_high": 7, "weight": 1 / count}),
    )
    assert (len(str(error).splitlines()), len(error.problems)) == (lines, count)
    assert "Source S0: The weights of its strikes sum to 0.5" in str(error)


def test_the_page_is_not_told_to_edit_the_study():
    with pytest.raises(InputError) as refusal:
        zoning.open_study("tianjin").hazard(117.7, 39.0)
    said = refusal.value.message.say
    assert "[hazard]" in said("zh", "command")
    assert said("zh", "page") == "项目中没有震源模型。请联系项目编制单位处理。"


def test_every_paragraph_and_side_comment_of_the_template_has_chinese(tmp_path):
    text = zoning.init_study(tmp_path / "new").read_text(encoding="utf-8")
    for comment in [*text.split("\n\n"), *re.findall(r"  # .*", text)]:
        assert re.search("[\u4e00-\u9fff]", comment), comment
