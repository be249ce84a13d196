"""The clauses on site class, liquefaction, subsidence, faults and slopes."""

import numpy as np
import pytest

from zoning import InputError
from zoning.standards import gb17741, gb50011, jgj83, tianjin, wells_coppersmith

NAN = float("nan")


def ncr(formula, depth_m, water_depth_m=1, pga_g=0.20, zone_tg_s=0.35, clay_pct=3):
    return formula.critical_blows(
        depth_m, water_depth_m=water_depth_m, pga_g=pga_g, zone_tg_s=zone_tg_s, clay_pct=clay_pct
    )


@pytest.mark.parametrize(
    ("vse_mps", "overburden_m", "expected"),
    [
        (801, 0, "I"), (501, 0, "I"), (500, 4.9, "I"), (500, 5, "II"), (250.1, 4, "I"),
        (250, 4, "II"), (250.1, 99, "II"), (250, 2.9, "I"), (250, 3, "II"), (250, 50, "II"),
        (250, 50.1, "III"), (140.1, 16, "II"), (140.1, 99, "III"), (140, 2.9, "I"), (140, 3, "II"),
        (140, 15, "II"), (140, 15.1, "III"), (140, 80, "III"), (140, 80.1, "IV"), (NAN, 5, ""),
    ],
)  # fmt: skip
def test_2001_class_on_both_sides_of_each_threshold(vse_mps, overburden_m, expected):
    assert gb50011.site_class_2001(vse_mps, overburden_m) == expected


@pytest.mark.parametrize(
    ("near", "clear"),
    [
        ((287.5, 70), (287.6, 70)), ((212.5, 70), (212.4, 70)), ((172.5, 30), (172.6, 30)),
        ((127.5, 30), (127.4, 30)), ((200, 42.5), (200, 42.4)), ((200, 57.5), (200, 57.6)),
        ((100, 68), (100, 67.9)), ((100, 92), (100, 92.1)), ((100, 17.25), (100, 17.3)),
        ((400, 4.25), (400, 4.2)), ((200, 3.45), (200, 3.5)), ((680, 0), (679, 0)),
    ],
)  # fmt: skip
def test_nearness_reaches_15_percent_of_the_limit(near, clear):
    assert gb50011.is_near_class_boundary(*near)
    assert not gb50011.is_near_class_boundary(*clear)


@pytest.mark.parametrize("site", [(250, 30), (300, 50), (200, 80), (490, 30), (150, 10), (NAN, 50)])
def test_a_limit_with_the_same_class_on_both_sides_is_no_boundary(site):
    assert not gb50011.is_near_class_boundary(*site)


def test_ncr_matches_the_published_cases():
    assert ncr(gb50011, [4, 5, 6, 7]) == pytest.approx([12.11, 13.48, 14.68, 15.75], abs=0.005)
    assert ncr(gb50011, [10, 12], water_depth_m=8) == pytest.approx([11.66, 13.09], abs=0.005)


def test_n0_beta_and_clay_scale_ncr_as_tabulated():
    pga_g = [0.089, 0.09, 0.10, 0.125, 0.15, 0.20, 0.30, 0.40, 0.50]
    unit = ncr(gb50011, 4)
    n0 = 12 * ncr(gb50011, 4, pga_g=pga_g) / unit
    assert n0 == pytest.approx([NAN, 7, 7, 8.5, 10, 12, 16, 19, 22], nan_ok=True)
    assert 0.8 * ncr(gb50011, 4, zone_tg_s=[0.40, 0.45]) / unit == pytest.approx([0.95, 1.05])
    assert ncr(gb50011, 4, clay_pct=[0, 2.9, 12]) / unit == pytest.approx([1, 1, 0.5])


@pytest.mark.parametrize(
    ("depth_m", "water_depth_m", "pga_g", "zone_tg_s", "clay_pct", "expected"),
    [
        (15, 2, 0.20, 0.40, 3, 18.143275),
        (12, 0, 0.10, 0.35, 1, 9.163299),
        (30, 5, 0.40, 0.45, 3, 31.544518),
        (22, 1.5, 0.30, 0.40, 12, 12.660210),
        (18, 1, 0.05, 0.45, 6, 4.980148),
    ],
)
def test_formula_2_matches_values_worked_out_with_bc(
    depth_m, water_depth_m, pga_g, zone_tg_s, clay_pct, expected
):
    found = tianjin.formula_2_blows(
        depth_m, water_depth_m=water_depth_m, pga_g=pga_g, zone_tg_s=zone_tg_s, clay_pct=clay_pct
    )
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("depth_m", "water_depth_m", "governs"),
    [
        (10, 2, "gb50011"), (10.001, 2, "gb50011"), (20, 2, "gb50011"), (20.001, 2, "formula 2"),
        (10, 10, "gb50011"), (10.001, 10, "formula 2"),  # under deep water the formula is higher
    ],
)  # fmt: skip
def test_from_10_to_20m_the_higher_ncr_governs(depth_m, water_depth_m, governs):
    expected = {
        "gb50011": 12 * 0.95 * (np.log(0.6 * depth_m + 1.5) - 0.1 * water_depth_m),
        "formula 2": 58 / 3 * (1 - 0.02 * water_depth_m) * (0.27 + depth_m / (depth_m + 6.2)),
    }
    assert ncr(tianjin, depth_m, water_depth_m, zone_tg_s=0.40) == pytest.approx(expected[governs])


@pytest.mark.parametrize("depth_m", [5, 15])
def test_there_is_no_ncr_above_the_water_table_or_without_data(depth_m):
    assert ncr(tianjin, depth_m, water_depth_m=depth_m) > 0
    assert np.isnan(ncr(tianjin, depth_m, water_depth_m=depth_m + 0.01))
    for name in ("water_depth_m", "pga_g", "zone_tg_s", "clay_pct"):
        assert np.isnan(ncr(tianjin, depth_m, **{name: NAN})), name


@pytest.mark.parametrize(
    "wrong", [{"depth_m": 30.1}, {"zone_tg_s": 0.55}, {"pga_g": 200}, {"water_depth_m": -1}]
)
def test_ncr_refuses_what_the_clause_does_not_cover(wrong):
    with pytest.raises(InputError):
        ncr(tianjin, **{"depth_m": 15, **wrong})


def test_screening_on_both_sides_of_each_limit():
    assert gb50011.is_screened_out([7, 8, 9], silt_clay_pct=[10, 13, 16]).all()
    assert not gb50011.is_screened_out(
        [7, 8, 9, 10, NAN], silt_clay_pct=[9.9, 12.9, 15.9, 50, 50]
    ).any()
    by_age = gb50011.is_screened_out([7, 8, 9, NAN], is_pre_holocene=True)
    assert by_age.tolist() == [True, True, False, False]
    with pytest.raises(InputError, match="whole degree"):
        gb50011.is_screened_out(7.5)


@pytest.mark.parametrize(
    ("top_m", "bottom_m", "weighted_m"),
    [(4, 6, 20), (8, 11, 21), (11, 14, 15), (16, 20, 16 / 3), (16, 25, 16 / 3), (20, 25, 0)],
)
def test_the_index_weighs_ground_by_its_middle_and_stops_at_20m(top_m, bottom_m, weighted_m):
    assert gb50011.liquefaction_index(5, 20, top_m, bottom_m) == pytest.approx(0.75 * weighted_m)


def test_grades_on_both_sides_of_each_limit():
    grades = gb50011.liquefaction_grade([0, 0.01, 6, 6.01, 18, 18.01, NAN]).tolist()
    assert grades == ["none", "slight", "slight", "moderate", "moderate", "severe", ""]


def test_subsidence_limits_exist_for_intensities_7_to_9_only():
    expected = pytest.approx([NAN, 90, 140, 200, NAN], nan_ok=True)
    assert jgj83.subsidence_limit_mps([6, 7, 8, 9, 10]) == expected


def test_fault_exemptions_on_both_sides_of_each_limit():
    assert gb50011.fault_is_exempt([7, 8, 9], cover_m=[0, 60.1, 90.1]).all()
    assert not gb50011.fault_is_exempt([8, 9, 10, 8, NAN], cover_m=[60, 90, 500, NAN, 500]).any()
    assert gb50011.fault_is_exempt(9, is_holocene=[False, NAN]).tolist() == [True, False]


def test_setbacks_match_the_table():
    found = gb50011.fault_setback_m([[7], [8], [9], [10]], ["甲", "乙类", "C", "D"])
    expected = [[0, 0, 0, 0], [NAN, 200, 100, 0], [NAN, 400, 200, 0], [NAN] * 4]
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    ("slip_type", "lg_at_6_and_8"),
    [
        ("all", (-0.54, 1.10)),
        ("逆断层", (-0.54, 1.10)),
        ("走滑", (-0.85, 1.21)),
        ("Normal", (-0.56, 1.22)),
    ],
)
def test_displacement_follows_the_fit_for_its_slip_type(slip_type, lg_at_6_and_8):
    found = wells_coppersmith.max_displacement_m([6, 8], slip_type)
    assert np.log10(found) == pytest.approx(lg_at_6_and_8)


def test_slope_scores_on_both_sides_of_each_limit():
    steps = [1, 2, 2, 3]
    assert gb17741.landslide_score([20.9, 21, 40, 40.1], 0.01, "sound").tolist() == steps
    assert gb17741.rockfall_score([40.9, 41, 60, 60.1], 0.01, "sound").tolist() == steps
    assert gb17741.landslide_score(5, [0.039, 0.04, 0.19, 0.191], "sound").tolist() == steps
    grounds = ["sound", "fairly broken", "broken", "soil"]
    assert gb17741.rockfall_score(70, 0.3, grounds).tolist() == [9, 18, 27, 27]
    assert np.isnan(gb17741.landslide_score([NAN, 30], [0.2, NAN], "soil")).all()


def test_every_possible_slope_score_has_its_grade():
    grades = gb17741.slope_hazard([1, 2, 3, 4, 6, 8, 9, 12, 18, 27, NAN]).tolist()
    assert grades == ["low"] * 4 + ["medium"] * 4 + ["high"] * 2 + [""]


def test_a_third_of_the_holes_are_sampled_and_never_fewer_than_two():
    assert [tianjin.sampled_holes_needed(n) for n in (2, 6, 7, 9, 10)] == [2, 2, 3, 3, 4]
