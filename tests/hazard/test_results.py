"""Spectra, bedrock zones and the Guangdong ratios."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hazard.plain import EAST, BruteForce, two_belts
from zoning import InputError
from zoning.hazard.attenuation import Measures, from_table, table_problems
from zoning.hazard.curves import Basis, ExceedanceCurves, Values
from zoning.hazard.engine import HazardEngine
from zoning.hazard.ratios import level_ratios
from zoning.hazard.spectra import bedrock_spectra
from zoning.hazard.zones import bedrock_zones
from zoning.standards.yu2013 import COEFFICIENTS

PEAKS = Measures(with_velocity=True)


def basis(measures):
    return Basis("invented", measures, "Ms", 3.0, 1000.0, ())


def values(measures, amplitude):
    """Return one level from (site, measure)."""
    amplitude = np.array(amplitude, dtype=float)[:, None]
    return Values(basis(measures), ("50y10",), amplitude, np.isnan(amplitude).astype(np.int8))


def power_laws(exponents, scales):
    """Return curves on which PGA is scale × (return period)^(1 / exponent)."""
    gal = np.logspace(-2, 4.5, 131)
    rates = (gal / np.array(scales)[:, None]) ** -np.array(exponents)[:, None]
    return ExceedanceCurves(basis(Measures()), gal, rates[:, None])


def test_a_teams_table_gives_the_uniform_hazard_spectrum(testdata):
    rows = pd.read_csv(testdata / "attenuation" / "spectral_coefficients.csv")
    rows = rows.query("region == 'eastern' and imt != 'PGV'")
    rows = rows.assign(period_s=rows.imt.replace("PGA", "0").astype(float))
    mixed = rows.sample(frac=1, random_state=1)
    table = from_table(
        "team",
        mixed.period_s,
        mixed.axis == "long",
        mixed[list(COEFFICIENTS)],
        magnitude_scale="Ms",
    )
    found = HazardEngine(two_belts(), pickle.loads(pickle.dumps(table))).contributions(
        117.6, 39, ["50y2"]
    )
    spectra = bedrock_spectra(found.values)
    periods_s = spectra.periods_s.tolist()
    assert (periods_s[:2], periods_s[-1], spectra.tg_s) == ([0, 0.04], 6, None)
    assert len(periods_s) > 50
    for period_s in (0, 0.2, 1.0, 6.0):
        axes = rows[rows.period_s == period_s][list(COEFFICIENTS)].to_numpy()
        plain = BruteForce(two_belts(), 117.6, 39, axes, step_deg=0.02)
        sa_gal = spectra.sa_gal[0, 0, periods_s.index(period_s)]
        assert plain.brackets("50y2", sa_gal, 0.005)
        if period_s <= 1:
            expected = np.average(plain.magnitude, weights=plain.passing(sa_gal))
            magnitude = found.magnitude[0, 0, found.periods_s.index(period_s)]
            assert magnitude == pytest.approx(expected, abs=0.01)


def test_contributions_between_a_tables_periods_are_blended_in_log_period():
    steeper = EAST + np.array([-2, 0.3, -2, 0.3, 0, 0, 0, 0])

    def magnitudes(*periods_s):
        table = np.vstack([EAST, EAST, steeper])
        team = from_table(
            "team", np.repeat(periods_s, 2), [True, False] * 3, table, magnitude_scale="Ms"
        )
        found = HazardEngine(two_belts(), team).contributions(117.6, 39, ["50y10"])
        return dict(zip(found.periods_s, found.magnitude[0, 0], strict=True))

    ends = magnitudes(0, 0.2, 1.0)
    assert ends[1.0] > ends[0.2] + 0.2
    assert magnitudes(0, 0.5, 8.0) == pytest.approx(
        {0: ends[0], 1.0: 0.75 * ends[0.2] + 0.25 * ends[1.0]}
    )


def test_a_spectrum_is_straight_on_log_axes_between_its_periods():
    spectra = bedrock_spectra(values(Measures((0, 0.05, 0.5, 8)), [[77, 400, 40, 2.5]]))
    assert spectra.periods_s[:2].tolist() == [0, 0.05]
    assert spectra.sa_gal[0, 0] == pytest.approx([77, *(20 / spectra.periods_s[1:])])


def test_a_period_off_its_curve_empties_only_its_own_stretch():
    spectra = bedrock_spectra(values(Measures((0, 0.04, 1, 6)), [[77, 400, 40, np.nan]]))
    assert (np.isnan(spectra.sa_gal[0, 0]) == (spectra.periods_s > 1)).all()


@pytest.mark.parametrize("periods_s", [(0,), (0, 0.04, 5.9), (0, 0.2, 6)])
def test_a_spectrum_is_not_extrapolated(periods_s):
    with pytest.raises(InputError, match="not extrapolated"):
        bedrock_spectra(values(Measures(periods_s), [np.ones(len(periods_s))]))


def test_peak_values_give_formula_1():
    spectra = bedrock_spectra(values(PEAKS, [[200, 40 / np.pi], [np.nan, np.nan]]))
    sa_gal = dict(zip(spectra.periods_s, spectra.sa_gal[0, 0], strict=True))
    assert spectra.tg_s[0, 0] == pytest.approx(0.4)
    expected = [200, 320, 500, 500 * 0.4**0.9, 500 * (0.4 / 6) ** 0.9]
    assert [sa_gal[period_s] for period_s in (0, 0.04, 0.2, 1, 6)] == pytest.approx(expected)
    assert len(sa_gal) > 50
    assert np.isnan(spectra.sa_gal[1]).all()


def test_every_fault_of_an_attenuation_table_is_listed():
    table = np.vstack([EAST, EAST, EAST])
    table[0, 4], table[3, 7], table[4, 0] = -2.315, 0.3, np.nan
    found = table_problems([0.1, 0.1, 1, 1, 2, 2], [True, False, True, False, True, True], table)
    assert [(one.rows, str(one.cause)[:25]) for one in found] == [
        ((4,), "A1 is missing."),
        ((0,), "C, which is subtracted, i"),
        ((), "The attenuation table has"),
        ((2, 3), "The two axes differ in si"),
        ((4, 5), "It needs one row for each"),
    ]
    with pytest.raises(InputError, match="true or false for the major axis"):
        from_table("team", [0, 0], ["long", "short"], EAST, magnitude_scale="Ms")


def test_a_zone_spans_the_tolerance_and_no_more():
    pga_gal = np.array([100, 110, 104.9, 104.7, 99.6, 104.8])
    zones = bedrock_zones(bedrock_spectra(values(PEAKS, np.outer(pga_gal, [1, 0.06]))))
    assert zones.zone.tolist() == [1, 0, 0, 1, 2, 0]
    assert zones.leading_site.tolist() == [1, 3, 4]
    assert zones.sa_gal[:, 0, 0] == pytest.approx([110, 104.7, 99.6])


def test_a_zones_spectrum_is_never_below_a_sites_nor_far_above(engine):
    lon, lat = np.meshgrid(np.linspace(117.3, 117.45, 8), np.linspace(39.05, 39.15, 8))
    spectra = bedrock_spectra(engine.values(lon.ravel(), lat.ravel(), ["50y63", "100y2"]))
    zones = bedrock_zones(spectra, tolerance=0.1)
    excess = zones.sa_gal[zones.zone] / spectra.sa_gal
    assert (excess.min(), 1.05 < excess.max() <= 1.1) == (1, True)
    assert 1 < len(zones.leading_site) < 20


def test_equal_pga_with_another_shape_is_another_zone_and_a_gap_is_refused():
    assert bedrock_zones(bedrock_spectra(values(PEAKS, [[99, 6], [99, 7]]))).zone.tolist() == [1, 0]
    with pytest.raises(InputError, match=r"10% in 50 years \(basic\) lies off"):
        bedrock_zones(bedrock_spectra(values(PEAKS, [[99, 6], [99, np.nan]])))


def test_ratios_of_power_law_curves_have_closed_forms():
    exponents, scales = np.array([2.5, 1.8, 1.5, 1.4]), np.array([10, 1, 1, 2])
    found = level_ratios(power_laws(exponents, scales))
    frequent, basic, rare = np.log([0.37, 0.9, 0.98])
    k_sd, k_ld = (basic / frequent) ** (1 / exponents), (basic / rare) ** (1 / exponents)
    assert np.array([found.k_sd, found.k_ld, found.k_ls]) == pytest.approx(
        np.array([k_sd, k_ld, k_ld / k_sd])
    )
    assert found.k70 == pytest.approx(1.4 ** (1 / exponents))
    assert found.k100 == pytest.approx(2 ** (1 / exponents))
    assert found.hazard_zone.tolist() == ["I", "II", "III", "III"]
    summary = found.summary()
    a10 = scales * (-50 / basic) ** (1 / exponents)
    assert summary.k100 == pytest.approx(np.average(2 ** (1 / exponents), weights=a10))
    assert summary.k70 == pytest.approx(np.average(1.4 ** (1 / exponents), weights=a10))
    assert [zone.sites for zone in summary.zones.values()] == [1, 1, 2]
    third = summary.zones["III"]
    assert (third.k_sd, third.k_ld) == pytest.approx((k_sd[2:].mean(), k_ld[2:].mean()))


def test_a_site_that_never_reaches_the_frequent_level_has_no_zone():
    curves = power_laws([2, 2], [1, 1])
    found = level_ratios(
        replace(curves, annual_rate=np.minimum(curves.annual_rate, [[[1]], [[0.01]]]))
    )
    assert found.hazard_zone.tolist() == ["II", ""]
    with pytest.raises(InputError, match=r"63% in 50 years \(frequent\) lies off"):
        found.summary()
