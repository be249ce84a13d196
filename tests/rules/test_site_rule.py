"""A study's own [site_rule]: every path follows it, and equals a brute force."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import zoning
from helpers import (
    LAT,
    LON,
    at,
    away,
    codes,
    make_study,
    note,
    one_zone,
    points,
    polygons,
    square,
)
from site_rules import RULES, assert_equals_brute_force, table, trial
from zoning.api import engine_of
from zoning.query.fast import large_batch
from zoning.query.fast.click import ClickAnswers
from zoning.rules.sites import parse_options

LEVELS = ("50y63", "50y10", "50y2", "100y2")


@pytest.fixture(
    scope="module", params=[(name, seed) for name in RULES for seed in range(2)], ids=str
)
def tried(request, tmp_path_factory):
    return trial(*request.param, tmp_path_factory.mktemp("rule"))


def as_answer(row):
    keys = ("pga_g", "tg_s", "pga_source", "tg_source")
    given = [level for level in LEVELS if pd.notna(row.get(f"pga_g_{level}"))]
    return {**row, "levels": {level: {k: row[f"{k}_{level}"] for k in keys} for level in given}}


def test_one_site_and_a_click_equal_the_brute_force(tried):
    clicks = ClickAnswers(engine_of(tried.study))
    for number, (lon, lat, site_class) in enumerate(tried.sites):
        options = parse_options({"site_class": site_class}, "tianjin", ("site_class",))
        answer = clicks.answer(lon, lat, options)
        assert_equals_brute_force(answer, tried.expected[number])
        if number % 3 == 0:
            exact = tried.study.query(lon, lat, site_class=site_class).to_dict()
            assert_equals_brute_force(exact, tried.expected[number])
            assert answer["notes"] == exact["notes"]


def test_small_and_large_batches_equal_the_brute_force_and_each_other(tried, monkeypatch):
    sites = pd.DataFrame(tried.sites, columns=["lon", "lat", "site_class"])
    more = sites.sample(50_000 - len(sites), replace=True, random_state=0)
    more[["lon", "lat"]] += np.random.default_rng(0).normal(0, 0.003, (len(more), 2))
    sites = pd.concat([sites, more], ignore_index=True)
    calls, results = [], large_batch.LargeBatch.results
    monkeypatch.setattr(
        large_batch.LargeBatch, "results", lambda *given: calls.append(1) or results(*given)
    )
    small, large = (tried.study.query_many(sites[:n], geometry=False) for n in (49_999, 50_000))
    assert len(calls) == 1
    for found in (small, large):
        rows = found[: len(tried.sites)].to_dict("records")
        for row, expected in zip(rows, tried.expected, strict=True):
            assert_equals_brute_force(as_answer(row), expected)
    as_text = dict.fromkeys(small.select_dtypes("category"), "str")
    pd.testing.assert_frame_equal(
        large[:-1].astype(as_text), small.astype(as_text), check_exact=True
    )
    radii_m = tried.study.info()["settings"]["site_rule"]["radii_m"]
    assert set(large["rule"]) == {"zoning_map", *(f"within_{r:g}m" for r in radii_m)}


def test_no_parcel_gets_less_than_a_point_inside_it(tried):
    random, columns = (
        np.random.default_rng(1),
        [f"{k}_{level}" for k in ("pga_g", "tg_s") for level in LEVELS],
    )
    for _ in range(6):
        centre, size_m = tried.somewhere(1500), random.choice([40, 200, 600])
        corners = [away(size_m * random.random(), angle, centre) for angle in range(0, 360, 60)]
        parcel = shapely.Polygon(corners)
        places = random.uniform(parcel.bounds[:2], parcel.bounds[2:], (3000, 2))
        places = np.vstack([places[shapely.contains_xy(parcel, *places.T)], corners])
        inside = tried.study.query_many(
            pd.DataFrame(places, columns=["lon", "lat"]), site_class="I0"
        )
        found = tried.study.query_many(polygons([parcel]), site_class="I0").iloc[0]
        highest = inside[columns].max().dropna()
        assert (found[highest.index] >= highest).all()


def three_in_a_row(folder, settings, **layers):
    """A weak point in the middle, a strong one 400 m to the east, and one that lacks a level."""
    rows = points(
        ("Weak", at(0, 0), {"50y10": (0.21, 0.45), "100y2": (0.50, 0.60)}),
        ("Strong", at(400, 0), {"50y10": (0.30, 0.70), "100y2": (0.60, 0.90)}),
        ("Partial", at(200, 0), {"50y10": (0.22, 0.45)}),
    )
    layers = {"control_points": rows, "zoning_map": one_zone(), **layers}
    return make_study(folder, settings=settings, **layers)


@pytest.mark.parametrize(("east_m", "source"), [(199.99, "Weak"), (200.01, "Strong")])
def test_a_parcel_is_cut_where_the_nearest_point_with_a_level_changes(east_m, source, tmp_path):
    study = three_in_a_row(tmp_path, table([700], "nearest"))
    parcel = shapely.Polygon([at(120, -30), at(east_m, 0), at(120, 30)])
    found = study.query(parcel=parcel, site_class="II").levels
    assert (found["50y10"].pga_source, found["100y2"].pga_source) == ("Partial", source)


def test_a_parcel_finds_a_small_cell_that_none_of_its_corners_is_in(tmp_path):
    ring = [(f"R{a}", away(60, a), {"50y10": (0.21, 0.45)}) for a in range(0, 360, 90)]
    rows = points(*ring, ("Peak", away(5), {"50y10": (0.3, 0.7)}))
    study = make_study(tmp_path, settings=table([2000], "nearest"), control_points=rows)
    strip = shapely.box(*at(-100, 20), *at(900, 25))
    assert study.query(parcel=strip).levels["50y10"].pga_source == "Peak"


@pytest.mark.parametrize("apart_m", [0, 1e-7, 1e-4, 0.05])
def test_of_two_points_at_nearly_one_place_the_higher_governs_on_both_sides(apart_m, tmp_path):
    rows = points(
        ("Low", at(0, 0), {"50y10": (0.21, 0.45)}),
        ("High", at(apart_m, 0), {"50y10": (0.3, 0.7)}),
        ("Other", at(0, 900), {"50y10": (0.22, 0.45)}),
    )
    study = make_study(tmp_path, settings=table([700], "nearest"), control_points=rows)
    assert study.query(parcel=square(-40, 100, 100)).levels["50y10"].pga_source == "High"
    assert study.query(*at(-40, 100)).levels["50y10"].pga_source == "High"


def test_a_site_midway_between_two_points_takes_the_higher_of_each_value(tmp_path):
    rows = points(
        ("West", (LON - 0.002, LAT), {"50y10": (0.30, 0.45)}),
        ("East", (LON + 0.002, LAT), {"50y10": (0.21, 0.70)}),
    )
    study = make_study(tmp_path, settings=table([700], "nearest"), control_points=rows)
    found = study.query(LON, LAT).levels["50y10"]
    assert (found.pga_g, found.tg_s) == (0.30, 0.70)


def test_the_design_map_follows_the_nearest_point(tmp_path):
    area = polygons([square(200, 0, 800)])
    study = three_in_a_row(tmp_path, table([700], "nearest"), target_area=area)
    (file,) = zoning.draw_map(study, "design-pga", tmp_path / "d.geojson", site_class="II")
    shares = gpd.read_file(file).to_crs(4548).dissolve("source").area / 800**2
    # The borders are halfway between the points: 100 m and 300 m east of the first.
    assert dict(shares) == pytest.approx(
        {"Weak": 3 / 8, "Partial": 2 / 8, "Strong": 3 / 8}, abs=1e-3
    )


def test_notes_give_the_studys_own_radii(tmp_path):
    study = three_in_a_row(tmp_path, table([50, 120.5]))
    sparse, bare = (study.query(*at(-east_m, 0), site_class="II") for east_m in (100, 121))
    assert (sparse.status, sparse.rule, bare.status) == (
        "sparse_control",
        "within_120.5m",
        "no_control",
    )
    assert "within 120.5 m and none within 50 m, which is too few." in note(sparse, sparse.status)
    assert bare.notes[0].message_zh.startswith("120.5 m 范围内没有控制点")


def test_with_one_radius_a_single_point_is_enough(tmp_path):
    answer = three_in_a_row(tmp_path, table([300])).query(*at(-299, 0), site_class="II")
    assert (answer.status, answer.rule, codes(answer)) == ("ok", "within_300m", ["map_only_level"])


def test_the_default_values_written_out_are_tianjins_rule(tmp_path):
    title = "天津市《区域性地震安全性评价技术规范》"
    stated = three_in_a_row(tmp_path / "a", table([200, 700], "Highest", title))
    plain = three_in_a_row(tmp_path / "b", "")
    assert stated.query(*at(-600, 0)) == plain.query(*at(-600, 0))
    assert "Tianjin 7.2.2d" in note(plain.query(*at(-600, 0)), "sparse_control")


def test_a_point_is_called_unused_only_beyond_the_largest_radius(tmp_path, caplog):
    area = polygons([square(-1000, 0, 200)])  # 900, 1100 and 1300 m from the points
    three_in_a_row(tmp_path, table([500, 1200]), target_area=area)
    assert "Control points 'Strong': over 1200 m outside" in caplog.text


def test_a_study_keeps_its_bases_rule_but_not_its_standard_if_it_changes_the_rule(tmp_path):
    three_in_a_row(tmp_path / "base", table([500, 1000], standard="DB99"))
    for own, pick, standard in (
        ("", "highest", "DB99"),
        ('[site_rule]\npick = "最近"', "nearest", None),
    ):
        study = make_study(tmp_path, settings=f'base = "base"\n{own}')
        expected = {"radii_m": [500, 1000], "pick": pick, "standard": standard}
        assert study.info()["settings"]["site_rule"] == expected
    national = make_study(tmp_path, "gb18306", 'base = "base"')
    assert national.query(LON, LAT).rule == "zoning_map"


@pytest.mark.parametrize(
    ("lines", "remedy"),
    [
        ("radii_m = [700, 200]", "larger than the one before. Write [200, 700]."),
        ("radii_m = [200, 200]", "Write [200]."),
        ("radii_m = []", "Write such as [200, 700]."),
        ("radii_m = 200", "needs a list of numbers"),
        ('radii_m = ["200 m"]', "needs a list of numbers"),
        ("radii_m = [true]", "needs a list of numbers"),
        ("radii_m = [0.2, 0.7]", "0.2 is not from 10 to 10,000. Give each radius in metres"),
        ("radii_m = [-200]", "Give each radius in metres"),
        ("radii_m = [200, inf]", "Give each radius in metres"),
        ("radii_m = [nan]", "Give each radius in metres"),
        ("radii_m = [10001]", "Give each radius in metres"),
        ('pick = "mean"', "Use one of: highest, nearest."),
        ('pick = "neares"', "Did you mean nearest?"),
        ("pick = 1", "Use one of: highest, nearest."),
        ('standard = " "', "needs the standard's name"),
        ('standard = "..."', "needs the standard's name"),
        ("standard = 37", "in quotation marks"),
        (
            'pick = "nearest"\nstandard = "天津市《区域性地震安全性评价技术规范》"',
            "Name the standard that",
        ),
        ("radius_m = [200]", "Did you mean radii_m?"),
        ("near_field = true", "belongs above the first line in square brackets"),
        ('zoning_map = "a.shp"', "belongs under the line [layers]"),
    ],
)
def test_a_bad_site_rule_is_refused_with_the_remedy(lines, remedy, tmp_path):
    with pytest.raises(zoning.InputError, match=r"^study\.toml: site_rule") as refusal:
        make_study(tmp_path, settings=f"[site_rule]\n{lines}")
    assert remedy in str(refusal.value)


@pytest.mark.parametrize(
    ("rules", "settings", "remedy"),
    [
        ("guangdong", table([500]), 'Remove that table, or set rules = "tianjin".'),
        ("gb18306", table([500]), "would ignore [site_rule]"),
        ("tianjin", "radii_m = [500]", "belongs under the line [site_rule]"),
        ("tianjin", 'site_rule = "nearest"', "Write the line [site_rule]"),
    ],
)
def test_a_site_rule_in_the_wrong_place_is_refused(rules, settings, remedy, tmp_path):
    with pytest.raises(zoning.InputError) as refusal:
        make_study(tmp_path, rules, settings)
    assert remedy in str(refusal.value)
