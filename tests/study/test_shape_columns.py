"""A control-point table's own βmax, αmax, γ and T1, as far as the stored layer."""

import re
import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pytest

import zoning
from helpers import DATA, edit, make_study, write_recipe
from zoning import InputError

SHAPE = ["beta_max", "gamma", "t1_s"]
HEAD, ROW = "孔号,经度,纬度,水准,Amax(gal),Tg(s)", "A,117.7,39,50y10,200,0.6"
THOUSAND = "gal_per_g = 1000"
# A report's table, whose αmax are 215 and 390 gal times 2.8, in g.
REPORT = """孔号,经度,纬度,超越概率,Amax(gal),βmax,αmax,T1(s),Tg(s),γ
ZK1,117.2,39.12,50年63%,75,2.8,0.214,0.1,0.55,1.0
ZK1,117.2,39.12,50年10%,215,2.8,0.614,0.1,0.65,1.0
ZK1,117.2,39.12,50年2%,390,2.8,1.114,0.1,0.85,1.0
"""


def recipe(folder, text, settings=THOUSAND, more=""):
    (folder / "p.csv").write_text(text, encoding="utf-8")
    return write_recipe(folder, settings=settings, control_points=f'{{ path = "p.csv"{more} }}')


def shapes(study):
    rows = study.layer("control_points")
    return {name: rows[name].round(6).fillna(0).tolist() for name in SHAPE if name in rows}


def read(folder, headers, cells, **options):
    text = f"{HEAD},{headers}\n{ROW},{cells}\n"
    return shapes(zoning.open_study(recipe(folder, text, **options)))


def test_a_reports_alpha_max_is_kept(tmp_path, caplog):
    rows = zoning.open_study(recipe(tmp_path, REPORT, "")).layer("control_points")
    assert (rows["beta_max"] * rows["pga_g"]).round(3).tolist() == [0.214, 0.614, 1.114]
    assert (set(rows["gamma"]), set(rows["t1_s"])) == ({1.0}, {0.1})
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    ("headers", "cell", "expected"),
    [
        ("β βm β_max Βmax 放大系数 动力放大系数 放大系数(βmax) 反应谱放大系数β", 2.8, "beta_max"),
        ("αmax α_max Samax(g) 地震影响系数最大值 水平地震影响系数最大值αmax", 0.56, "beta_max"),
        ("αmax αmax(gal) Samax/gal Sa_max(cm/s²)", 560, "beta_max"),
        ("Samax(m/s2)", 5.6, "beta_max"),
        ("γ c C r 衰减指数 衰减指数γ gamma", 1.1, "gamma"),
        ("T1(s) T₁ T1/s T0(s) 第一拐点周期T1（秒） t1_s", 0.15, "t1_s"),
    ],
)
def test_headers_as_reports_print_them(tmp_path, headers, cell, expected):
    value = 2.8 if expected == "beta_max" else cell
    for header in headers.split():
        assert read(tmp_path, header, cell) == {expected: [value]}, header


def test_other_columns_give_no_shape(tmp_path, caplog):
    assert read(tmp_path, "备注,孔深(m),cc,Km,Sa(1.0s)", "甲,80,1,0.2,0.3") == {}
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "50年10% Amax(gal),50年10% Tg,50年10% βm,50年2% Amax(gal),50年2% Tg,50年2% βm",
        "50年10%,,,50年2%,,\n,,,,Amax(gal),Tg,βmax,Amax(gal),Tg,βmax",
        "pga_gal_50y10,tg_s_50y10,beta_max_50y10,pga_gal_50y2,tg_s_50y2,beta_max_50y2",
    ],
)
def test_a_wide_table_has_a_shape_for_each_level_or_one_for_all(tmp_path, header):
    text = f"孔号,经度,纬度,γ,{header}\nA,117.7,39,1.1,200,0.5,2.6,400,0.6,2.7\n"
    text += "B,117.71,39,,200,0.5,,400,0.6,2.3\n"
    assert shapes(zoning.open_study(recipe(tmp_path, text))) == {
        "beta_max": [2.6, 2.7, 0, 2.3],
        "gamma": [1.1, 1.1, 0, 0],
    }


def test_the_bedrocks_shape_is_not_the_surfaces_even_when_stored(tmp_path, caplog):
    text = "孔号,经度,纬度,水准,基岩,,,地表,,\n,,,,Amax(gal),Tg,βmax,Amax(gal),Tg,γ\n"
    text += "A,117.7,39,50y10,150,0.4,2.25,230,0.65,1.0\n"
    study = zoning.build_study(recipe(tmp_path, text), tmp_path / "s.gpkg")
    assert shapes(study) == {"gamma": [1.0]}
    assert "another motion than the PGA: 基岩 βmax" in caplog.text
    study.export("control_points", tmp_path / "out.csv")
    assert shapes(make_study(tmp_path, control_points='"out.csv"')) == {"gamma": [1.0]}


@pytest.mark.parametrize(
    ("headers", "cells", "expected", "words"),
    [
        ("T0,T1", "0.04,0.12", {"t1_s": [0.12]}, "T0 is not used"),
        ("T0", "0.21", {}, "may not be T1"),
        ("放大系数", "1.99", {}, "may not be βmax"),
        ("放大系数", "2.0", {"beta_max": [2.0]}, ""),
        ("场地放大系数", "2.2", {}, "may not be βmax"),
        ("基岩Amax(gal),放大系数", "91,2.2", {}, "may not be βmax"),
        ("放大系数,βmax", "1.4,2.3", {"beta_max": [2.3]}, "放大系数 is not used"),
        ("重度γ", "19", {}, "looks like γ"),
        ("βmax建议值", "2.5", {}, "looks like βmax"),
        ("αmax,Samax(gal)", "0.56,600", {"beta_max": [3.0]}, "different values of αmax"),
    ],
)
def test_a_name_with_two_meanings_never_lowers_the_spectrum(
    tmp_path, caplog, headers, cells, expected, words
):
    assert read(tmp_path, headers, cells) == expected
    assert words in caplog.text


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("βmax建议值", "2.51", "looks like βmax"),
        ("αmax(罕遇)", "0.6", "looks like αmax"),
        ("βmax", "28", "βmax is 28, outside 1 to 6"),
        ("βmax", "约2.8", "is not a number"),
        ("αmax", "5.6", "αmax is 28 times the PGA"),
        ("αmax(g)", "0.19", "αmax is 0.95 times the PGA"),
        ("T0,T1", "0.1,0.6", "not under Tg"),
        ("γ", f"1.0\n{ROW},0.8", "other values for the same point"),
        ("γ", "1.0\n注：βmax均取2.8", "which is not read"),
    ],
)
def test_what_may_hide_a_higher_spectrum_is_refused(tmp_path, headers, cells, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(tmp_path, headers, cells)


def test_one_alpha_max_cannot_serve_several_levels(tmp_path):
    text = "孔号,经度,纬度,αmax,pga_g_50y10,tg_s_50y10,pga_g_50y2,tg_s_50y2\n"
    with pytest.raises(InputError, match="names no level"):
        zoning.open_study(recipe(tmp_path, text + "A,117.7,39,0.6,0.2,0.5,0.4,0.6"))


def test_columns_can_be_chosen(tmp_path):
    more = ', columns = { alpha_max = "amax", gamma_50y10 = "指数", t1_s = "T0" }'
    found = read(tmp_path, "amax,指数,T0", "0.56,1.2,0.3", more=more)
    assert found == {"beta_max": [2.8], "gamma": [1.2], "t1_s": [0.3]}
    with pytest.raises(InputError, match="looks like αmax"):
        read(tmp_path, "amax", "0.56", more=', columns.pga_gal = "Amax(gal)"')


@pytest.mark.parametrize(
    ("headers", "cells", "stated", "beta_max", "is_warned"),
    [
        # 0.2 g × 2.75 is 0.55. Rounding allows 0.0005 + 0.005 × 0.2 + 0.005 × 2.75, and 0.1%.
        ("βmax,αmax", "2.75,0.565", "", 2.825, False),
        ("βmax,αmax", "2.75,0.566", "", 2.83, True),
        ("βmax,αmax", "2.75,0.535", "", 2.75, False),
        ("βmax,αmax", "2.75,0.534", "", 2.75, True),
        ("αmax", "0.45", "", 2.25, False),
        ("αmax", "0.45", "beta_max = 2.75", 2.75, True),
        ("βmax,αmax", "2.25,0.45", "beta_max = 2.75", 2.25, False),
    ],
)
def test_the_higher_of_alpha_max_and_pga_times_beta_max_is_taken(
    tmp_path, caplog, headers, cells, stated, beta_max, is_warned
):
    found = read(tmp_path, headers, cells, settings=f"{THOUSAND}\n[spectrum]\n{stated}")
    assert (found, "The higher is used" in caplog.text) == ({"beta_max": [beta_max]}, is_warned)


@pytest.mark.parametrize(
    ("suffix", "headers"),
    [("csv", "zh"), ("xlsx", "zh"), ("gpkg", "zh"), ("shp", "en"), ("geojson", "en")],
)
def test_shapes_survive_an_export(tmp_path, suffix, headers):
    study = zoning.open_study(recipe(tmp_path, REPORT, ""))
    study.export("control_points", tmp_path / f"out.{suffix}", headers=headers)
    assert shapes(make_study(tmp_path, control_points=f'"out.{suffix}"')) == shapes(study)


@pytest.mark.parametrize(("beta_max", "version"), [(2.5, "1"), (2.6, "2")])
def test_an_own_shape_needs_format_2_and_an_edit_of_it_is_noticed(tmp_path, beta_max, version):
    path = tmp_path / "s.gpkg"
    study = zoning.build_study(recipe(tmp_path, f"{HEAD},βmax\n{ROW},{beta_max}"), path)
    with closing(sqlite3.connect(path)) as database:
        facts = dict(database.execute("SELECT key, value FROM zoning_study"))
    assert (facts["format_version"], study.info()["notes"]) == (version, [])
    edit(path, "UPDATE control_points SET beta_max = 2.2")
    assert [note["code"] for note in zoning.open_study(path).info()["notes"]] == ["edited_layer"]


@pytest.mark.parametrize(("gamma", "notes"), [("1.0", []), ("约1", ["layer_note"])])
def test_a_version_1_study_has_its_unread_shapes_honoured(tmp_path, gamma, notes):
    """The first release kept a table's other columns as text, on each row of a point."""
    path = shutil.copy(DATA / "study_v1" / "study.gpkg", tmp_path)
    before = zoning.open_study(path).info()["notes"]
    for name, cell in {"50年10% αmax": "0.645", "100年2% βm": "2.7", "gamma": gamma}.items():
        edit(path, f"ALTER TABLE control_points ADD COLUMN \"{name}\" TEXT DEFAULT '{cell}'")
    study, stored = zoning.open_study(path), gpd.read_file(path, layer="control_points")
    rows = study.layer("control_points")
    np.testing.assert_allclose(rows["beta_max"], [3, 2.7, 2.7, 0.645 / 0.23, 2.7])
    assert shapes(study).get("gamma") == (None if notes else [1.0] * 5)
    assert rows[["pga_g", "tg_s"]].equals(stored[["pga_g", "tg_s"]])
    assert [note["code"] for note in study.info()["notes"] if note not in before] == notes


def test_a_version_1_alpha_max_whose_level_was_lost_lowers_no_other_level(tmp_path):
    path = shutil.copy(DATA / "study_v1" / "study.gpkg", tmp_path)
    edit(path, "ALTER TABLE control_points ADD COLUMN αmax TEXT DEFAULT '0.645'")
    study = zoning.open_study(path)
    assert shapes(study) == {}
    assert "cannot be read" in study.info()["layers"]["control_points"]["note"]
