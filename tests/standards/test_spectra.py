import numpy as np
import pytest

from zoning import InputError
from zoning.standards import gb50011, tianjin


def test_tianjin_formula_1_on_each_branch():
    found = tianjin.spectrum([0, 0.05, 0.1, 0.55, 1.1, 6], 0.2, 0.55)
    assert found == pytest.approx([0.2, 0.35, 0.5, 0.5, 0.5 * 0.5**0.9, 0.5 * (0.55 / 6) ** 0.9])


def test_vertical_ratio_is_two_thirds_or_one_and_never_under_065():
    assert tianjin.vertical_pga(0.3) == pytest.approx(0.2)
    assert tianjin.vertical_pga(0.3, ratio=1) == 0.3
    assert tianjin.vertical_pga(0.2, ratio=0.65) == pytest.approx(0.13)
    with pytest.raises(InputError):
        tianjin.vertical_pga(0.3, ratio=0.649)


def test_site_value_uses_the_map_at_three_levels_only():
    distance_m, values = [[150, 500], [250, 500], [701, np.inf]], [[0.1, 0.3]] * 3
    assert tianjin.site_value(distance_m, values, 0.2, "50y2").tolist() == [0.2, 0.3, 0.2]
    other = tianjin.site_value(distance_m, values, 0.2, "100y2")
    assert np.array_equal(other, [0.1, 0.3, np.nan], equal_nan=True)


@pytest.mark.parametrize(
    ("median_gal", "step_gal"), [(20, 5), (149, 5), (150, 10), (249, 10), (251, 15)]
)
def test_pga_step_is_the_multiple_of_5_gal_nearest_5_percent(median_gal, step_gal):
    assert tianjin.pga_step_gal([10, median_gal, 900]) == step_gal


def test_gb50011_curve_at_5_percent_damping():
    found = gb50011.design_curve([0, 0.05, 0.1, 0.4, 0.8, 2.0, 6.0], 0.16, 0.4) / 0.16
    assert found == pytest.approx([0.45, 0.725, 1, 1, 0.5**0.9, 0.2**0.9, 0.2**0.9 - 0.02 * 4])


def test_gb50011_curve_at_2_percent_damping():
    gamma, eta1, eta2 = 0.9 + 0.03 / 0.42, 0.02 + 0.03 / 4.64, 1 + 0.03 / 0.112
    found = gb50011.design_curve([0, 0.2, 1.0, 3.0], 1.0, 0.4, damping=0.02)
    assert found == pytest.approx([0.45, eta2, eta2 * 0.4**gamma, eta2 * 0.2**gamma - eta1])


def test_gb50011_damping_factors_have_floors():
    _, eta1, eta2 = gb50011.damping_factors(0.5)
    assert (eta1, eta2) == (0, 0.55)


@pytest.mark.parametrize("arguments", [{"period_s": 6.01}, {"period_s": 1, "damping": 5}])
def test_gb50011_refuses_long_periods_and_damping_in_percent(arguments):
    with pytest.raises(InputError):
        gb50011.design_curve(alpha_max=0.16, tg_s=0.4, **arguments)


@pytest.mark.parametrize(
    ("vse_mps", "overburden_m", "expected"),
    [
        (801, 0, "I0"), (800, 0, "I1"), (501, 9, "I1"), (500, 4.9, "I1"), (500, 5, "II"),
        (251, 99, "II"), (250, 2.9, "I1"), (250, 3, "II"), (250, 50, "II"), (250, 50.1, "III"),
        (151, 99, "III"), (150, 2.9, "I1"), (150, 15, "II"), (150, 15.1, "III"), (150, 80, "III"),
        (150, 80.1, "IV"),
    ],
)  # fmt: skip
def test_gb50011_site_class_on_both_sides_of_each_threshold(vse_mps, overburden_m, expected):
    assert gb50011.site_class(vse_mps, overburden_m) == expected
