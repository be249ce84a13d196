import numpy as np
import pandas as pd
import pytest

import gisdata
from helpers import DATA
from zoning import InputError
from zoning.standards import guangdong

TOWNS = pd.read_csv(gisdata.config_path("guangdong").with_name("towns.csv"))


def test_all_108_values_of_tables_1_to_3():
    printed = pd.read_csv(DATA / "guangdong_design_pga.csv")
    assert len(printed) * 3 == 108
    for earthquake in ("frequent", "basic", "rare"):
        found = guangdong.design_pga(
            printed["a10_g"], printed["building_category"], printed["hazard_zone"], earthquake
        )
        # Half of the last printed digit.
        assert np.round(np.abs(found - printed[f"{earthquake}_g"]), 9).max() <= 0.0005


def test_category_d_takes_the_values_of_c():
    assert guangdong.design_pga(0.1, "丁类", "II", "rare") == 0.206
    names = [guangdong.level_name(category, "frequent") for category in "ABCD"]
    assert names == ["100y63", "70y63", "50y63", "50y63"]


def test_hazard_zone_ii_includes_both_ends_even_after_division():
    assert guangdong.hazard_zone([6.999, 0.14 / 0.02, 0.7 / 0.1, 10, 10.001]).tolist() == [
        "I", "II", "II", "II", "III",
    ]  # fmt: skip


def test_tg_zone_rule_on_both_sides_of_its_thresholds():
    assert guangdong.tg_zone("II", [360, 359.9, 210.1, 210]).tolist() == [1, 2, 2, 3]
    assert guangdong.tg_zone(["I0", "I", "III", "IV"], np.nan).tolist() == [1, 1, 3, 3]
    assert np.isnan(guangdong.tg_zone("II", np.nan))


def test_misprint_the_rule_differs_from_table_4_for_two_towns():
    by_rule = guangdong.tg_zone(TOWNS["site_class"], TOWNS["vs30_mid_mps"])
    differing = TOWNS.assign(by_rule=by_rule).query("by_rule != tg_zone")
    assert len(TOWNS) == 91
    assert differing[["name", "tg_zone", "by_rule"]].values.tolist() == [
        ["翁源", 1, 2],
        ["徐闻", 2, 3],
    ]


def test_misprint_five_middle_values_are_not_the_middle_and_are_kept():
    odd = TOWNS.query("2 * vs30_mid_mps != vs30_low_mps + vs30_high_mps")
    printed = {"惠来": 360, "连县": 300, "曲江": 360, "阳江": 360, "阳西": 360}
    assert dict(zip(odd["name"], odd["vs30_mid_mps"], strict=True)) == printed


def test_misprint_figure_5_dips_at_5_m_and_180_mps():
    assert guangdong.site_tg([200, 180, 160], 5, 1).tolist() == [0.27, 0.26, 0.27]


def test_figure_5_is_bilinear_and_held_at_its_edges():
    # The cells round (190 m/s, 57.5 m) are 0.40, 0.42 at 200 m/s and 0.41, 0.43 at 180 m/s.
    assert guangdong.site_tg(190, 57.5, 1) == pytest.approx(0.415)
    assert guangdong.site_tg(195, 53, 1) == pytest.approx(0.40 + 0.25 * 0.01 + 0.2 * 0.02)
    assert guangdong.site_tg([20, 900, 30], [200, 200, 0], 1).tolist() == [0.86, 0.25, 0.25]


def test_tg_zones_2_and_3_multiply_by_7_6_and_4_3():
    assert guangdong.site_tg(200, 30, [1, 2, 3]) == pytest.approx([0.36, 0.42, 0.48])


@pytest.mark.parametrize(
    "arguments", [("E", "I", "basic"), ("A", "IV", "basic"), ("A", "I", "big")]
)
def test_unknown_categories_are_refused(arguments):
    with pytest.raises(InputError):
        guangdong.design_pga(0.1, *arguments)
