import math

import pytest

from zoning import InputError
from zoning.ground.liquefaction import DepthRangeResult, assess_liquefaction
from zoning.ground.profile import Profile
from zoning.ground.shaking import Shaking
from zoning.ground.spt import Spt

NAN = math.nan
EIGHT = Shaking(0.20, zone_tg_s=0.35)  # with water at 1 m, Ncr is 12.11 at 4 m


def assess(strata, tests, water_depth_m=1.0, shaking=EIGHT, **rules):
    profile = Profile.of(list(strata), [200] * len(strata), soil=list(strata.values()))
    return assess_liquefaction(profile, tests, water_depth_m, shaking, **rules)


def one_test(soil, test, **conditions):
    return assess({3: "黏土", 5: soil, 30: "黏土"}, [test], **conditions)


def spans(found):
    return [(test.top_m, test.bottom_m) for test in found.tests]


def test_published_borehole():
    tests = [Spt(1.4, 2), Spt(4, 15), Spt(5, 8), Spt(6, 16), Spt(7, 12)]
    found = assess({2.1: "细砂", 3.5: "黏土", 8: "细砂", 30: "黏土"}, tests)
    assert [t.ncr for t in found.tests] == pytest.approx(
        [7.2, 12.11, 13.48, 14.68, 15.75], abs=0.01
    )
    assert [t.verdict == "possible" for t in found.tests] == [True, False, True, False, True]
    assert [t.thickness_m for t in found.tests[::2]] == pytest.approx([1.1, 1.0, 1.5])
    index = (1 - 2 / 7.2) * 1.1 * 10 + (1 - 8 / 13.48) * 10 + (1 - 12 / 15.75) * 1.5 * 8.5
    assert (found.index, found.grade) == (pytest.approx(index, abs=0.01), "moderate")
    assert (found.deep, found.notes) == (DepthRangeResult("not_expected", ()), ())


def test_tests_keep_their_order_and_share_a_stratum_that_the_log_splits():
    strata = {**dict.fromkeys(range(1, 13), "粉砂"), 30: "黏土"}
    found = assess(strata, [Spt(11, 5), Spt(2, 5), Spt(7, 5), Spt(10, 5)], water_depth_m=4)
    assert spans(found) == [(10.5, 12), (2, 2), (4, 8.5), (8.5, 10.5)]
    assert found.tests[1].reasons == ("above_water_table",)
    by_gb50011 = [9.6 * (math.log(0.6 * depth_m + 1.5) - 0.4) for depth_m in (11, 10)]
    assert [found.tests[0].ncr, found.tests[3].ncr] == pytest.approx(by_gb50011)


@pytest.mark.parametrize(
    ("under_tianjin", "depth_m", "water_depth_m", "formulas", "governs"),
    [
        (True, 10, 10, "G", "gb50011"), (True, 11, 1, "GT", "gb50011"),
        (True, 11, 10, "GT", "tianjin"), (True, 20, 1, "GT", "gb50011"),
        (True, 20.1, 1, "T", "tianjin"), (False, 11, 10, "G", "gb50011"),
        (False, 20, 1, "G", "gb50011"), (False, 20.1, 1, "T", "tianjin"),
    ],
)  # fmt: skip
def test_a_test_names_the_formula_that_governs(
    under_tianjin, depth_m, water_depth_m, formulas, governs
):
    national = 9.6 * (math.log(0.6 * depth_m + 1.5) - 0.1 * water_depth_m)
    formula_2 = 0.85 * 58 / 3 * (1 - 0.02 * water_depth_m) * (0.27 + depth_m / (depth_m + 6.2))
    found = assess({30: "粉砂"}, [Spt(depth_m, 5)], water_depth_m, under_tianjin=under_tianjin)
    critical = found.tests[0].critical
    assert (critical.by_gb50011, critical.by_formula_2) == pytest.approx(
        (national if "G" in formulas else NAN, formula_2 if "T" in formulas else NAN), nan_ok=True
    )
    assert critical.formula == governs
    assert found.tests[0].ncr == pytest.approx(national if governs == "gb50011" else formula_2)
    own, other = (found.notes, found.deep_notes)[:: 1 if depth_m <= 20 else -1]
    assert ("by_formula_2" in own, "by_formula_2" in other) == (governs == "tianjin", False)


@pytest.mark.parametrize(
    ("blows", "verdict", "n0", "reasons"),
    [
        (17, "possible", 19, ("by_map_pga",)),
        (19, "possible", 19, ("by_map_pga",)),
        (20, "not_expected", 19, ("by_map_pga",)),
    ],
)
def test_a_site_factor_under_1_clears_nothing_that_fails_at_the_maps_pga(
    blows, verdict, n0, reasons
):
    test = one_test("粉砂", Spt(4, blows), shaking=Shaking(0.36, 0.40, 0.35)).tests[0]  # class IV
    assert (test.verdict, test.reasons) == (verdict, reasons)
    assert test.ncr == pytest.approx(n0 * 0.8 * (math.log(3.9) - 0.1))


def test_a_test_in_a_seam_takes_no_ground_from_the_sand_round_it():
    tests = [Spt(2, 5), Spt(3, 9, soil="黏土"), Spt(4, 9, 20, soil="粉土")]
    assert spans(assess({5: "粉砂", 30: "黏土"}, tests)) == [(1, 5), (3, 3), (4, 4)]


def test_one_test_clears_5m_of_sand_and_no_more():
    assert assess({6: "粉砂", 30: "黏土"}, [Spt(4, 50)]).overall.verdict == "not_expected"
    assert assess({6.1: "粉砂", 30: "黏土"}, [Spt(4, 50)]).overall.verdict == "not_assessed"
    old = Spt(4, 5, is_pre_holocene=True)
    assert assess({15: "粉砂", 30: "黏土"}, [old]).overall.verdict == "not_expected"


@pytest.mark.parametrize("depth_m", [3, 5])
def test_a_test_on_a_boundary_belongs_to_the_sand(depth_m):
    assert spans(one_test("粉砂", Spt(depth_m, 3))) == [(3, 5)]


def test_a_count_equal_to_ncr_liquefies():
    ncr = 9.6 * (math.log(3.9) - 0.1)
    equal, above = (one_test("粉砂", Spt(4, round(ncr, 9) + more)) for more in (0, 0.001))
    assert (equal.overall.verdict, equal.grade) == ("possible", "slight")
    assert (above.overall.verdict, above.index, above.grade) == ("not_expected", 0, "none")


def test_liquefaction_below_20m_stands_beside_an_index_that_is_blind_to_it():
    found = assess({18: "黏土", 24: "粉砂", 35: "黏土"}, [Spt(19, 40), Spt(22, 5), Spt(31, 1)])
    assert spans(found) == [(18, 20), (20, 24), (31, 31)]
    assert (found.index, found.grade, found.upper.verdict) == (0, "none", "not_expected")
    assert found.deep.verdict == found.overall.verdict == "possible"
    assert (found.tests[2].verdict, found.tests[2].reasons) == ("not_assessed", ("below_30m",))


def test_a_test_above_20m_does_not_clear_the_sand_below():
    found = assess({18: "黏土", 30: "粉砂"}, [Spt(19, 40)])
    assert found.deep == found.overall == DepthRangeResult("not_assessed", ("untested_layer",))
    assert found.grade == "none"


@pytest.mark.parametrize(
    ("soil", "test", "verdict", "reasons", "ncr"),
    [
        ("粉土", Spt(4, 5, 12), "possible", (), 6.053),
        ("粉土", Spt(4, 5, 13), "not_expected", ("screened_by_clay",), NAN),
        ("粉砂", Spt(4, 5, 13), "possible", (), 12.105),
        ("黏土夹粉砂", Spt(4, 5, 13), "possible", (), 12.105),
        ("粉土", Spt(4, 5, 13, soil="粉砂"), "possible", (), 12.105),
        ("?", Spt(4, 5, 13), "possible", ("test_soil_assumed",), 12.105),
        ("冲填土", Spt(4, 5, 13), "possible", ("test_soil_assumed",), 12.105),
        ("粉土", Spt(4, 12), "not_assessed", ("no_clay_content",), NAN),
        ("粉土", Spt(4, 13), "not_expected", ("no_clay_content",), 12.105),
        ("粉砂", Spt(4, 5, is_pre_holocene=True), "not_expected", ("screened_by_age",), NAN),
        ("淤泥", Spt(4, 1, soil="淤泥"), "not_expected", ("not_sand_or_silt",), NAN),
        ("淤泥", Spt(4, 1), "possible", ("test_soil_assumed",), 12.105),
        ("粉砂", Spt(4, 50, soil="?"), "not_assessed", ("unknown_soil",), NAN),
    ],
)
def test_soil_and_clay_content_decide_how_a_test_is_judged(soil, test, verdict, reasons, ncr):
    found = one_test(soil, test)
    assert (found.tests[0].verdict, found.tests[0].reasons) == (verdict, reasons)
    assert found.tests[0].ncr == pytest.approx(ncr, abs=0.001, nan_ok=True)
    assert found.overall.verdict == verdict


def test_screening_takes_the_intensity_of_the_higher_pga():
    def verdict(site_pga_g, map_pga_g):
        shaking = Shaking(site_pga_g, map_pga_g, 0.35)
        return one_test("粉土", Spt(4, 2, 11), shaking=shaking).overall.verdict

    assert verdict(0.18, 0.15) == "not_expected"
    assert verdict(0.18, 0.20) == verdict(0.19, 0.15) == "possible"


@pytest.mark.parametrize(
    ("found", "gap"),
    [
        (lambda: one_test("粉砂", Spt(4, 50), water_depth_m=NAN), "no_water_depth"),
        (lambda: one_test("粉砂", Spt(4, 50), shaking=Shaking(NAN, 0.2, 0.35)), "no_pga"),
        (lambda: one_test("粉砂", Spt(4, 50), shaking=Shaking(0.2)), "no_tg_zone"),
        (
            lambda: one_test("粉砂", Spt(4, 50), shaking=Shaking(0.089, NAN, 0.35)),
            "below_intensity_7",
        ),
        (lambda: one_test("粉砂", Spt(4, NAN)), "no_blows"),
        (lambda: one_test("粉砂", Spt(4, 9, soil="黏土")), "untested_layer"),
        (lambda: assess({5: "粉土", 30: "黏土"}, []), "untested_layer"),
        (lambda: assess({30: "黏土夹粉砂"}, []), "untested_layer"),
        (lambda: assess({5: "砂质填土", 30: "黏土"}, []), "untested_layer"),
        (lambda: one_test("粉砂", Spt(4, 9, 20, soil="粉土")), "untested_layer"),
        (lambda: assess({18: "粉砂", 30: "黏土"}, [Spt(4, 50)]), "sparse_tests"),
        (lambda: assess({5: "粉砂", 30: "黏土"}, [Spt(0.5, 50)]), "untested_layer"),
        (lambda: assess({5: "?", 30: "黏土"}, []), "unknown_soil"),
        (lambda: assess({19: "黏土"}, []), "log_too_short"),
        (lambda: assess_liquefaction(None, [Spt(4, 50)], 1.0, EIGHT), "log_too_short"),
    ],
)
def test_missing_data_is_never_safe(found, gap):
    result = found()
    assert result.overall == result.upper == DepthRangeResult("not_assessed", (gap,))
    assert (result.grade, result.least_grade) == (None, None)
    assert math.isnan(result.index)
    assert math.isnan(result.least_index)


@pytest.mark.parametrize(
    ("strata", "water_depth_m"),
    [
        ({30: "黏土"}, NAN),
        ({5: "粉砂", 30: "黏土"}, 5),
        ({6: "黏土", 9: "基岩"}, 1),
        ({9: "粉砂"}, 30),
    ],
)
def test_ground_with_no_saturated_sand_or_silt_needs_no_tests(strata, water_depth_m):
    found = assess(strata, [], water_depth_m)
    assert (found.overall.verdict, found.grade) == ("not_expected", "none")
    assert found.notes == ("no_saturated_sand_or_silt",)


@pytest.mark.parametrize(
    ("blows", "grade", "least"), [(10, None, "slight"), (1, "severe", "severe")]
)
def test_an_untested_layer_leaves_a_lower_bound(blows, grade, least):
    found = assess({3: "粉土", 5: "粉砂", 30: "黏土"}, [Spt(4, blows)])
    assert found.upper == DepthRangeResult("possible", ("untested_layer",))
    assert math.isnan(found.index)
    assert found.least_index == pytest.approx(20 * (1 - blows / 12.105), abs=0.001)
    assert (found.grade, found.least_grade) == (grade, least)


def test_stretched_tables_and_tests_are_noted():
    assert one_test("粉砂", Spt(4, 5), shaking=Shaking(0.40, NAN, 0.35)).notes == ()
    assert one_test("粉砂", Spt(4, 5), shaking=Shaking(0.41, NAN, 0.35)).notes == ("n0_extended",)
    assert assess({9: "粉砂", 30: "黏土"}, [Spt(4, 50)]).notes == ("sparse_tests",)


@pytest.mark.parametrize(
    "make",
    [
        lambda: assess({30: "粉砂"}, [Spt(4, 5), Spt(4, 6)]),
        lambda: assess({30: "黏土"}, [], water_depth_m=-1),
        lambda: Spt(NAN, 5),
        lambda: Spt(4, -1),
        lambda: Shaking(0.2, zone_tg_s=0.55),
    ],
)
def test_impossible_input_is_refused(make):
    with pytest.raises(InputError):
        make()
