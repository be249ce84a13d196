"""Values for buildings are never under GB 55002-2021 4.2.2."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import shapely

import zoning
from drilling import NEAR_IV, hole, logs
from helpers import (
    CLASSES,
    LAT,
    LON,
    TG,
    at,
    away,
    codes,
    make_study,
    one_zone,
    plain_map_value,
    polygons,
    random_study,
)
from zoning.standards import gb55002

ZONES_G = (0.05, 0.10, 0.15, 0.20, 0.30, 0.40)
TABLE = {
    "50y63": (0.04, 0.08, 0.12, 0.16, 0.24, 0.32),
    "50y10": (0.12, 0.23, 0.34, 0.45, 0.68, 0.90),
    "50y2": (0.28, 0.50, 0.72, 0.90, 1.20, 1.40),
}


@pytest.fixture(scope="module")
def strips(tmp_path_factory):
    boxes = [shapely.box(100 + i, 30, 101 + i, 31) for i in range(6)]
    folder = tmp_path_factory.mktemp("strips")
    make_study(folder, zoning_map=polygons(boxes, pga_g=ZONES_G, tg_s=[0.4] * 6))
    return folder / "study.toml"


@pytest.mark.parametrize("rules", ["gb18306", "tianjin"])
def test_alpha_max_is_the_higher_of_the_table_and_the_sites_own_in_all_90_cases(strips, rules):
    study, raised = zoning.open_study(strips, rules=rules), 0
    for (zone, pga_g), site_class in product(enumerate(ZONES_G), CLASSES):
        answer = study.query(100.5 + zone, 30.5, site_class=site_class)
        for level, least in TABLE.items():
            own_g, tg_s = plain_map_value(pga_g, 0.4, site_class, level)
            expected = {"alpha_max": pytest.approx(max(least[zone], 2.5 * own_g)), "tg_s": tg_s}
            assert answer.to_dict()["building"][level] == expected
            assert answer.levels[level].alpha_max == pytest.approx(2.5 * own_g)
            for values in (answer.levels, answer.national, answer.building):
                assert values[level].design_curve(0.15) == expected["alpha_max"]
            raised += least[zone] > 2.5 * own_g + 1e-9
    assert raised == 36


def test_guangdongs_buildings_take_the_highest_of_the_paper_the_nation_and_the_table(strips):
    study = zoning.open_study(strips, rules="guangdong")
    rows = product(range(6), CLASSES, "ABC", ["I", "III"])
    sites = pd.DataFrame(rows, columns=["zone", "site_class", "category", "hazard_zone"])
    found = study.query_many(sites.assign(lon=100.5 + sites["zone"], lat=30.5), geometry=False)
    for row in found.to_dict("records"):
        for level, least in TABLE.items():
            own = level.replace("50", {"A": "100", "B": "70", "C": "50"}[row["category"]])
            pga_g, tg_s = plain_map_value(ZONES_G[row["zone"]], 0.4, row["site_class"], level)
            highest = max(least[row["zone"]], 2.5 * pga_g, 2.5 * row[f"pga_g_{own}"])
            assert row[f"building_alpha_max_{level}"] == pytest.approx(highest)
            assert row[f"building_tg_s_{level}"] == max(tg_s, row[f"tg_s_{own}"])


@pytest.mark.parametrize("seed", range(3))
def test_building_is_never_under_the_table_or_the_sites_values(seed, tmp_path):
    random = np.random.default_rng(seed)
    study, (_, zones, _), somewhere = random_study(random, tmp_path)
    sites = pd.DataFrame([somewhere(3000) for _ in range(300)], columns=["lon", "lat"])
    sites["site_class"] = random.choice([*CLASSES, ""], len(sites))
    for row in study.query_many(sites, geometry=False).to_dict("records"):
        place = shapely.Point(row["lon"], row["lat"])
        mapped = [ZONES_G.index(pga_g) for shape, pga_g, _ in zones if shape.covers(place)]
        for level, least in TABLE.items():
            found = row[f"building_alpha_max_{level}"], row[f"building_tg_s_{level}"]
            if not mapped:  # the minimum is unknown
                assert np.isnan(found).all()
                continue
            highest = max(least[max(mapped)], 2.5 * row[f"pga_g_{level}"])
            assert found == pytest.approx((highest, row[f"tg_s_{level}"]))


def test_the_table_between_and_beyond_its_rows():
    found = gb55002.min_alpha_max([0.03, 0.125, 196 / 980.665, 0.5, np.nan], "50年2%")
    assert found == pytest.approx([0.28, 0.61, 0.90, 1.75, np.nan], nan_ok=True)
    with pytest.raises(zoning.InputError, match="GB 55002 has no level 100y2"):
        gb55002.min_alpha_max(0.2, "100y2")


@pytest.mark.parametrize(
    ("vse_mps", "overburden_m", "stiffer", "share"),
    [
        (172.5, 95, "III", 0),
        (172.4, 95, "III", 0.1 / 45),
        (153, 95, "III", 19.5 / 45),
        (150, 95, "IV", 0),  # never below its own class
        (140, 68, "III", 0),
        (140, 74, "III", 0.25),
        (200, 45.5, "II", 0.2),
        (265, 60, "II", 0.3),
        (300, 4.4, "I1", 0.1),
        (860, 0, "I0", 0.25),
        (153, 30, "II", 19.5 / 45),
        (153, 60, "III", 0),  # both sides of 150 m/s are class III
        (153, 85, "III", 19.5 / 45),  # near two limits
        (159, 74, "III", 0.3 * 0.25),  # only the far corner is class IV
    ],
)
def test_tg_is_linear_across_15_percent_of_a_class_limit(vse_mps, overburden_m, stiffer, share):
    place = CLASSES.index(stiffer)
    low_s, high_s = TG[0.45][place], TG[0.45][min(place + 1, 4)]
    expected = low_s + share * (high_s - low_s)
    assert gb55002.site_tg(0.45, vse_mps, overburden_m) == pytest.approx(expected)
    assert gb55002.site_tg(0.45, vse_mps, overburden_m, "50y2") == pytest.approx(expected + 0.05)


def test_a_borehole_near_a_class_limit_lengthens_only_the_buildings_tg(tmp_path):
    study = make_study(tmp_path, zoning_map=one_zone(), **logs(hole("NEAR", (LON, LAT), NEAR_IV)))
    between_s = pytest.approx(0.55 + 0.20 * (172.5 - 153) / 45)
    for place, given in (((LON, LAT), None), (away(150), "III"), (away(500), None)):
        answer = study.query(*place, site_class=given)
        assert (answer.levels["50y10"].tg_s, answer.building["50y10"].tg_s) == (0.55, between_s)
        assert answer.levels["50y10"].design_curve(0.63) == 0.5
    assert study.query(*away(500), site_class="III").building["50y10"].tg_s == 0.55
    assert study.query(LON, LAT, site_class="II").building["50y10"].tg_s == 0.40
    measured = study.query(*at(9000, 0), vse=153, overburden=95)
    assert measured.building["50y10"].tg_s == between_s
    assert "class_near_boundary" in codes(measured)


def test_a_class_that_the_measures_contradict_does_not_shorten_the_buildings_tg(strips):
    answer = zoning.open_study(strips).query(100.5, 30.5, site_class="II", vse=120, overburden=95)
    assert (answer.site_class, answer.building["50y10"].tg_s) == ("II", 0.75)
    assert "site_class_conflict" in codes(answer)
