import numpy as np
import pandas as pd
import pytest
import shapely

from helpers import (
    CLASSES,
    LAT,
    LON,
    away,
    codes,
    make_study,
    note,
    one_zone,
    plain_answer,
    points,
    polygons,
    random_study,
)
from zoning import InputError

HIGH = {"50y10": (0.30, 0.80), "100y2": (0.60, 0.90)}
LOW = {"50y10": (0.22, 0.60), "100y2": (0.50, 0.70)}


def study_of(folder, *rows, **more):
    return make_study(folder, control_points=points(*rows), zoning_map=one_zone(), **more)


@pytest.mark.parametrize("seed", range(25))
def test_engine_equals_brute_force_on_a_random_study(seed, tmp_path):
    random = np.random.default_rng(seed)
    study, ingredients, somewhere = random_study(random, tmp_path)
    places = [somewhere(2300) for _ in range(80)]
    # Half of the sites stand within two millimetres of a radius.
    for _ in range(80):
        _, centre, _ = ingredients[0][random.integers(len(ingredients[0]))]
        distance_m = random.choice([200, 700]) + random.choice([-0.001, 0, 0.0004, 0.0006, 0.001])
        places.append(away(distance_m, random.uniform(0, 360), centre))
    sites = pd.DataFrame(places, columns=["lon", "lat"])
    sites["site_class"] = random.choice(CLASSES, len(sites))

    for number, row in enumerate(study.query_many(sites).to_dict("records")):
        site = row["lon"], row["lat"], row["site_class"]
        status, rule, levels, used = plain_answer(*site, *ingredients)
        found = {
            level: tuple(
                row[f"{part}_{level}"] for part in ("pga_g", "tg_s", "pga_source", "tg_source")
            )
            for level in ("50y63", "50y10", "50y2", "100y2")
            if pd.notna(row.get(f"pga_g_{level}"))
        }
        assert (row["status"], row["rule"], found.keys()) == (status, rule, levels.keys()), site
        for level, expected in levels.items():
            assert found[level] == pytest.approx(expected, abs=1e-11), (site, level)
        if number % 10 == 0:
            answer = study.query(site[0], site[1], site_class=site[2])
            single = {
                k: (v.pga_g, v.tg_s, v.pga_source, v.tg_source) for k, v in answer.levels.items()
            }
            assert (answer.status, single, ";".join(codes(answer))) == (status, found, row["notes"])
            assert {p.id: p.distance_m for p in answer.control_points} == pytest.approx(
                used, abs=1e-5
            )


@pytest.mark.parametrize("azimuth_deg", [0, 37, 90, 225])
@pytest.mark.parametrize(
    ("distance_m", "is_inside"), [(199.999, True), (200, True), (200.001, False)]
)
def test_point_within_200m_hides_higher_point_at_500m(tmp_path, azimuth_deg, distance_m, is_inside):
    study = study_of(
        tmp_path, ("near", away(distance_m, azimuth_deg), LOW), ("far", away(500), HIGH)
    )
    answer = study.query(LON, LAT, site_class="II")
    expected = ("within_200m", "near") if is_inside else ("within_700m", "far")
    assert (answer.rule, answer.levels["50y10"].pga_source) == expected


@pytest.mark.parametrize("azimuth_deg", [0, 37, 90, 225])
@pytest.mark.parametrize(
    ("distance_m", "is_inside"), [(699.999, True), (700, True), (700.001, False)]
)
def test_700m_radius_is_inclusive_to_the_millimetre(tmp_path, azimuth_deg, distance_m, is_inside):
    study = study_of(
        tmp_path, ("edge", away(distance_m, azimuth_deg), HIGH), ("mid", away(500), LOW)
    )
    answer = study.query(LON, LAT, site_class="II")
    expected = ("ok", "edge") if is_inside else ("sparse_control", "mid")
    assert (answer.status, answer.levels["100y2"].pga_source) == expected


def test_pga_and_tg_are_chosen_separately_and_ties_go_to_the_nearer_point(tmp_path):
    study = study_of(
        tmp_path,
        ("a", away(180), {"50y10": (0.30, 0.60)}),
        ("b", away(120, 90), {"50y10": (0.25, 0.80)}),
        ("c", away(60, 180), {"50y10": (0.30, 0.50)}),
    )
    answer = study.query(LON, LAT, site_class="II")
    values = answer.levels["50y10"]
    assert (values.pga_g, values.pga_source, values.tg_s, values.tg_source) == (0.3, "c", 0.8, "b")
    assert [point.id for point in answer.control_points] == ["c", "b", "a"]


def test_the_map_raises_only_its_three_levels_and_an_inversion_is_noted(tmp_path):
    tiny = dict.fromkeys(["50y63", "50y10", "50y2", "100y2", "1y0.01"], (0.01, 0.2))
    answer = study_of(tmp_path, ("a", away(50), tiny)).query(LON, LAT, site_class="IV")
    assert {k: (round(v.pga_g, 4), v.tg_s) for k, v in answer.levels.items()} == {
        "50y63": (0.0822, 0.75),
        "50y10": (0.2, 0.75),
        "50y2": (0.3458, 0.8),
        "100y2": (0.01, 0.2),
        "1y0.01": (0.01, 0.2),
    }
    assert "2% in 100 years is below 2% in 50 years" in note(answer, "level_inversion")
    (inversion,) = [each.message_zh for each in answer.notes if each.code == "level_inversion"]
    assert "100 年超越概率 2% 的值低于 50 年超越概率 2% 的值" in inversion


def test_a_level_missing_at_the_near_point_comes_from_the_700m_points(tmp_path):
    study = study_of(
        tmp_path, ("near", away(100), {"50y10": LOW["50y10"]}), ("far", away(500), HIGH)
    )
    answer = study.query(LON, LAT, site_class="II")
    assert answer.status == "incomplete_levels"
    assert (answer.levels["50y10"].pga_source, answer.levels["100y2"].pga_source) == ("near", "far")
    assert "2% in 100 years" in note(answer, "incomplete_levels")


def test_a_level_that_no_point_in_reach_has_is_absent_not_zero(tmp_path):
    study = study_of(
        tmp_path, ("near", away(100), {"50y10": LOW["50y10"]}), ("far", away(5000), HIGH)
    )
    answer = study.query(LON, LAT, site_class="II")
    assert answer.status == "incomplete_levels"
    assert list(answer.levels) == ["50y63", "50y10", "50y2"]


def test_many_points_in_reach_are_all_considered(tmp_path):
    ring = [(f"p{i}", away(300 + i, 2.4 * i), {"50y10": (0.3 + i / 1000, 0.6)}) for i in range(150)]
    answer = study_of(tmp_path, *ring).query(LON, LAT, site_class="II")
    assert (len(answer.control_points), answer.levels["50y10"].pga_source) == (150, "p149")


def test_outside_the_target_area_a_near_point_is_ignored_but_its_edge_is_inside(tmp_path):
    target = polygons([shapely.box(LON, LAT - 0.01, LON + 0.01, LAT + 0.01)])
    study = study_of(tmp_path, ("a", away(50, 90), HIGH), target_area=target)
    assert study.query(LON, LAT, site_class="II").status == "ok"
    outside = study.query(*away(0.01, 270), site_class="II")
    assert (outside.status, outside.rule, outside.control_points) == (
        "outside_target_area",
        "zoning_map",
        (),
    )
    assert list(outside.levels) == ["50y63", "50y10", "50y2"]


def west_and_east(**columns):
    halves = (
        shapely.box(LON - 1, LAT - 1, LON, LAT + 1),
        shapely.box(LON, LAT - 1, LON + 1, LAT + 1),
    )
    return polygons(halves, **columns)


@pytest.mark.parametrize(
    ("east_m", "expected", "is_noted"),
    [(-0.01, (0.2, 0.35), False), (0, (0.2, 0.45), True), (0.01, (0.1, 0.45), False)],
)
def test_a_zone_border_takes_the_higher_of_each_parameter(tmp_path, east_m, expected, is_noted):
    study = make_study(tmp_path, zoning_map=west_and_east(pga_g=[0.2, 0.1], tg_s=[0.35, 0.45]))
    answer = study.query(*away(east_m, 90), site_class="II")
    assert (answer.levels["50y10"].pga_g, answer.levels["50y10"].tg_s) == expected
    assert ("zone_border" in codes(answer)) == is_noted


def test_a_long_slanted_border_drawn_in_gauss_kruger_stays_where_it_was_drawn(tmp_path):
    a, b = (540_000, 4_300_000), (580_000, 4_330_000)
    halves = shapely.Polygon([a, b, (a[0], b[1])]), shapely.Polygon([a, b, (b[0], a[1])])
    zones = polygons(halves, pga_g=[0.2, 0.1], tg_s=[0.35, 0.45]).set_crs(4548, allow_override=True)
    study = make_study(tmp_path, zoning_map=zones)
    found = [
        study.query(560_040, 4_315_030 + north_m, crs="EPSG:4548", site_class="II").levels["50y10"]
        for north_m in (0.01, 0, -0.01)
    ]
    assert [(each.pga_g, each.tg_s) for each in found] == [(0.2, 0.35), (0.2, 0.45), (0.1, 0.45)]


def test_a_border_between_classes_iii_and_iv_takes_pga_of_one_and_tg_of_the_other(tmp_path):
    study = make_study(
        tmp_path, zoning_map=one_zone(0.10), site_zones=west_and_east(site_class=["III", "IV"])
    )
    answer = study.query(LON, LAT)
    assert (answer.levels["50y10"].pga_g, answer.levels["50y10"].tg_s) == (0.125, 0.75)
    assert (answer.site_class, "zone_border" in codes(answer)) == ("IV", True)


def test_depth_selects_its_own_rows(tmp_path):
    surface, deep = points(("a", away(50), HIGH)), points(("a", away(50), LOW))
    rows = pd.concat([surface.assign(depth_m=0), deep.assign(depth_m=10)])
    study = make_study(tmp_path, control_points=rows, zoning_map=one_zone())
    assert study.query(LON, LAT).levels["100y2"].pga_g == 0.60
    assert study.query(LON, LAT, depth_m=10).levels["100y2"].pga_g == 0.50
    with pytest.raises(InputError, match="0, 10"):
        study.query(LON, LAT, depth_m=5)


@pytest.mark.parametrize(
    ("settings", "ratio"), [("", 2 / 3), ("near_field = true", 1), ("vertical_ratio = 0.65", 0.65)]
)
def test_vertical_pga_follows_the_study(tmp_path, settings, ratio):
    answer = study_of(tmp_path, ("a", away(50), HIGH), settings=settings).query(LON, LAT)
    assert answer.levels["50y10"].vertical_pga_g == pytest.approx(0.30 * ratio)


@pytest.mark.parametrize(("settings", "gal_per_g"), [("", 980.665), ("gal_per_g = 1000", 1000)])
def test_gal_converts_by_the_studys_own_g(tmp_path, settings, gal_per_g):
    rows = points(("a", away(50), {"50y10": (250, 0.6)})).rename(columns={"pga_g": "pga_gal"})
    answer = make_study(tmp_path, settings=settings, control_points=rows).query(LON, LAT)
    assert (answer.status, answer.levels["50y10"].pga_g) == ("no_zoning_map", 250 / gal_per_g)


@pytest.mark.parametrize(
    ("site_class", "alpha_max"), [("I0", 0.127), ("I1", 0.141), ("III", 0.224), ("IV", 0.215)]
)
def test_gb18306_rules_give_the_worked_example_and_four_levels(tmp_path, site_class, alpha_max):
    study = make_study(
        tmp_path, "gb18306", 'level_ratios = { "50y63" = 0.35 }', zoning_map=one_zone()
    )
    answer = study.query(LON, LAT, site_class=site_class)
    assert (answer.status, answer.rule, answer.intensity) == ("ok", "zoning_map", 8)
    assert list(answer.levels) == ["50y63", "50y10", "50y2", "1y0.01"]
    assert answer.levels["50y63"].alpha_max == pytest.approx(alpha_max, abs=0.0005)


def test_a_near_point_with_no_rows_at_the_depth_makes_the_answer_incomplete(tmp_path):
    others = points(("b", away(400), LOW), ("c", away(500), LOW))
    rows = [points(("a", away(50), HIGH)), others, others.assign(depth_m=10)]
    study = make_study(tmp_path, control_points=pd.concat(rows), zoning_map=one_zone())
    answer = study.query(LON, LAT, depth_m=10, site_class="II")
    assert (answer.status, "10 m" in note(answer, "incomplete_levels")) == (
        "incomplete_levels",
        True,
    )
